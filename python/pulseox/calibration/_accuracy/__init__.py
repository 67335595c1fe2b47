"""From pairs of reading and reference to accuracy figures, and the published limits."""

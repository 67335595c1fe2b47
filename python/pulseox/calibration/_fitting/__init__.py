"""From pairs of R and reference to a curve, and its cross-validation."""

"""From a study's files to sessions of aligned pairs."""

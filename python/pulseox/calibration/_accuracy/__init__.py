"""From pairs of reading and reference to accuracy figures, and the published limits."""

# The pickles of release 0.1.0 look for it here.
from pulseox.calibration._accuracy.figures import Accuracy

__all__ = ["Accuracy"]

"""Fitting an oximeter's curve, and measuring its accuracy, after Maxim's application note 6845.

`align` pairs a log of R with a reference oximeter's, `fit` makes a curve of the pairs,
`cross_validate` scores it on people it has not seen, and `save` stores it for `Oximeter`.
`accuracy` compares readings with a reference. `pulseox calibrate` and `pulseox accuracy` do all of
this from a study's files.

SpO2 is in per cent. NaN, values of 0 or less, and values of 120 or more (codes such as 127) stand
for a missing one. An array of fractions is scaled to per cent, with a warning.
"""

import sys

from pulseox._model.curve_file import load, save
from pulseox.calibration._accuracy.figures import Accuracy, accuracy
from pulseox.calibration._fitting.fit import CrossValidation, cross_validate, fit
from pulseox.calibration._study.align import Alignment, align

__all__ = [
    "Accuracy",
    "Alignment",
    "CrossValidation",
    "accuracy",
    "align",
    "cross_validate",
    "fit",
    "load",
    "save",
]

# Where the pickles of release 0.1.0 look for Alignment and CrossValidation.
sys.modules[f"{__name__}._align"] = sys.modules[f"{__name__}._fit"] = sys.modules[__name__]

"""A device's printed readings beside ours, for the same raw samples.

`log` reads them, `lag` finds their delay, `agreement` scores them, `causes` explains a difference,
and `comparison` joins those steps.
"""

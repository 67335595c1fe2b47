"""A device's printed readings beside ours, for the same raw samples.

`log` gives their times, `pairing` sets them beside ours, `agreement` scores them, `causes` explains
a difference, and `comparison` joins those steps.
"""

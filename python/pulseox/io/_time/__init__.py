"""From a column of times to samples on an even clock. In the order of their use:

`dates` turns text into seconds. `stamps` finds the unit, and undoes wraps. `gaps` fits a period to
one stretch of stamps, and `sample_rate` joins the stretches. `even_samples` fills the gaps.
"""

"""From a column of times to samples on an even clock. In the order of their use:

`dates` turns text into seconds, `short_clock` says what 12:34 means, and `summer_time` undoes a
change of the clocks. `stamps` finds the unit, and undoes wraps. `repeats` finds rows that came
twice. `gaps` fits a period to one stretch of stamps, unless `uneven` finds that the stamps are
exact, and `sample_rate` joins the stretches. `even_samples` fills the gaps.
"""

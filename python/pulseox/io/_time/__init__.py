"""From a column of times to samples on an even clock. In the order of their use:

`dates` turns text into seconds, `short_clock` says what 12:34 means, and `summer_time` undoes a
change of the clocks. `stamps` finds the unit, and undoes wraps. `uneven` says whether they are
exact. `sample_rate` joins the periods and gaps that cpp/src/timing finds in each stretch of them.
`even_samples` fills the gaps.
"""

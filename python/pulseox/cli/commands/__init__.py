"""One module for each subcommand.

Its docstring is the help. `add_arguments(parser)` declares the flags, and the dataclass `Options`
holds their values. `run(options)` returns the exit status, and raises ValueError or OSError for bad
input, or UsageError. It imports heavy libraries only in `run`.
"""

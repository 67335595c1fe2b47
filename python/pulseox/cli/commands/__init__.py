"""One module for each subcommand.

Its docstring is the help. It has `add_arguments(parser)`, and `run(args)`, which returns the exit
status and raises ValueError or OSError for bad input. It imports heavy libraries only in `run`.
"""

"""A file or many in, results out: the reader joined to the engine."""

"""The first step of reading: a file becomes a `Table`."""

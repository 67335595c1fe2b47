"""Files in and out. The public names are `pulseox.read` and `pulseox.Recording`.

`_formats` opens a file as a `Source` of columns; `_columns` chooses among them; `_timeline` finds
the rate and the gaps; `_stream` joins these into even samples. `_table` reads any other table.
"""

from pulseox.io._recording import Recording, read

__all__ = ["Recording", "read"]

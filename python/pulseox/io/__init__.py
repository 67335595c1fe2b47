"""Files in and out. The public names are `pulseox.read` and `pulseox.Recording`.

`_formats` opens a file as a `Table` of columns; `_columns` chooses among them; `_timeline` finds
the rate and the gaps; `_stream` joins these into even samples. `_table` reads any other table.
"""

from pulseox._model.recording import Recording
from pulseox.io._read import read

__all__ = ["Recording", "read"]

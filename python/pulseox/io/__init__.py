"""Files in and out. The public names are `pulseox.read` and `pulseox.Recording`.

`_formats` opens a file as a `Source` of columns; `_columns` chooses among them; `_timeline` finds
the rate and the gaps; `_stream` joins these into even samples. `read_table` is for the commands.
"""

from pulseox.io._recording import Recording, read
from pulseox.io._table import Table as Table
from pulseox.io._table import read_table as read_table

__all__ = ["Recording", "read"]

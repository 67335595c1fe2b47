"""Files in and out. The public names are `pulseox.read` and `pulseox.Recording`.

Reading is a pipeline, which `_stream` runs and `_read` collects into a `Recording`:

    format     _formats/, _text/   recognises the file, and opens it as a table
    table      _table              named columns, in blocks of rows
    columns    _columns/           which are the channels, and which is the time
    time       _time/              the rate and the gaps, and then samples on an even clock

`_request` is what the user says about a file. `_trend` takes the place of the last step for another
oximeter's readings, and `_whole_table` stops after the second, for a study's logs.
"""

import sys

from pulseox._model.recording import Recording
from pulseox.io._read import read

__all__ = ["Recording", "read"]

# Where the pickles of release 0.1.0 look for Recording.
sys.modules[f"{__name__}._recording"] = sys.modules[__name__]

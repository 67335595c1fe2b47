"""Files in and out. The public names are `pulseox.read` and `pulseox.Recording`.

Reading is a pipeline, which `_stream` runs and `_read` collects into a `Recording`:

    format     _formats/, _text/   recognises the file, and opens it as a table
    table      _table              named columns, in blocks of rows
    columns    _columns/           which are the channels, and which is the time
    time       _time/              the rate and the gaps, and then samples on an even clock

`_request` is what the user says about a file. `_readings` knows a column of another device's
readings. With it, `_trend` takes the place of the last step for a night's, and `_whole_table` stops
after the second for a study's or a firmware's log.

The other layers import from here alone.
"""

import sys

from pulseox._model.recording import Recording
from pulseox.io._columns.sign import word_size
from pulseox.io._formats.opening import FileError, is_recording_file, title_of
from pulseox.io._read import load, read, stream_of
from pulseox.io._recording_format import SAMPLE_COLUMNS, engine_options, preamble
from pulseox.io._request import DECIMALS, MULTIPLEXED, READING_OPTIONS, TIMESTAMPS, Request
from pulseox.io._session_list import read_list
from pulseox.io._stream import Stream, open_stream
from pulseox.io._text.cells import to_number
from pulseox.io._time.even_samples import accel_of, joined, size_of
from pulseox.io._time.stamps import PER_SECOND, UNITS
from pulseox.io._trend import held
from pulseox.io._whole_table import WholeTable, read_table, table_of
from pulseox.io._write import check_format, write_readings, write_table

__all__ = [
    "DECIMALS",
    "MULTIPLEXED",
    "PER_SECOND",
    "READING_OPTIONS",
    "SAMPLE_COLUMNS",
    "TIMESTAMPS",
    "UNITS",
    "FileError",
    "Recording",
    "Request",
    "Stream",
    "WholeTable",
    "accel_of",
    "check_format",
    "engine_options",
    "held",
    "is_recording_file",
    "joined",
    "load",
    "open_stream",
    "preamble",
    "read",
    "read_list",
    "read_table",
    "size_of",
    "stream_of",
    "table_of",
    "title_of",
    "to_number",
    "word_size",
    "write_readings",
    "write_table",
]

# Where the pickles of release 0.1.0 look for Recording.
sys.modules[f"{__name__}._recording"] = sys.modules[__name__]

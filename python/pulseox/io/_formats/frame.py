"""A pandas DataFrame or Series that is already in memory."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np

from pulseox.io._formats.arrays import ArrayTable
from pulseox.io._table import Array, Table


def is_frame(source: object) -> bool:
    """Without importing pandas, which the caller has done if it is one."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(source, (pandas.DataFrame, pandas.Series))


def _values(column: Any) -> Array:
    if getattr(column.dtype, "tz", None) is not None:
        column = column.dt.tz_convert(None)
    if column.dtype.kind in "fiub":
        return np.asarray(column.to_numpy(np.float64, na_value=np.nan))
    if column.dtype.kind in "mM":
        return np.asarray(column.to_numpy())
    return np.asarray(column.astype(object).where(column.notna(), None).to_numpy())


def read(frame: Any) -> Table:
    """The index comes after the columns, so that those keep their numbers."""
    frame = frame.to_frame() if frame.ndim == 1 else frame
    named = [(name, frame.iloc[:, at]) for at, name in enumerate(frame.columns)]
    for level, name in enumerate(frame.index.names):
        index = frame.index.get_level_values(level)
        # Whole numbers without a name only count the rows.
        if name is not None or index.dtype.kind not in "iu":
            timed = index.dtype.kind in "mM"
            named.append(("time" if name is None and timed else name, index.to_series()))
    columns = [
        (" ".join(map(str, name)) if isinstance(name, tuple) else name, _values(values))
        for name, values in named
    ]
    table = ArrayTable("DataFrame", [(n if isinstance(n, str) else "", v) for n, v in columns])
    table.zones = {
        at: tz for at, (_, v) in enumerate(named) if (tz := getattr(v.dtype, "tz", None))
    }
    return table

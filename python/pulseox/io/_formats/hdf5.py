"""HDF5: plain datasets, OpenSignals' files, and MATLAB's version 7.3."""

from __future__ import annotations

from typing import IO, Any

import numpy as np

from pulseox._util.extras import needs
from pulseox.io import _limits
from pulseox.io._formats.guards import LimitError, check_nesting, check_size, library
from pulseox.io._formats.variables import from_variables, rate_of_what
from pulseox.io._request import Request
from pulseox.io._table import Table

with needs("files", "Reading HDF5 or MATLAB 7.3"):
    import h5py

_MOST_OBJECTS = 16 * _limits.COLUMNS  # links may lead to one object by countless ways


def _attribute(item: Any, name: str) -> Any:
    value = np.ravel(item.attrs.get(name, ""))[:1].tolist() or [""]
    return value[0].decode(errors="replace") if isinstance(value[0], bytes) else value[0]


def _rates(item: Any) -> dict[str, Any]:
    return {name: _attribute(item, name) for name in item.attrs if rate_of_what(name) is not None}


def _holds_references(item: Any) -> bool:
    return isinstance(item, h5py.Dataset) and h5py.check_ref_dtype(item.dtype) is h5py.Reference


class _Tree:
    """Turns a file into dicts, lists and arrays, within the limits."""

    def __init__(self, file: Any) -> None:
        self._file = file
        self._bytes = self._objects = 0

    def value(self, item: Any, depth: int = 0) -> Any:
        """None for what holds no samples."""
        check_nesting(depth)
        self._objects += 1
        if self._objects > _MOST_OBJECTS:
            raise LimitError(f"it has over {_MOST_OBJECTS:,} objects, which is the limit")
        if isinstance(item, h5py.Group):
            return self._group(item, depth)
        # A dataset may keep its values in any other file on this computer.
        if not isinstance(item, h5py.Dataset) or item.external or item.is_virtual or not item.size:
            return None
        self._bytes += item.size * item.dtype.itemsize
        check_size(self._bytes, at_least=True)
        if _holds_references(item):
            return [self.value(self._file[to], depth + 1) for to in np.ravel(item[()]) if to]
        if _attribute(item, "MATLAB_empty"):
            return None
        if _attribute(item, "MATLAB_class") == "char":
            return item[()].astype("<u2").tobytes().decode("utf-16-le", "replace")
        return item[()]

    def _group(self, group: Any, depth: int) -> Any:
        # MATLAB keeps what its references point to under names that start with #.
        names = [n for n in group if isinstance(group.get(n, getlink=True), h5py.HardLink)]
        members = {name: group[name] for name in names if not name.startswith("#")}
        found = _rates(group)
        for name, item in members.items():
            sensor = _attribute(item, "sensor")
            name = f"{name} ({sensor})" if sensor else name
            found[name] = self.value(item, depth + 1)
            if isinstance(item, h5py.Dataset):
                found |= {f"{name} {key}": rate for key, rate in _rates(item).items()}
        # An array of structures is stored field by field.
        fields = [_holds_references(m) and "MATLAB_class" not in m.attrs for m in members.values()]
        if fields and all(fields) and _attribute(group, "MATLAB_class") == "struct":
            return [dict(zip(found, row, strict=True)) for row in zip(*found.values(), strict=True)]
        return found


def read(file: IO[bytes], request: Request, file_format: str = "HDF5") -> Table:
    """Groups are read as structures are, and an attribute may give the sample rate."""
    with library("HDF5"), h5py.File(file, "r") as opened:
        variables = _Tree(opened).value(opened)
    named = variables if isinstance(variables, dict) else {"": variables}
    return from_variables(file_format, named, request.pick)

"""Writing a file so that it is never half there, and never over an input."""

import contextlib
import os
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

StrPath = str | os.PathLike[str]


def check_target(path: StrPath, inputs: Iterable[StrPath] = ()) -> None:
    """Refuses a path that cannot or must not be written. Call it before long work."""
    target = Path(path)
    if target.is_dir():
        raise ValueError(f"{target} is a folder; give the name of a file to write")
    if not target.parent.is_dir():
        raise ValueError(f"cannot write {target}: make the folder {target.parent} first")
    if target.exists() and any(os.path.exists(i) and target.samefile(i) for i in inputs):
        raise ValueError(f"{target} is an input, and would be overwritten; choose another name")


@contextlib.contextmanager
def replacing(path: StrPath, inputs: Iterable[StrPath] = ()) -> Iterator[Path]:
    """Gives a path to write to, with the same suffix, which becomes `path` if all goes well."""
    check_target(path, inputs)
    if Path(path).exists() and not Path(path).is_file():
        yield Path(path)  # a device or a pipe, which must not be replaced
        return
    target = Path(path).resolve()
    draft = target.with_name(f".{os.urandom(6).hex()}.part{Path(path).suffix}")
    try:
        yield draft
        with open(draft, "rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        _replace(draft, target)
    except OSError as error:
        if error.errno and error.filename in (None, draft, str(draft)):
            raise OSError(error.errno, error.strerror, os.fspath(path)) from error
        raise
    finally:
        with contextlib.suppress(OSError):
            draft.chmod(0o600)  # Windows does not delete a file that is read-only
        with contextlib.suppress(OSError):
            draft.unlink()


def _replace(draft: Path, target: Path) -> None:
    try:
        draft.replace(target)
    except PermissionError as error:
        if sys.platform == "win32":
            error.strerror = (
                "it is open in another program, or read-only; close it, or choose another name"
            )
        raise

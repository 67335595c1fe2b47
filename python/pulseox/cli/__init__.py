"""The `pulseox` command. Each module in `commands` is one subcommand.

Exit status: 0 done, 1 the input or the check failed, 2 wrong usage. Results go to stdout, and all
else to stderr. Nothing here is a Python API.
"""

import argparse
import errno
import importlib
import os
import pkgutil
import re
import stat
import sys
import warnings
from collections.abc import Sequence

import pulseox
from pulseox._util.messages import message_of
from pulseox.cli import commands
from pulseox.cli.console import flags_offered, printable, warn, with_flags
from pulseox.cli.options import UsageError, typed


def _parser(argv: Sequence[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pulseox",
        description="Pulse oximetry from red and infrared samples. Not a medical device.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"pulseox {pulseox.__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    # A command starts sooner if it does not import the others.
    for name in argv[:1] if argv and argv[0] in names else names:
        command = importlib.import_module(f"{commands.__name__}.{name}")
        about = command.__doc__ or ""
        subparser = subparsers.add_parser(
            name, help=about.partition("\n")[0], description=about, allow_abbrev=False
        )
        command.add_arguments(subparser)
        subparser.set_defaults(
            command=command, usage_error=subparser.error, usage=subparser.format_usage
        )
    return parser


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename and error.strerror:
        # Windows calls a name with a wildcard invalid.
        if error.errno in (errno.ENOENT, errno.EINVAL) and {"*", "?"} & set(str(error.filename)):
            return f"{error.filename}: no file matches"
        return f"{error.filename}: {error.strerror}"
    return with_flags(message_of(error))


def _reader_has_gone(error: Exception) -> bool:
    """Whether stdout's pipe was closed at the other end, as `head` does."""
    if sys.platform == "win32" and isinstance(error, OSError) and error.errno == errno.EINVAL:
        # Windows has no error of its own for it.
        return not error.filename and stat.S_ISFIFO(os.fstat(sys.stdout.fileno()).st_mode)
    return isinstance(error, BrokenPipeError)


def main(argv: Sequence[str] | None = None) -> int:
    """Runs one command, and returns its exit status."""
    argv = sys.argv[1:] if argv is None else argv
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    args = _parser(argv).parse_args(argv)
    flags_offered.update(re.findall(r"--[\w-]+", args.usage()))
    try:
        # The command owns the process, so it may set the filters. The library never does.
        with warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            # A title in a script that the font lacks shows as boxes, which is no reason to warn.
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not supp")
            warnings.showwarning = lambda message, *_, **__: warn(str(message))
            status: int = args.command.run(typed(args.command.Options, args))
        sys.stdout.flush()
    except UsageError as error:
        args.usage_error(str(error))
    except (ValueError, OSError, ModuleNotFoundError) as error:
        if _reader_has_gone(error):
            # Python would complain again at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        else:
            print(f"pulseox: error: {printable(_cause(error))}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    finally:
        flags_offered.clear()
    return status

"""Show readings live, in the terminal or on a web page, and record them.

Ctrl-C stops it.
"""

import argparse
import ast
import contextlib
import os
import time
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from pulseox import Reading, Recording
from pulseox._report.summary_text import GENERIC_CURVE
from pulseox._util.arguments import whole
from pulseox._util.files import StrPath
from pulseox.cli.console import note, warn, with_flags
from pulseox.cli.engine_options import add_curve, add_method, curve_from
from pulseox.cli.input_options import add_input_options
from pulseox.cli.options import UsageError
from pulseox.io._read import load
from pulseox.io._request import Request
from pulseox.live._acquisition import Acquisition
from pulseox.live._display.screen import Screen
from pulseox.live._display.terminal import Terminal
from pulseox.live._recorder import check_new
from pulseox.live._sources.opening import kind_of, open_source
from pulseox.live._sources.protocols import PROTOCOLS

if TYPE_CHECKING:
    from pulseox.live._display.server import PageServer

_PORT = 8097


def _option(text: str) -> tuple[str, Any]:
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=VALUE")

    def parse(word: str) -> Any:
        try:
            return ast.literal_eval({"true": "True", "false": "False"}.get(word, word))
        except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
            return word

    values = [parse(word.strip()) for word in value.split(",")]
    return key.replace("-", "_"), values if len(values) > 1 else values[0]


@dataclass(frozen=True)
class Options:
    """The values of the flags."""

    source: str
    protocol: str | None
    protocol_option: list[tuple[str, Any]] | None
    baud: int | None
    speed: float | None
    duration: float | None
    method: str | None
    curve: str | None
    record: str | None
    web: bool
    host: str | None
    port: int | None
    request: Request


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declares the flags."""
    add = parser.add_argument
    add(
        "source",
        metavar="SOURCE",
        help="a serial port, - for standard input, a file to replay, or simulate",
    )
    add("--protocol", choices=PROTOCOLS, help="what the bytes are (default: arduino, text lines)")
    add(
        "--protocol-option",
        action="append",
        type=_option,
        metavar="NAME=VALUE",
        help="an option of the protocol's decoder, as in slots=ir,red; may be repeated",
    )
    add("--baud", type=int, help="the port's speed (default: 115200; protocentral: 57600)")
    add_input_options(parser)
    add("--speed", type=float, help="replay or simulate at this multiple of the true speed")
    add("--duration", type=float, metavar="SECONDS", help="stop after this much signal")
    add_method(parser)
    add_curve(parser, default=None, shown="a replayed recording's own, or generic")
    add("--record", metavar="FILE", help="store samples and readings in a new CSV file")
    add("--web", action="store_true", help="serve a page with the waveforms and readings")
    add("--host", help="the address that the page is served on (default: 127.0.0.1)")
    add("--port", type=int, help=f"its port; 0 takes any free one (default: {_PORT})")
    # A recording and the NFC oximeter have their own methods.
    parser.set_defaults(method=None)


def _protocol_options(options: Options) -> dict[str, Any] | None:
    """--protocol-option, with --red and --ir for lines of text."""
    chosen = dict(options.protocol_option or ())
    kind = kind_of(options.source, options.protocol)
    for name, value in vars(options.request).items() if kind != "a file of samples" else ():
        if name == "fs" or value is None:
            continue
        lines = kind != "the simulator" and options.protocol in (None, "arduino")
        if not (lines and name in ("red", "ir") and value.isdecimal()):
            raise UsageError(
                f"--{name.replace('_', '-')} is for a file of samples. Lines of text take --red "
                "and --ir as numbers from 0, and other protocols take --protocol-option"
            )
        chosen[f"{name}_column"] = int(value)
    return chosen or None


def _read(path: StrPath, request: Request) -> Recording:
    recording = load(path, request)
    for sentence in recording.notes:
        note(sentence)
    return recording


def _listen(options: Options) -> "PageServer":
    from pulseox.live._display.server import PageServer

    port = _PORT if options.port is None else whole("--port", options.port, 0, 65535)
    return PageServer(options.host or "127.0.0.1", port)


def _follow(acquisition: Acquisition, screen: Screen) -> None:
    terminal = Terminal()
    try:
        with acquisition:
            for event in acquisition.events():
                if isinstance(event, Reading):
                    terminal.reading(event)
                elif event is not None:
                    terminal.clear()
                    warn(event)
                terminal.refresh(screen.now())
    except KeyboardInterrupt:
        screen.end("The monitor was stopped. Start it again, and this page will follow.")
    except OSError as error:
        screen.end(f"The monitor has stopped: {error.strerror or error}.")
        raise
    finally:
        terminal.clear()


def run(options: Options) -> int:
    """Runs until the source ends, or Ctrl-C."""
    if not options.web and (options.host is not None or options.port is not None):
        raise UsageError("--host and --port go with --web")
    if options.record is not None:
        check_new(options.record)
    curve = None if options.curve is None else curve_from(options.curve)
    with contextlib.ExitStack() as stack:
        server = stack.enter_context(_listen(options)) if options.web else None
        source = open_source(
            options.source,
            fs=options.request.fs,
            protocol=options.protocol,
            protocol_options=_protocol_options(options),
            baud=options.baud,
            speed=options.speed,
            read=lambda path: _read(path, options.request),
        )
        acquisition = Acquisition(
            source,
            method=options.method,
            curve=curve,
            record=options.record,
            duration=options.duration,
        )
        screen = Screen(acquisition, spelled=with_flags)
        acquisition.watch = screen.add
        note(f"{source.name}: {source.fs:g} Hz, method {acquisition.method}. Ctrl-C stops.")
        if acquisition.curve.generic and source.two_channels and options.source != "simulate":
            note(GENERIC_CURVE)
        if server is not None:
            server.show(screen)
            stack.callback(time.sleep, 0.3)  # so that an open page hears why it ends
            note(f"The page is at {server.url}")
            if not server.private:
                warn("The page has no password: anyone who can reach this address can see it.")
        _follow(acquisition, screen)
    if options.record is not None and os.path.exists(options.record):
        note(f"Recorded in {options.record}, which `pulseox analyze` reads.")
    elif options.record is not None:
        warn("No sample came, so nothing was recorded.")
    return 0

"""Show readings live, in the terminal or on a web page, and record them.

Without a source, it lists the serial ports. Ctrl-C stops it, and prints a summary of the run.
"""

import argparse
import contextlib
import os
import time
from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from pulseox import Reading, Recording, Vitals
from pulseox._engine.alerts import Alert, Alerts
from pulseox._engine.options import find_curve
from pulseox._report.summary_text import GENERIC_CURVE, summary_rows, table
from pulseox._util.arguments import whole, within
from pulseox._util.files import StrPath
from pulseox.cli.console import note, printable, warn, with_flags
from pulseox.cli.engine_options import add_averaging, add_curve, add_method
from pulseox.cli.input_options import TREND, add_input_options
from pulseox.cli.options import UsageError, add_protocol_option
from pulseox.io import READING_OPTIONS, Request, load
from pulseox.live._acquisition import Acquisition
from pulseox.live._display.screen import Screen, alert_words
from pulseox.live._display.terminal import Terminal, alert_sentence
from pulseox.live._history import History
from pulseox.live._recorder import check_new
from pulseox.live._sources.opening import BLUETOOTH, kind_of, open_source
from pulseox.live._sources.ports import described_ports
from pulseox.live._sources.protocols import PROTOCOLS
from pulseox.live._sources.source import Batch

if TYPE_CHECKING:
    from pulseox.live._display.server import PageServer

_PORT = 8097
# Each limit's default, what its flag takes, and its help.
_LIMITS = {
    "spo2_below": (90.0, "PERCENT", "alert when SpO2 is below this"),
    "pulse_below": (40.0, "BPM", "alert when the pulse rate is below this"),
    "pulse_above": (140.0, "BPM", "alert when the pulse rate is above this"),
    "no_reading_for": (30.0, "SECONDS", "alert after this long without a reading"),
}
_ALERT_DELAY = 10.0


def _limit(text: str) -> float | None:
    try:
        return None if text.lower() in ("off", "none") else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is neither a number nor off") from None


@dataclass(frozen=True)
class Options:
    """The values of the flags."""

    source: str | None
    protocol: str | None
    protocol_option: list[tuple[str, Any]] | None
    baud: int | None
    speed: float | None
    duration: float | None
    method: str | None
    averaging: float | None
    curve: str | None
    record: str | None
    web: bool
    host: str | None
    port: int | None
    limits: dict[str, float | None]
    alert_delay: float
    mute: bool
    request: Request


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declares the flags."""
    add = parser.add_argument
    add(
        "source",
        metavar="SOURCE",
        nargs="?",
        help="a serial port; ble:NAME or ble:ADDRESS for Bluetooth LE, or ble: to list what is "
        "near; - for standard input; a file to replay; or simulate",
    )
    add("--protocol", choices=PROTOCOLS, help="what the bytes are (default: arduino, text lines)")
    add_protocol_option(parser, "slots=ir,red")
    add("--baud", type=int, help="the port's speed (default: 115200, or the protocol's own)")
    add_input_options(parser, without=(*TREND, "green"))
    add("--speed", type=float, help="replay or simulate at this multiple of the true speed")
    add("--duration", type=float, metavar="SECONDS", help="stop after this much signal")
    add_method(parser)
    add_averaging(parser)
    add_curve(parser, default=None, shown="a replayed recording's own, or generic")
    add("--record", metavar="FILE", help="store samples and readings in a new CSV file")
    add("--web", action="store_true", help="serve a page with the waveforms and readings")
    add("--host", help="the address that the page is served on (default: 127.0.0.1)")
    add("--port", type=int, help=f"its port; 0 takes any free one (default: {_PORT})")
    add = parser.add_argument_group(
        "alerts", "Give off for a limit to turn it off. This is not a medical alarm system."
    ).add_argument
    for name, (default, metavar, about) in _LIMITS.items():
        flag, about = f"--{name.replace('_', '-')}", f"{about} (default: {default:g})"
        add(flag, type=_limit, default=default, metavar=metavar, help=about)
    add(
        "--alert-delay",
        type=float,
        default=_ALERT_DELAY,
        metavar="SECONDS",
        help=f"how long a value must be beyond its limit (default: {_ALERT_DELAY:g})",
    )
    add("--mute", action="store_true", help="no bell in the terminal, and the page starts muted")
    parser.set_defaults(limits=lambda args: {name: getattr(args, name) for name in _LIMITS})
    # A recording and the NFC oximeter have their own methods.
    parser.set_defaults(method=None)


def _protocol_options(source: str, options: Options) -> dict[str, Any] | None:
    """--protocol-option, with --red, --ir and --pleth for lines of text."""
    chosen = dict(options.protocol_option or ())
    kind = kind_of(source, options.protocol)
    for name in READING_OPTIONS if kind != "a file of samples" else ():
        if name == "fs" or (value := getattr(options.request, name)) is None:
            continue
        lines = kind != "the simulator" and options.protocol in (None, "arduino")
        if not (lines and name in ("red", "ir", "pleth") and value.isdecimal()):
            raise UsageError(
                f"--{name.replace('_', '-')} is for a file of samples. Lines of text take --red, "
                "--ir and --pleth as numbers from 0, and other protocols take --protocol-option"
            )
        chosen[f"{name}_column"] = int(value)
    return chosen or None


def _list_ports() -> None:
    ports = described_ports()
    if ports:
        print(printable(table(ports)))
    note(
        "Give one of these ports as the source."
        if ports
        else "No serial port was found. Check the cable, since some carry only power."
    )
    note(
        "`pulseox monitor ble:` lists Bluetooth devices, and `pulseox monitor simulate` needs none."
    )


def _list_bluetooth() -> None:
    from pulseox.live._sources.bluetooth import SCAN_SECONDS, nearby

    note(f"Looking for Bluetooth LE devices, for {SCAN_SECONDS:g} s.")
    rows = [
        (f"ble:{each.address}", "  ".join([f"{each.strength:4} dBm", each.name, *each.services]))
        for each in nearby()
    ]
    if rows:
        print(printable(table([(name, text.replace("\n", " ")) for name, text in rows])))
    note(
        "Give ble: and a name or an address as the source."
        if rows
        else "None was found. Switch the device on, and disconnect it from any phone."
    )


def _read(path: StrPath, request: Request) -> Recording:
    recording = load(path, request)
    for sentence in recording.notes:
        note(sentence)
    return recording


def _listen(options: Options) -> "PageServer":
    from pulseox.live._display.server import PageServer

    port = _PORT if options.port is None else whole("--port", options.port, 0, 65535)
    return PageServer(options.host or "127.0.0.1", port)


def _introduce(run: Acquisition) -> None:
    source = run.source
    rate = f"{source.fs:g} Hz" if source.fs > 0 else "the sample rate will be measured"
    how = f"{rate}, method {run.method}" if source.layout.channels else "the device's own readings"
    note(f"{source.name}: {how}. Ctrl-C stops.")


def _settled_notes(run: Acquisition, measured: bool, simulated: bool) -> list[str]:
    """What can be said only once the source's first samples have come."""
    source = run.source
    notes = [f"Measured {source.fs:g} Hz. With --fs, that wait is saved."] if measured else []
    if source.layout.channels == 2 and run.curve.generic and not simulated:
        notes.append(GENERIC_CURVE)
    if source.layout.channels and source.layout.own_spo2:
        notes.append("SpO2 is the device's own. The pulse rate and quality come from its waveform.")
    return notes


def _print_summary(vitals: Vitals | None, own_spo2: bool, alerts: Counter[str]) -> None:
    if vitals is None:
        warn(
            "There is no summary, since the disk for temporary files had no room for the readings."
        )
    elif len(vitals):
        rows = summary_rows(vitals)
        if own_spo2:
            rows.append(("SpO2 from", "the device"))
        counts = ", ".join(f"{title} {count}" for title, count in alerts.items())
        print(printable(table([*rows, ("Alerts", counts or "none")])))


def _follow(run: Acquisition, screen: Screen, history: History, options: Options) -> None:
    source, terminal = run.source, Terminal(muted=options.mute, limits=options.limits)
    raised: Counter[str] = Counter()
    measured, settled, stopped = not source.fs > 0, False, False

    def watch(batch: Batch, vitals: Vitals) -> None:
        history.add(vitals)
        screen.add(batch, vitals)

    run.watch = watch
    try:
        with run:
            for event in run.events():
                if source.settled and not settled:
                    settled = True
                    terminal.clear()
                    for sentence in _settled_notes(run, measured, options.source == "simulate"):
                        note(sentence)
                if isinstance(event, Reading):
                    terminal.reading(event, source.layout.own_spo2)
                elif isinstance(event, Alert):
                    raised[alert_words(event)[0]] += event.end is None
                    terminal.alert(event)
                    terminal.clear()
                    note(alert_sentence(event))
                elif event is not None:
                    terminal.clear()
                    warn(event)
                terminal.refresh(screen.now())
    except KeyboardInterrupt:
        stopped = True
        screen.end("The monitor was stopped. Start it again, and this page will follow.")
    except OSError as error:
        screen.end(f"The monitor has stopped: {error.strerror or error}.")
        raise
    finally:
        terminal.clear()
    # A program that reads the output of a source that ends gets nothing but readings.
    if stopped or terminal.live:
        print(end="\n" if terminal.live else "")
        _print_summary(history.vitals(), source.layout.own_spo2, raised)


def run(options: Options) -> int:
    """Runs until the source ends, or Ctrl-C."""
    if not options.web and (options.host is not None or options.port is not None):
        raise UsageError("--host and --port go with --web")
    if options.source is None or options.source.lower() == BLUETOOTH:
        (_list_ports if options.source is None else _list_bluetooth)()
        return 0
    if options.record is not None:
        check_new(options.record)
    curve = None if options.curve is None else find_curve(options.curve)
    limits: dict[str, Any] = options.limits
    alerts = Alerts(**limits, delay=within("--alert-delay", options.alert_delay, 0, 3600, "s"))
    with contextlib.ExitStack() as stack:
        server = stack.enter_context(_listen(options)) if options.web else None
        history = stack.enter_context(contextlib.closing(History()))
        source = open_source(
            options.source,
            fs=options.request.fs,
            protocol=options.protocol,
            protocol_options=_protocol_options(options.source, options),
            baud=options.baud,
            speed=options.speed,
            read=lambda path: _read(path, options.request),
        )
        acquisition = Acquisition(
            source,
            method=options.method,
            averaging=options.averaging,
            curve=curve,
            record=options.record,
            duration=options.duration,
            alerts=alerts,
        )
        screen = Screen(acquisition, spelled=with_flags, limits=limits, muted=options.mute)
        _introduce(acquisition)
        if server is not None:
            server.show(screen)
            stack.callback(time.sleep, 0.3)  # so that an open page hears why it ends
            note(f"The page is at {server.url}")
            if not server.private:
                warn("The page has no password: anyone who can reach this address can see it.")
        _follow(acquisition, screen, history, options)
    if options.record is not None and os.path.exists(options.record):
        note(f"Recorded in {options.record}, which `pulseox analyze` reads.")
    elif options.record is not None:
        warn("No sample came, so nothing was recorded.")
    return 0

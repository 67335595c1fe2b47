"""The MAX32664's reports, to and from arrays."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from pulseox._util.arguments import Floats, bounded, choice, whole, within
from pulseox._util.messages import warn
from pulseox.devices._decoding import as_bytes
from pulseox.devices._max32664_layouts import HIGHEST, VARIANTS, Field

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

_OTHER_LAYOUTS = {
    "A": 'Mode 2 needs report="extended", and by one guide algorithm_bytes=12 too.',
    "C": 'Older firmware needs algorithm_bytes=20, and the long report needs report="extended".',
    "C-early": 'A block of 11 bytes, with the pulse rate after R, needs report="extended".',
    "D": "Newer firmware, whose reports are 29 bytes long, needs algorithm_bytes=17.",
}


@dataclass(frozen=True, eq=False)
class Reports:
    """Decoded reports, one row each. What the reports do not hold is None.

    Attributes:
        red: Red light, in ADC counts.
        ir: Infrared light.
        slots: Every channel of the sensor block, (n, slots).
        accel: Acceleration, (n, 3), in g.
        counter: The counter byte.
        fields: The algorithm block by name, as the hub sent it: "pulse_rate" (bpm), "spo2" (%),
            "ratio" and the variant's states and flags, which say whether to believe them.
    """

    red: NDArray[np.int32] | None
    ir: NDArray[np.int32] | None
    slots: NDArray[np.int32] | None
    accel: Floats | None
    counter: NDArray[np.uint8] | None
    fields: dict[str, Floats]
    _count: int

    def __len__(self) -> int:
        return self._count


class Decoder:
    """Turns the bytes of the hub's output FIFO, cut anywhere, into reports.

    Strip each reply's status byte first, with `reply_payload`. Reports have no framing, so the
    options must match the hub's settings; a counter shows when they do not, and values that cannot
    be, such as an SpO2 over 100 %, draw one warning.

    Args:
        variant: "A", "C", "C-early" or "D".
        report: "normal", or "extended" for C's long report, A's mode 2, and C-early's 11 bytes.
        sensor: Whether reports hold the sensor block.
        algorithm: Whether they hold the algorithm block.
        accel: Whether they hold the accelerometer's.
        counter: Whether they start with a counter byte.
        slots: The number of 3-byte channels in the sensor block, if not the variant's usual.
        red_slot: Which of them is red, from 0.
        ir_slot: Which is infrared.
        algorithm_bytes: The algorithm block's length, such as 20 for older C firmware, and 17
            for newer D firmware.
        ratio_scale: What R is multiplied by, if not as the variant's latest guide says.

    Attributes:
        lost_reports: How many reports the counter has skipped. A gap of 256 cannot be seen.

    Raises:
        ValueError: The variant has no such report, block or slot.
    """

    def __init__(
        self,
        *,
        variant: str = "A",
        report: str = "normal",
        sensor: bool = True,
        algorithm: bool = True,
        accel: bool = False,
        counter: bool = False,
        slots: int | None = None,
        red_slot: int | None = None,
        ir_slot: int | None = None,
        algorithm_bytes: int | None = None,
        ratio_scale: float | None = None,
    ) -> None:
        choice("variant", variant, tuple(VARIANTS))
        usual = VARIANTS[variant]
        choice(f"the report of variant {variant}", report, tuple(usual.blocks))
        block = usual.blocks[report]
        if not (sensor or algorithm):
            raise ValueError("a report needs the sensor block, the algorithm block or both")
        if accel and variant == "D":
            raise ValueError("variant D has no accelerometer; leave accel out")
        slots = whole("slots", usual.slots if slots is None else slots, 2, 64)
        self._red = whole("red_slot", usual.red if red_slot is None else red_slot, 0, slots - 1)
        self._ir = whole("ir_slot", usual.ir if ir_slot is None else ir_slot, 0, slots - 1)
        if self._red == self._ir:
            raise ValueError(f"red_slot and ir_slot are both {self._ir}; give each its own")
        size = block.size if algorithm_bytes is None else algorithm_bytes
        size = whole("algorithm_bytes", size, 1, 255)
        self._fields = {
            name: field
            for name, field in block.fields.items()
            if algorithm and field.offset + np.dtype(field.type).itemsize <= size
        }
        if ratio_scale is not None and "ratio" in self._fields:
            scale = within("ratio_scale", ratio_scale, 1, 65535)
            self._fields["ratio"] = self._fields["ratio"]._replace(scale=scale)
        parts: list[tuple[Any, bool]] = [
            (("counter", "u1"), counter),
            (("slots", "u1", (slots, 3)), sensor),
            (("accel", ">i2", (3,)), accel),
            (("algorithm", "u1", (size,)), algorithm),
        ]
        self._type = np.dtype([part for part, present in parts if present])
        self._parts = self._type.names or ()
        self._pending = b""
        self._last_count = np.empty(0, np.uint8)
        self.lost_reports = 0
        self._variant: str | None = variant  # until it has warned

    @property
    def report_bytes(self) -> int:
        """The length of one report."""
        return self._type.itemsize

    @property
    def pending_bytes(self) -> int:
        """Bytes of an unfinished report. After a whole reply it is 0, if the options are right."""
        return len(self._pending)

    def feed(self, data: bytes) -> Reports:
        """Takes the next part of the stream.

        Args:
            data: Any number of bytes, cut anywhere.

        Returns:
            The reports that these bytes complete.

        Raises:
            TypeError: `data` is not bytes or another buffer.
        """
        stream = self._pending + as_bytes(data)
        rows = np.frombuffer(stream, self._type, len(stream) // self.report_bytes)
        self._pending = stream[rows.nbytes :]
        red = ir = slots = counter = None
        if "slots" in self._parts:
            slots = rows["slots"] @ np.array([1 << 16, 1 << 8, 1], np.int32)
            red, ir = slots[:, self._red].copy(), slots[:, self._ir].copy()
        if "counter" in self._parts:
            counter = rows["counter"].copy()
            counts = np.concatenate([self._last_count, counter])
            self.lost_reports += int((np.diff(counts) - np.uint8(1)).sum(dtype=np.int64))
            self._last_count = counts[-1:]
        accel = rows["accel"] / 1000 if "accel" in self._parts else None
        fields = {name: _read(rows["algorithm"], field) for name, field in self._fields.items()}
        wrong = [name for name in HIGHEST if np.any(fields.get(name, 0) > HIGHEST[name])]
        if wrong and self._variant:
            mend, self._variant = _OTHER_LAYOUTS[self._variant], None
            warn(
                f"These reports give a {wrong[0]} of {fields[wrong[0]].max():g}, which cannot be, "
                f"so they are not laid out as assumed. {mend} Check the other options too.",
                stacklevel=2,
            )
        return Reports(red, ir, slots, accel, counter, fields, len(rows))


def _read(block: NDArray[np.uint8], field: Field) -> Floats:
    end = field.offset + np.dtype(field.type).itemsize
    steps = np.ascontiguousarray(block[:, field.offset : end]).view(field.type)[:, 0]
    if field.bits:
        steps = steps >> field.shift & (1 << field.bits) - 1
    return np.asarray(steps / field.scale, np.float64)


def _steps(
    name: str, values: ArrayLike, shape: tuple[int, ...], scale: float, low: int, high: int
) -> NDArray[np.int64]:
    real = np.asarray(values, np.float64)
    if real.shape not in (shape, shape[1:]):
        raise ValueError(f"{name} must have the shape {shape}, one row a report, not {real.shape}")
    real = np.broadcast_to(real, shape)
    with np.errstate(over="ignore"):
        steps = np.rint(real * scale)
    wrong = ~((steps >= low) & (steps <= high)) | ((steps != real) & (scale == 1))
    if wrong.any():
        raise ValueError(
            f"{name} must be {'a whole number, ' * (scale == 1)}{low / scale:.10g} to "
            f"{high / scale:.10g} to fit its field, not {real[wrong][0]:.10g}"
        )
    return np.asarray(steps, np.int64)


def encode_reports(
    red: ArrayLike | None = None,
    ir: ArrayLike | None = None,
    *,
    fields: Mapping[str, ArrayLike] | None = None,
    accel: ArrayLike | None = None,
    **options: Any,
) -> bytes:
    """Makes a stream of reports.

    One value serves for every report. Fields and slots that are not given are 0, and a counter
    starts from 0.

    Args:
        red: Red light, in ADC counts. With `ir`, it makes a sensor block.
        ir: Infrared light, in ADC counts.
        fields: The algorithm block's values by name, in the units of `Reports.fields`.
        accel: Acceleration, (n, 3), in g. It makes an accelerometer block.
        **options: Those of `Decoder`.

    Returns:
        The bytes that a `Decoder` with the same options reads, without status bytes.

    Raises:
        ValueError: A field is unknown, a value does not fit its field, or the lengths differ.
        TypeError: `fields` is not a dict.
    """
    if (red is None) != (ir is None):
        raise ValueError("give both red and ir, or neither")
    lit, moving = red is not None, accel is not None
    if options.setdefault("sensor", lit) != lit:
        raise ValueError("give red and ir if the reports have a sensor block, and only then")
    layout, fields = Decoder(accel=moving, **options), {} if fields is None else fields
    if not isinstance(fields, Mapping):
        raise TypeError(f"fields must be a dict of values by name, not {type(fields).__name__}")
    for name, values in ("red", red), ("ir", ir), ("accel", accel), *fields.items():
        bounded(name, values)
    lengths = [np.shape(v)[:1] for v in (red, ir, *fields.values()) if v is not None]
    (count,) = max([*lengths, () if accel is None else np.shape(accel)[:-1][:1]]) or (1,)
    rows = np.zeros(count, layout._type)
    if "counter" in layout._parts:
        rows["counter"] = np.arange(count) % 256
    for name, light, slot in ("red", red, layout._red), ("ir", ir, layout._ir):
        if light is not None:
            counts = _steps(name, light, (count,), 1, 0, 2**24 - 1)
            rows["slots"][:, slot] = counts[:, None] >> np.array([16, 8, 0]) & 0xFF
    if accel is not None:
        rows["accel"] = _steps("accel", accel, (count, 3), 1000, -(2**15), 2**15 - 1)
    for name, values in fields.items():
        if name not in layout._fields:
            known = ", ".join(layout._fields) or "none"
            raise ValueError(f"this report has no field {name!r}; it has {known}")
        field = layout._fields[name]
        limits = np.iinfo(np.dtype(field.type))
        high = (1 << field.bits) - 1 if field.bits else limits.max
        steps = _steps(name, values, (count,), field.scale, limits.min, high) << field.shift
        packed = steps.astype(field.type)[:, None].view(np.uint8)
        rows["algorithm"][:, field.offset : field.offset + packed.shape[1]] |= packed
    return rows.tobytes()

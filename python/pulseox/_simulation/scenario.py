"""A scenario: a sensor and its parts, which give the same samples each time, and their truth."""

from __future__ import annotations

import zlib
from dataclasses import MISSING, dataclass, fields, is_dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pulseox._simulation import events, movements, people, sensors
from pulseox._simulation.heartbeats import Rhythm, Shape
from pulseox._simulation.scene import GREEN, INFRARED, RED, Part, Scene
from pulseox._simulation.sensors import Sensor
from pulseox._util.arguments import Floats, within

_LONGEST = 3600  # seconds
_PARTS = {
    name: kind
    for module in (people, events, movements, sensors)
    for name, kind in vars(module).items()
    if isinstance(kind, type) and issubclass(kind, Part) and kind not in (Part, movements.Movement)
}
_NESTED = {"rhythm": Rhythm, "shape": Shape}


@dataclass(frozen=True, eq=False)
class Rendering:
    """A scenario's samples, as its sensor gives them, and the truth at each whole second."""

    fs: float
    channels: dict[str, Floats]  # red and ir, or pleth; and perhaps green and accel
    beats: Floats  # the upstrokes, s
    time: Floats
    spo2: Floats
    breathing: Floats
    pulseless: NDArray[np.bool_]  # any reading is false
    unscored: NDArray[np.bool_]  # no method can know yet


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """All that decides the samples. The seed only chooses the noise."""

    kinds: tuple[str, ...]  # that it was drawn from
    seed: int
    seconds: float
    sensor: Sensor
    parts: tuple[Part, ...]

    def render(self) -> Rendering:
        """Makes the samples."""
        sensor = self.sensor
        scene = Scene(self.seconds, sensor.fs)
        # Each part has noise of its own, so that a change to one leaves the others as they were.
        kinds = zlib.crc32("+".join(self.kinds).encode())
        streams = np.random.SeedSequence([self.seed, kinds]).spawn(1 + len(self.parts))
        sensor_rng, *rngs = map(np.random.default_rng, streams)
        # People come first, since the other parts change or add to what they make.
        cast = sorted(zip(self.parts, rngs, strict=True), key=lambda one: not _is_person(one[0]))
        for part, rng in cast:
            part.steer(scene, rng)
        for part, rng in cast:
            part.absorb(scene, rng)
        sensor.illuminate(scene)
        for part, rng in cast:
            part.shine(scene, rng)
        sensor.convert(scene, sensor_rng)
        for part, rng in cast:
            part.transmit(scene, rng)

        time = np.arange(1.0, int(scene.time.size / sensor.fs) + 1)
        at = np.minimum((time * sensor.fs).astype(int), scene.time.size - 1)
        return Rendering(
            fs=sensor.fs,
            channels=_channels(sensor, scene),
            beats=scene.beats,
            time=time,
            spo2=scene.spo2[at],
            breathing=scene.breathing[at],
            pulseless=scene.pulseless[at],
            unscored=scene.unscored[at],
        )

    def to_dict(self) -> dict[str, Any]:
        """For JSON, without the fields that are at their defaults."""
        parts = [{"part": type(part).__name__, **_stated(part)} for part in self.parts]
        return _stated(self) | {"parts": parts}

    @staticmethod
    def from_dict(stated: dict[str, Any]) -> Scenario:
        """The reverse of `to_dict`. What is not a scenario gives a KeyError or a TypeError."""
        parts = []
        for part in stated["parts"]:
            values = dict(part)
            parts.append(_built(_PARTS[values.pop("part")], values))
        sensor = _built(Sensor, stated["sensor"])
        within("a scenario's length", stated["seconds"], 1, _LONGEST, "s")
        within("a scenario's sample rate", sensor.fs, 8, 20_000, "Hz")
        scenario: Scenario = _built(Scenario, stated | {"sensor": sensor, "parts": parts})
        return scenario


def _is_person(part: Part) -> bool:
    return isinstance(part, people.Person)


def _channels(sensor: Sensor, scene: Scene) -> dict[str, Floats]:
    light = np.rint(scene.light)
    if sensor.pleth:
        channels = {"pleth": light[INFRARED] if sensor.upside_down else -light[INFRARED]}
    else:
        channels = {"red": light[RED], "ir": light[INFRARED]}
    if sensor.green and not sensor.pleth:
        channels["green"] = light[GREEN]
    if sensor.accel:
        channels["accel"] = np.ascontiguousarray(scene.accel.T)
    return channels


def _stated(thing: Any) -> dict[str, Any]:
    stated = {}
    for field in fields(thing):
        value = getattr(thing, field.name)
        if field.default is MISSING or value != field.default:
            stated[field.name] = _stated(value) if is_dataclass(value) else value
    return stated


def _form(value: object) -> object:
    if isinstance(value, tuple):
        return {_form(item) for item in value}
    return float if isinstance(value, (int, float)) else type(value)


def _built(kind: type, stated: dict[str, Any]) -> Any:
    values = {name: tuple(v) if isinstance(v, list) else v for name, v in stated.items()}
    for field in fields(kind):
        usual, value = field.default, values.get(field.name, field.default)
        if usual is not MISSING and _form(value) != _form(usual):
            raise TypeError(f"{kind.__name__} cannot have {value!r:.40} as its {field.name}")
    nested = {
        name: _built(inner, stated[name]) for name, inner in _NESTED.items() if name in stated
    }
    return kind(**values | nested)

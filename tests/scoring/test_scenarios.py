"""The scenarios hold what their truth says, by measures that owe nothing to the engine."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

from pulseox._scoring import case_of, load_run
from pulseox._simulation import KINDS, Scenario, draw, kind_named
from pulseox._simulation.events import Change, Desaturation, Effort, Stop
from pulseox._simulation.heartbeats import Rhythm
from pulseox._simulation.movements import Repeating, Shaking
from pulseox._simulation.people import Person
from pulseox._simulation.sensors import Clipping, Dropouts, FingerOff, Gain, Offset, Sensor

FINGERPRINTS = Path(__file__).with_name("run-v1-fingerprints.json")
SAVED = Path(__file__).with_name("run-v1.json")
QUIET = Sensor(noise=0, bits=24, green=True, accel=True)


def made(*parts, sensor=QUIET, **person):
    parts = Person(**person), *parts
    return Scenario(kinds=("test",), seed=0, seconds=60, sensor=sensor, parts=parts).render()


def swing(light, start=5, end=55):
    band = signal.butter(3, (0.7, 8), "bandpass", fs=100, output="sos")
    return signal.sosfiltfilt(band, np.log(light))[100 * start : 100 * end].std()


def tallest_line(values, fs=100):
    hertz, power = signal.periodogram(values, fs, nfft=60 * fs)
    return 60 * hertz[hertz > 0.6][power[hertz > 0.6].argmax()]


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_is_drawn_anew_and_survives_json(kind):
    first, second = draw(kind, 5), draw(kind, 6)
    assert first == draw(kind, 5) and first.parts != second.parts
    again = Scenario.from_dict(json.loads(json.dumps(first.to_dict(), allow_nan=False)))
    assert again == first
    ours, theirs = first.render(), again.render()
    for name, values in ours.channels.items():
        np.testing.assert_array_equal(values, theirs.channels[name])
        assert not np.isinf(values).any()
    assert (np.diff(ours.beats) > 0).all()


def test_any_kinds_compose():
    rng, names = np.random.default_rng(0), [name for name in KINDS if name != "anything"]
    for seed in range(150):
        kind = kind_named("+".join(rng.choice(names, 3)))
        case = case_of(kind, draw(kind, seed))
        assert np.isfinite(next(iter(case.channels.values()))).mean() > 0.5, kind
    assert kind_named("Deep-Breaths+tremor") == "deep breaths+tremor"
    assert kind_named("leap+anything") is kind_named("hiccups") is None


def fingerprints():
    found = {}
    for kind, (scenario,) in load_run(SAVED).scenarios.items():
        channels = scenario.render().channels.values()
        found[kind] = [
            float(np.nanmean(x.T * np.sin(np.arange(len(x)) ** 2) ** 2)) for x in channels
        ]
    return found


def test_saved_scenarios_give_the_samples_that_they_did():
    stored, today = json.loads(FINGERPRINTS.read_text()), fingerprints()
    assert today == {kind: pytest.approx(values, rel=1e-7) for kind, values in stored.items()}


def test_the_colours_hold_the_saturation_and_the_perfusion():
    light = made(spo2=85, perfusion=3, green=5).channels
    assert swing(light["red"]) / swing(light["ir"]) == pytest.approx(1.0, abs=0.002)
    assert swing(light["green"]) / swing(light["ir"]) == pytest.approx(5, rel=0.002)
    assert np.ptp(np.log(light["ir"])) == pytest.approx(0.03, rel=0.05)
    assert np.linalg.norm(light["accel"], axis=1) == pytest.approx(1, abs=0.02)


def test_a_fall_raises_r_and_dims_red():
    fall = made(Desaturation(start=10, depth=25, fall=2.5), dimming=0.27)
    red, ir = fall.channels["red"], fall.channels["ir"]
    assert fall.spo2[[8, 13, 30]] == pytest.approx([97, 87, 72])
    assert swing(red, 30) / swing(ir, 30) == pytest.approx(1.52, abs=0.01)
    assert np.log(red[:900].mean() / red[3000:].mean()) == pytest.approx(25 * 0.0027, rel=0.05)


def test_the_beats_follow_a_leap_and_an_effort():
    leap = made(Change(start=20, rate=2.2), rate=70)
    assert tallest_line(leap.channels["ir"][2200:]) == pytest.approx(154, abs=1.5)
    assert 60 / np.diff(leap.beats[leap.beats > 21]).mean() == pytest.approx(154, abs=1)
    assert leap.time[leap.unscored].tolist() == list(range(20, 36))
    beats = made(Effort(rise=60, lag=30), rate=70).beats
    assert 60 / np.diff(beats[(beats > 26) & (beats < 34)]).mean() == pytest.approx(108, abs=2)


@pytest.mark.parametrize(
    ("rhythm", "intervals"),
    [
        (Rhythm(kind="dropped", every=3, variability=0), {1, 2}),
        (Rhythm(kind="coupled", every=3, early=0.25, variability=0), {0.75, 1, 1.25}),
        (Rhythm(kind="flutter", variability=0), {0.67, 1, 1.33}),
    ],
)
def test_rhythms(rhythm, intervals):
    one = made(rate=60, rhythm=rhythm)
    assert set(np.diff(one.beats).round(2)) == intervals
    slope = np.gradient(-one.channels["ir"])
    upstrokes = signal.find_peaks(slope, height=0.3 * slope.max(), distance=50)[0] / 100
    assert upstrokes == pytest.approx(one.beats, abs=0.02)


def test_movement_has_its_rate_size_and_ratio_and_is_felt():
    taps = Repeating(rate=150, size=2, ratio=1.4, acceleration=0.5, explained=1)
    light = made(taps, perfusion=0).channels
    assert tallest_line(light["ir"]) == tallest_line(light["accel"][:, 0]) == pytest.approx(150)
    assert np.log(light["ir"]).std() == pytest.approx(0.02, rel=0.01)
    assert swing(light["red"]) / swing(light["ir"]) == pytest.approx(1.4, abs=0.01)
    assert np.linalg.norm(light["accel"].std(axis=0)) == pytest.approx(0.5, rel=0.01)

    def coherence(explained):
        light = made(Shaking(acceleration=0.5, explained=explained), perfusion=0).channels
        hertz, shared = signal.coherence(light["accel"].T, light["ir"], 100)
        return shared[:, (hertz > 1) & (hertz < 3)].sum(axis=0).mean()

    assert coherence(0) < 0.2 and coherence(1) > 0.7


def test_a_pace_wanders_by_its_share():
    def spread(pace):
        light = made(Repeating(rate=120, pace=pace), perfusion=0).channels["ir"]
        intervals = np.diff(signal.find_peaks(light, distance=25)[0])
        return intervals.std() / intervals.mean()

    assert spread(0) < 0.01 and 0.03 < spread(0.1) < 0.2


def test_a_shared_ceiling_cuts_the_brighter_colour_alone():
    sensor = replace(QUIET, levels=(0.3, 0.5, 0.2))
    for shared, in_red in (True, 0), (False, 0.3):
        light = made(Clipping(share=0.3, shared=shared), sensor=sensor).channels
        cut = [np.mean(light[name] == light[name].max()) for name in ("red", "ir")]
        assert cut == pytest.approx([in_red, 0.3], abs=0.01)


def test_a_lost_pulse_is_marked_once_a_method_can_know():
    for part in Stop(start=20, end=40), FingerOff(start=20, end=40):
        one = made(part)
        assert np.ptp(one.channels["ir"][2001:3999]) == 0
        assert one.time[one.pulseless].tolist() == list(range(30, 40))
        assert one.unscored[19:54].all() and not ((one.beats > 20) & (one.beats < 40)).any()


def test_a_later_person_replaces_an_earlier_one():
    two = made(Person(start=30, rate=120, spo2=85))
    assert two.spo2[[20, 40]].tolist() == [97, 85]
    assert tallest_line(two.channels["ir"][3100:]) == pytest.approx(120, abs=1.5)
    assert (two.beats > 30).sum() == pytest.approx(60, abs=1)


def test_a_gain_scales_the_pulse_and_an_offset_does_not():
    plain = made().channels["red"][3000:]
    gained = made(Gain(start=30, factors=(1.5, 1, 1))).channels["red"][3000:]
    offset = made(Offset(start=30, shares=(0.5, 0, 0))).channels["red"][3000:]
    assert gained == pytest.approx(1.5 * plain, abs=2)
    assert offset - plain == pytest.approx(0.5 * plain.mean(), rel=1e-3)


def test_what_a_sensor_gives():
    lost = made(Dropouts(every=5, length=0.2, regular=True)).channels
    assert np.isnan(lost["ir"]).sum() == pytest.approx(11 * 20, abs=3)
    pleth = made(sensor=replace(QUIET, pleth=True, accel=False)).channels
    assert list(pleth) == ["pleth"] and (pleth["pleth"] == -made().channels["ir"]).all()


if __name__ == "__main__":
    FINGERPRINTS.write_text(json.dumps(fingerprints(), indent=0) + "\n")


def test_hum_that_aliases_to_a_constant_stays_small():
    hum = {"part": "Repeating", "rate": 3000, "size": 0.5}
    stated = {"kinds": [], "seed": 0, "seconds": 20, "sensor": {"fs": 25}, "parts": [hum]}
    level = Scenario.from_dict(stated).render().channels["ir"] / 2**18
    assert np.allclose(level, 0.6, rtol=0.01)

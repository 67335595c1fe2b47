"""What the tracker is taught: scenarios drawn at random, and their truth.

The mix is the network's idea of what is likely. More of the hard kinds make it warier everywhere.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pulseox._scoring.cases import rate_of_beats
from pulseox._simulation import GROUPS, KINDS, draw

from .clues import clues_of

FIRST_SEED = 2 * 10**9  # above all of the gate's and the search's

# How often a kind leads a lesson, where that is not 1. A new kind is taught without a line here.
SHARES = {
    "workout": 50,
    **dict.fromkeys(["gestures", "drumming"], 15),
    **dict.fromkeys(["fidgeting", "jumping", "jogging", "arrest", "weak"], 11),
    **dict.fromkeys(["walking", "running", "arm work", "strolling", "no pulse"], 7),
    **dict.fromkeys(["tapping", "tremor", "flicker", "heart block"], 5),
    **dict.fromkeys(["fibrillation", "flutter", "bigeminy", "trigeminy"], 5),
    **dict.fromkeys(["cycling", "in step", "shaking", "bursts", "leap", "empty beats"], 3),
    **dict.fromkeys(["monitor", "camera", "paced", "dropped beats"], 3),
    **dict.fromkeys(["slow pulse", "tachycardia", "fast alternans", "alternans"], 2),
    **dict.fromkeys(["stiff arteries", "stopped", "vehicle", "ventilator"], 2),
    "anything": 0,
}
# The chance that a kind from each other group joins it, and those that do so more often.
COMPANY = 0.45, 0.15, 0.13, 0.17
COMPANIONS = {
    "hypoxia": 14,
    "tall wave": 10,
    "round pulse": 7,
    "stiff arteries": 4,
    "weak": 2,
    "paced": 3,
    "monitor": 3,
    "no pulse": 0.3,
}
SLEEPLESS = 0.6  # the share of lessons in which plain beats do not send a blank tracker to sleep
ONE_COLOUR = 0.12  # of those that are given infrared alone
UPSIDE_DOWN = 0.15  # and of lone pleths that are turned over

EARLY = 7  # s before the scorer does, by which it must have followed a change or a stop
NONE = 0  # the true rate where there is no pulse


class Lesson(NamedTuple):
    """The seconds in which the tracker was awake."""

    fresh: np.ndarray
    counted: np.ndarray
    overall: np.ndarray
    bins: np.ndarray
    truth: np.ndarray  # bpm, or NONE; NaN where no method can know yet


def _one_of(kinds, shares, rng):
    weights = np.array([shares.get(kind, 1) for kind in kinds])
    return str(rng.choice(list(kinds), p=weights / weights.sum()))


def kind_of(rng):
    lead, names = _one_of(KINDS, SHARES, rng), []
    for group, chance in zip(GROUPS, COMPANY, strict=True):
        if lead in group:
            names.append(lead)
        elif rng.random() < chance:
            names.append(_one_of(group, COMPANIONS, rng))
    return "+".join(names)


def truth_of(made):
    def soon(mask):
        return np.pad(mask[EARLY:], (0, EARLY), "edge")

    truth = rate_of_beats(made.beats, made.time)
    if made.beats.size > 1:
        # The scorer's window may hold too few beats of a slow pulse.
        latest = np.interp(made.time, made.beats[1:], 60 / np.diff(made.beats))
        truth = np.where(np.isnan(truth), latest, truth)
    truth[made.unscored & soon(made.unscored)] = np.nan
    truth[made.pulseless | soon(made.pulseless)] = NONE
    return truth.astype(np.float32)


def lesson(seed, weights):
    rng = np.random.default_rng(seed)
    scenario = draw(kind_of(rng), seed)
    sensor = scenario.sensor
    pleth = sensor.pleth or rng.random() < ONE_COLOUR
    upside_down = sensor.upside_down or rng.random() < UPSIDE_DOWN
    made = replace(scenario, sensor=replace(sensor, pleth=pleth, upside_down=upside_down)).render()
    awake, *clues = clues_of(made.channels, made.fs, weights, rng.random() > SLEEPLESS)
    return Lesson(*(rows[awake] for rows in (*clues, truth_of(made))))


def lessons(numbers, weights=None):
    """What the tracker says bears on its later clues, so give it the newest weights."""
    return [lesson(FIRST_SEED + number, weights) for number in numbers]

"""Cases from the simulator's scenarios."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from pulseox._scoring.cases import (
    BREATH_WINDOW,
    FIRST_BREATH,
    Case,
    CaseSet,
    Reference,
    rate_of_beats,
)
from pulseox._simulation import Scenario


def case_of(kind: str, scenario: Scenario) -> Case:
    """Its name is the kind and the seed, as the command line takes them."""
    made = scenario.render()
    time = made.time
    known = np.where(made.unscored | made.pulseless, np.nan, 1)
    breathing = np.convolve(known * made.breathing, np.ones(BREATH_WINDOW) / BREATH_WINDOW)
    breathing[:BREATH_WINDOW] = np.nan
    references = {
        "pulse_rate": Reference(time, known * rate_of_beats(made.beats, time)),
        "respiration_rate": Reference(time, breathing[: time.size], FIRST_BREATH),
    }
    if "red" in made.channels:
        references["spo2"] = Reference(time, known * made.spo2)
    return Case(
        name=f"{kind.replace(' ', '-')}:{scenario.seed}",
        fs=made.fs,
        channels=made.channels,
        references=references,
        pulseless=time[made.pulseless],
        beats=made.beats,
    )


def simulated_set(kind: str, scenarios: Sequence[Scenario]) -> CaseSet:
    """A case for each scenario."""
    return CaseSet(kind, lambda: (case_of(kind, scenario) for scenario in scenarios), scenarios)

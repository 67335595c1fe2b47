"""The one simulator.

`simulate` makes a recording to order. A `Scenario` is composed of parts, and `draw` picks those at
random for a named kind. Both stand on `heartbeats`, `waves` and `light`.

    people, movements, events, sensors   the parts
    scene                                what the parts act on, stage by stage
    scenario                             parts in, samples and their truth out; and as JSON
    kinds/                               the ranges that each kind's parts are drawn from
"""

from pulseox._simulation.heartbeats import RHYTHMS
from pulseox._simulation.kinds import GROUPS, KINDS, draw, kind_named
from pulseox._simulation.light import ratio_for
from pulseox._simulation.scenario import Rendering, Scenario
from pulseox._simulation.simulator import BREATH_HOLD, Simulation, simulate

__all__ = [
    "BREATH_HOLD",
    "GROUPS",
    "KINDS",
    "RHYTHMS",
    "Rendering",
    "Scenario",
    "Simulation",
    "draw",
    "kind_named",
    "ratio_for",
    "simulate",
]

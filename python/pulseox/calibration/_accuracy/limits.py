"""Published limits on accuracy, as named profiles. A changed source gets a new name."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from pulseox.calibration._accuracy.assessment import JUDGED, SKIN_RANGES, Assessment, widest_gap
from pulseox.calibration._sessions import SKIN, SKIN_BANDS, coverage

USUAL_PROFILE = "fda-2013"  # for the verdict, unless another is required
SENSORS = ("transmissive", "reflective", "ear")
CAVEAT = (
    "The FDA figures are second-hand: read the documents before you rely on them. They are written "
    "for separate blood samples, and a log's readings, a second apart, are far from independent. "
    "Meeting a limit here is arithmetic on this data, and says nothing of any approval."
)


@dataclass(frozen=True)
class Check:
    """One limit, what the data has, and whether that meets it: None if the data cannot say."""

    limit: str
    found: str
    met: bool | None


class _Evidence:
    """The pairs with a reference of 70 % or more, which are what the limits speak of."""

    def __init__(self, assessment: Assessment, sensor: str) -> None:
        self._assessment, self._pairs, self.sensor = assessment, assessment.pairs, sensor
        self._rows = self._pairs.known & (self._pairs.reference >= 70)
        self._judged = assessment.levels.get(JUDGED)
        self._people = self._pairs.subjects(self._rows)
        tones = dict(self._pairs.groups(SKIN))
        self._bands = [self._pairs.subjects(self._rows & tones.get(b, False)) for b in SKIN_BANDS]

    @staticmethod
    def _under(what: str, value: float, limit: float, unknown: str) -> Check:
        words = f"{what} under {limit:.1f}"
        if math.isnan(value):
            return Check(words, unknown, None)
        # 2.996 must not show as 3.00 beside "met".
        digits = 4 if value < limit <= round(value, 2) else 2
        return Check(words, f"{value:.{digits}f}", round(value, 9) < limit)

    def arms(self, limit: float) -> Check:
        value = self._judged.arms if self._judged else math.nan
        return self._under(f"Arms ({self.sensor})", value, limit, "no pairs")

    def upper_bound(self, limit: float) -> Check:
        value = self._judged.arms_interval[1] if self._judged else math.nan
        return self._under("Upper 95 % bound of Arms", value, limit, "needs two subjects")

    def size(self, subjects: int, pairs: int) -> list[Check]:
        count = int(self._rows.sum())
        even, spread = coverage(self._pairs.reference[self._rows])
        return [
            Check(f"{subjects} subjects or more", f"{self._people:,}", self._people >= subjects),
            Check(f"{pairs:,} pairs or more", f"{count:,}", count >= pairs),
            Check("Pairs spread over 70 to 100 %", spread, even),
        ]

    def _skin(self, limit: str, found: str, met: bool) -> Check:
        if not any(self._bands):
            return Check(limit, "no skin tones given", None)
        return Check(limit, f"{found} of {self._people}", met)

    def dark(self, percent: int, people: int = 0) -> Check:
        count = self._bands[2]
        limit = f"Dark skin: {percent} % of subjects" + f", and {people} or more" * bool(people)
        met = count >= people and 100 * count >= percent * self._people
        return self._skin(limit, str(count), met)

    def bands(self, percent: int) -> Check:
        limit = f"Monk 1-4, 5-7 and 8-10: {percent} % of subjects each"
        found = "{}, {} and {}".format(*self._bands)
        return self._skin(limit, found, 100 * min(self._bands) >= percent * self._people)

    def skin_gap(self, levels: str, limit: float) -> Check:
        gap = widest_gap(self._assessment.skin_bias.get(levels, {}))
        return self._under(f"Bias between skin groups ({levels} %)", gap, limit, "needs two groups")


@dataclass(frozen=True)
class Profile:
    """A source of limits."""

    title: str
    checks: Callable[[_Evidence], list[Check]]


PROFILES = {
    "an6845": Profile(
        "Maxim AN6845 (© 2014)",
        lambda e: [e.arms(3.5 if e.sensor == "reflective" else 3), *e.size(20, 200), e.dark(30)],
    ),
    "fda-2013": Profile(
        "FDA guidance, 2013",
        lambda e: [
            e.arms(3 if e.sensor == "transmissive" else 3.5),
            *e.size(10, 200),
            e.dark(15, 2),
        ],
    ),
    "fda-2025-draft": Profile(
        "FDA draft guidance, January 2025",
        lambda e: [
            e.upper_bound(3),
            *e.size(150, 3000),
            e.bands(25),
            e.skin_gap(SKIN_RANGES[0], 3.5),
            e.skin_gap(SKIN_RANGES[1], 1.5),
        ],
    ),
}


def check_limits(assessment: Assessment, sensor: str) -> dict[str, list[Check]]:
    """Each profile's checks, by its name."""
    evidence = _Evidence(assessment, sensor)
    return {name: profile.checks(evidence) for name, profile in PROFILES.items()}


@dataclass(frozen=True)
class Verdict:
    """What one profile's checks come to. `met` is None unless Arms fails or all is met."""

    met: bool | None
    headline: str
    reason: str


def verdict(profile: str, checks: Sequence[Check]) -> Verdict:
    """The first check of a profile is its limit on Arms."""
    title, (arms, *rest) = PROFILES[profile].title, checks
    found = f"{arms.limit}: {arms.found}, {'met' if arms.met else 'not met'}."
    if arms.met is None:
        found = f"{arms.limit}: not known ({arms.found})."
    lacking = [f"{check.limit} ({check.found})" for check in rest if not check.met]
    reason = found + f" Not met or not known: {'; '.join(lacking)}." * bool(lacking)
    if arms.met is None:
        met, headline = None, "This study cannot say whether Arms is within its limit"
    elif not arms.met:
        met, headline = False, "The readings do not meet the limit on Arms"
    elif lacking:
        met, headline = None, "Arms is within its limit, but the study falls short of others"
    else:
        met, headline = True, "The data meets every limit"
    return Verdict(met, f"{headline} ({title})", reason)

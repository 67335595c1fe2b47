"""Published limits on accuracy, as named profiles. A changed source gets a new name."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from pulseox._util.messages import counted
from pulseox.calibration._accuracy.assessment import JUDGED, SKIN_RANGES, Assessment, widest_gap
from pulseox.calibration._sessions import (
    DECADES,
    FITZPATRICK_BANDS,
    ITA_BANDS,
    SKIN,
    SKIN_BANDS,
    coverage,
)
from pulseox.calibration._values import Mask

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
        self._monk = [self._rows & tones.get(band, False) for band in SKIN_BANDS]
        self._bands = [self._pairs.subjects(rows) for rows in self._monk]
        self._typed = {band: tones[band] for band in FITZPATRICK_BANDS if band in tones}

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
        return [
            Check(f"{subjects} subjects or more", f"{self._people:,}", self._people >= subjects),
            Check(f"{pairs:,} pairs or more", f"{count:,}", count >= pairs),
        ]

    def spread(self) -> Check:
        even, found = coverage(self._pairs.reference[self._rows])
        return Check("Pairs spread over 70 to 100 %", found, even)

    def decades(self, percent: int) -> Check:
        levels = self._pairs.reference[self._rows]
        fewest = min(((levels >= low) & (levels < high)).sum() for _, low, high in DECADES[1:])
        met = bool(levels.size and 100 * fewest >= percent * levels.size)
        return Check(f"Each decade: {percent} % of pairs", coverage(levels)[1], met)

    def dark(self, percent: int, people: int = 0) -> Check:
        limit = f"Dark skin: {percent} % of subjects" + f", and {people} or more" * bool(people)
        if not any(self._bands) and not self._typed:
            return Check(limit, "no skin tones given", None)
        typed = self._rows & self._typed.get(FITZPATRICK_BANDS[2], False)
        count = self._pairs.subjects(self._monk[2] | typed)
        met = count >= people and 100 * count >= percent * self._people
        return Check(limit, f"{count} of {self._people}", met)

    def _lacks_monk(self) -> str | None:
        """Why a limit that is stated in Monk tones cannot be checked, if it cannot."""
        if self._typed:
            return "needs Monk tones, not Fitzpatrick types"
        return None if any(self._bands) else "no skin tones given"

    def bands(self, percent: int) -> Check:
        limit = f"Monk 1-4, 5-7 and 8-10: {percent} % of subjects each"
        if lack := self._lacks_monk():
            return Check(limit, lack, None)
        found = "{}, {} and {} of {}".format(*self._bands, self._people)
        return Check(limit, found, 100 * min(self._bands) >= percent * self._people)

    def _among(self, rows: Mask, column: str, label: str) -> int:
        return self._pairs.subjects(rows & dict(self._pairs.groups(column)).get(label, False))

    def darkest(self) -> Check:
        limit = "Monk 8-10: half at an ITA of -50° or less"
        if lack := self._lacks_monk() or ("ita" not in self._pairs.columns and "no ITA given"):
            return Check(limit, lack, None)
        count, group = self._among(self._monk[2], "ita", ITA_BANDS[1]), self._bands[2]
        return Check(limit, f"{count} of {group}", 2 * count >= group > 0)

    def sexes(self, percent: int) -> Check:
        limit = f"Each sex: {percent} % of each skin group"
        counts = [[self._among(rows, "sex", s) for s in ("female", "male")] for rows in self._monk]
        if lack := self._lacks_monk() or (not any(map(any, counts)) and "no sexes given"):
            return Check(limit, lack, None)
        groups = zip(counts, self._bands, strict=True)
        met = all(100 * min(each) >= percent * group > 0 for each, group in groups)
        return Check(limit, ", ".join("{} F {} M".format(*each) for each in counts), met)

    def skin_gap(self, levels: str, limit: float) -> Check:
        gap = widest_gap(self._assessment.skin_bias.get(levels, {}))
        what = f"Bias between skin groups ({levels} %)"
        if self._typed:
            return self._under(what, math.nan, limit, self._lacks_monk() or "")
        return self._under(what, gap, limit, "needs two groups")


@dataclass(frozen=True)
class Profile:
    """A source of limits."""

    title: str
    checks: Callable[[_Evidence], list[Check]]


def an6845_limit(sensor: str) -> float:
    """On the root mean square error, in points."""
    return 3.5 if sensor == "reflective" else 3.0


PROFILES = {
    "an6845": Profile(
        "Maxim AN6845 (© 2014)",
        lambda e: [e.arms(an6845_limit(e.sensor)), *e.size(20, 200), e.spread(), e.dark(30)],
    ),
    "fda-2013": Profile(
        "FDA guidance, 2013",
        lambda e: [
            e.arms(3 if e.sensor == "transmissive" else 3.5),
            *e.size(10, 200),
            e.spread(),
            e.dark(15, 2),
        ],
    ),
    "fda-2025-draft": Profile(
        "FDA draft guidance, January 2025",
        lambda e: [
            e.upper_bound(3),
            *e.size(150, 3000),
            e.decades(30),
            e.bands(25),
            e.darkest(),
            e.sexes(40),
            e.skin_gap(SKIN_RANGES[0], 3.5),
            e.skin_gap(SKIN_RANGES[1], 1.5),
            Check("Bland-Altman limits for repeated measures", "given", True),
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
        found = f"{arms.limit}: not checked ({arms.found})."
    lacking = [f"{check.limit} ({check.found})" for check in rest if not check.met]
    reason = found + f" Not met or not checked: {'; '.join(lacking)}." * bool(lacking)
    if arms.met is None:
        met, headline = None, "This study cannot say whether Arms is within its limit"
    elif not arms.met:
        met, headline = False, "The readings do not meet the limit on Arms"
    elif unchecked := sum(check.met is None for check in rest):
        short = "the study falls short of others, and " * (len(lacking) > unchecked)
        others = counted(unchecked, "requirement")
        met, headline = (
            None,
            f"No verdict: Arms is within its limit, but {short}{others} went unchecked",
        )
    elif lacking:
        met, headline = None, "Arms is within its limit, but the study falls short of others"
    else:
        met, headline = True, "The data meets every limit"
    return Verdict(met, f"{headline} ({title})", reason)

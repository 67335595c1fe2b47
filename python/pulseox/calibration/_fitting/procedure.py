"""The calibration of a whole study: the curve, how its rivals compare, and what to beware of."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pulseox._util.arguments import Floats
from pulseox._util.messages import collect_warnings, say
from pulseox.calibration._accuracy.limits import an6845_limit
from pulseox.calibration._fitting.fit import cross_validate, fit, outliers, percentiles, rms
from pulseox.calibration._fitting.models import MODELS, POLYNOMIALS
from pulseox.calibration._sessions import LOGGED, Pairs, Session, coverage
from pulseox.calibration._values import Mask, Tell, scale_advice
from pulseox.curves import Curve
from pulseox.devices.max32664 import encode_coefficients

_FEWEST_PAIRS, _FEWEST_SUBJECTS = 200, 20
_MOST_FOR_SLOW_MODELS = 300  # subjects; these are fitted afresh without each
_WEAK = -0.8


@dataclass(frozen=True)
class Score:
    """The cross-validated errors of one method and model: in all, or in one group."""

    method: str
    model: str
    by: str | None
    group: str | None
    subjects: int
    pairs: int
    rmse: float
    bias: float
    percentiles: dict[int, float]


@dataclass(frozen=True, eq=False)
class Calibration:
    """The chosen curve and the evidence for it. The arrays have a row for each of `pairs`."""

    curve: Curve
    method: str
    model: str
    pairs: Pairs
    outlier: Mask
    residual: float  # the RMSE on the pairs that it was fitted to
    predicted: Floats | None  # None without cross-validation
    scores: list[Score]
    hub_bytes: str | None  # for the MAX32664, in hex

    @property
    def score(self) -> Score | None:
        """The chosen curve's own."""
        chosen = self.method, self.model, None
        return next((s for s in self.scores if (s.method, s.model, s.by) == chosen), None)


def _scores(method: str, model: str, pairs: Pairs, predicted: Floats) -> Iterator[Score]:
    parts: list[tuple[str | None, str | None, Mask]] = [(None, None, pairs.known)]
    parts += [(by, name, rows) for by in pairs.columns for name, rows in pairs.groups(by)]
    for by, group, rows in parts:
        errors = (predicted - pairs.reference)[rows & pairs.known]
        if errors.size:
            figures = errors.size, rms(errors), float(errors.mean()), percentiles(errors)
            yield Score(method, model, by, group, pairs.subjects(rows), *figures)


def _hub_bytes(curve: Curve, ratio: Floats, tell: Tell) -> str | None:
    """A hub applies its coefficients to its own R, unscaled, so no other curve suits it."""
    if advice := scale_advice(ratio):
        tell(advice + " This curve suits that scale only, so there are no bytes for a MAX32664.")
    if advice or curve.method != LOGGED:
        return None
    if curve.kind != "polynomial" or len(curve.coefficients) > 3:
        return None
    try:
        return encode_coefficients(*(0.0, *curve.coefficients)[-3:]).hex(" ").upper()
    except ValueError as error:
        tell(f"The MAX32664 cannot hold this curve: {error}.")
        return None


def _advice(result: Calibration, sensor: str) -> Iterator[str]:
    pairs = result.pairs
    ratio, reference = pairs.values[pairs.known], pairs.reference[pairs.known]
    counts = np.bincount(pairs.session, pairs.known, len(pairs.sessions))
    for count, session in zip(counts, pairs.sessions, strict=True):
        if not count:
            yield f"subject {session.subject}, {session.source}: no R stands beside a reference."
    if ratio.size < _FEWEST_PAIRS:
        yield f"Too few pairs: there are {ratio.size}, and AN6845 asks for {_FEWEST_PAIRS} or more."
    if pairs.subjects() == 1:
        only = pairs.sessions[pairs.session[pairs.known][0]]
        yield (
            f"There is one subject only ({only.subject}, in {only.source}), so there is no "
            f"cross-validation, and the curve may not suit anyone else. AN6845 advises "
            f"{_FEWEST_SUBJECTS} subjects."
        )
    elif pairs.subjects() < _FEWEST_SUBJECTS:
        people = pairs.subjects()
        yield f"Too few subjects: there are {people}, and AN6845 advises {_FEWEST_SUBJECTS}."
    even, spread = coverage(reference)
    if not even:
        yield f"Uneven coverage of 70 to 100 %: the reference runs from {spread}."
    if (correlation := np.corrcoef(ratio, reference)[0, 1]) > _WEAK:
        yield f"R follows the reference only weakly: their correlation is {correlation:.2f}."
    limit = an6845_limit(sensor)
    if result.score and result.score.rmse >= limit:
        yield (
            f"The cross-validated RMSE is {result.score.rmse:.2f}, and AN6845 asks for under "
            + say("{:.1f} from a {} sensor ({sensor}).", limit, sensor)
        )


def calibrate(
    study: Mapping[str, Sequence[Session]],
    method: str,
    model: str,
    sensor: str,
    tell: Tell,
    progress: Callable[[float], None],
) -> Calibration:
    """Fits `model` to the R of `method`. `study` has the sessions as each method measured them."""
    pooled = {name: Pairs(sessions) for name, sessions in study.items()}
    pairs = pooled[method]
    with collect_warnings() as doubts:
        try:
            curve = fit(pairs.values, pairs.reference, model=model, method=method)
        except ValueError as error:
            only = len(pairs.names) == 1 and f"subject {pairs.names[0]}, "
            files = list(dict.fromkeys(session.source for session in pairs.sessions))
            where = ", ".join(files[:3]) + " and others" * (len(files) > 3)
            raise ValueError(f"{only or ''}{where}: {error}") from None
    for sentence in doubts:
        tell(sentence)

    models = MODELS
    if pairs.subjects() > _MOST_FOR_SLOW_MODELS:
        models = tuple(name for name in MODELS if name in (*POLYNOMIALS, model))
        tell(
            f"With over {_MOST_FOR_SLOW_MODELS} subjects, a model that is no polynomial is "
            + say("cross-validated only if {model} names it, since that is slow.")
        )
    rivals = [(method, name) for name in models] + [(m, model) for m in study if m != method]
    scores: list[Score] = []
    predictions = {}
    for done, rival in enumerate(rivals if pairs.subjects() > 1 else []):
        progress(done / len(rivals))
        own = pooled[rival[0]]
        subject = np.array(own.names, dtype=object)[own.subject]
        try:
            predicted = cross_validate(own.values, own.reference, subject, model=rival[1]).predicted
        except ValueError as error:
            tell(f"The {rival[1]} model on {rival[0]} R is not cross-validated: {error}.")
            continue
        predictions[rival] = predicted
        scores += _scores(*rival, own, predicted)

    outlier = np.zeros(pairs.known.size, bool)
    outlier[pairs.known] = outliers(pairs.values[pairs.known], pairs.reference[pairs.known])
    residual = rms((curve(pairs.values) - pairs.reference)[pairs.known & ~outlier])
    chosen = predictions.get((method, model))
    result = Calibration(
        curve,
        method,
        model,
        pairs,
        outlier,
        residual,
        chosen,
        scores,
        _hub_bytes(curve, pairs.values, tell),
    )
    for sentence in _advice(result, sensor):
        tell(sentence)
    return result

import datetime as dt
import json
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import pulseox
from pulseox import Status, Vitals

BEDTIME = dt.datetime(2025, 3, 1, 23, 58)


@pytest.fixture(scope="module")
def vitals():
    light = pulseox.simulate(60, 25)
    return pulseox.analyze(light.red, light.ir, 25)


def strict(value):
    assert json.loads(json.dumps(value, allow_nan=False)) == value
    return value


def test_dicts_are_strict_json(vitals):
    first, last = strict(vitals[0].to_dict()), strict(vitals[-1].to_dict())
    assert (first["spo2"], first["status"]) == (None, ["WARMING_UP"])
    assert last == {**vars(vitals[-1]), "status": []} | {
        name: None for name, value in vars(vitals[-1]).items() if np.isnan(value)
    }
    whole = strict(vitals.to_dict())
    assert {name: whole[name][0] for name in first} == first
    assert (whole["beats"], whole["curve"]) == (vitals.beats.tolist(), vitals.curve.name)
    assert strict(vitals.summary().to_dict())["spo2"] == vitals.summary().spo2
    assert strict(Vitals().to_dict())["time"] == []
    assert strict(Vitals().summary().to_dict())["odi3"] is None


def test_every_flag_has_its_name():
    every = Status(sum(Status))
    names = pulseox.Reading(*[np.float32("inf")] * 8, every).to_dict()["status"]
    assert sorted(names) == sorted(flag.name for flag in Status if flag)


@pytest.mark.parametrize("at", [0, 1, 17, -1, 60])
def test_a_split_loses_nothing(vitals, at):
    for parts in (vitals[:at], vitals[at:]), (vitals.between(end=at), vitals.between(at)):
        joined = replace(Vitals.concatenate(parts), beat_shape=vitals.beat_shape)
        assert joined.to_dict() == vitals.to_dict()


def test_a_slice_does_not_claim_the_average_of_beats_that_it_lacks(vitals):
    assert vitals[:].beat_shape.tolist() == vitals.beat_shape.tolist() != []
    assert vitals[:20].beat_shape.size == vitals.between(30).beat_shape.size == 0


def test_a_data_frame_has_the_clock_if_it_is_known(vitals):
    plain = replace(vitals, clock=None).to_pandas()
    dated = replace(vitals, clock=dt.datetime(2025, 3, 6, 23, 59, 50))[15:].to_pandas()
    assert list(dated) == [*plain, "clock"]
    assert dated.clock[0] == dt.datetime(2025, 3, 7, 0, 0, 6)


def test_a_span_of_time_has_its_own_readings_and_beats(vitals):
    part = vitals.between(20, dt.timedelta(seconds=30))
    assert part.time.tolist() == list(range(20, 30))
    assert part.beats.tolist() == [beat for beat in vitals.beats if 20 <= beat < 30]
    assert part.summary().duration == 10 and part.curve == vitals.curve
    assert len(vitals.between(100, 200)) == len(vitals[[]]) == 0


def test_a_mask_leaves_no_interval_across_its_cut(vitals):
    part = vitals[(vitals.time > 10) & (np.abs(vitals.time - 30) > 5)]
    assert len(part) == 39
    assert np.isnan(part.beat_intervals[1:]).tolist() == (np.diff(part.beats) > 2).tolist()
    assert not np.isnan(vitals.beat_intervals[vitals.beats > 10]).any()


@pytest.mark.parametrize(
    ("select", "message"),
    [
        (lambda v: v[1.5:20.0], "between"),
        (lambda v: v["spo2"], "attribute"),
        (lambda v: v[::-1], "must rise"),
        (lambda v: v.between(30, 20), "before end"),
        (lambda v: v.between(float("nan")), "before end"),
        (lambda v: v.between(BEDTIME), "no clock"),
        (lambda v: v.between("01:00"), "must be a number"),
    ],
)
def test_a_bad_selection_is_refused(vitals, select, message):
    with pytest.raises((TypeError, ValueError), match=message):
        select(vitals)


DATES = pd.date_range(BEDTIME, periods=60, freq="4s")


@pytest.mark.parametrize(
    ("time", "clock"),
    [
        (DATES, BEDTIME),
        (pd.Series(DATES), BEDTIME),
        (DATES.to_numpy().astype("datetime64[s]"), BEDTIME),
        (DATES.to_numpy().astype("datetime64[ns]"), BEDTIME),
        (list(DATES), BEDTIME),
        (list(DATES.to_numpy()), BEDTIME),
        (DATES.to_pydatetime().tolist(), BEDTIME),
        (pd.Series(DATES.tz_localize("UTC")), BEDTIME.replace(tzinfo=dt.timezone.utc)),
        (DATES.time, BEDTIME.time()),
        (DATES - DATES[0], None),
        (list(DATES - DATES[0]), None),
        ((DATES - DATES[0]).to_pytimedelta(), None),
    ],
)
def test_dates_and_durations_are_a_trends_time(time, clock):
    trend = Vitals.from_trend(time, [97] * 60)
    assert trend.time.tolist() == list(range(0, 240, 4))
    assert trend.clock == clock and b"pandas" not in pickle.dumps(trend)
    if clock:
        assert strict(trend.to_dict())["clock"] == clock.isoformat()
        assert trend.between(dt.time(23), dt.time(0, 1)).time[[0, -1]].tolist() == [0, 176]
        assert trend.between(DATES[30], np.datetime64("2025-03-02T00:01")).time[0] == 120


def test_the_night_that_the_clocks_go_back():
    dates = pd.date_range("2025-10-26 00:00", periods=300, freq="min", tz="Europe/Berlin")
    trend = Vitals.from_trend(dates, [97] * 300)
    assert (np.diff(trend.time) == 60).all()
    assert trend.between(dt.time(3, 30)).time[0] == 4.5 * 3600


@pytest.mark.parametrize(
    ("time", "message"),
    [
        (pd.to_datetime([BEDTIME, None]), "missing in row 1"),
        (pd.to_datetime([None, BEDTIME], utc=True), "missing in row 0"),
        (["23:58", "23:59"], "to_datetime"),
        ([BEDTIME, 5], "one kind"),
        ([BEDTIME, BEDTIME.replace(tzinfo=dt.timezone.utc)], "time zone"),
    ],
)
def test_bad_dates_are_refused(time, message):
    with pytest.raises(ValueError, match=message):
        Vitals.from_trend(time, [97, 97])

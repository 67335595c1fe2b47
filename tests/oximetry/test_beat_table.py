"""The points of each beat, against those of the very function that made the samples."""

import numpy as np
import pytest
from scipy import integrate, ndimage, optimize, signal

import pulseox

FINE = 10_000  # Hz
POINTS = "onset", "upstroke", "peak", "notch", "diastolic_peak"
COLUMNS = (*POINTS, "height", "interval", "rise_time", "width", "area", "match")


def pulse(time, beats, second_wave=0.45):
    """Each beat is a sharp wave and a later, wider one."""
    since = time[:, None] - beats
    first = np.exp(-(((since - 0.2) / 0.06) ** 2) / 2)
    return (first + second_wave * np.exp(-(((since - 0.46) / 0.08) ** 2) / 2)).sum(axis=1)


def uneven(seconds=20):
    return np.cumsum(np.random.default_rng(1).uniform(0.85, 1.0, seconds + 2)) - 1


@pytest.fixture(scope="module")
def truth():
    """By SciPy, on a fine grid and after the documented smoothing."""
    time = np.arange(20 * FINE) / FINE
    wave = ndimage.gaussian_filter1d(pulse(time, uneven()), 0.02 * FINE)
    slope = np.gradient(wave)
    tops, dips = signal.argrelmax(wave)[0], signal.argrelmin(wave)[0]
    rows = []
    for upstroke in signal.find_peaks(slope, 0.6 * slope.max())[0][1:-1]:
        onset = np.flatnonzero(slope[:upstroke] < 0.02 * slope[upstroke])[-1]
        peak, second = tops[tops > upstroke][:2]
        rows.append([onset, upstroke, peak, dips[dips > peak][0], second])
    return time, wave, np.array(rows)


@pytest.mark.parametrize(
    ("fs", "within"), [(25, 0.012), (50, 0.002), (99.3, 0.001), (125, 0.002), (2000, 0.002)]
)
def test_the_points_lie_between_samples_and_have_no_delay(truth, fs, within):
    time, _, places = truth
    table = pulseox.beat_table(pulse(np.arange(round(20 * fs)) / fs, uneven()), fs)
    rows = np.abs(table.upstroke - time[places[:, 1], None]).argmin(axis=1)
    for name, expected in zip(POINTS, time[places.T], strict=True):
        np.testing.assert_allclose(getattr(table, name)[rows], expected, atol=within, err_msg=name)


def test_the_sizes(truth):
    time, wave, places = truth
    table = pulseox.beat_table(7 * pulse(time[::100], uneven()) + 500, 100)
    for (onset, upstroke, peak, notch, _), end in zip(places[:-1], places[1:, 0], strict=True):
        row = np.abs(table.upstroke - time[upstroke]).argmin()
        half = (wave[onset] + wave[peak]) / 2

        def over_half(at, half=half):
            return np.interp(at, time, wave) - half

        width = optimize.brentq(over_half, *time[[peak, notch]]) - optimize.brentq(
            over_half, *time[[onset, peak]]
        )
        line = np.linspace(wave[onset], wave[end], end - onset)
        area = integrate.trapezoid(wave[onset:end] - line, dx=1 / FINE)
        assert table.height[row] == pytest.approx(7 * (wave[peak] - wave[onset]), rel=0.01)
        assert table.width[row] == pytest.approx(width, abs=0.002)
        assert table.area[row] == pytest.approx(7 * area, rel=0.01)
        assert table.rise_time[row] == pytest.approx(time[peak - onset], abs=0.002)


def test_a_beat_without_a_second_wave_has_no_diastolic_peak():
    table = pulseox.beat_table(pulse(np.arange(2000) / 100, uneven(), second_wave=0), 100)
    assert len(table) > 18
    assert np.isnan(table.diastolic_peak).all()


@pytest.mark.parametrize("rhythm", ["sinus", "premature", "bigeminy", "fibrillation"])
@pytest.mark.parametrize("fs", [8, 30, 100])
def test_the_beats_are_the_engines_own_and_their_points_are_in_order(rhythm, fs):
    light = pulseox.simulate(120, fs, rhythm=rhythm, movement=[(50, 70)], seed=fs)
    table, vitals = pulseox.beat_table(-light.ir, fs), pulseox.analyze_pleth(-light.ir, fs)
    np.testing.assert_array_equal(table.time, vitals.beats)
    np.testing.assert_array_equal(table.interval, vitals.beat_intervals)
    assert np.count_nonzero(table.normal) == vitals.hrv().count
    assert not (np.diff([getattr(table, name) for name in POINTS], axis=0) <= 0).any()
    assert np.isfinite(table.peak).mean() > 0.8


def test_no_point_is_made_up_across_missing_samples():
    pleth = pulse(np.arange(2000) / 100, uneven())
    whole = pulseox.beat_table(pleth, 100)
    hole = round(100 * whole.peak[10])
    pleth[hole : hole + 2] = np.nan
    table = pulseox.beat_table(pleth, 100)
    times = np.concatenate([getattr(table, name) for name in POINTS])
    assert np.nanmin(np.abs(times - hole / 100)) > 0.07
    np.testing.assert_allclose(table.peak[-5:], whole.peak[-5:], atol=1e-9)


def test_a_pleth_that_is_upside_down_has_the_same_points():
    light = pulseox.simulate(60, 100)
    upward, downward = (pulseox.beat_table(sign * light.ir, 100) for sign in (-1, 1))
    np.testing.assert_allclose(downward.peak[-30:], upward.peak[-30:], atol=0.001)


@pytest.mark.parametrize("pleth", [[], [1.0], np.zeros(1000), np.full(1000, np.nan)])
def test_no_pulse_gives_an_empty_table(pleth):
    frame = pulseox.beat_table(pleth, 100).to_pandas()
    assert len(frame) == 0
    assert set(frame) == {"time", "normal", *COLUMNS}


def test_the_plot_puts_each_point_on_the_waveform():
    import matplotlib.pyplot as plt

    pleth = pulse(np.arange(2000) / 100, uneven())
    table = pulseox.beat_table(pleth, 100)
    figure = table.plot(start=5, end=9)
    lines = {line.get_label(): line.get_xydata() for line in figure.axes[0].lines}
    plt.close(figure)
    assert lines["Peak"][:, 0].tolist() == [peak for peak in table.peak if 5 <= peak <= 9]
    np.testing.assert_allclose(lines["Peak"][:, 1], pleth.max(), rtol=0.01)
    with pytest.raises(ValueError, match="runs from 0 to 20 s"):
        table.plot(start=30)


def test_the_points_that_experts_marked(data):
    """The figures of docs/research.md."""
    names, errors, marked = POINTS[:4], [], []
    for path in sorted((data / "cases" / "marks").glob("*.npz")):
        with np.load(path) as case:
            table, period = pulseox.beat_table(case["pleth"], float(case["fs"])), case["period"]
            found = np.array([getattr(table, name) for name in names])
            off = (found - case["marks"][:, None] + period / 2) % period - period / 2
            errors.append(np.abs(np.ma.median(np.ma.masked_invalid(off), axis=1).filled(np.nan)))
            marked.append(np.isfinite(case["marks"]))
    assert np.isfinite(errors)[np.array(marked)].all()
    assert 1000 * np.nanmean(errors, axis=0) == pytest.approx([8.7, 1.9, 4.7, 16.8], abs=0.1)

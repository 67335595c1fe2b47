"""The report of a night, as Chromium lays it out."""

import re

import numpy as np
import pandas as pd
from playwright.sync_api import sync_playwright

import pulseox
from pulseox._analysis.one_file import analyze_file
from pulseox._report.charts import Lane
from pulseox._report.recording import write_report
from pulseox.cli import main
from pulseox.io._request import Request

OVERFLOWING = """() => [...document.querySelectorAll("main *:not(path)")]
  .filter((one) => one.getBoundingClientRect().right > innerWidth).length"""


def night(hours, seconds=1):
    time = pd.date_range("2025-03-01 22:30", periods=hours * 3600 // seconds, freq=f"{seconds}s")
    noise = np.random.default_rng(0).normal(0, 0.3, (2, time.size))
    dips = np.interp(time.second, [10, 35, 45], [0, 8, 0])
    return pulseox.Vitals.from_trend(time, 96 - dips + noise[0], pulse_rate=60 + 9 * noise[1])


def test_a_night_fits_a_phone_and_marks_each_fall(tool, tmp_path):
    path = tmp_path / "night.html"
    write_report(night(10), path, title="night")
    assert path.stat().st_size < 3_000_000
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=tool("chromium", "chromium")).new_page()
        page.goto(path.as_uri())
        for width in 320, 768, 1280:
            page.set_viewport_size({"width": width, "height": 700})
            assert page.evaluate(OVERFLOWING) == 0
        assert page.locator(".tiles dd").first.inner_text() == "60.0 an hour"
        strips = page.locator("section", has_text="Hour by hour").locator(".chart")
        assert strips.count() == 11
        assert strips.nth(2).locator("h3").inner_text().startswith("00:00 to 01:00 · 60 falls")
        assert strips.nth(2).locator(".mark").get_attribute("d").count("M") == 60


def test_a_week_shows_its_worst_hours(page, tmp_path):
    write_report(night(168, 10), tmp_path / "week.html", title="week")
    assert "The 24 hours with the most falls, of 169" in page(tmp_path / "week.html").text
    assert (tmp_path / "week.html").stat().st_size < 3_000_000


def test_a_thinned_line_keeps_a_lone_extreme():
    time, values = np.arange(50_000.0), np.full(50_000, 100.0)
    values[31_250] = 50
    lane = Lane(0, 50_000, 0, 100, 100)
    lane.trace(time, values, "black")
    points = np.array(re.findall(r"-?\d+", lane.shapes[0].path), int).reshape(-1, 2).cumsum(axis=0)
    width, height = map(int, lane.box.split()[2:])
    assert points[points[:, 1] > 0].tolist() == [[width * 0.625, height / 2]]


def test_the_excerpts_are_the_files_own_samples(page, tmp_path):
    course = [(60, 96), (90, 75), (100, 75), (120, 96)]
    light = pulseox.simulate(240, 50, spo2=course)
    light.ir[200 * 50 : 220 * 50] = light.red[200 * 50 : 220 * 50] = 0
    path, report = tmp_path / "finger.csv", tmp_path / "finger.html"
    pd.DataFrame({"time_s": light.time, "red": light.red, "ir": light.ir}).to_csv(path, index=False)
    typical, deepest, rejected = analyze_file(path, Request(), {}, with_excerpts=True).excerpts
    assert 90 <= deepest.time[-1] <= 112 and 196 <= rejected.time.mean() <= 225
    assert typical.time[-1] < 70 or 120 < typical.time[0] < 188
    for excerpt in typical, deepest, rejected:
        assert (excerpt.channels["red"] == light.red[np.rint(excerpt.time * 50).astype(int)]).all()
    assert main(["analyze", str(path), "--report", str(report)]) == 0
    assert all(excerpt.title in page(report).text for excerpt in (typical, deepest, rejected))


def test_the_curves_end_is_shown_as_a_bound(page, tmp_path):
    light = pulseox.simulate(200, 25, spo2=[(60, 96), (90, 70), (120, 70), (150, 96)])
    curve = pulseox.curves.polynomial([-25, 110], ratio_range=(0.4, 1.2))
    vitals = pulseox.analyze(light.red, light.ir, 25, curve=curve)
    write_report(vitals, tmp_path / "deep.html", title="deep")
    for words in "< 80.0", "lowest under 80.0 %", "below 80 %, where the curve ends":
        assert words in page(tmp_path / "deep.html").text

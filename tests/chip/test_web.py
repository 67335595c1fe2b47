"""`make web`: the module under Node, and the example page in Chromium with a fake camera."""

import functools
import http.server
import json
import re
import threading

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from playwright.sync_api import expect

import pulseox
from pulseox._model.vitals import COLUMNS

from .firmware import call, case, signals
from .refresh import ROOT

# Reads doubles, in rows of `width`, and gives its results as text that reads back exactly.
DRIVER = """
import { readFileSync } from "node:fs";
import { Oximeter } from "./web/pulseox.mjs";
const [fs, kind] = JSON.parse(process.argv[2]);
const all = new Float64Array(new Uint8Array(readFileSync("samples.bin")).buffer);
const [first, second] = [all.subarray(0, all.length / 2), all.subarray(all.length / 2)];
const oximeter = await Oximeter.create(fs);
const out = { readings: [], beats: [], wave: [] };
for (let at = 0, size = 1; at < first.length; at += size, size = (7 * size) % 1999) {
  const [a, b] = [first, second].map((row) => row.subarray(at, at + size));
  out.readings.push(...(kind === "light" ? oximeter.push(a, b)
    : oximeter.pushPleth(b, kind === "timed" ? { time: a } : {})));
  out.beats.push(...oximeter.beats);
  out.wave.push(...oximeter.waveform);
}
console.log(JSON.stringify(out));
"""
MISTAKES = """
import { Oximeter } from "./web/pulseox.mjs";
const oximeter = await Oximeter.create();
oximeter.pushPleth([1, 2], { time: [0, 0.01] });
for (const mistake of [
  () => Oximeter.create(5),
  () => oximeter.push([1], [1, 2]),
  () => oximeter.push("12", "34"),
  () => oximeter.push(1, 2),
  () => oximeter.pushPleth(1, { time: NaN }),
  () => oximeter.pushPleth([1, 2, 3, 4], { time: [33, 66, 99, 132] }),
]) await (async () => mistake())().then(() => console.log("taken"), (e) => console.log(e.message));
console.log(oximeter.fs, oximeter.pushPleth(3, { time: 0.02 }).length, oximeter.waveform.length);
"""
# A fingertip whose picture follows `pulse`, at 200 Hz. The test sets the frame rate.
CAMERA = """
window.camera = { fps: 30, covered: false, stopped: false, frames: 0, shown: [] };
navigator.mediaDevices.getUserMedia = async () => {
  const canvas = Object.assign(document.createElement("canvas"), { width: 64, height: 64 });
  const pen = canvas.getContext("2d"), picture = pen.createImageData(64, 64);
  const stream = canvas.captureStream(0);
  let due = performance.now();
  (function frame() {
    const blood = pulse[Math.round(performance.now() / 5) % pulse.length];
    const colour = camera.covered ? [205 - 5 * blood, 45 - 3 * blood, 20] : [120, 125, 130];
    for (let i = 0; i < picture.data.length; i++) {
      picture.data[i] = i % 4 === 3 ? 255 : colour[i % 4] + 4 * (Math.random() - 0.5);
    }
    if (!camera.stopped) {
      pen.putImageData(picture, 0, 0);
      stream.getVideoTracks()[0].requestFrame();
    }
    camera.frames++;
    camera.shown.push(document.getElementById("rate").textContent);
    due = Math.max(due + 1000 / camera.fps, performance.now());
    setTimeout(frame, due - performance.now());
  })();
  return stream;
};
"""


@pytest.fixture(scope="module")
def web(firmware, tool):
    for program, package in ("clang++", "clang"), ("wasm-ld", "lld"), ("node", "nodejs"):
        tool(program, package)
    firmware.export(100)
    firmware.make("web", "CXXFLAGS=-Werror")
    return firmware.folder


def node(folder, script, *arguments):
    (folder / "script.mjs").write_text(script)
    return call("node", "script.mjs", *arguments, cwd=folder)


def run(web, fs, kind, first, second):
    np.array([first, second], np.float64).tofile(web / "samples.bin")
    return json.loads(node(web, DRIVER, json.dumps([fs, kind])))


def column(rows, name):
    return np.array([row[re.sub("_(.)", lambda c: c[1].upper(), name)] for row in rows], float)


@pytest.mark.filterwarnings("ignore:R stays above")
def test_node_gives_pythons_bits(web):
    cases = [each for each in signals().values() if each.keys() == {"red", "ir", "fs"}]
    fractions = {name: value * (0.00137 if name != "fs" else 1) for name, value in case().items()}
    assert len(cases) > 10
    for light in *cases, fractions:
        red, ir, fs = light["red"], light["ir"], light["fs"]
        if red is None:
            vitals, found = (
                pulseox.analyze_pleth(ir, fs, waveform=True),
                run(web, fs, "pleth", ir, ir),
            )
        else:
            vitals, found = pulseox.analyze(**light, waveform=True), run(web, fs, "light", red, ir)
        for name in COLUMNS:
            assert_array_equal(column(found["readings"], name), getattr(vitals, name), name)
        for name, ours in (
            ("time", "beats"),
            ("interval", "beat_intervals"),
            ("match", "beat_match"),
        ):
            assert_array_equal(column(found["beats"], name), getattr(vitals, ours))
        assert_array_equal(np.array(found["wave"], float), vitals.waveform.ir)
        names = [set(row["statusNames"]) for row in found["readings"]]
        assert names == [set(reading.to_dict()["status"]) for reading in vitals]


def test_frames_that_slow_down_repeat_and_stop(web):
    sim = pulseox.simulate(70, 200, pulse_rate=84, variability=0)
    times = np.r_[np.arange(0, 20, 1 / 30), np.arange(20, 40, 1 / 17), np.arange(50, 70, 1 / 24)]
    times = np.sort(np.r_[times, times[::50]])
    readings = run(web, 30, "timed", 1e6 + times, -np.interp(times, sim.time, sim.ir))["readings"]
    rate = column(readings, "pulse_rate")
    assert_allclose(np.r_[rate[5:40], rate[56:]], 84, atol=1)
    assert (
        len(rate) == 69 and np.isnan(rate[47]) and "MISSING_SAMPLES" in readings[47]["statusNames"]
    )


def test_mistakes_are_named_and_change_nothing(web):
    causes = (
        "8 to 20000",
        "one for each",
        "must be a number",
        "reset",
        "not NaN",
        "in seconds",
        "100 0 1",
    )
    for line, cause in zip(node(web, MISTAKES).splitlines(), causes, strict=True):
        assert cause in line


def test_the_manuals_example(web):
    page = (ROOT / "docs/apps.md").read_text(encoding="utf-8")
    example, printed = re.search(
        r"^```js\n(.*?)^```\n\n```text\n(.*?)^```", page, re.M | re.S
    ).groups()
    assert node(web, example.replace("./oximeter/", "./")) == printed


@pytest.fixture
def site(web):
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=web / "web")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_address[1]}/"
        server.shutdown()


def test_the_page_follows_a_camera_that_slows_down(site, browser, tmp_path):
    light = pulseox.simulate(200, 200, pulse_rate=78, variability=0, noise=0).ir
    pulse = ((light.max() - light) / np.ptp(light)).round(3).tolist()
    errors, asked = [], []
    with browser.new_page(viewport={"width": 360, "height": 640}) as page:
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: asked.append(request.url))
        page.add_init_script(f"const pulse = {pulse};{CAMERA}")
        page.goto(site)
        page.click("#start")
        rate, reason, patience = (
            page.locator("#rate"),
            page.locator("#reason"),
            {"timeout": 120_000},
        )
        expect(reason).to_contain_text("Cover the camera", **patience)
        page.evaluate("camera.covered = true")
        expect(rate).to_have_text(re.compile("7[6-9]|80"), **patience)
        page.evaluate("camera.fps = 20; camera.frames = 0")
        while page.evaluate("camera.frames") < 12 * 20:
            page.wait_for_timeout(250)
        expect(rate).to_have_text(re.compile("7[6-9]|80"), **patience)
        page.screenshot(path=tmp_path / "camera.png")
        shown = [int(text) for text in page.evaluate("camera.shown") if text.isdecimal()]
        assert_allclose(shown, 78, atol=5)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360

        page.evaluate("camera.stopped = true")
        expect(reason).to_contain_text("stopped sending", **patience)
        expect(rate).to_have_text("––")
    assert not errors and all(url.startswith(site) for url in asked)

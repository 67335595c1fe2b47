"""The server, and the page in headless Chromium."""

import http.client
import json
import math
import re
import socket
import subprocess
import tracemalloc

import numpy as np
import pytest
from playwright.sync_api import expect

import pulseox
from pulseox.live._acquisition import Acquisition
from pulseox.live._display.screen import Screen
from pulseox.live._display.server import PageServer, own_names
from pulseox.live._display.terminal import Terminal, alert_sentence
from pulseox.live._sources.playback import Playback, Simulator
from pulseox.live._sources.source import PLETH_AND_SPO2, Batch, Link

LIGHT = pulseox.simulate(30, 100, spo2=94, pulse_rate=66, variability=0)
INK = """id => {
  const canvas = document.getElementById(id), pen = canvas.getContext("2d");
  const pixels = pen.getImageData(0, 0, canvas.width, canvas.height).data, found = new Set();
  for (let i = 0; i < pixels.length; i += 4) {
    if (pixels[i + 3] === 255) found.add(`rgb(${pixels.slice(i, i + 3).join(", ")})`);
  }
  return [canvas, document.body].map((element) => found.has(getComputedStyle(element).color));
}"""
LIMITS = {"spo2_below": 90, "pulse_below": 40, "pulse_above": 140, "no_reading_for": 20}
COUNT_TONES = """window.tones = 0;
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function (...rest) { tones++; start.apply(this, rest); };"""
expect.set_options(timeout=30_000)


class Rig:
    """A server whose samples and clock are the test's."""

    def __init__(self, name="rig", fs=100, red=LIGHT.red, muted=False):
        self.now, self.oximeter = 0.0, pulseox.Oximeter(fs, waveform=True)
        self.source = Playback(name, red, LIGHT.ir, fs, speed=1)
        self.alerts = pulseox.Alerts(**LIMITS, delay=5)
        run = Acquisition(self.source, alerts=self.alerts)
        self.screen = Screen(run, lambda: self.now, limits=LIMITS, muted=muted)

    def feed(self, red, ir, link=Link.LIVE):
        vitals = self.oximeter.push_pleth(ir) if red is None else self.oximeter.push(red, ir)
        self.alerts.push(vitals)
        self.screen.add(Batch(red, ir, link), vitals)

    def report(self, seconds, spo2=97, pulse_rate=70, status=0, quality=0.9):
        """Readings as the test wants them, in place of the engine's."""
        first = self.screen.now()["time"] + 1
        values = dict.fromkeys(pulseox.Reading.__annotations__, 1.0)
        values |= {"spo2": spo2, "pulse_rate": pulse_rate, "status": status, "quality": quality}
        columns = {name: np.full(seconds, value) for name, value in values.items()}
        vitals = pulseox.Vitals(**columns | {"time": first + np.arange(seconds)})
        self.alerts.push(vitals)
        self.screen.add(Batch(LIGHT.red[: 100 * seconds], LIGHT.ir[: 100 * seconds]), vitals)


@pytest.fixture
def serve():
    servers = []

    def start(screen, port=0):
        servers.append(PageServer("127.0.0.1", port))
        servers[-1].show(screen)
        return servers[-1]

    yield start
    for server in servers:
        server.server_close()


@pytest.fixture
def page(browser):
    errors = []
    with browser.new_page(viewport={"width": 320, "height": 640}) as opened:
        opened.on("pageerror", lambda error: errors.append(error))
        yield opened
    assert not errors


def get(server, path, host=None):
    connection = http.client.HTTPConnection(*server.server_address, timeout=30)
    try:
        connection.request("GET", path, headers={} if host is None else {"Host": host})
        with connection.getresponse() as response:
            return response.status, response.read()
    finally:
        connection.close()


def shows(page, state, spo2, words):
    expect(page.locator("body")).to_have_attribute("data-state", state)
    expect(page.locator("#spo2")).to_have_text(spo2)
    expect(page.get_by_role("status")).to_contain_text(words)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_the_command_serves_a_page_that_needs_nothing_from_outside(monitor, page):
    running = monitor("-", "--fs", 100, "--web", "--port", 0, stdin=subprocess.PIPE)
    url = running.expect("The page is at").split()[-1]
    assert url.startswith("http://127.0.0.1:")
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.goto(url)
    shows(page, "waiting", "––", "No samples have come yet")
    running.process.stdin.write(pulseox.devices.arduino.encode(LIGHT.red, LIGHT.ir))
    running.process.stdin.flush()
    shows(page, "silent", "––", "stopped sending")
    expect(page.locator("#clock")).to_have_text(re.compile("0:00:[3-5]"))
    running.process.stdin.close()
    assert running.wait() == 0
    expect(page.locator("body")).to_have_attribute("data-state", re.compile("ended|offline"))
    assert all(each.startswith(url) for each in asked)


def test_each_state_at_phone_width(serve, page):
    name = "<img src=x onerror=alert(1)>" + "long" * 30
    rig = Rig(name)
    server = serve(rig.screen)
    page.goto(server.url)
    rig.feed(LIGHT.red[:150], LIGHT.ir[:150])
    shows(page, "searching", "––", "Wait a few seconds")
    expect(page.locator("#source")).to_have_text(name)

    rig.feed(LIGHT.red[150:], LIGHT.ir[150:])
    shows(page, "good", "94", "steady")
    expect(page.locator("#pulse_rate")).to_have_text("66")
    expect(page.locator("#perfusion_index")).to_have_text(re.compile(r"^[12]\.\d$"))
    expect(page.locator("#quality")).to_have_text(re.compile(r"^(9\d|100)$"))
    for canvas, beats in ("ir", True), ("red", False), ("spo2-trend", False):
        page.evaluate("new Promise((drawn) => requestAnimationFrame(drawn))")
        assert page.evaluate(INK, canvas) == [True, beats], "a trace, and marks for the beats"

    rig.source.cautions = {"wrong rate": "Samples arrive at 80.0 Hz"}
    shows(page, "caution", "94", "80.0 Hz")
    rig.source.cautions, rig.now = {}, 4
    shows(page, "stale", "––", "no new reading for 4 s")
    rig.feed(np.zeros(800), np.zeros(800))
    shows(page, "searching", "––", "Rest a fingertip on it")
    rig.feed(LIGHT.red, LIGHT.ir)
    shows(page, "good", "94", "steady")
    rig.feed(np.empty(0), np.empty(0), Link.LOST)
    shows(page, "lost", "––", "Plug the device in again")
    rig.feed(LIGHT.red, LIGHT.ir)
    shows(page, "good", "94", "steady")

    server.server_close()
    shows(page, "offline", "––", "does not answer")
    pleth = Rig(red=None)
    pleth.feed(None, -LIGHT.ir)
    serve(pleth.screen, server.server_address[1])
    expect(page.locator("#pulse_rate")).to_have_text("66")
    expect(page.locator("#red-lane")).to_be_hidden()
    pleth.screen.end("That was all.")
    shows(page, "ended", "––", "That was all.")


def brightness(page, selector):
    """Of an element's background, as a display without colour would show it."""
    colour = page.locator(selector).evaluate("e => getComputedStyle(e).backgroundColor")
    return np.dot([0.3, 0.59, 0.11], [float(x) for x in re.findall(r"[\d.]+", colour)[:3]])


@pytest.mark.parametrize("width", [320, 1280])
def test_an_alert_is_told_in_words_and_outlasts_every_dropout(serve, page, width):
    rig = Rig()
    server, banner = serve(rig.screen), page.get_by_role("alert", include_hidden=True)
    limit = page.locator(".vital.spo2 .limit")
    page.set_viewport_size({"width": width, "height": 640})
    page.goto(server.url)
    rig.report(5)
    shows(page, "good", "97", "steady")
    expect(limit).to_have_text("Alert below 90")
    rig.report(2, spo2=55)
    expect(limit).to_have_text("▼ Low, limit 90")
    expect(banner).to_be_empty()

    rig.report(7, spo2=55)
    expect(banner).to_have_text(re.compile(r"Low SpO2\s*below 90 %\s*3 s"))
    expect(banner).to_be_in_viewport(ratio=1)
    expect(page).to_have_title(re.compile("^⚠ Low SpO2"))
    assert abs(brightness(page, ".vital.spo2") - brightness(page, ".vital.pulse")) > 50

    rig.report(21, spo2=np.nan, pulse_rate=np.nan, status=pulseox.Status.NO_FINGER)
    expect(banner.locator("strong")).to_have_text(["Low SpO2", "No reading"])
    rig.report(7, spo2=91, pulse_rate=160)
    expect(banner.locator("strong")).to_have_text(["Low SpO2", "High pulse"])
    expect(page.locator(".vital.pulse .limit")).to_have_text("▲ High, limit 140")
    shows(page, "good", "91", "steady")
    expect(limit).to_have_text("Recovering")
    rig.feed(np.empty(0), np.empty(0), Link.LOST)
    shows(page, "lost", "––", "Plug the device in")
    expect(banner.locator("strong")).to_have_count(2)
    server.server_close()
    shows(page, "offline", "––", "does not answer")
    expect(banner.locator("strong")).to_have_count(2)

    rig.report(1)
    serve(rig.screen, server.server_address[1])
    expect(banner).to_be_empty()
    expect(page).to_have_title("pulseox monitor")


def test_the_sound_can_be_muted_and_the_alert_stays(serve, page):
    rig, button = Rig(muted=True), page.get_by_role("button")
    page.add_init_script(COUNT_TONES)
    page.goto(serve(rig.screen).url)
    rig.report(7, spo2=55)
    expect(page.get_by_role("alert")).to_contain_text("Low SpO2")
    expect(button).to_have_text("Unmute")
    assert page.evaluate("tones") == 0
    button.click()
    expect(button).to_have_text("Mute")
    while not page.evaluate("tones"):
        rig.report(1, spo2=55)
        assert rig.screen.now()["time"] < 2000
    button.click()
    expect(button).to_have_text("Unmute")
    heard = page.evaluate("tones")
    rig.report(7, spo2=55, pulse_rate=30)  # a new alert would sound at once
    expect(page.get_by_role("alert")).to_contain_text("Low pulse")
    assert page.evaluate("tones") == heard


def test_quality_movement_and_whose_spo2_it_is(serve, page):
    rig = Rig()
    page.goto(serve(rig.screen).url)
    rig.report(1)
    expect(page.locator(".minor")).to_contain_text(re.compile(r"good\s*90%\s*Movement\s*Still"))
    rig.source.layout = PLETH_AND_SPO2
    rig.report(1, status=pulseox.Status.MOVEMENT, quality=0.3)
    expect(page.locator(".minor")).to_contain_text(re.compile(r"poor\s*30%\s*Movement\s*Moving"))
    expect(page.locator(".vital.spo2 h2")).to_contain_text("from device")
    shows(page, "caution", "97", "Keep still")
    rig.report(1, status=pulseox.Status.CLIPPING)
    shows(page, "good", "97", "steady")


def test_a_server_that_hangs_leaves_no_value_standing(serve, page):
    rig = Rig()
    rig.feed(LIGHT.red, LIGHT.ir)
    page.goto(serve(rig.screen).url)
    shows(page, "good", "94", "steady")
    with rig.screen._changed:
        shows(page, "offline", "––", "does not answer")
    shows(page, "good", "94", "steady")


def test_a_held_value_says_its_age_and_stays_out_of_the_trend():
    rig = Rig()
    values = {name: np.array([95.0]) for name in pulseox.Reading.__annotations__}
    held = {**values, "time": np.ones(1), "age": np.array([3.0])}
    held["status"] = np.array([pulseox.Status.HELD | pulseox.Status.MOVEMENT], np.uint32)
    rig.screen.add(Batch(LIGHT.red[:100], LIGHT.ir[:100]), pulseox.Vitals(**held))
    state = rig.screen.since("", 0)
    assert (state["state"], state["title"]) == ("held", "movement, held for 3 s")
    assert state["trend"] == [[1, None, None]]


@pytest.mark.parametrize("fs", [25, 100, 333.3])
def test_the_answers_join_up_to_the_whole_history(fs, cuts):
    rig, cursor, wave, trend = Rig(fs=fs), "", [], []
    count = min(round(10 * fs), LIGHT.ir.size)
    for cut in cuts(count):
        rig.feed(LIGHT.red[:count][cut], LIGHT.ir[:count][cut])
        state = rig.screen.since(cursor, 0)
        cursor, wave, trend = state["cursor"], wave + state["ir"], trend + state["trend"]
        assert len(wave) == state["points"]
    whole = rig.screen.since("", 0)
    assert (wave, trend) == (whole["ir"], whole["trend"])
    assert len(trend) == int(count / fs)
    drawn = pulseox.analyze(LIGHT.red[:count], LIGHT.ir[:count], fs, waveform=True).waveform.ir
    np.testing.assert_allclose(wave, drawn[:: math.ceil(fs / 125)], rtol=1e-4)


def test_it_answers_only_to_its_own_names(serve):
    server = serve(Rig().screen)
    port = server.server_address[1]
    for host in None, f"localhost:{port}", "LOCALHOST":
        assert get(server, "/", host)[0] == 200
    for host in "other.invalid", f"localhost.invalid:{port}", "127.0.0.1.invalid", "", "[":
        assert get(server, "/", host)[0] == get(server, "/state", host)[0] == 403
    assert get(server, "/../_server.py")[0] == 404
    assert server.private
    assert {"192.0.2.7", socket.gethostname().lower()} <= own_names("0.0.0.0", "192.0.2.7")
    with pytest.raises(OSError, match="choose another host= or port="):
        PageServer("127.0.0.1", port)


@pytest.mark.fuzz
def test_any_cursor_gets_an_answer(serve, fuzz_scale):
    rig, rng = Rig(), np.random.default_rng(0)
    rig.feed(LIGHT.red, np.where(LIGHT.time == 29, np.inf, LIGHT.ir))
    server, mine = serve(rig.screen), rig.screen.since("", 0)["cursor"][:9]
    for _ in range(30 * fuzz_scale):
        tail = "".join(rng.choice(list("0123456789-e.%"), rng.choice([0, 2, 5, 30])))
        status, body = get(server, f"/state?{mine}{tail}")
        assert status == 200
        assert len(json.loads(body)["ir"]) <= 1200


def test_a_browser_that_never_reads_holds_nothing_up_and_memory_stays_flat(serve):
    run = Acquisition(Simulator(25, math.inf), duration=2400)
    screen = Screen(run)
    server, used = serve(screen), []

    def watch(batch, vitals):
        screen.add(batch, vitals)
        used.append(tracemalloc.get_traced_memory()[0])

    run.watch = watch
    with socket.socket() as stalled:
        stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        stalled.connect(server.server_address)
        stalled.sendall(b"GET /charts.js HTTP/1.1\r\nHost: localhost\r\n\r\n" * 1500)
        tracemalloc.start()
        try:
            with run:
                count = sum(isinstance(event, pulseox.Reading) for event in run.events())
        finally:
            tracemalloc.stop()
        assert count == 2400
        assert json.loads(get(server, "/state")[1])["time"] == 2400
    # The trend is full after 600 s. Keeping the samples of the last 1200 s would take 480 kB.
    assert min(used[-40:]) - min(used[80:120]) < 150_000


def test_a_value_beyond_its_limit_has_the_digits_that_show_it(serve, page, capsys):
    rig = Rig()
    page.goto(serve(rig.screen).url)
    for spo2, rate, texts in (89.6, 140.04, ["89.6", "140.04"]), (90.2, 39.3, ["90", "39"]):
        rig.report(1, spo2=spo2, pulse_rate=rate)
        for name, text in zip(("spo2", "pulse_rate"), texts, strict=True):
            expect(page.locator(f"#{name}")).to_have_text(text)
    reading = pulseox.Reading(1, 89.6, 1, 70, 1, 1, 1, 0, pulseox.Status.OK)
    Terminal(limits=LIMITS).reading(reading, False)
    assert "SpO2 89.6 %  pulse  70" in capsys.readouterr().out
    assert alert_sentence(pulseox.Alert("low_spo2", 1, 9, 94, 93.96)).endswith("was 93.96.")

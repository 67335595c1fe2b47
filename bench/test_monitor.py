"""The monitor: the time from a sample to the screen, and memory over a simulated day."""

import os
import shutil
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

import pulseox

FS = 100
SECONDS = int(os.environ.get("PULSEOX_BENCH_SECONDS", "30"))
HOURS = float(os.environ.get("PULSEOX_BENCH_HOURS", "24"))
MONITOR = [sys.executable, "-m", "pulseox", "monitor"]
# After each frame, the clock and the time of the newest sample that is inside the canvas.
SPY = """async () => {
  const { Wave } = await import("./charts.js"), draw = Wave.prototype.draw;
  window.frames_drawn = [];
  Wave.prototype.draw = function (step, now, ...rest) {
    draw.call(this, step, now, ...rest);
    if (this.canvas.id === "ir") frames_drawn.push([Date.now() / 1000, now]);
  };
}"""

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc and a pseudo-terminal")


def page_of(process):
    return next(line.split()[-1] for line in process.stderr if "The page is at" in line)


def test_sample_to_screen(note, tmp_path):
    from playwright.sync_api import sync_playwright

    if not shutil.which("chromium"):
        pytest.skip("chromium is not installed")
    light = pulseox.simulate(SECONDS, FS)
    lines = pulseox.devices.arduino.encode(light.red, light.ir).splitlines(keepends=True)
    device, port = os.openpty()
    options = f"{os.ttyname(port)} --fs {FS} --web --port 0 --record".split()
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    with (
        sync_playwright() as playwright,
        subprocess.Popen([*MONITOR, *options, tmp_path / "a.csv"], **pipes) as process,
    ):
        try:
            page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
            page.goto(page_of(process))
            page.evaluate(SPY)
            start, sent = time.time(), []
            for n, line in enumerate(lines):
                time.sleep(max(start + n / FS - time.time(), 0))
                sent.append(time.time())
                os.write(device, line)
            time.sleep(1)
            clock, newest = np.array(page.evaluate("frames_drawn")).T
            assert page.inner_text("#spo2") == "97"
        finally:
            process.kill()
            os.close(device), os.close(port)
    delay = 1000 * (clock[np.searchsorted(newest, light.time + 1e-9)] - sent)
    assert delay.min() > -2
    note(
        f"Monitor, from a pseudo-terminal to a frame drawn in headless Chromium, {SECONDS} s at "
        f"{FS} Hz: median {np.median(delay):.0f} ms, 99 % {np.percentile(delay, 99):.0f} ms, "
        f"worst {delay.max():.0f} ms (target 200)"
    )


def test_memory_over_a_day(note, tmp_path):
    from urllib.request import ProxyHandler, build_opener

    seconds, path = round(3600 * HOURS), tmp_path / "day.csv"
    options = f"simulate --speed inf --duration {seconds} --web --port 0 --record".split()
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    resident, count, done = [], 0, threading.Event()

    def browse(url):
        while not done.wait(0.05):
            with build_opener(ProxyHandler({})).open(f"{url}state") as answer:
                answer.read()

    with subprocess.Popen([*MONITOR, *options, path], **pipes) as process:
        browser = threading.Thread(target=browse, args=[page_of(process)])
        browser.start()
        for count, _ in enumerate(process.stdout, 1):
            if count % (seconds // 24) == 0:
                with open(f"/proc/{process.pid}/statm") as pages:
                    resident.append(int(pages.read().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6)
            if count == seconds - seconds // 24:
                done.set(), browser.join()
        done.set(), browser.join()
    assert (process.returncode, count) == (0, seconds)
    note(
        f"Monitor, resident memory over {HOURS:g} simulated hours at {FS} Hz, recording "
        f"({path.stat().st_size / 1e6:.0f} MB) and serving: {resident[0]:.1f} MB after the first "
        f"24th, {resident[11]:.1f} MB half way, {resident[-1]:.1f} MB at the end"
    )
    path.unlink()

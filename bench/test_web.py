import gzip
import json
import shutil
import subprocess
import timeit

import numpy as np
import pytest

import pulseox
from pulseox.cli import main

TIMER = """
import { readFileSync } from "node:fs";
import { Oximeter } from "./web/pulseox.mjs";
const all = new Float64Array(new Uint8Array(readFileSync("samples.bin")).buffer);
const oximeter = await Oximeter.create(100);
let [best, readings] = [Infinity];
for (let round = 0; round < 10; round++) {
  oximeter.reset();
  const start = performance.now();
  readings = oximeter.push(all.subarray(0, all.length / 2), all.subarray(all.length / 2));
  best = Math.min(best, performance.now() - start);
}
console.log(JSON.stringify([best / 1000, readings.at(-1).pulseRate]));
"""


@pytest.mark.skipif(
    not shutil.which("node") or not shutil.which("wasm-ld"), reason="needs Node and lld"
)
def test_webassembly(note, tmp_path):
    assert main(["export", str(tmp_path), "--target", "robust", "--fs", "100"]) == 0
    subprocess.run(["make", "-s", "web"], cwd=tmp_path, check=True)
    module = (tmp_path / "web/pulseox.wasm").read_bytes()
    note(f"WebAssembly: {len(module):,} bytes, {len(gzip.compress(module)):,} with gzip")
    (tmp_path / "timer.mjs").write_text(TIMER)
    for name, movement in ("clean", []), ("shaken", [(30, 3600)]):
        light = pulseox.simulate(3600, 100, movement=movement)
        np.array([light.red, light.ir]).tofile(tmp_path / "samples.bin")
        seconds, rate = json.loads(subprocess.check_output(["node", "timer.mjs"], cwd=tmp_path))

        def native(light=light):
            return pulseox.analyze(light.red, light.ir, 100, waveform=True)

        ours = min(timeit.repeat(native, number=1, repeat=10))
        assert np.array_equal(np.array(rate, float), native().pulse_rate[-1], equal_nan=True)
        note(
            f"Node, a {name} hour: {1000 * seconds:.0f} ms, {seconds / ours:.1f} times the wheel's"
        )

import os
import subprocess
import sys

import pytest

from pulseox import dsp


def path_under(wish):
    code = "from pulseox import dsp; print(dsp.simd_path())"
    env = {**os.environ, "PULSEOX_SIMD": wish}
    return subprocess.run([sys.executable, "-c", code], env=env, capture_output=True, text=True)


@pytest.mark.parametrize("wish", ["", "scalar"])
def test_the_widest_path_runs_unless_the_environment_names_another(wish):
    assert path_under(wish).stdout.strip() == (wish or dsp.simd_paths()[-1])


def test_a_path_that_the_cpu_lacks_is_refused():
    assert "PULSEOX_SIMD is 'mmx', but this CPU runs only: scalar" in path_under("mmx").stderr

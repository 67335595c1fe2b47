"""pulseox.h as a C programmer meets it."""

import re
from pathlib import Path

import pulseox

from .firmware import call, hostile
from .refresh import BOARDS, PAGE

PROGRAM = Path(__file__).with_name("interface.c")
RELEASED = Path(__file__).with_name("program-f25e6e0")
STRICT_C = "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Werror"

# For the manual's example: 20 s of a pulse of 75 bpm, with an R of 0.5.
SENSOR = """
#include <stdbool.h>
#include <stdint.h>
bool read_sensor(int32_t* red, int32_t* ir) {
  static int sample;
  const int at = sample % 80;
  *ir = 100000 - (at < 16 ? 64 * at : 16 * (80 - at));
  *red = (100000 + *ir) / 2;
  return sample++ < 2000;
}
"""
BOARD = """
#include <stdio.h>
void draw(float wave) { (void)wave; }
void beep(void) { puts("beep"); }
void change_leds(int red, int ir) { printf("%d %d\\n", red, ir); }
void show(const pulseox_reading* one) { printf("%.0f bpm\\n", (double)one->pulse_rate); }
int main(void) {
  start();
  for (int32_t red, ir; read_sensor(&red, &ir);) {
    on_sample(red, ir);
    main_loop();
  }
  return 0;
}
"""


def test_a_c_program_links_with_gcc_and_libm_alone(firmware, tmp_path):
    firmware.export(100)
    include = f"-I{firmware.folder / 'src'}"
    call("gcc", "-c", *(firmware.folder / "src").glob("*.cpp"), cwd=tmp_path)
    objects = list(tmp_path.glob("*.o"))
    call("gcc", *STRICT_C, include, PROGRAM, *objects, "-lm", "-o", tmp_path / "interface")
    version, *names = call(tmp_path / "interface").split()
    assert version == pulseox.__version__
    flags = [flag.name for flag in pulseox.Status if flag]
    assert names == ["OK", *flags, *["UNKNOWN"] * (32 - len(flags))]

    example = re.search(r"^```c\n(.*?)^```", PAGE.read_text(encoding="utf-8"), re.M | re.S)[1]
    (tmp_path / "main.c").write_text(example + SENSOR)
    call("gcc", *STRICT_C, include, "main.c", *objects, "-lm", "-o", "example", cwd=tmp_path)
    assert re.search(r"20 s: SpO2 97\.\d %, 75 bpm, OK\n$", call(tmp_path / "example"))

    example = re.search(r"^```c\n(.*?)^```", BOARDS.read_text(encoding="utf-8"), re.M | re.S)[1]
    (tmp_path / "board.c").write_text(example + SENSOR + BOARD)
    call("gcc", *STRICT_C, include, "board.c", *objects, "-lm", "-o", "board", cwd=tmp_path)
    printed = call(tmp_path / "board")
    assert printed.endswith("75 bpm\n") and 15 < printed.count("beep") < 25


def test_a_program_written_against_a_release_prints_what_it_did(firmware, tmp_path):
    firmware.make("all", "CHIP=host", "CXXFLAGS=-Werror")
    include, library = f"-I{firmware.folder / 'src'}", firmware.folder / "build/host/libpulseox.a"
    call("gcc", *STRICT_C, include, RELEASED / "main.c", library, "-lm", "-o", tmp_path / "program")
    assert call(tmp_path / "program") == (RELEASED / "printed.txt").read_text()


def test_the_headers_flags_are_pythons(firmware):
    header = (firmware.folder / "src/pulseox.h").read_text()
    flags = {
        name: 1 << int(bit) for name, bit in re.findall(r"PULSEOX_(\w+) = 1L? << (\d+)", header)
    }
    assert flags == {flag.name: flag.value for flag in pulseox.Status if flag}


def test_no_input_has_undefined_behaviour(firmware, builds):
    sanitize = "-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"
    builds(f"gcc {sanitize}", "libasan8 libubsan1")
    flags = "BUILD=build/sanitized", "OPTIMIZE=-O0", f"CPU={sanitize}"
    for fs in 8, 37, 1000:
        firmware.check("host", flags, **hostile(fs))
    firmware.check("host", flags, **{**hostile(50), "red": None, "green": None})

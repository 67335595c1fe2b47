"""The library's limits on a Cortex-M4F at 100 Hz."""

import re

from . import budget
from .firmware import call, running

# Fills the stack with a pattern, and looks afterwards for how much of it has gone.
PAINTER = """
#include <stdio.h>
#include "pulseox.h"
static pulseox_oximeter scratch;
int main(void) {
  enum { kWords = 4096, kPaint = 0x5AFE57AC };
  volatile uint32_t* top;
  __asm__ volatile("mov %0, sp" : "=r"(top));
  for (int i = 1; i <= kWords; ++i) top[-i] = kPaint;
  pulseox_self_test(&scratch);
  int used = kWords;
  while (top[-used] == kPaint) --used;
  printf("%d\\n", 4 * used);
  return 0;
}
"""


def test_the_cortex_m4f_keeps_its_budget(firmware, newlib):
    linked = budget.image(firmware, "cortex-m4f")
    assert budget.state(firmware) + budget.stack(linked) <= 30_000
    method = budget.flash(budget.image(firmware, "cortex-m4f", without=budget.HELPERS))
    assert method <= 64 * 1024 and method < budget.flash(linked) <= method + 3_000
    for signal in budget.signals().values():
        second, worst = budget.work(firmware, "cortex-m4f", signal)
        assert 10_000 < second <= 1_200_000 and 10_000 < worst <= 1_200_000

    # No heap, no C++ run-time library, and no variable of its own.
    symbols = call("arm-none-eabi-nm", linked)
    assert not re.search(r"malloc|_Zn[wa]|__cxa|__gxx|Unwind", symbols)
    assert call("arm-none-eabi-size", linked).split()[7:9] == ["0", "0"]

    used = int(firmware.emulate("painter", PAINTER))
    assert 0.8 * budget.stack(linked) < used <= budget.stack(linked) <= 4_000


def test_a_lean_build_keeps_its_budget(lean, newlib):
    stack = budget.stack(budget.image(lean, "cortex-m4f"))
    assert 0.8 * stack < int(lean.emulate("painter", PAINTER)) <= stack <= 4_000
    assert budget.state(lean) + stack <= 22_000
    for signal in "Clean", "Moving":
        assert 10_000 < max(budget.work(lean, "cortex-m4f", budget.signals()[signal])) <= 1_200_000


def test_the_cortex_m0plus_gives_the_same_bits(firmware, newlib):
    assert min(budget.work(firmware, "cortex-m0plus", running(30))) > 100_000

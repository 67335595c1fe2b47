"""Draws scenarios, trains the rate tracker on them, and writes its weights into cpp/core."""

import argparse
import time

from . import clues, header
from .fit import fit

LESSONS = 42_000
STEPS = 21_000
SEED = 2


def main():
    parser = argparse.ArgumentParser(prog="make train ARGS=", description=__doc__)
    parser.add_argument("--lessons", type=int, default=LESSONS, help="scenarios to draw")
    parser.add_argument("--steps", type=int, default=STEPS, help="of the optimiser")
    parser.add_argument("--seed", type=int, default=SEED, help="of the first weights and the order")
    asked = parser.parse_args()

    start = time.monotonic()
    network = fit(asked.lessons, asked.steps, asked.seed)
    header.write(network.integers(), clues.checksum(), network.checksum())
    print(f"Wrote {header.HEADER.name} after {(time.monotonic() - start) / 60:.0f} min.")


main()

"""Lets `python -m pulseox` stand for the `pulseox` command."""

import sys

from pulseox.cli import main

if __name__ == "__main__":
    sys.exit(main())

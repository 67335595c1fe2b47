"""Division for figures that may have nothing behind them."""

import math


def over(amount: float, total: float) -> float:
    """NaN where the total is 0."""
    return float(amount) / total if total else math.nan

"""Values as JSON can hold them."""

from __future__ import annotations

import datetime
import math
from collections.abc import Callable
from typing import Any


def plain(value: Any, text: Callable[[str], str] = str) -> Any:
    """With lists for arrays and tuples, None for NaN and infinity, and ISO 8601 for clock times.

    Each string goes through `text`.
    """
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, str):
        return text(value)
    if isinstance(value, dict):
        return {key: plain(item, text) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [plain(item, text) for item in value]
    if isinstance(value, (datetime.date, datetime.time)):
        return value.isoformat()
    return value

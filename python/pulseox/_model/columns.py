"""What the tables of beats and of epochs share."""

from __future__ import annotations

from dataclasses import fields
from typing import TYPE_CHECKING, Any

import numpy as np

from pulseox._model.clock import ClockTime, later
from pulseox._util.arguments import Floats

if TYPE_CHECKING:
    import pandas as pd
    from numpy.typing import NDArray


def columns_of(table: Any) -> dict[str, NDArray[Any]]:
    """A dataclass's public arrays, by name."""
    values = {each.name: getattr(table, each.name) for each in fields(table) if each.name[0] != "_"}
    return {name: value for name, value in values.items() if isinstance(value, np.ndarray)}


def data_frame(columns: dict[str, Any], time: Floats, clock: ClockTime | None) -> pd.DataFrame:
    """With a last column for what the clock read at each time, if that is known."""
    from pulseox._util.extras import needs

    with needs("files", "to_pandas"):
        import pandas as pd
    more = {} if clock is None else {"clock": [later(clock, each) for each in time.tolist()]}
    return pd.DataFrame(columns | more)

"""Rows as a data frame, where pandas is installed."""

from collections.abc import Sequence
from typing import Any

from rdif.results import Row


def to_frame(rows: Sequence[Row], columns: Sequence[str] | None = None) -> Any:
    try:
        import pandas
    except ImportError:
        raise ImportError("to_frame needs pandas; install it, or use rows()") from None
    return pandas.DataFrame(list(rows), columns=columns and list(columns))

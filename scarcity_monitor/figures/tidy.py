"""Tables as plain values, and as CSV that a spreadsheet cannot mistake for formulas."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from datetime import datetime

import numpy as np
import pandas as pd

Cell = str | float | int | bool | None
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def digits_of(value: float, digits: int = 0) -> str:
    """`1,234.5`, with a true minus sign and no minus zero."""
    shown = f"{round(float(value), digits):z,.{max(digits, 0)}f}"
    return shown.replace("-", "−").replace("inf", "∞")


def flat(frame: pd.DataFrame) -> pd.DataFrame:
    """`frame` with each named index level as a column."""
    named = [name for name in frame.index.names if name is not None and name not in frame]
    return (frame.reset_index(named) if named else frame).reset_index(drop=True)


def plain_rows(frame: pd.DataFrame) -> list[list[Cell]]:
    """The header, then the rows. Instants are UTC; numbers keep ten significant figures."""
    frame = flat(frame)
    rows = frame.itertuples(index=False, name=None)
    return [[str(name) for name in frame.columns], *([_plain(v) for v in row] for row in rows)]


def csv_text(table: pd.DataFrame | Iterable[Sequence[Cell]]) -> str:
    """Text that starts like a formula gets a leading apostrophe; numbers stay numbers."""
    rows = plain_rows(table) if isinstance(table, pd.DataFrame) else table
    stream = io.StringIO()
    csv.writer(stream).writerows([_inert(cell) for cell in row] for row in rows)
    return stream.getvalue()


def _inert(cell: Cell) -> Cell:
    is_formula = isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{cell}" if is_formula else cell


def _plain(value: object) -> Cell:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, int | np.integer):
        return int(value)
    if isinstance(value, float | np.floating):
        if math.isinf(value):
            return "infinite" if value > 0 else "minus infinite"
        return None if math.isnan(value) else float(f"{value:z.10g}")
    if pd.isna(value) is True:
        return None
    if isinstance(value, datetime):
        instant = pd.Timestamp(value)
        if instant.tzinfo:
            return f"{instant.tz_convert('UTC'):%Y-%m-%dT%H:%M:%SZ}"
        return instant.isoformat().removesuffix("T00:00:00")
    return str(value)

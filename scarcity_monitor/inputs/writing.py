"""Tables as CSV text, the same on every system."""

import re

import numpy as np
import pandas as pd


def csv_text(table: pd.DataFrame) -> str:
    """A named index comes first, instants end in Z and a missing value is an empty cell."""
    table = table.reset_index(drop=table.index.name is None)
    for name, column in table.items():
        if isinstance(column.dtype, pd.DatetimeTZDtype):
            instants = column.dt.tz_convert(None).to_numpy()
            stamps = np.datetime_as_string(instants, "s", "UTC")
            table[name] = pd.Series(stamps, dtype="str").where(column.notna())
        elif pd.api.types.is_float_dtype(column):
            table[name] = column + 0.0  # turns -0.0 into 0.0
        elif pd.api.types.is_string_dtype(column):
            table[name] = column.map(_guarded, na_action="ignore")
    return table.rename(columns=_guarded).to_csv(index=False, lineterminator="\n")


def _guarded(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running a name as a formula. Reading removes it."""
    return re.sub("^(?=[-=+@])", "'", str(text))

"""Bids for the capacity auction, as a table."""

from pathlib import Path

import pandas as pd

from scarcity_monitor.errors import InputError
from scarcity_monitor.inputs.table import Flag, Number, Text, read_table

_COLUMNS = [
    Text("bid"),
    Text("technology", optional=True, blank=True),
    Number("capacity_mw", ge=0, le=1e6),
    Number("derating", ge=0, le=1),
    Number("price_eur_per_mw_year", ge=0, le=1e9),
    Flag("divisible", optional=True),
    Flag("existing", optional=True),
]


def read_capacity_bids(path: Path) -> pd.DataFrame:
    """Indexed by `bid`, ready for `models.capacity.auction.clear`."""
    bids = read_table(path, _COLUMNS, key=("bid",)).set_index("bid")
    if bids.empty:
        raise InputError(f"{path}: no bids follow the header")
    bids["technology"] = bids.get("technology", "")
    return bids.replace({"technology": {"": "Not stated"}})

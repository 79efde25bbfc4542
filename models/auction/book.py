"""An order book: one auction's orders and the network that couples its zones."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import pandas as pd

from models.auction.book_rules import broken_rules
from models.errors import ModelError

ORDER_COLUMNS = ["zone", "period", "side", "price", "price_end", "mw"]


@dataclass(frozen=True)
class Block:
    """One limit price and one accepted ratio for a volume in each period."""

    id: str
    zone: str
    side: str
    price: float
    mw: Sequence[float]
    min_acceptance: float = 1.0
    parent: str | None = None
    exclusive_group: str | None = None
    loop: str | None = None


@dataclass(frozen=True)
class Line:
    """A one-way limit for each period: transfer capacity, or long-term allocated capacity."""

    from_zone: str
    to_zone: str
    mw: Sequence[float]


@dataclass(frozen=True)
class Branch:
    """Σ PTDF × net position ≤ RAM in one period, exports positive."""

    name: str
    period: int
    ram: float
    ptdf: Mapping[str, float]


@dataclass(frozen=True, eq=False, kw_only=True)
class OrderBook:
    """A book that exists is valid: making one that breaks a rule raises `ModelError`.

    `orders` has the columns `zone`, `period` (from 1), `side` (`buy` or `sell`), `price` and `mw`,
    and optionally `id` and `price_end`. Where `price_end` is absent it becomes `price`: a step.
    """

    periods: int
    zones: Sequence[str]
    orders: pd.DataFrame
    blocks: Sequence[Block] = ()
    lines: Sequence[Line] = ()
    branches: Sequence[Branch] = ()
    lta: Sequence[Line] = ()
    period_minutes: int = 60
    price_min: float = -500.0
    price_max: float = 4000.0
    intuitive: bool = False
    delivery_date: date | None = None

    def __post_init__(self) -> None:
        columns = ORDER_COLUMNS + (["id"] if "id" in self.orders else [])
        orders = self.orders.reindex(columns=columns).reset_index(drop=True)
        orders = orders.astype(dict.fromkeys(["period", "price", "price_end", "mw"], float))
        orders["price_end"] = orders["price_end"].fillna(orders["price"])
        object.__setattr__(self, "orders", orders)
        if faults := broken_rules(self):
            raise ModelError("\n".join(faults))
        orders["period"] = orders["period"].astype(int)

    @property
    def period_h(self) -> float:
        return self.period_minutes / 60

    @property
    def meshed_zones(self) -> list[str]:
        """The flow-based region: the zones that have PTDFs."""
        return sorted({zone for branch in self.branches for zone in branch.ptdf})

"""One exchange's orders for one delivery day, whatever file they came from."""

from dataclasses import dataclass
from datetime import date

import numpy as np

# Stand-ins for an exchange's name.
ALL_EXCHANGES = "all exchanges"  # curves that already combine every exchange of the zone
UNNAMED = "an unnamed exchange"
ORDER_BOOK = "the order book"


@dataclass(frozen=True)
class Delivery:
    source: str  # names the file in messages
    exchange: str
    zone: str  # empty when the file does not say
    day: date
    minutes: int = 60  # periods count from 0 at local midnight
    price_cap: float | None = None  # counts only if it is below the day's


@dataclass(frozen=True, eq=False)
class Curves:
    """Volume that enters supply or leaves demand between two prices; on a step they are equal."""

    delivery: Delivery
    covered: np.ndarray  # the periods that the file describes, even those without volume
    period: np.ndarray
    is_sale: np.ndarray
    price_low: np.ndarray
    price_high: np.ndarray
    mw: np.ndarray


@dataclass(frozen=True, eq=False)
class Blocks:
    """Block orders. Links, loops, acceptance ratios and execution do not affect the calibration."""

    delivery: Delivery
    ids: np.ndarray
    exclusive_group: np.ndarray  # empty text outside a group
    is_sale: np.ndarray
    price: np.ndarray
    mw: np.ndarray  # blocks by periods of the day, never negative


@dataclass(frozen=True, eq=False)
class CurvePoints:
    """Aggregated curves as exchanges publish them: cumulative volume at ascending prices.

    The points of one curve (one period and side) are adjacent.
    """

    delivery: Delivery
    period: np.ndarray
    is_sale: np.ndarray
    price: np.ndarray
    cumulative_mw: np.ndarray

    def starts(self) -> np.ndarray:
        """True at the first point of each curve."""
        changes = (self.period[1:] != self.period[:-1]) | (self.is_sale[1:] != self.is_sale[:-1])
        return np.concatenate([[True], changes])

    def increments(self) -> Curves:
        """Supply at a curve's first price, and demand at its last, are steps at those prices."""
        starts = self.starts()
        # Supply is measured against the point before it, demand against the point after it.
        edge = np.where(self.is_sale, starts, np.roll(starts, -1))
        total = self.cumulative_mw
        mw = total - np.where(self.is_sale, np.roll(total, 1), np.roll(total, -1)) * ~edge
        moved = np.flatnonzero(mw > 0)
        neighbour = moved + np.where(self.is_sale[moved], -1, 1) * ~edge[moved]
        own, other = self.price[moved], self.price[neighbour]
        return Curves(
            self.delivery,
            covered=np.unique(self.period[starts]),
            period=self.period[moved],
            is_sale=self.is_sale[moved],
            price_low=np.minimum(own, other),
            price_high=np.maximum(own, other),
            mw=mw[moved],
        )

"""Steps 6 to 9 of the decree's method: winter curves and their weighted mean."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.strike.collection import DayVolume
from models.strike.elastic import by_price

# A share that equals a threshold on paper may fall short of it by rounding.
SHARE_TOLERANCE = 1e-10


@dataclass(frozen=True, eq=False)
class Curve:
    """The share of elastic volume offered at or below each price."""

    price: np.ndarray
    share: np.ndarray
    max_volume_mw: float

    def price_at(self, percent: float) -> float:
        """The lowest price that reaches `percent` of the volume."""
        return float(self.price[np.searchsorted(self.share, percent / 100 - SHARE_TOLERANCE)])

    def share_at(self, price: ArrayLike) -> np.ndarray:
        return np.concatenate([[0], self.share])[np.searchsorted(self.price, price, side="right")]

    def steps(self) -> np.ndarray:
        """The share offered at exactly each price."""
        return np.diff(self.share, prepend=0)


def winter_curve(days: Sequence[DayVolume]) -> Curve:
    """Steps 6 and 7: average over the winter's relevant hours, then divide by the maximum."""
    hours = sum(day.hours for day in days)
    price = np.concatenate([day.price for day in days])
    return _normalised(price, np.concatenate([day.mwh for day in days]) / hours)


def calibration_curve(winters: Sequence[Curve]) -> Curve:
    """Step 8: the mean of the normalised curves, each weighted by its winter's maximum."""
    price = np.concatenate([winter.price for winter in winters])
    weighted = np.concatenate([winter.steps() * winter.max_volume_mw for winter in winters])
    return _normalised(price, weighted / len(winters))


def _normalised(price: np.ndarray, mw: np.ndarray) -> Curve:
    price, mw = by_price(price, mw)
    cumulative = mw.cumsum()
    return Curve(price, cumulative / cumulative[-1], float(cumulative[-1]))

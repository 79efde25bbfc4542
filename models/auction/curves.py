"""Aggregated bid curves: all orders of one zone and period as one rising line."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np


@dataclass(frozen=True, eq=False)
class Curve:
    """Net sale against price: a path through corners that never falls in either.

    Buying less is selling more, so purchases and sales share the curve. Its area is a convex
    cost, which lets it stand for any piecewise quadratic term of an objective.
    """

    mw: np.ndarray
    price: np.ndarray

    @classmethod
    def of_orders(cls, low: np.ndarray, high: np.ndarray, mw: np.ndarray, start: float) -> "Curve":
        """From `start`, each order adds its `mw` evenly between its `low` and `high` price."""
        if not len(mw):
            return cls(np.full(2, start), np.zeros(2))
        levels = np.unique(np.concatenate([low, high]))
        first, last = np.searchsorted(levels, low), np.searchsorted(levels, high)
        step = first == last
        # Steep and shallow slopes are summed together, which needs the extra digits.
        slope = mw[~step].astype(np.longdouble) / (high - low)[~step]
        change, sloping = np.zeros(len(levels), np.longdouble), np.zeros(len(levels), int)
        for at, sign in ((first[~step], 1), (last[~step], -1)):
            np.add.at(change, at, sign * slope)
            np.add.at(sloping, at, sign)
        rises = np.zeros(2 * len(levels))
        rises[1::2] = np.bincount(first[step], mw[step], len(levels))
        rises[2::2] = np.where(sloping.cumsum() > 0, change.cumsum(), 0)[:-1] * np.diff(levels)
        return cls(start + np.maximum(rises, 0).cumsum(), levels.repeat(2))

    @cached_property
    def levels(self) -> np.ndarray:
        return np.unique(self.price)

    @cached_property
    def is_sloped(self) -> bool:
        return bool(np.any((np.diff(self.mw) > 0) & (np.diff(self.price) > 0)))

    @cached_property
    def corner_costs(self) -> np.ndarray:
        return _areas(self.mw, self.price)

    @cached_property
    def _corner_surpluses(self) -> np.ndarray:
        return _areas(self.price, self.mw)

    def cost(self, mw: float) -> float:
        """The area under the curve, from its start to `mw`."""
        corner = max(int(np.searchsorted(self.mw, mw, "right")) - 1, 0)
        mean_price = (self.price[corner] + _read(self.mw, self.price, mw, "right")) / 2
        return float(self.corner_costs[corner] + (mw - self.mw[corner]) * mean_price)

    def mw_range(self, price: float | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The least and the most that the orders would sell at each price."""
        return _read(self.price, self.mw, price, "left"), _read(self.price, self.mw, price, "right")

    def price_range(self, mw: float, tolerance_mw: float = 0) -> tuple[float, float]:
        """The prices at which the orders are content to sell `mw`; open at the curve's ends."""
        least, most = mw - tolerance_mw, mw + tolerance_mw
        return (
            -np.inf if least <= self.mw[0] else float(_read(self.mw, self.price, least, "left")),
            np.inf if most >= self.mw[-1] else float(_read(self.mw, self.price, most, "right")),
        )

    def staircase(self, prices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The tangents to the cost at `prices`, which rise from the lowest level to the highest.

        Gives the MW at which each step begins and the last one ends, and the MW by which the
        true curve grows between each price and the next. The staircase never costs more
        than the curve, so welfare computed with it is an upper bound.
        """
        least, most = self.mw_range(prices)
        corner = np.searchsorted(self.price, prices, "right") - 1
        beyond = (prices - self.price[corner]) * (self.mw[corner] + most) / 2
        mean_mw = np.diff(self._corner_surpluses[corner] + beyond) / np.diff(prices)
        straight = np.searchsorted(self.price, prices[1:], "left") == corner[:-1] + 1
        mean_mw = np.where(straight, (most[:-1] + least[1:]) / 2, mean_mw)
        edges = np.concatenate([self.mw[:1], mean_mw.clip(most[:-1], least[1:]), self.mw[-1:]])
        return edges, least[1:] - most[:-1]


def _areas(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(np.diff(x) * (y[1:] + y[:-1]) / 2)])


def _read(x: np.ndarray, y: np.ndarray, at: float | np.ndarray, side: str) -> np.ndarray:
    """y at `at` along the path. Where x repeats, `side` picks the first or the last y."""
    if side == "left":
        return -np.interp(np.negative(at), -x[::-1], -y[::-1])
    return np.asarray(np.interp(at, x, y))

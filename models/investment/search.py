"""The fleet at which no entrant would gain and no incumbent loses.

Prices of capacity are per firm MW and year, and net of the payback that is expected.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import permutations

import numpy as np
import pandas as pd

from models.errors import ModelError
from models.investment.economy import Economy, Fleet

_MAX_SWEEPS = 200
_MAX_STEPS = 10**9
_INDIFFERENT_EUR_PER_MW = 1e-6


class NoEquilibrium(ModelError):
    pass


def first_failure(holds: Callable[[int], bool], limit: int) -> int:
    """The first number from 0 at which `holds` fails, or else `limit`."""
    low, high = -1, 0
    while high < limit and holds(high):
        low, high = high, min(8 * high + 1, limit)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return high


class Search:
    """Free entry and exit. Options, if any, are bought at the auction's cap."""

    def __init__(self, economy: Economy) -> None:
        self.economy, self.market = economy, economy.market
        new, step_mw = self.market.candidates, self.market.step_mw
        self._asked = np.array(
            [(c.annual_eur_per_mw + c.hurdle_eur_per_mw) / c.firm_share for c in new]
        )
        self._limits = [
            int(min(c.potential_mw * c.firm_share / step_mw + 1e-9, _MAX_STEPS)) for c in new
        ]

    def equilibrium(self) -> Fleet:
        """Units close one at a time, the worst first, and new plant responds to each closure.
        Each closed unit that would then gain gets one chance to return."""
        fleet = self._entered(Fleet(frozenset(), (0,) * len(self._asked)))
        untried = set(self.economy.units)
        while True:
            while (leaver := self._leaver(fleet)) is not None:
                fleet = self._entered(fleet._replace(closed=fleet.closed | {leaver}))
            price = self.price(fleet)
            gains = self.unit_gains(fleet, price).sort_values(ascending=False, kind="stable")
            for name in (n for n in gains.index[gains > 0] if n in untried & fleet.closed):
                untried.remove(name)
                trial = self._entered(fleet._replace(closed=fleet.closed - {name}))
                if self.unit_gains(trial, price)[name] >= 0:
                    fleet = trial
                    break
            else:
                return fleet

    def price(self, fleet: Fleet) -> float:
        if not self.economy.rules.options:
            return 0.0
        return max(self.market.auction_cap_eur_per_mw - self.economy.payback(fleet).mean(), 0.0)

    def new_bids(self, fleet: Fleet) -> np.ndarray:
        """The price at which one more step of each candidate breaks even."""
        return self._asked - self.economy.new_margins(fleet)

    def unit_bids(self, fleet: Fleet) -> pd.Series:
        units = self.economy.unit_margins(fleet)
        lacking = units["avoidable"] - units["margin"]
        return (lacking / units["credit"]).where(lacking > _INDIFFERENT_EUR_PER_MW, 0.0)

    def unit_gains(self, fleet: Fleet, price: float) -> pd.Series:
        units = self.economy.unit_margins(fleet)
        return units["margin"] + price * units["credit"] - units["avoidable"]

    def needed_steps(self, fleet: Fleet) -> int:
        """The new firm capacity, perhaps negative, at which the open units meet the standard."""
        now, is_short = sum(fleet.steps), partial(self._is_short, fleet.closed)
        if is_short(now):
            return now + first_failure(lambda more: is_short(now + more), _MAX_STEPS)
        return now - first_failure(lambda fewer: not is_short(now - fewer - 1), _MAX_STEPS)

    def _is_short(self, closed: frozenset[str], steps: int) -> bool:
        assert self.market.standard_h is not None
        return self.economy.lole_h(closed, steps) > self.market.standard_h

    def _leaver(self, fleet: Fleet) -> str | None:
        gains = self.unit_gains(fleet, self.price(fleet)).drop(list(fleet.closed))
        return gains.idxmin() if gains.min() < -_INDIFFERENT_EUR_PER_MW else None

    def _wants(self, fleet: Fleet, candidate: int) -> bool:
        """Whether one more step of it would be built."""
        return self.new_bids(fleet)[candidate] < self.price(fleet) - _INDIFFERENT_EUR_PER_MW

    def _entered(self, fleet: Fleet) -> Fleet:
        """Bisects on each candidate, and on each exchange of one for another, until none moves.

        Without the exchanges it would stall where load has steps.
        """
        for _ in range(_MAX_SWEEPS):
            before = fleet
            for more, fewer in self._moves():
                fleet = self._moved(fleet, more, fewer)
            if fleet == before:
                return fleet
        raise NoEquilibrium(f"new plant had not settled after {_MAX_SWEEPS} rounds")

    def _moves(self) -> Iterator[tuple[int | None, int | None]]:
        cheapest_first = np.argsort(self._asked, kind="stable").tolist()
        for at in cheapest_first:
            yield from ((at, None), (None, at))
        yield from permutations(cheapest_first, 2)

    def _moved(self, fleet: Fleet, more: int | None, fewer: int | None) -> Fleet:
        def shifted(added: int, removed: int) -> Fleet:
            steps = (
                n + added * (at == more) - removed * (at == fewer)
                for at, n in enumerate(fleet.steps)
            )
            return fleet._replace(steps=tuple(steps))

        def pays(done: int) -> bool:
            without = shifted(done, done + 1)  # the fleet without the step that is at stake
            if more is not None and fewer is not None:
                bids = self.new_bids(without)
                return bids[more] < bids[fewer] - _INDIFFERENT_EUR_PER_MW
            if more is not None:
                return self._wants(without, more)
            return fewer is not None and not self._wants(without, fewer)

        room = math.inf if more is None else self._limits[more] - fleet.steps[more]
        standing = math.inf if fewer is None else fleet.steps[fewer]
        count = first_failure(pays, int(min(room, standing)))
        if count and more is not None and fleet.steps[more] + count == _MAX_STEPS:
            raise NoEquilibrium(f"{self.market.candidates[more].technology} gains at any volume")
        return shifted(count, count)


class Auction(Search):
    """The standard is met at one price, that of the dearest plant which it needs."""

    def price(self, fleet: Fleet) -> float:
        bids = [0.0, *self.unit_bids(fleet).drop(list(fleet.closed))]
        built = [at for at, steps in enumerate(fleet.steps) if steps]
        # Plant that was built up to its potential may have come cheaper than any that is left.
        full = [at for at in built if fleet.steps[at] == self._limits[at]]
        if len(built) > len(full) and self._is_short(fleet.closed, sum(fleet.steps) - 1):
            bids.append(self._entry_price(fleet))
        return max([*bids, *self.new_bids(fleet)[full]])

    def _entry_price(self, fleet: Fleet) -> float:
        return self.new_bids(fleet)[np.less(fleet.steps, self._limits)].min(initial=np.inf)

    def _wants(self, fleet: Fleet, candidate: int) -> bool:
        is_short = self._is_short(fleet.closed, sum(fleet.steps))
        return is_short or self.new_bids(fleet)[candidate] < -_INDIFFERENT_EUR_PER_MW

    def _leaver(self, fleet: Fleet) -> str | None:
        """A unit that needs pay goes if new plant is cheaper, or the standard is met without it."""
        bids = self.unit_bids(fleet).drop(list(fleet.closed))
        entry_price = self._entry_price(fleet)
        for name, bid in bids[bids > 0].sort_values(ascending=False, kind="stable").items():
            if bid >= entry_price or not self._is_short(fleet.closed | {name}, sum(fleet.steps)):
                return str(name)
        return None

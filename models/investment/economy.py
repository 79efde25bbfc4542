"""What any fleet would earn and cost, on one set of draws."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from models.adequacy import draws
from models.adequacy.shortage import Tight, tight_hours
from models.errors import ModelError
from models.investment.market import Market, Rules
from models.investment.merit_order import MeritOrder
from models.scarcity.demand_curve import adder

_NEGLIGIBLE_LOLP = 1e-7
_MAX_HOURS = 50_000_000  # over all draws, which the search holds in memory


class Fleet(NamedTuple):
    closed: frozenset[str]
    steps: tuple[int, ...]  # of firm capacity built, for each candidate


class Scarcity(NamedTuple):
    """The hours whose price passes the dearest plant's cost, and by how much, in EUR/MWh."""

    tight: Tight
    premium: np.ndarray  # with the adder
    adder: np.ndarray
    above_strike: np.ndarray


class Economy:
    def __init__(self, market: Market, drawn: Sequence[draws.Batch], rules: Rules) -> None:
        self.market, self.rules, system = market, rules, market.system
        self.years = np.repeat([batch.year for batch in drawn], [batch.draws for batch in drawn])
        if len(self.years) * system.hours > _MAX_HOURS:
            most = _MAX_HOURS // system.hours
            raise ModelError(f"entry and exit take at most {most:,} draws of so long a year")
        self.outages = draws.outages(system, drawn)
        self.units = {u.name: u for u in system.units if u.avoidable_eur_per_mw is not None}
        self._margin_mw = draws.margin_mw(system, self.years, self.outages)
        self._merit = MeritOrder(market, self.outages, len(self.years) // len(system.years))
        self._closed: frozenset[str] = frozenset()
        self._sums: dict[tuple[frozenset[str], int], tuple[float, np.ndarray, np.ndarray]] = {}
        self._margins: dict[Fleet, pd.DataFrame] = {}
        self._dearest_eur_per_mwh, self._step_mw = market.dearest_eur_per_mwh, market.step_mw
        self._reach_mw = 0.0
        while rules.adder and market.curve and market.curve.lolp(self._reach_mw) > _NEGLIGIBLE_LOLP:
            self._reach_mw = 1.1 * self._reach_mw + 1

    def firm_mw(self, fleet: Fleet) -> np.ndarray:
        return self._step_mw * np.array(fleet.steps, float)

    def by_draw(self, hours: np.ndarray, values: np.ndarray) -> np.ndarray:
        return np.bincount(hours // self.market.system.hours, values, len(self.years))

    def lole_h(self, closed: frozenset[str], steps: int) -> float:
        return self._summed(closed, steps)[0]

    def scarcity(self, closed: frozenset[str], steps: int) -> Scarcity:
        self._close(closed)
        market, top = self.market, self._dearest_eur_per_mwh
        tight = tight_hours(market.system, self._margin_mw, steps * self._step_mw, self._reach_mw)
        priced = (tight.spare_mw < self._reach_mw) | (tight.response_mw > 0)
        tight = Tight(*(column[priced] for column in tight))
        price = np.where(tight.response_mw > 0, self._response_price(tight.response_mw), top)
        price[tight.unserved_mw > 0] = market.price_cap_eur_per_mwh
        added = np.zeros(len(price))
        if self.rules.adder and market.curve:
            ceiling = market.ceiling_eur_per_mwh or market.voll_eur_per_mwh
            added = adder(ceiling, price, market.curve.lolp(tight.spare_mw))
        above = price + added - max(market.strike_eur_per_mwh or np.inf, top)
        return Scarcity(tight, price + added - top, added, above.clip(0))

    def payback(self, fleet: Fleet) -> np.ndarray:
        """Per contracted MW, in each draw."""
        return self._new_income(fleet)[1]

    def new_margins(self, fleet: Fleet) -> np.ndarray:
        """What investors make of the income of one more firm MW of each candidate."""
        income, payback = self._new_income(fleet)
        return self._worth(income - self.rules.options * (payback - payback.mean()))

    def unit_margins(self, fleet: Fleet) -> pd.DataFrame:
        """Per MW of each unit that may close, and at the fleet's prices even if it has: `margin`,
        `avoidable`, and the `credit` on which it keeps the capacity price, net of the payback.

        The lecture's penalty takes that price back for the share of the peak rent that a unit
        fails to deliver, so it cannot gain from being credited with more than it delivers.
        """
        if fleet not in self._margins:
            self._margins[fleet] = self._unit_margins(fleet)
        return self._margins[fleet]

    def _unit_margins(self, fleet: Fleet) -> pd.DataFrame:
        payback, scarce = self.payback(fleet), self.scarcity(fleet.closed, sum(fleet.steps))
        price, hours = self._merit.price_eur_per_mwh(self.firm_mw(fleet)), scarce.tight.hours
        strike = self.market.strike_eur_per_mwh or np.inf
        rows = []
        for unit in self.units.values():
            runs = draws.is_available(self.outages[unit.name], hours)
            income = self._merit.rent(unit, price, unit.cost_eur_per_mwh)[self.years]
            income += self.by_draw(hours, runs * scarce.premium)
            delivered = 1 - unit.forced_outage_rate
            if self.rules.options and payback.any():
                income -= unit.contracted_share * (payback - payback.mean())
                kept = self._merit.rent(unit, price, strike).mean()
                delivered = (kept + runs @ scarce.above_strike / len(self.years)) / payback.mean()
            credit = min(unit.contracted_share, delivered)
            rows.append((float(self._worth(income)), unit.avoidable_eur_per_mw, credit))
        return pd.DataFrame(rows, list(self.units), ["margin", "avoidable", "credit"], float)

    def energy_accounts(self, fleet: Fleet) -> tuple[np.ndarray, np.ndarray]:
        """By draw, in EUR: the cost of energy and of lost load, and what consumers pay for it."""
        tight, premium, added, _ = self.scarcity(fleet.closed, sum(fleet.steps))
        top = self._dearest_eur_per_mwh
        dearer = (self._response_price(tight.response_mw / 2) - top) * tight.response_mw
        dearer += (self.market.voll_eur_per_mwh - top) * tight.unserved_mw
        draw, hour = np.divmod(tight.hours, self.market.system.hours)
        paid = premium * self.market.system.load_mw[self.years[draw], hour]
        paid += added * tight.spare_mw.clip(0) - (top + premium) * tight.unserved_mw
        firm_mw = self.firm_mw(fleet)
        return (
            self._merit.cost_eur(firm_mw)[self.years] + self.by_draw(tight.hours, dearer),
            self._merit.bill_eur(firm_mw)[self.years] + self.by_draw(tight.hours, paid),
        )

    def _response_price(self, used_mw: np.ndarray) -> np.ndarray:
        power_mw, _, first, last = self.market.system.response
        price = first + (last - first) * used_mw / (power_mw or 1)
        return price.clip(self._dearest_eur_per_mwh, self.market.price_cap_eur_per_mwh)

    def _new_income(self, fleet: Fleet) -> tuple[np.ndarray, np.ndarray]:
        _, premium, payback = self._summed(fleet.closed, sum(fleet.steps))
        self._close(fleet.closed)
        rents, above_strike = self._merit.new_rents(self.firm_mw(fleet))
        return rents[:, self.years] + premium, above_strike[self.years] + payback

    def _summed(self, closed: frozenset[str], steps: int) -> tuple[float, np.ndarray, np.ndarray]:
        if (closed, steps) not in self._sums:
            tight, premium, _, above_strike = self.scarcity(closed, steps)
            self._sums[closed, steps] = (
                np.count_nonzero(tight.unserved_mw) / len(self.years),
                self.by_draw(tight.hours, premium),
                self.by_draw(tight.hours, above_strike),
            )
        return self._sums[closed, steps]

    def _worth(self, by_draw: np.ndarray) -> np.ndarray:
        mean, weight = by_draw.mean(axis=-1), self.market.risk_weight
        if not weight:
            return mean
        count = self.market.risk_share * len(self.years)
        shares = (count - np.arange(math.ceil(count))).clip(max=1) / count
        return (1 - weight) * mean + weight * np.sort(by_draw)[..., : len(shares)] @ shares

    def _close(self, closed: frozenset[str]) -> None:
        for name in sorted(closed ^ self._closed):
            unit, sign = self.units[name], -1 if name in closed else 1
            spells_h = np.diff(self.outages[name], prepend=0, append=len(self._margin_mw))
            change_mw = np.resize([sign * unit.capacity_mw, 0], len(spells_h))
            self._margin_mw += np.repeat(change_mw, spells_h)
            self._merit.add(unit, sign)
        self._closed = closed

"""Confirms an equilibrium from the market's statement and its draws alone.

It shares no code with the search: prices, storage and profits are worked out again, hour by hour.
"""

from collections.abc import Collection, Sequence
from itertools import pairwise

import numpy as np

from models.adequacy.draws import Batch, Outages, outages
from models.adequacy.system import IMPORTS, Store, System, Unit
from models.investment.market import Market, Rules

_TOLERATED_SHARE = 0.005  # of a plant's yearly cost
_ROUNDING_MW = 1e-6


def violations(
    market: Market,
    drawn: Sequence[Batch],
    rules: Rules,
    closed: Collection[str],
    new_firm_mw: np.ndarray,
    price_eur_per_mw: float,
) -> list[str]:
    """`price_eur_per_mw` is the capacity price less the payback that is expected."""
    years = np.array([batch.year for batch in drawn for _ in range(batch.draws)])
    out = outages(market.system, drawn)
    units = [unit for unit in market.system.units if unit.name not in closed]
    now = _Prices(market, rules, years, out, units, new_firm_mw)
    # Where load has steps, the last MW built can itself remove the hour that pays for it.
    fewer_mw = (new_firm_mw - market.step_mw).clip(0)
    before = _Prices(market, rules, years, out, units, fewer_mw) if new_firm_mw.any() else now
    faults = []
    for new, firm_mw in zip(market.candidates, new_firm_mw, strict=True):
        share, asked = 1 - new.forced_outage_rate, new.annual_eur_per_mw + new.hurdle_eur_per_mw
        gain, last_gain = (
            share * prices.income(new.cost_eur_per_mwh, None, 1, price_eur_per_mw) - asked
            for prices in (now, before)
        )
        has_room = firm_mw + market.step_mw <= share * new.potential_mw
        if has_room and gain > _TOLERATED_SHARE * asked + 1:
            faults.append(f"more of {new.technology} would gain {gain:,.0f} EUR per MW")
        if firm_mw and max(gain, last_gain) < -_TOLERATED_SHARE * asked - 1:
            faults.append(f"new {new.technology} loses {-gain:,.0f} EUR per MW")
    for unit in units:
        if (asked_eur := unit.avoidable_eur_per_mw) is not None:
            earned = now.income(
                unit.cost_eur_per_mwh, unit, unit.contracted_share, price_eur_per_mw
            )
            if earned < (1 - _TOLERATED_SHARE) * asked_eur - 1:
                faults.append(
                    f"an open {unit.technology} loses {asked_eur - earned:,.0f} EUR per MW"
                )
    return faults


class _Prices:
    def __init__(
        self,
        market: Market,
        rules: Rules,
        years: np.ndarray,
        out: Outages,
        units: Sequence[Unit],
        new_firm_mw: np.ndarray,
    ) -> None:
        self.market, self.rules, self.years, self.out = market, rules, years, out
        system, self.top = market.system, market.dearest_eur_per_mwh
        self.dispatched = market.dispatched_hours(len(years) // len(system.years))
        self.ordinary = self._merit_order_price(units, new_firm_mw)
        lost = np.zeros(len(years) * system.hours + 1)
        for unit in units:
            starts, ends = out[unit.name].reshape(-1, 2).T
            np.add.at(lost, starts, unit.capacity_mw)
            np.add.at(lost, ends, -unit.capacity_mw)
        plant_mw = sum(unit.capacity_mw for unit in units) + new_firm_mw.sum() - lost.cumsum()[:-1]
        margin_mw = plant_mw.reshape(len(years), -1) - system.demand_mw[years]
        self.scarce, self.peak = self._scarcity_price(margin_mw + _storage_mw(system, margin_mw))

    def income(
        self, cost: float, unit: Unit | None, share: float, price_eur_per_mw: float
    ) -> float:
        """Of one MW, as investors value it, with a contract for `share` of it if there are any."""
        income = self._rent(cost, unit)
        if self.rules.options and (strike := self.market.strike_eur_per_mwh):
            payback = self._rent(strike, None)
            delivered = 1 - unit.forced_outage_rate if unit else 1
            if payback.any():
                delivered = self._rent(strike, unit).mean() / payback.mean()
            penalty = price_eur_per_mw * max(share - delivered, 0)
            income = income + share * (price_eur_per_mw + payback.mean() - payback) - penalty
        # The mean of the worst years, in Rockafellar and Uryasev's form.
        edge = np.quantile(income, self.market.risk_share, method="inverted_cdf")
        worst = edge - np.maximum(edge - income, 0).mean() / self.market.risk_share
        return float(income.mean() - self.market.risk_weight * (income.mean() - worst))

    def _runs(self, unit: Unit | None, hours: np.ndarray) -> np.ndarray:
        edges = np.zeros(0) if unit is None else self.out[unit.name]
        begun, over = (np.searchsorted(edges[end::2], hours, "right") for end in (0, 1))
        return begun == over

    def _rent(self, cost: float, unit: Unit | None) -> np.ndarray:
        """By draw, what prices exceed `cost` by while the unit is available."""
        year_h = self.market.system.hours
        usual = np.maximum(self.ordinary - cost, 0) * self._runs(unit, self.dispatched)
        rent = year_h * usual.mean(axis=1)[self.years]
        extra = np.maximum(self.peak - max(cost, self.top), 0) * self._runs(unit, self.scarce)
        np.add.at(rent, self.scarce // year_h, extra)
        return rent

    def _merit_order_price(self, units: Sequence[Unit], new_firm_mw: np.ndarray) -> np.ndarray:
        market, system, steps = self.market, self.market.system, self.market.price_steps()
        at = np.arange(len(system.years))[:, None], self.dispatched % system.hours
        uncovered_mw, price = system.demand_mw[at], np.full(self.dispatched.shape, self.top)
        for step, following in pairwise(steps):
            for unit in (unit for unit in units if unit.cost_eur_per_mwh == step):
                uncovered_mw -= unit.capacity_mw * self._runs(unit, self.dispatched)
            starting = [new.cost_eur_per_mwh == step for new in market.candidates]
            uncovered_mw -= new_firm_mw[starting].sum()
            unsold_mw = 0.0  # of the imports that demand was reduced by
            if trade := market.trade:
                most_mw = system.supplies[IMPORTS].hourly_mw[at] - system.reserve_mw
                dearer = (step + following) / 2 - trade.price_eur_per_mwh[at]
                sold_mw = trade.import_mw[at] + dearer / trade.slope_eur_per_mwh_per_mw
                unsold_mw = np.maximum(most_mw - np.maximum(sold_mw, -trade.export_limit_mw), 0)
            price[(uncovered_mw + unsold_mw <= _ROUNDING_MW) & (price > step)] = step
        return price

    def _scarcity_price(self, margin_mw: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The hours whose price may pass the dearest plant's cost, and their prices."""
        market, (power_mw, hours_a_day, first, last) = self.market, self.market.system.response
        spare_mw, price = margin_mw + power_mw, np.full(margin_mw.shape, self.top)
        short = np.argwhere(margin_mw < -_ROUNDING_MW).tolist() if power_mw else []
        for draw, midnight in {(draw, hour - hour % 24) for draw, hour in short}:
            left_mwh, day_mw = power_mw * hours_a_day, margin_mw[draw, midnight : midnight + 24]
            for hour, own_mw in enumerate(day_mw.tolist(), midnight):
                spare_mw[draw, hour] = own_mw + min(power_mw, left_mwh)
                if (used_mw := min(-own_mw, power_mw, left_mwh)) > 0:
                    left_mwh -= used_mw
                    price[draw, hour] = max(first + (last - first) * used_mw / power_mw, self.top)
        price[spare_mw < -_ROUNDING_MW] = np.inf
        price, spare_mw = price.ravel().clip(max=market.price_cap_eur_per_mwh), spare_mw.ravel()
        if self.rules.adder and market.curve:
            reach_mw = next(2**n for n in range(64) if market.curve.lolp(2**n) < 1e-9)
            near = spare_mw < reach_mw
            ceiling = market.ceiling_eur_per_mwh or market.voll_eur_per_mwh
            price[near] += np.maximum(ceiling - price[near], 0) * market.curve.lolp(spare_mw[near])
        scarce = np.flatnonzero(price > self.top)
        return scarce, price[scarce]


def _storage_mw(system: System, margin_mw: np.ndarray) -> np.ndarray:
    """What storage could deliver in each hour of each draw."""
    stores = [Store(kind, *map(float, sizes)) for kind, *sizes in system.stores]  # not NumPy's
    full_mwh = sum(store.energy_mwh for store in stores) - _ROUNDING_MW
    can_mw = np.full(margin_mw.shape, float(sum(min(s.power_mw, s.energy_mwh) for s in stores)))
    for margin, can in zip(margin_mw, can_mw, strict=True) if stores else ():
        levels, hour = [store.energy_mwh for store in stores], 0
        short = np.flatnonzero(margin < -_ROUNDING_MW)
        for start in short.tolist():
            hour = max(hour, start)
            while hour < len(margin) and (hour == start or sum(levels) < full_mwh):
                can[hour] = _run_an_hour(stores, levels, float(margin[hour]))
                hour += 1
        if not system.shaves_peaks:
            continue
        for run in np.split(short, 1 + np.flatnonzero(np.diff(short) > 1)):
            if (margin[run] + can[run] < -_ROUNDING_MW).any():
                can[run] = _levelled(-margin[run], can[run], sum(s.power_mw for s in stores))
    return can_mw


def _run_an_hour(stores: Sequence[Store], levels: list[float], margin_mw: float) -> float:
    """Changes `levels`, and gives what the stores could have delivered."""
    sign, can_mw = 1 if margin_mw > 0 else -1, 0.0
    for at in sorted(range(len(stores)), key=lambda at: sign * levels[at] / stores[at].power_mw):
        _, power_mw, energy_mwh, charge_mw, efficiency = stores[at]
        can_mw += min(power_mw, levels[at])
        if sign > 0:
            taken_mw = min(margin_mw, charge_mw, (energy_mwh - levels[at]) / efficiency)
            levels[at] += efficiency * taken_mw
        else:
            taken_mw = -min(-margin_mw, power_mw, levels[at])
            levels[at] += taken_mw
        margin_mw -= taken_mw
    return can_mw


def _levelled(gap_mw: np.ndarray, can_mw: np.ndarray, power_mw: float) -> np.ndarray:
    levels_mw = np.unique([0, *gap_mw, *(gap_mw - power_mw).clip(0)])[::-1]
    given_mwh = (gap_mw - levels_mw[:, None]).clip(0, power_mw).sum(axis=1)
    level_mw = np.interp(np.minimum(gap_mw, can_mw).sum(), given_mwh, levels_mw)
    return (gap_mw - level_mw).clip(0, power_mw)

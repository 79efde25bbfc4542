"""The capacity auction: derated MW for a year, against a fixed or a sloped demand curve."""

from dataclasses import dataclass
from typing import get_args

import numpy as np
import pandas as pd
import pyomo.core as pyo

from models.capacity.assumptions import CapacityAssumptions, Pricing
from models.errors import ModelError
from models.solver.highs import Solver
from models.solver.program import Expression, compile_program

# Decisions turn on small sums beside the value of the whole volume, so the gap is absolute.
_GAP_EUR = 0.01
# Of two selections that cost the same, the smaller wins; it also keeps free surplus out.
_TIE_BREAK_EUR_PER_MW = 0.01
_MAX_TANGENTS = 200


@dataclass(frozen=True)
class Demand:
    """What the buyer will pay, in EUR per derated MW and year.

    Fixed demand buys `target_mw` at any price up to the cap. Sloped demand pays the cap up to
    `knee_mw`, then less and less down to `target_price` at the target, and nothing beyond it.
    """

    target_mw: float
    price_cap: float
    knee_mw: float | None = None
    target_price: float | None = None

    def __post_init__(self) -> None:
        if self.target_mw < 0 or self.price_cap <= 0:
            raise ModelError("demand needs a volume of at least 0 and a price cap above 0")
        if (self.knee_mw is None) != (self.target_price is None):
            raise ModelError("sloped demand needs both knee_mw and target_price")
        volumes, prices = self.corners()
        if not (0 <= volumes[1] <= self.target_mw and 0 <= prices[2] <= self.price_cap):
            raise ModelError("sloped demand must fall from the cap, between 0 MW and the target")

    @property
    def is_fixed(self) -> bool:
        return self.knee_mw is None

    def corners(self) -> tuple[list[float], list[float]]:
        """Volumes and prices of the curve's start, knee and target."""
        knee = self.target_mw if self.knee_mw is None else self.knee_mw
        last = self.price_cap if self.target_price is None else self.target_price
        return [0, knee, self.target_mw], [self.price_cap, self.price_cap, last]

    def price(self, mw: float) -> float:
        return float(np.interp(mw, *self.corners(), right=0))

    def value(self, mw: float) -> float:
        """The area under the curve up to `mw`."""
        mw = min(mw, self.target_mw)
        flat = min(mw, self.corners()[0][1])
        return self.price_cap * flat + (self.price_cap + self.price(mw)) / 2 * (mw - flat)


@dataclass(frozen=True, eq=False)
class Outcome:
    """`bids` gains `derated_mw`, `eligible`, `accepted_mw`, `paid_eur_per_mw_year`, `pay_eur`."""

    bids: pd.DataFrame
    demand: Demand

    @property
    def contracted_mw(self) -> float:
        return float(self.bids.accepted_mw.sum())

    @property
    def short_mw(self) -> float:
        return max(0.0, round(self.demand.target_mw - self.contracted_mw, 6))

    @property
    def cost_eur(self) -> float:
        return float(self.bids.pay_eur.sum())

    @property
    def marginal_price(self) -> float:
        """The highest accepted bid; NaN when nothing is bought."""
        return float(self.bids.price_eur_per_mw_year[self.bids.accepted_mw > 0].max())

    @property
    def mean_price(self) -> float:
        return self.cost_eur / self.contracted_mw if self.contracted_mw else float("nan")


def clear(
    bids: pd.DataFrame,
    demand: Demand,
    pricing: Pricing = "pay-as-bid",
    existing_cap: float | None = None,
) -> Outcome:
    """Select bids, and pay each its own price or all the highest accepted one.

    `bids` is indexed by name and has `capacity_mw`, `derating` and `price_eur_per_mw_year` (per
    derated MW), and optionally the flags `divisible` and `existing`. A bid above the demand's cap
    is not eligible, nor is an existing unit's above `existing_cap`. Fixed demand is covered at
    least cost, or as far as the bids go. Under sloped demand the selection maximises the area
    under the curve less the bids' cost.
    """
    _check(bids, pricing)
    absent = {flag: False for flag in ("divisible", "existing") if flag not in bids}
    table = bids.assign(**absent, derated_mw=bids.capacity_mw * bids.derating)
    price = table.price_eur_per_mw_year
    table["eligible"] = price <= demand.price_cap
    if existing_cap is not None:
        table["eligible"] &= ~table.existing | (price <= existing_cap)
    # A fixed order makes the choice among equal bids independent of how they were listed.
    offers = table[table.eligible & (table.derated_mw > 0)].sort_index()
    accepted = _accepted_shares(offers, demand) * offers.derated_mw
    table["accepted_mw"] = accepted.reindex(table.index, fill_value=0.0)
    won = table.accepted_mw > 0
    paid = price.where(won, 0.0) if pricing == "pay-as-bid" else np.where(won, price[won].max(), 0)
    table["paid_eur_per_mw_year"] = paid
    table["pay_eur"] = table.paid_eur_per_mw_year * table.accepted_mw
    return Outcome(table, demand)


def clear_under(bids: pd.DataFrame, target_mw: float, rules: CapacityAssumptions) -> Outcome:
    """`clear` with an edition's demand curve, pricing rule and caps."""
    cap = rules.price_cap_eur_per_mw_year
    demand = Demand(target_mw, cap)
    if rules.demand_curve == "sloped":
        at_target = min(rules.net_cost_of_entry_eur_per_mw_year, cap)
        demand = Demand(target_mw, cap, rules.knee_share * target_mw, at_target)
    return clear(bids, demand, rules.pricing, rules.existing_cap)


def _check(bids: pd.DataFrame, pricing: str) -> None:
    if pricing not in get_args(Pricing):
        raise ModelError(f"pricing is pay-as-bid or pay-as-cleared, not {pricing!r}")
    rules = {
        "its name is used twice": ~bids.index.duplicated(),
        "capacity_mw must be at least 0": bids.capacity_mw >= 0,
        "derating must lie between 0 and 1": bids.derating.between(0, 1),
        "price_eur_per_mw_year must be at least 0": bids.price_eur_per_mw_year >= 0,
    }
    for rule, holds in rules.items():
        if not holds.all():
            raise ModelError(f"capacity bid {bids.index[~holds][0]}: {rule}")


def _accepted_shares(offers: pd.DataFrame, demand: Demand) -> pd.Series:
    if offers.empty or (demand.is_fixed and offers.derated_mw.sum() <= demand.target_mw):
        return pd.Series(1.0, offers.index)
    mw, divisible = offers.derated_mw.tolist(), offers.divisible.tolist()
    price = (offers.price_eur_per_mw_year + _TIE_BREAK_EUR_PER_MW).tolist()
    model = pyo.ConcreteModel()
    model.share = pyo.Var(
        range(len(offers)), domain=lambda _, i: pyo.UnitInterval if divisible[i] else pyo.Binary
    )
    volume = sum(mw[i] * share for i, share in model.share.items())
    cost = sum(price[i] * mw[i] * share for i, share in model.share.items())
    if demand.is_fixed:
        model.cover = pyo.Constraint(expr=volume >= demand.target_mw)
        model.cost = pyo.Objective(expr=cost)
        _solve(model)
    else:
        _maximise_welfare(model, volume, cost, demand)
    shares = pd.Series([share.value for share in model.share.values()], offers.index)
    return shares.where(offers.divisible, shares.round()).round(12).clip(0, 1)


def _maximise_welfare(
    model: pyo.ConcreteModel, volume: Expression, cost: Expression, demand: Demand
) -> None:
    """The area under the curve is concave, so its tangents bound it; add them until it is exact."""
    # Counting value in MW at the cap keeps the rows well scaled.
    model.value_mw = pyo.Var(bounds=(0, demand.value(demand.target_mw) / demand.price_cap))
    model.welfare = pyo.Objective(expr=demand.price_cap * model.value_mw - cost, sense=pyo.maximize)
    model.tangents = pyo.ConstraintList()
    touching = list(np.linspace(demand.corners()[0][1], demand.target_mw, 9))
    touching[0] = 0.0
    for _ in range(_MAX_TANGENTS):
        for mw in touching:
            tangent = demand.value(mw) + demand.price(mw) * (volume - mw)
            model.tangents.add(model.value_mw <= tangent / demand.price_cap)
        _solve(model)
        touching = [pyo.value(volume)]
        if demand.price_cap * model.value_mw.value <= demand.value(touching[0]) + 100 * _GAP_EUR:
            return
    raise ModelError("the capacity auction did not converge")


def _solve(model: pyo.ConcreteModel) -> None:
    """Leaves the solution in the model's variables."""
    program = compile_program(model)
    values = Solver(program, mip_rel_gap=0.0, mip_abs_gap=_GAP_EUR).solve()
    if values is None:
        raise ModelError("the capacity auction has no feasible selection")
    for variable, value in zip(model.component_data_objects(pyo.Var), values, strict=True):
        variable.set_value(value, skip_validation=True)

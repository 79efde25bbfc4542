"""A simulated period as tables: what every later model reads."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace

import pandas as pd


@dataclass(frozen=True)
class Simulation:
    """Hourly results on a UTC index. Per-resource tables have one column per row of `resources`.

    `resources` is indexed by name and has `kind` (committed, dispatchable, storage, import, demand
    or curtailment), `technology` and `fuel` (as in the unit list), `capacity_mw`,
    `ramp_mw_per_min`, `is_ccgt` and, for storage, `efficiency`.

    `hourly` has `load_mw`, `price_dual_eur_per_mwh`, `price_euphemia_eur_per_mwh`,
    `price_eur_per_mwh` (whichever of the two the assumptions name), `gas_mw`, `coal_mw`,
    `pumped_storage_mw`, `pumping_mw`, `battery_mw` (net), `demand_response_mw`, `curtailed_mw`,
    `unserved_mw`, `spill_mw`, `reserve_shortfall_mw`, and
    `price_<product>_eur_per_mw_h` for fcr_up, fcr_down, afrr_up, afrr_down and mfrr_up.
    """

    hourly: pd.DataFrame
    resources: pd.DataFrame
    output_mw: pd.DataFrame
    available_mw: pd.DataFrame  # capacity after outages, whether running or not
    minimum_mw: pd.DataFrame  # lowest stable output; zero while off, negative for trade
    on: pd.DataFrame  # always true for kinds that need no commitment
    marginal_cost_eur_per_mwh: pd.DataFrame  # of the next MWh; for storage, its water value
    full_load_cost_eur_per_mwh: pd.DataFrame  # marginal cost at full output
    cost_eur: pd.DataFrame  # fuel, CO2, minimum load and start-ups, with any mark-up
    reserve_up_mw: pd.DataFrame
    reserve_down_mw: pd.DataFrame
    reserve_revenue_eur: pd.DataFrame
    pumping_mw: pd.DataFrame  # storage only
    stored_mwh: pd.DataFrame  # storage only, at the end of the hour
    total_cost_eur: float  # with unserved demand, spillage and reserve shortfall at their prices
    violations: tuple[str, ...]  # what the independent checker found
    gap: float = 0.0  # the largest relative gap that a MILP left open
    bound_eur: float | None = None  # no schedule costs less, where that was proven
    # Of the pools whose offers include a mark-up: what a MWh costs them without it.
    running_cost_eur_per_mwh: pd.DataFrame = field(default_factory=pd.DataFrame)

    def priced_by(self, price_model: str) -> "Simulation":
        """The same schedule, sold at the duals or at the Euphemia approximation."""
        price = self.hourly[f"price_{price_model}_eur_per_mwh"]
        return replace(self, hourly=self.hourly.assign(price_eur_per_mwh=price))


def total_bound_eur(bounds_eur: list[float | None]) -> float | None:
    """Of successive periods, if each has one."""
    return None if None in bounds_eur else sum(filter(None, bounds_eur))


def join(simulations: Iterable[Simulation]) -> Simulation:
    """Successive periods as one. A resource has no capacity in a period that lacks it."""
    parts = list(simulations)
    listed = pd.concat(part.resources for part in parts)
    resources = listed[~listed.index.duplicated()].assign(
        capacity_mw=listed["capacity_mw"].groupby(level=0).max()
    )

    def stacked(name: str) -> pd.DataFrame:
        tables = [getattr(part, name) for part in parts]
        if name not in ("hourly", "pumping_mw", "stored_mwh", "running_cost_eur_per_mwh"):
            absent = True if name == "on" else 0.0
            tables = [table.reindex(columns=resources.index, fill_value=absent) for table in tables]
        return pd.concat(tables) if name == "hourly" else pd.concat(tables).fillna(0.0)

    names = [f.name for f in fields(Simulation) if f.type is pd.DataFrame and f.name != "resources"]
    return Simulation(
        resources=resources,
        total_cost_eur=sum(part.total_cost_eur for part in parts),
        violations=tuple(fault for part in parts for fault in part.violations),
        gap=max(part.gap for part in parts),
        bound_eur=total_bound_eur([part.bound_eur for part in parts]),
        **{name: stacked(name) for name in names},
    )

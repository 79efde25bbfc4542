"""From a system to its schedule and its dual prices."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from models.errors import ModelError
from models.market.assumptions import MarketAssumptions
from models.market.bound import lower_bound_eur
from models.market.methods import commit
from models.market.program import Window, compile_market
from models.market.system import Hourly, Schedule, System
from models.solver.program import Program, Values


@dataclass(frozen=True)
class Solution:
    schedule: Schedule
    price_eur_per_mwh: Hourly
    reserve_price_eur_per_mw_h: NDArray[np.float64]  # product, hour
    water_value_eur_per_mwh: NDArray[np.float64]  # storage, hour
    gap: float
    bound_eur: float | None


def solve(system: System, rules: MarketAssumptions) -> Solution:
    """Choose the commitment, then fix it and dispatch the whole run as one LP for the duals.

    Of the `rules` it reads only how to search; the economics are all in `system`.
    """
    program = compile_market(system)
    commitment = commit(system, program, rules)
    dispatch = Window.whole(program)
    dispatch.fix(program.integer, commitment.values.round())
    if "whole_units" in program.rows:  # they would take a share of the reserve price
        dispatch.bound_rows(program.rows["whole_units"], -np.inf, np.inf)
    values = dispatch.solve()
    if values is None:
        raise ModelError(f"{next(iter(system.days))}: the chosen commitment cannot be dispatched")
    duals, hours = dispatch.row_duals(), len(system.hours)
    bounds = [] if commitment.bound_eur is None else [commitment.bound_eur]
    if rules.prove_bound:
        bounds.append(lower_bound_eur(system, program, rules.gap / 2))
    block_price = program.table("requirement", duals, (len(system.reserves), hours))
    if system.same_reserves_throughout:
        reserve_price = np.repeat(block_price.sum(axis=1, keepdims=True) / hours, hours, axis=1)
    else:
        block_hours = [len(block) for block in system.blocks for _ in block]
        reserve_price = _through_blocks(system, block_price) / block_hours
    return Solution(
        _schedule(system, program, values, dispatch.objective),
        program.table("balance", duals, (hours,)) + 0.0,
        reserve_price + 0.0,
        0.0 - program.table("water", duals, (len(system.storages), hours)),
        commitment.gap,
        max(bounds, default=None),
    )


def _schedule(system: System, program: Program, values: Values, cost_eur: float) -> Schedule:
    def table(name: str, *shape: int) -> Values:
        return program.table(name, values, (*shape, len(system.hours)))

    def hourly(rows: list[Hourly]) -> Values:
        return np.reshape(rows, (len(rows), len(system.hours)))

    units, dispatchables, products = system.units, system.dispatchables, len(system.reserves)
    on = table("on", len(units)).round().astype(bool)
    segments = table("segment", len(units), max((len(u.segments) for u in units), default=0))
    steps = table("step", len(dispatchables), max((d.steps for d in dispatchables), default=0))
    return Schedule(
        on=on,
        output_mw=np.vstack(
            [
                hourly([unit.minimum_mw for unit in units]) * on + segments.sum(axis=1),
                hourly([resource.minimum_mw for resource in dispatchables]) + steps.sum(axis=1),
                table("turbine", len(system.storages)),
            ]
        ),
        pumping_mw=table("pump", len(system.storages)),
        reserve_mw=_through_blocks(system, table("reserve", len(system.resources), products)),
        reserve_shortfall_mw=_through_blocks(system, table("shortfall", products)),
        unserved_mw=table("unserved"),
        spill_mw=table("spill"),
        cost_eur=cost_eur,
    )


def _through_blocks(system: System, at_first_hours: Values) -> Values:
    return at_first_hours[..., [block.start for block in system.blocks for _ in block]]

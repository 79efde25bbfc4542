"""Who holds reserve that is sold for a whole month. The first day alone would choose badly."""

from dataclasses import replace

import numpy as np

from models.market.program import MarketProgram, Window
from models.market.system import System
from models.solver.program import Mask, Places, Values

_NOTHING_MW = 1e-6
_SAMPLE_DAYS = 15


def with_reserves_chosen(system: System, program: MarketProgram, gap: float) -> MarketProgram:
    """The program with its reserves fixed, from the LP of the run's middle days.

    A unit that holds any reserve must run in every hour. So each holder in turn, largest first,
    is either made to, or barred from reserve, whichever leaves the cheaper LP. If the holders then
    fall short, the choice is made again without each of them.
    """
    if "reserve" not in program.columns:
        return program
    positions, indices = program.columns["reserve"], program.indices["reserve"]
    days = list(system.days.values())
    middle = days[max(len(days) - _SAMPLE_DAYS, 0) // 2 :][:_SAMPLE_DAYS]
    window = Window.alone(program, range(middle[0].start, middle[-1].stop))
    holder = np.full_like(program.unit, -1)
    holder[positions] = indices[:, 0]
    holder = holder[window.columns]
    units = len(system.units)
    cost_eur, values = _one_by_one(window, holder, units, gap)
    if values is None:
        return program  # infeasible: the rolling days will name the one that fails
    if values[np.isin(window.columns, program.columns["shortfall"])].sum() > _NOTHING_MW:
        for unit in np.intersect1d(holder[values > _NOTHING_MW], range(units)):
            window.release(window.binary | (holder >= 0))
            window.fix(holder == unit, window.lower)
            other_eur, other = _one_by_one(window, holder, units, gap)
            if other is not None and other_eur < cost_eur:
                cost_eur, values = other_eur, other
    chosen = np.zeros_like(program.cost)
    chosen[window.columns] = np.where(values > _NOTHING_MW, values, 0.0)
    shape = (len(system.resources), len(system.reserves), len(system.hours))
    reserve_mw = program.table("reserve", chosen, shape)[
        indices[:, 0], indices[:, 1], middle[0].start
    ]
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[positions] = upper[positions] = reserve_mw
    return replace(program, lower=lower, upper=upper)


def _one_by_one(
    window: Window, holder: Places, units: int, gap: float
) -> tuple[float, Values | None]:
    """The LP's cost and values, once every unit that holds reserve runs throughout."""
    undecided, values = list(range(units)), window.solve()
    while values is not None:
        held_mw = {unit: values[holder == unit].sum() for unit in undecided}
        unit = max(held_mw, key=held_mw.__getitem__, default=None)
        if unit is None or held_mw[unit] < _NOTHING_MW:
            break
        undecided.remove(unit)
        values = _run_or_bar(window, window.unit == unit, holder == unit, gap)
    return window.objective, values


def _run_or_bar(window: Window, on: Mask, reserve: Mask, gap: float) -> Values | None:
    before_eur = window.objective
    window.fix(on, window.upper)
    running = window.solve()
    running_eur = np.inf if running is None else window.objective
    if running_eur - before_eur <= gap / 4 * abs(before_eur):
        return running
    window.release(on)
    window.fix(reserve, window.lower)
    barred = window.solve()
    if barred is not None and window.objective <= running_eur:
        return barred
    window.release(reserve)
    window.fix(on, window.upper)
    return window.solve()

"""Who holds reserve that is sold for a whole month. The first day alone would choose badly."""

from dataclasses import replace

import numpy as np

from models.market.program import Program, Values, Window

_NOTHING_MW = 1e-6


def with_reserves_chosen(program: Program, gap: float) -> Program:
    """The program with its reserves fixed, from the LP of the whole run.

    A unit that holds any reserve must run in every hour. So each holder in turn, largest first,
    is either made to, or barred from reserve, whichever leaves the cheaper LP.
    """
    if "reserve" not in program.components:
        return program
    positions, indices = program.components["reserve"]
    holder = np.full_like(program.unit, -1)
    holder[positions] = indices[:, 0]
    undecided = set(program.unit[program.binary].tolist())
    window = Window.whole(program)
    values = window.solve()
    while values is not None:
        held_mw = {unit: values[holder == unit].sum() for unit in sorted(undecided)}
        unit = max(held_mw, key=held_mw.__getitem__, default=None)
        if unit is None or held_mw[unit] < _NOTHING_MW:
            chosen = np.where(values > _NOTHING_MW, values, 0.0)
            lower, upper = (
                np.where(holder >= 0, chosen, b) for b in (program.lower, program.upper)
            )
            return replace(program, lower=lower, upper=upper)
        undecided.remove(unit)
        values = _run_or_bar(window, window.unit == unit, holder == unit, gap)
    return program  # infeasible: the rolling days will name the one that fails


def _run_or_bar(window: Window, on: np.ndarray, reserve: np.ndarray, gap: float) -> Values | None:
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

"""Three ways to choose the commitment. Each returns a value for every column of the program."""

import time
from typing import NamedTuple

import numpy as np

from models.errors import ModelError
from models.market.assumptions import MarketAssumptions
from models.market.lasting_reserves import with_reserves_chosen
from models.market.program import Bases, MarketProgram, Window
from models.market.rounding import Choice, branch, dive, round_off
from models.market.system import System
from models.solver.program import Values


class Commitment(NamedTuple):
    values: Values
    gap: float  # relative, between cost and proven bound; of several windows, the largest
    bound_eur: float | None = None


def commit(system: System, program: MarketProgram, rules: MarketAssumptions) -> Commitment:
    methods = {"rolling": _rolling, "receding": _receding, "direct": _direct}
    return methods[rules.method](system, program, rules)


def _rolling(system: System, program: MarketProgram, rules: MarketAssumptions) -> Commitment:
    """Day by day, looking ahead with fractional commitment."""
    if system.same_reserves_throughout:
        program = with_reserves_chosen(system, program, rules.gap)
    values, bases = np.zeros_like(program.cost), Bases(program)
    yesterday, gap, sizes_eur = 0, 0.0, []
    for name, day in system.days.items():
        # Yesterday's choices may be what blocks today. Without the lookahead, a failure that
        # remains is today's own.
        ahead = day.stop + rules.lookahead_h
        for start, stop in ((day.start, ahead), (yesterday, ahead), (yesterday, day.stop)):
            window = Window.over(program, range(start, stop), values)
            if (relaxed := bases.solve(window)) is None:
                continue
            # Exports can cancel one day's cost, so a gap is a share of the mean cost so far.
            bound_eur = window.objective
            sizes_eur.append(max(abs(bound_eur), 1.0))
            size_eur, today = float(np.mean(sizes_eur)), window.hour < day.stop
            binary = window.binary & (today | rules.whole_lookahead)
            if found := round_off(window, binary, relaxed, rules.gap * size_eur):
                break
        else:
            raise _infeasible(name)
        chosen = np.where(binary, found.values.round(), found.values)
        values[window.columns[today]] = chosen[today]
        gap, yesterday = max(gap, (found.cost_eur - bound_eur) / size_eur), day.start
    return Commitment(values, gap)


def _receding(system: System, program: MarketProgram, rules: MarketAssumptions) -> Commitment:
    """Papavasiliou and Smeers: start with all on, then free today and tomorrow, solve the whole
    run, and fix today."""
    window = Window.whole(program)
    values, gap = program.upper.copy(), 0.0
    days = list(system.days.items())
    for _ in range(rules.receding_passes):
        for (name, today), (_, tomorrow) in zip(days, [*days[1:], days[-1]], strict=True):
            free = window.binary & (window.hour >= today.start) & (window.hour < tomorrow.stop)
            window.fix(window.binary, values.round())
            window.release(free)
            window.set_options(mip_rel_gap=rules.gap * len(today) / len(system.hours))
            found = branch(window, free)
            if found is None:
                raise ModelError(f"{name}: the receding horizon found no feasible schedule")
            values, gap = found.values, max(gap, _bounded(found, window.proven_bound).gap)
    return Commitment(values, gap)


def _direct(system: System, program: MarketProgram, rules: MarketAssumptions) -> Commitment:
    """Branch and bound on the whole run, from a dive's schedule if half the time finds one."""
    deadline = time.monotonic() + rules.time_limit_s
    window = Window.whole(program)
    window.set_options(time_limit=rules.time_limit_s / 2)
    dived, bound_eur = None, -np.inf
    if (relaxed := window.solve()) is not None:
        bound_eur = window.objective
        dived, _ = dive(window, window.binary, relaxed, gap_eur=0.0)
    if dived and _bounded(dived, bound_eur).gap <= rules.gap:
        return _bounded(dived, bound_eur)
    window = Window.whole(program)
    window.set_options(time_limit=max(deadline - time.monotonic(), 0.0), mip_rel_gap=rules.gap)
    # The time may run out before the search has a schedule or a bound of its own.
    if found := branch(window, window.binary, dived):
        bound_eur = max(window.proven_bound, bound_eur)
    if schedules := [choice for choice in (found, dived) if choice]:
        return _bounded(min(schedules, key=lambda choice: choice.cost_eur), bound_eur)
    if window.out_of_time:
        raise ModelError(f"the direct MILP found no schedule in {rules.time_limit_s:g} s")
    _rolling(system, program, rules)  # raises with the day's name
    raise _infeasible(next(iter(system.days)))


def _bounded(found: Choice, bound_eur: float) -> Commitment:
    size_eur = max(abs(found.cost_eur), abs(bound_eur), 1.0)
    return Commitment(found.values, max(found.cost_eur - bound_eur, 0.0) / size_eur, bound_eur)


def _infeasible(day: str) -> ModelError:
    return ModelError(
        f"{day}: no schedule meets demand and reserves within the units' limits; "
        "allow spillage and reserve shortfall, or check that day's inputs"
    )

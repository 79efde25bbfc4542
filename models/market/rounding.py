"""From a window's LP to a whole commitment: a dive first, branch and bound where that is poor."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from models.market.program import Window
from models.solver.program import Mask, Values

_WHOLE = 1e-6
_LEVELS_TRIED = 3
# The LP lies below the best schedule, so a dive this many gaps above it is rarely beaten.
_DIVE_GAPS = 3
_DIVE_NODES = 25
_NARROW_GAPS = 8  # further above the LP, a search of the hours in doubt is not trusted
NO_HEURISTICS = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_find_analytic_centre": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
}
# A day has so few choices that trying them costs less than choosing among them with care.
_PLAIN_BRANCHING = {
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
}


class Choice(NamedTuple):
    cost_eur: float
    values: Values
    settled: Mask  # the binary columns that are held at these values


def round_off(window: Window, binary: Mask, relaxed: Values, gap_eur: float) -> Choice | None:
    """Make the `binary` columns of the solved LP whole."""
    bound_eur, is_far = window.objective, window.far_from_the_margin()
    best, is_enough = dive(window, binary, relaxed, gap_eur, _DIVE_GAPS * gap_eur)
    if is_enough:
        return best
    agreed = np.abs((best.values if best else relaxed) - relaxed) < _WHOLE
    doubt = _in_doubt(window, relaxed, agreed)
    window.set_options(presolve="on", mip_rel_gap=0.0, mip_abs_gap=gap_eur)
    window.set_options(**NO_HEURISTICS, **_PLAIN_BRANCHING)

    def searched(free: Mask) -> Choice | None:
        kept = is_far & agreed
        kept[window.binary] = ~np.broadcast_to(free, doubt.shape).ravel()
        window.release(window.binary | is_far)
        window.fix(kept, np.where(window.binary, relaxed.round(), relaxed))
        return branch(window, binary, best)

    # The hours in doubt; if that ends poorly, all hours of their units; if that fails, everything.
    if gap_eur > 0:
        if (best := searched(doubt) or best) and best.cost_eur < bound_eur + _NARROW_GAPS * gap_eur:
            return best
        if found := searched(np.any(doubt, axis=1, keepdims=True)):
            return found
    window.release(window.binary | is_far)
    return branch(window, binary, best)


def _in_doubt(window: Window, relaxed: Values, agreed: Mask) -> Mask:
    """By unit and hour: where the LP runs it in part, switches it or differs from the dive, and an
    hour to either side."""
    hours = np.ptp(window.hour) + 1
    on = relaxed[window.binary].reshape(-1, hours)
    doubt = ~agreed[window.binary].reshape(on.shape) | (np.abs(on - on.round()) > _WHOLE)
    switches = np.abs(np.diff(on)) > _WHOLE
    doubt[:, 1:] |= switches
    doubt[:, :-1] |= switches
    padded = np.pad(doubt, ((0, 0), (1, 1)))
    return padded[:, :-2] | doubt | padded[:, 2:]


def dive(
    window: Window, binary: Mask, relaxed: Values, gap_eur: float, enough_eur: float = np.inf
) -> tuple[Choice | None, bool]:
    """From the solved LP, settle one fractional unit at a time, busiest first, the cheapest way.

    Gives the best schedule, and whether it will do. It does if it costs at most `enough_eur` more
    than the LP. Reserve, though, keeps part of a unit running all day, and the LP then lies far
    below any schedule. While that is all there is to settle, both ways are tried for each unit.
    """
    limit_eur = window.objective + enough_eur
    best, best_eur, tries_both = None, np.inf, gap_eur > 0
    waiting, nodes = [Choice(window.objective, relaxed, np.zeros_like(binary))], 0
    while waiting and (best is None or best_eur > limit_eur):
        node = waiting.pop()
        if node.cost_eur > best_eur - gap_eur:
            continue
        if (run := _busiest_fractional(window, binary, node.values)) is None:
            return node, node.cost_eur <= limit_eur or tries_both
        nodes += 1
        tries_both &= nodes <= _DIVE_NODES and _runs_in_part_all_day(node.values[run])
        if node.cost_eur > limit_eur and not tries_both:
            break
        unfinished, below_eur = [], best_eur if tries_both else min(best_eur, limit_eur)
        for child in _roundings(window, binary, node, run, below_eur):
            if _busiest_fractional(window, binary, child.values) is not None:
                unfinished.append(child)
            elif child.cost_eur < best_eur:
                best, best_eur = child, child.cost_eur
            if child.cost_eur - node.cost_eur < gap_eur / 2 and not tries_both:
                break
        unfinished.sort(key=lambda child: -child.cost_eur)
        waiting += unfinished if tries_both else unfinished[-1:]
    return best, best is not None and (best_eur <= limit_eur or tries_both)


def _busiest_fractional(window: Window, binary: Mask, values: Values) -> Mask | None:
    """The binary columns of one unit."""
    fractional = binary & (np.abs(values - values.round()) > _WHOLE)
    runs = (binary & (window.unit == unit) for unit in np.unique(window.unit[fractional]))
    return max(runs, key=lambda hours: values[hours].sum(), default=None)


def _runs_in_part_all_day(shares: Values) -> bool:
    """At one share, wherever it does not run whole."""
    return bool(shares.min() > _WHOLE and np.ptp(shares[shares < 1 - _WHOLE]) < _WHOLE)


def _roundings(
    window: Window, binary: Mask, node: Choice, run: Mask, below_eur: float
) -> Iterator[Choice]:
    """Run the unit wherever the LP has it above some level; the nearest rounding comes first."""
    shares = node.values.round(4)
    levels = np.union1d(shares[run & (shares > 0)], [1.0])
    picks = np.unique(np.linspace(0, len(levels) - 1, _LEVELS_TRIED).round().astype(int))
    window.release(binary)
    window.fix(node.settled, node.values.round())
    for level in sorted(levels[picks], key=lambda at: np.abs((shares >= at) - shares)[run].sum()):
        window.fix(run, 1.0 * (shares >= level))
        if (values := window.solve_below(below_eur)) is not None:
            yield Choice(window.objective, values, node.settled | run)


def branch(window: Window, binary: Mask, start: Choice | None = None) -> Choice | None:
    window.make_integer(binary)
    if start:
        window.start_from(start.values)
    values = window.solve()
    return None if values is None else Choice(window.objective, values, binary)

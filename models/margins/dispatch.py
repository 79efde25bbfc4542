"""The most profitable schedule of one plant that knows all prices and moves none.

Every array has one value per period, and periods may differ in length. Ramps are ignored.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.market.system import CommittedUnit, Storage
from models.solver.highs import Solver
from models.solver.hourly import HourlyModel
from models.solver.program import Values


class Dispatch(NamedTuple):
    output_mwh: Values
    margin_eur: Values  # sales less fuel, CO2, upkeep, starts and what storage buys
    starts: NDArray[np.bool_]


def dispatch_unit(unit: CommittedUnit, price_eur_per_mwh: Values, duration_h: Values) -> Dispatch:
    """It may be running when the first period begins. Every later start costs the cold price."""
    output_mw = unit.minimum_mw.copy()
    gain_eur_per_h = price_eur_per_mwh * output_mw - unit.minimum_load_cost_eur_per_h
    for width_mw, cost_eur_per_mwh in unit.segments:
        used_mw = width_mw * (price_eur_per_mwh > cost_eur_per_mwh)
        output_mw += used_mw
        gain_eur_per_h += used_mw * (price_eur_per_mwh - cost_eur_per_mwh)
    gain_eur, start_eur = gain_eur_per_h * duration_h, unit.start_costs[-1].cost_eur
    on = _best_runs(unit, gain_eur, start_eur, duration_h)
    starts = on & ~np.append(True, on[:-1])
    return Dispatch(on * output_mw * duration_h, on * gain_eur - starts * start_eur, starts)


def _best_runs(
    unit: CommittedUnit, gain_eur: Values, start_eur: Values, duration_h: Values
) -> NDArray[np.bool_]:
    """Dynamic programming, backwards. `running[t]` is the most that can be earned from period t on
    by a unit that is on and free to stop, and `resting[t]` by one that is off and free to start."""
    count, out = len(gain_eur), unit.maximum_mw <= 0
    clock_h = np.append(0.0, duration_h.cumsum())
    next_outage = np.minimum.accumulate(np.where(out, np.arange(count), count)[::-1])[::-1]
    may_stop = np.minimum(clock_h.searchsorted(clock_h[:-1] + unit.min_up_h), next_outage)
    may_start = clock_h.searchsorted(clock_h[:-1] + unit.min_down_h).clip(max=count).tolist()
    earned_eur = np.append(0.0, gain_eur.cumsum())
    first_run_eur = np.where(out, -np.inf, earned_eur[may_stop] - earned_eur[:-1] - start_eur)
    first_run, gain = first_run_eur.tolist(), np.where(out, -np.inf, gain_eur).tolist()

    running, resting = [0.0] * (count + 1), [0.0] * (count + 1)
    for t in reversed(range(count)):
        running[t] = max(gain[t] + running[t + 1], resting[may_start[t]])
        resting[t] = max(first_run[t] + running[may_stop[t]], resting[t + 1])

    on, t, is_on = np.zeros(count, bool), 0, running[0] > resting[0]
    while t < count:
        if is_on:
            is_on = running[t] > resting[may_start[t]]
            until = t + 1 if is_on else may_start[t]
        else:
            is_on = resting[t] > resting[t + 1]
            until = may_stop[t] if is_on else t + 1
        on[t:until], t = is_on, until
    return on


def dispatch_storage(plant: Storage, price_eur_per_mwh: Values, duration_h: Values) -> Dispatch:
    """It starts empty and carries energy for as long as that pays."""
    model = HourlyModel(len(duration_h))
    # The shares of a period that it spends discharging and charging.
    out, into = model.track("out", upper=1).now, model.track("into", upper=1).now
    stored = model.track("stored", upper=plant.reservoir_mwh)
    most_out_mwh, most_in_mwh = plant.maximum_mw * duration_h, plant.pump_mw * duration_h
    sold, bought = model.given(most_out_mwh) * out, model.given(most_in_mwh) * into
    model.require(out + into <= 1)
    model.require(stored.now - stored.before(1) == plant.efficiency * bought - sold)
    model.minimise(model.given(price_eur_per_mwh) * (bought - sold))
    program = model.compile()
    values = Solver(program).solve()
    assert values is not None  # standing idle is always possible
    sold_mwh = values[program.columns["out"]] * most_out_mwh
    margin_eur = price_eur_per_mwh * (sold_mwh - values[program.columns["into"]] * most_in_mwh)
    return Dispatch(sold_mwh, margin_eur, np.zeros(len(duration_h), bool))

"""Two figures whose parameters the reader can move in the page.

Each is an ordinary figure at its starting values, which is what the PDF and a browser without
JavaScript show. `templates/assets/explorers.js` repeats the few formulas; a test holds them equal.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from models.capacity.payback import payback
from models.clock import durations_h
from models.scarcity import shortage
from models.scarcity.demand_curve import Shortage, horizon_term
from models.strike.criteria import hours_reached
from scarcity_monitor.figures import charts, say
from scarcity_monitor.figures.demand_curves import EXAMPLE_PRICE_EUR_PER_MWH, block_clock
from scarcity_monitor.figures.exhibits import Figure, rows_of, summary_of
from scarcity_monitor.figures.parts import hour_digits, lines_of, long
from scarcity_monitor.study.session import Study
from scarcity_monitor.study.topics.scarcity import shortage_statistics
from scarcity_monitor.tidy import digits_of

_CURVE_POINTS = 101
_EVENING = "19-22"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _Explorer(Figure):
    name: str  # of its calculation in explorers.js
    controls: list[dict[str, Any]]
    results: list[dict[str, Any]]
    table: pd.DataFrame  # what the page needs in order to calculate
    constants: dict[str, float]

    def record(self) -> dict[str, Any]:
        given = self.table.to_dict("list") | self.constants
        parts = {"name": self.name, "controls": self.controls, "results": self.results}
        return super().record() | {"explorer": parts | {"given": given}}


def ordc_explorer(study: Study) -> Figure:
    """The two-horizon adder by reserve, for any VOLL, season, block, correlation and price."""
    rules, imbalance = study.edition.scarcity, study.dataset.imbalance
    cells = shortage_statistics(study)
    correlation = rules.increment_correlation
    if correlation == "proxy":
        correlation = round(shortage.successive_correlation(imbalance), 2)
    voll = rules.voll_eur_per_mwh
    price = EXAMPLE_PRICE_EUR_PER_MWH
    floor_mw = rules.minimum_reserve_mw
    cell = cells.loc[("winter", _EVENING)]
    slow = Shortage(cell["mean_mw"], cell["deviation_mw"])
    fast = slow.first_half(correlation)
    top_mw = _round_up(floor_mw + (cells["mean_mw"] + 3.5 * cells["deviation_mw"]).max(), 100)
    reserve_mw = _round_up(floor_mw + 1.5 * slow.deviation_mw, 10)

    def terms(reserve: Any) -> dict[str, np.ndarray]:
        late, early = (horizon_term(voll, price, h.lolp(reserve, floor_mw)) for h in (slow, fast))
        return {"Adder": late + early, "15-minute part": late, "7.5-minute part": early}

    grid_mw = np.linspace(0, top_mw, _CURVE_POINTS)
    curves = pd.DataFrame(terms(grid_mw), pd.Index(grid_mw, name="reserve_mw"))
    data = long(curves, "curve", "adder_eur_per_mwh")
    lines = lines_of(data, "Adder (EUR/MWh)", "Reserve (MW)")
    adder = float(terms(reserve_mw)["Adder"])
    fitted = bool(cells["fitted"].any())
    source = "imbalance.csv" if fitted else "Papavasiliou (2017)"
    return _Explorer(
        lines + charts.rule(x=reserve_mw, label="Chosen reserve"),
        data,
        headline=f"On a winter evening, {say.mw(reserve_mw)} of reserve gives an adder of "
        f"{say.price(adder)} at the starting values",
        alt="Line chart of the adder and its two parts, which fall towards zero as reserve grows.",
        note="The shortage is normal here, and all reserve can respond within 7.5 minutes.",
        name="ordc",
        controls=[
            _slider("voll", "VOLL", "EUR/MWh", voll, 0, max(20_000, voll), 100),
            _slider("reserve", "Reserve", "MW", reserve_mw, 0, top_mw, 10),
            choice("season", "Season", {s: s.capitalize() for s in shortage.SEASONS}, "winter"),
            choice("block", "Time of day", {b: block_clock(b) for b in shortage.BLOCKS}, _EVENING),
            _slider("correlation", "Correlation", "", correlation, 0, 1, 0.05, digits=2),
            _slider("price", "Energy price", "EUR/MWh", price, 0, 1000, 10),
        ],
        results=[
            _result("adder", "Adder", "EUR/MWh", adder, 1),
            _result("slow", "LOLP in 15 minutes", "%", 100 * slow.lolp(reserve_mw, floor_mw), 2),
            _result("fast", "LOLP in 7.5 minutes", "%", 100 * fast.lolp(reserve_mw, floor_mw), 2),
        ],
        table=cells[["mean_mw", "deviation_mw"]].reset_index(),
        constants={"minimum_reserve_mw": floor_mw},
        **summary_of(study, source, "illustrative", *["observed"] * fitted),
    )


def strike_explorer(study: Study, prices: pd.Series, strike_eur_per_mwh: float) -> Figure:
    """Hours above a strike price and the payback due, on prices without gaps."""
    strike, duration_h = float(strike_eur_per_mwh), durations_h(prices.index)
    lowest = -_round_up(-min(prices.median(), strike), 10)
    highest = _round_up(max(prices.quantile(0.999), 1.2 * strike, lowest + 10), 10)
    strikes = [*np.linspace(lowest, highest, _CURVE_POINTS), strike]
    outcomes = hours_reached(prices, strikes).reset_index()
    outcomes["payback_eur_per_mw"] = [
        payback(prices, k, period_h=duration_h)["payback_eur"].sum() for k in strikes
    ]
    periods = pd.DataFrame({"price_eur_per_mwh": prices, "duration_h": duration_h})
    data, start = outcomes.iloc[:-1], outcomes.iloc[-1]
    line = charts.lines(
        data,
        "strike_eur_per_mwh",
        "payback_eur_per_mw",
        x_title="Strike price (EUR/MWh)",
        y_title="Payback (EUR per MW)",
    )
    return _Explorer(
        line + charts.rule(x=strike, label="Chosen strike"),
        data,
        headline=f"At the starting strike of {say.price(strike, 0)}, each MW pays back "
        f"{say.euros(start['payback_eur_per_mw'])}, in {say.hours(start['hours_reached'])}",
        alt="Line chart of the payback per MW, which falls towards zero as the strike price rises.",
        note=f"Over {say.hours(duration_h.sum())}, with full availability and no stop-loss.",
        name="strike",
        controls=[_slider("strike", "Strike price", "EUR/MWh", strike, lowest, highest, 1)],
        results=[
            _result(
                "hours",
                "Hours above the strike",
                "",
                start["hours_reached"],
                hour_digits(duration_h),
            ),
            _result("payback", "Payback", "EUR per MW", start["payback_eur_per_mw"], 0),
        ],
        table=periods[prices > lowest].sort_values("price_eur_per_mwh", kind="stable"),
        constants={},
        **rows_of(study, "series.csv", "observed"),
    )


def _slider(
    key: str,
    label: str,
    unit: str,
    start: float,
    low: float,
    high: float,
    step: float,
    digits: int = 0,
) -> dict[str, Any]:
    # A browser would move a starting value that lies between two steps.
    on_step = math.isclose(math.remainder(start - low, step), 0, abs_tol=1e-9)
    scale = {"min": float(low), "max": float(high), "step": step if on_step else "any"}
    return _result(key, label, unit, start, digits) | scale


def choice(key: str, label: str, options: dict[str, str], start: str) -> dict[str, Any]:
    stated = {"key": key, "label": label, "unit": "", "options": options}
    return stated | {"value": start, "shown": options[start]}


def _result(key: str, label: str, unit: str, value: Any, digits: int) -> dict[str, Any]:
    stated = {"key": key, "label": label, "unit": unit, "digits": digits}
    return stated | {"value": float(value), "shown": digits_of(value, digits)}


def _round_up(value: float, step: int) -> float:
    return float(math.ceil(value / step) * step)

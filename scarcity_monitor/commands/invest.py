"""Find what is built and closed under each market design, and rank the designs by total cost.

The exit status is 1 if an equilibrium did not converge.
"""

import argparse
import json
from typing import TYPE_CHECKING, Any

from scarcity_monitor import progress
from scarcity_monitor.commands import _drawing

if TYPE_CHECKING:
    from models.investment.designs import Outcome

add_arguments = _drawing.add_arguments
_SHOWN = {
    "rank": ("Rank", 1, 0),
    "total_cost_eur": ("Total cost, EUR million", 1e6, 1),
    "extra_cost_eur": ("  above the cheapest", 1e6, 1),
    "extra_cost_error_eur": ("  standard error of that", 1e6, 1),
    "bill_eur": ("Consumers' bill, EUR million", 1e6, 1),
    "bill_p95_eur": ("  95th percentile", 1e6, 1),
    "lole_h": ("Loss of load, h", 1, 2),
    "built_mw": ("Built, MW", 1, 0),
    "closed_mw": ("Closed, MW", 1, 0),
    "reserve_mw": ("Strategic reserve, MW", 1, 0),
    "short_mw": ("Short of the need, MW", 1, 0),
    "capacity_price_eur_per_mw": ("Capacity price, EUR/MW", 1, 0),
    "payback_eur_per_mw": ("  expected payback", 1, 0),
    "missing_money_eur": ("Missing money, EUR million", 1e6, 1),
}


def run(arguments: argparse.Namespace) -> int:
    from models.investment.designs import DESIGNS, compare

    case = _drawing.case_file(arguments)
    with _drawing.runner(arguments) as runner:
        if case:
            from models.adequacy.draws import batches
            from scarcity_monitor.inputs.system_case import read_market

            market, provenance = read_market(case), "simulated"
            draws = arguments.draws or _drawing.CASE_DRAWS
            drawn = batches(market.system, draws, arguments.seed or 0)
            [found] = runner.steer(compare, ([market], drawn), "Entry and exit")
        else:
            from scarcity_monitor.study.topics import investment

            study = _drawing.study(arguments, "investment", runner)
            found, provenance = investment.comparison(study), study.dataset.provenance("simulated")
    ranking = found.ranking()
    designs = {
        name: {"converged": True, "provenance": provenance, **_record(own, *ranking.loc[name])}
        for name, own in found.outcomes.items()
    }
    if absent := [name for name in DESIGNS if name not in designs | found.failures]:
        progress.report(f"note: the case states too little for {', '.join(absent)}")
    for name, design in designs.items():
        if design["short_mw"]:
            progress.report(f"note: {name} ends {design['short_mw']:,.0f} MW short of the need")
    for name, reason in found.failures.items():
        progress.report(f"error: {name} did not converge: {reason}")
    failed = {name: {"converged": False, "reason": why} for name, why in found.failures.items()}
    if arguments.json:
        print(json.dumps(designs | failed, indent=2))
    elif designs:
        print(f"Per year ({provenance}); equal ranks are ties\n{_text(designs)}")
    return 1 if failed else 0


def _record(outcome: "Outcome", rank: float, extra_eur: float, error_eur: float) -> dict[str, Any]:
    from models.adequacy.risk import estimate

    hours, bill = estimate(outcome.short_h), estimate(outcome.bill_eur)
    figures = {
        "lole_h": hours.mean,
        "lole_error_h": hours.error,
        "eens_mwh": outcome.unserved_mwh.mean(),
        "total_cost_eur": outcome.cost_eur.mean(),
        "extra_cost_eur": extra_eur,
        "extra_cost_error_eur": error_eur,
        "bill_eur": bill.mean,
        "bill_p95_eur": bill.p95,
        **{f"{n}_mw": getattr(outcome, f"{n}_mw") for n in ("built", "closed", "reserve", "short")},
    }
    if bought := outcome.contracts:
        figures |= {
            "capacity_price_eur_per_mw": bought.price_eur_per_mw,
            "payback_eur_per_mw": bought.payback_eur_per_mw,
            "net_pay_eur": bought.one_price_eur,
            "missing_money_eur": bought.pay_as_bid_eur,
        }
    return {
        "rank": int(rank),
        "capacity_mw": {kind: round(mw, 3) for kind, mw in outcome.capacity_mw.items()},
        **{key: round(float(value), 4) + 0.0 for key, value in figures.items()},
    }


def _text(designs: dict[str, dict[str, Any]]) -> str:
    import pandas as pd

    def column(design: dict[str, Any]) -> dict[str, str]:
        figures = {
            title: f"{design[key] / scale:,.{digits}f}" if key in design else ""
            for key, (title, scale, digits) in _SHOWN.items()
        }
        return figures | {f"{kind}, MW": f"{mw:,.0f}" for kind, mw in design["capacity_mw"].items()}

    return pd.DataFrame({name: column(design) for name, design in designs.items()}).to_string()

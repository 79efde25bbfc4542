"""What the `simulate` command writes. None of it depends on observed prices.

Each month is reduced to its lines and its sums apart, so a long run is never in memory whole.
"""

from typing import NamedTuple

import pandas as pd

from models.market.fit import PRICE_MODELS, ccgt_daily_losses_eur
from models.market.simulate import whole_period
from models.market.simulation import Simulation, total_bound_eur
from models.scarcity.adders import compute_adders
from models.scarcity.assumptions import ScarcityAssumptions
from scarcity_monitor.jobs.runner import Job
from scarcity_monitor.study.session import Study
from scarcity_monitor.study.topics import market
from scarcity_monitor.tidy import csv_text

_TOTALS = {
    "unserved_mwh": "unserved_mw",
    "spill_mwh": "spill_mw",
    "reserve_shortfall_mw_h": "reserve_shortfall_mw",
}


class Reduced(NamedTuple):
    header: str
    lines: str
    sums: dict[str, float]
    gap: float
    bound_eur: float | None


def reduced_months(study: Study, month: str | None) -> list[Reduced]:
    edition, dataset = study.edition, study.dataset
    given = edition.market.price_model, dataset.imbalance, edition.scarcity, dataset.synthetic
    jobs = market.jobs_of(study, month)
    with study.runner.keeping_workers():
        study.runner.store(jobs, "Simulating months")
        return study.run([Job(_reduced, (job, *given)) for job in jobs], "Scarcity adders")


def _reduced(
    month: Simulation,
    price_model: str,
    imbalance_mw: pd.Series | None,
    rules: ScarcityAssumptions,
    synthetic: bool,
) -> Reduced:
    result = whole_period(price_model, month)
    hourly = result.hourly.drop(columns="price_eur_per_mwh")
    adders = compute_adders(result, imbalance_mw, rules)
    hourly.insert(2, "adder_eur_per_mwh", adders.hourly["adder_eur_per_mwh"])
    sums = hourly.sum().to_dict() | {
        "hours": len(hourly),
        "cost_eur": result.total_cost_eur,
        "relaxed_hours": (hourly["euphemia_relaxation_eur_per_mwh"] > 1e-6).sum(),
    }
    for name in PRICE_MODELS:
        losses_eur = ccgt_daily_losses_eur(result, hourly[f"price_{name}_eur_per_mwh"])
        sums[f"ccgt_loss_{name}_eur"] = losses_eur.to_numpy().sum()
    hourly = hourly.round(6) + 0.0
    text = csv_text(hourly.assign(provenance="synthetic") if synthetic else hourly)
    header, lines = text.split("\n", 1)
    return Reduced(header + "\n", lines, sums, result.gap, result.bound_eur)


def summary(study: Study, months: list[Reduced]) -> dict[str, object]:
    sums, rules = pd.DataFrame(month.sums for month in months).sum(), study.edition.market
    bound_eur = total_bound_eur([month.bound_eur for month in months])
    means = [*(f"price_{name}_eur_per_mwh" for name in PRICE_MODELS), "adder_eur_per_mwh"]
    return {
        "provenance": study.dataset.provenance("simulated"),
        "hours": int(sums["hours"]),
        "method": rules.method,
        "reserves": rules.reserves,
        "cost_eur": sums["cost_eur"],
        "bound_eur": bound_eur,
        "gap_to_bound": None if bound_eur is None else 1 - bound_eur / (sums["cost_eur"] or 1),
        "largest_solver_gap": max(month.gap for month in months),
        # A violation stops the run. The key stays for the programs that read it.
        "violations": 0,
        **{f"mean_{column}": sums[column] / sums["hours"] for column in means},
        **sums[[f"ccgt_loss_{name}_eur" for name in PRICE_MODELS]],
        "euphemia_relaxed_hours": int(sums["relaxed_hours"]),
        **{key: sums[column] for key, column in _TOTALS.items()},
        "data_notes": list(study.dataset.notes),
    }

"""The real-time layer on a simulated year, and the mean adder of each dataset under other rules.

python -m benchmarks.scarcity YEAR...   the adders of these datasets, and how their fleets run
"""

import sys
from collections.abc import Iterator

import pandas as pd

from benchmarks.datasets import study_of
from benchmarks.measure import Row, measured
from models.scarcity.outcome import outcome
from scarcity_monitor.edition import Edition
from scarcity_monitor.study.session import load_study
from scarcity_monitor.study.topics import market, scarcity, validation

RULES = {
    "Defaults": {},
    "The studies' form": {"fast_reserve_meets": "half"},
    "Before the imbalance": {"reserve_after_imbalance": False},
}
WITHOUT_IMBALANCE = {
    "`imbalance.csv` withheld": {},
    "Withheld, published deviations": {"stand_in_scale": 1},
}
# Each undoes one thing that makes the fleet run as it did.
FLEETS = {
    "Defaults": {},
    "All listed plant is there": {"market.rule_out_by_metering": False},
    "Any plant sells aFRR": {"market.afrr_needs_running_plant": False},
    "The studies' mFRR, none from demand": {"market.mfrr_mw": 350, "market.demand_response_mw": 0},
    "Gas at its listed price": {"market.early_gas_basis": 1},
}


def run() -> Iterator[Row]:
    study = load_study(Edition())
    arguments = market.simulation(study), study.dataset.imbalance, study.edition.scarcity
    row, result = measured("adders and CCGT profits of the synthetic year", outcome, *arguments)
    yield row | {"note": f"{4 * result['hours']:,} quarter-hours"}


def mean_adders(year: int) -> pd.Series:
    study = study_of(year)
    simulation, rules = market.simulation(study), study.edition.scarcity
    means = {
        name: outcome(simulation, imbalance, rules.model_copy(update=changes))["adder_eur_per_mwh"]
        for cases, imbalance in ((RULES, study.dataset.imbalance), (WITHOUT_IMBALANCE, None))
        for name, changes in cases.items()
    }
    return pd.Series(means, name=study.dataset.name)


def fleets(year: int) -> pd.DataFrame:
    rows, usual = {}, study_of(year)
    for name, changes in FLEETS.items():
        study = usual.varied(changes)
        simulation, outputs = market.simulation(study), validation.output_errors(study)
        ccgts = simulation.resources.query("is_ccgt")["capacity_mw"]
        rows[name] = {
            **(outputs["simulated_mw"] / outputs["observed_mw"] - 1).filter(["gas_mw", "coal_mw"]),
            "utilisation": simulation.output_mw[ccgts.index].mean().sum() / ccgts.sum(),
            "no_ccgt": (~simulation.on[ccgts.index].any(axis=1)).mean(),
            "ccgt_reserve_mw": simulation.reserve_up_mw[ccgts.index].mean().sum(),
            "price_error": validation.price_errors(study)["dual"].abs().mean(),
            "adder": scarcity.adders(study).mean_eur_per_mwh,
        }
    return pd.DataFrame(rows).T


if __name__ == "__main__":
    years = [int(word) for word in sys.argv[1:]] or [2013]
    print(pd.concat(map(mean_adders, years), axis=1).round(3).to_string())
    print(pd.concat(map(fleets, years), keys=years).round(3).to_string())

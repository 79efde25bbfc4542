"""The real-time layer on a simulated year, and the mean adder of each dataset under other rules.

python -m benchmarks.scarcity           the timing
python -m benchmarks.scarcity YEAR...   the adders of these datasets
"""

import sys
from collections.abc import Iterator

import pandas as pd

from benchmarks.datasets import study_of
from benchmarks.measure import Row, measured, show
from models.scarcity.outcome import outcome
from scarcity_monitor.edition import Edition
from scarcity_monitor.study.session import load_study
from scarcity_monitor.study.topics import market

RULES = {
    "Defaults": {},
    "Before the imbalance": {"reserve_after_imbalance": False},
    "No pumped storage": {"storage_share": 0},
    "Storage whatever its water": {"storage_sustain_h": 0},
}
WITHOUT_IMBALANCE = {
    "`imbalance.csv` withheld": {},
    "Withheld, `expect_imbalance`, `deviation_scale = 1.6`": {
        "expect_imbalance": True,
        "deviation_scale": 1.6,
    },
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


if __name__ == "__main__":
    if years := [int(word) for word in sys.argv[1:]]:
        print(pd.concat(map(mean_adders, years), axis=1).round(3).to_string())
    else:
        for row in run():
            show(row)

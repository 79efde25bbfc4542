"""How well the simulation explains a year that was left out of its calibration.

    python -m benchmarks.price_errors DATASET DATASET...

Each dataset that has the neighbours' prices is scored with values fitted on the others. One fit
is noisy, so the shipped defaults are the median of those fits and of one on all datasets. The
last lines give that median anew, and score the shipped defaults with and without the neighbours'
prices.
"""

import json
import sys
from pathlib import Path
from statistics import median_low

from models.market.border_prices import coupled_prices
from scarcity_monitor.commands.calibrate import SAMPLE_DAYS
from scarcity_monitor.edition import Edition
from scarcity_monitor.study.calibration import fit, histories, score
from scarcity_monitor.study.session import Study, load_study


def left_out(studies: list[Study]) -> None:
    runner, rules = studies[0].runner, studies[0].edition.market
    fits = [fit(runner, histories(studies), rules, SAMPLE_DAYS)]
    for study in studies:
        if coupled_prices(study.dataset.series).empty:
            continue
        others = histories([other for other in studies if other is not study])
        fits.append(values := fit(runner, others, rules, SAMPLE_DAYS))
        errors = score(runner, histories([study]), rules.model_copy(update=values))
        print(json.dumps({"left_out": study.dataset.name, **errors, "market": values}), flush=True)
    median = {name: median_low(own[name] for own in fits if name in own) for name in fits[0]}
    print(json.dumps({"market": median}), flush=True)


def in_sample(studies: list[Study]) -> None:
    runner, rules = studies[0].runner, studies[0].edition.market
    for study in studies:
        for use in {False, not coupled_prices(study.dataset.series).empty}:
            shipped = rules.model_copy(update={"use_neighbours_prices": use})
            errors = score(runner, histories([study]), shipped)
            print(json.dumps({"in_sample": study.dataset.name, "neighbours": use, **errors}))


if __name__ == "__main__":
    given = [load_study(Edition(dataset=Path(folder))) for folder in sys.argv[1:]]
    left_out(given)
    in_sample(given)

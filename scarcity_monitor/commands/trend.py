"""Set years side by side: prices, spikes, and the margins of three reference plants.

It needs only prices, and for the gas plants fuel prices. No market is simulated.
"""

import argparse
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scarcity_monitor.commands import _options

if TYPE_CHECKING:
    import pandas as pd

_COUNTS = ("days", "negative_hours", "spike_days")
_MONEY = {"margin": "margin", "fixed_cost": "fixed", "capital_cost": "capital"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("datasets", nargs="+", type=Path, metavar="DATASET", help="a dataset folder")
    add("--json", action="store_true", help="print JSON, keyed by year")
    add("--edition", type=Path, metavar="FILE", help="take the assumptions from this edition")
    _options.add_no_cache(parser)


def run(arguments: argparse.Namespace) -> None:
    from scarcity_monitor import progress
    from scarcity_monitor.edition import Edition
    from scarcity_monitor.inputs.dated import outdated
    from scarcity_monitor.inputs.edition_file import read_edition
    from scarcity_monitor.study.session import open_study
    from scarcity_monitor.study.topics.years import trend, whole_dataset

    edition = read_edition(arguments.edition) if arguments.edition else Edition()
    first, *others = map(whole_dataset, arguments.datasets)
    with open_study(edition.varied(first), use_cache=not arguments.no_cache, workers=1) as study:
        studies = [study, *map(study.varied, others)]
        table = trend(studies)
    for each in studies:
        if each.dataset.fuels is None:
            progress.report(f"note: {each.dataset.name} has no fuel prices, and so no gas margins")
        for key, end in outdated(each.edition, each.dataset.series.index).items():
            if "investment" in key or "capital" in key:
                progress.report(f"note: {each.dataset.name} lies past {end}, where {key} ends")
    provenance = study.dataset.provenance("observed")
    years = {str(year): _record(row, provenance) for year, row in table.iterrows()}
    print(json.dumps(years, indent=2) if arguments.json else _text(years))


def _record(year: "pd.Series", provenance: str) -> dict[str, Any]:
    from models.margins.plants import REFERENCE_PLANTS

    euros = year.filter(like="_eur_per_mw").astype(float).round(2)
    known = euros.astype(object).where(euros.notna(), None)
    return {
        "provenance": provenance,
        **{name: f"{year[name]:%Y-%m-%d}" for name in ("first_day", "last_day")},
        "whole_year": bool(year["whole_year"]),
        **{name: int(year[name]) for name in _COUNTS},
        "mean_price_eur_per_mwh": round(year["mean_price_eur_per_mwh"], 4),
        **{
            f"{name}_eur_per_mw": {k: known[f"{k}_{what}_eur_per_mw"] for k in REFERENCE_PLANTS}
            for name, what in _MONEY.items()
        },
    }


def _text(years: dict[str, dict[str, Any]]) -> str:
    import pandas as pd

    from models.plants import label

    def column(year: dict[str, Any]) -> dict[str, str]:
        money = {
            f"{label(kind, '')}: {name.replace('_', ' ')}, EUR/MW": year[f"{name}_eur_per_mw"][kind]
            for kind in year["margin_eur_per_mw"]
            for name in _MONEY
        }
        return {
            "Data": year["provenance"],
            "Mean price, EUR/MWh": f"{year['mean_price_eur_per_mwh']:,.2f}",
            **{name.replace("_", " ").capitalize(): f"{year[name]:,}" for name in _COUNTS},
            **{name: "n/a" if eur is None else f"{eur:,.0f}" for name, eur in money.items()},
        }

    columns = {name + "*" * (not year["whole_year"]): column(year) for name, year in years.items()}
    partial = "\n* Part of the year. Margins and costs are those of its days."
    return pd.DataFrame(columns).to_string() + partial * any("*" in name for name in columns)

"""The contested choices behind the adder, and how far each moves it."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import pandas as pd

from scarcity_monitor.inputs.dated import dated_table
from scarcity_monitor.inputs.scarcity_studies import scarcity_studies
from scarcity_monitor.study.session import Study, prepared, remembered
from scarcity_monitor.study.topics import record, scarcity

DEMAND_RESPONSE_MW = 300.0  # the most that Elia contracted as interruptible load in 2015
THRESHOLD_MW = 200.0  # about the primary and secondary reserve together
_VOLL = "scarcity.voll_eur_per_mwh"
# The operator's record has settled these.
_SIMULATED_ONLY = ("Storage", "Quick-start plant", "Spare imports", "Price model")


class Option(NamedTuple):
    name: str
    key: str
    value: Any


def departures(study: Study, options: Iterable[Option]) -> list[Option]:
    """Those options that are not the edition's own."""

    def departs(option: Option) -> bool:
        table, key = option.key.split(".")
        rules = getattr(study.edition, table)
        return option.value != getattr(rules, key) or key in rules.by_month

    return list(filter(departs, options))


def contested(study: Study) -> dict[str, list[Option]]:
    """For each choice, what could be chosen instead."""
    first, second = scarcity_studies()["first"], scarcity_studies()["second"]
    standby_mw = second["strategic_reserve_mw"]
    official = [row.value for row in dated_table()[_VOLL].rows if row.standing == "verified"][-1]
    volls = first["voll_eur_per_mwh"], second["high_voll_eur_per_mwh"], official
    is_fitted = not study.missing("imbalance_fit")
    is_realised = not study.missing("system_imbalance")
    choices: dict[str, list[tuple[str, str, Any]]] = {
        "Storage": [
            ("Storage not counted", "storage_share", 0.0),
            ("Half of storage counted", "storage_share", 0.5),
            ("All storage counted", "storage_share", 1.0),
            ("Storage not limited by its energy", "storage_sustain_h", 0.0),
        ],
        "Quick-start plant": [
            ("Contracted quick-start only", "count_quick_start", False),
            ("All quick-start plant counted", "count_quick_start", True),
        ],
        "Spare imports": [
            ("Spare imports counted", "count_imports", True),
            ("Spare imports not counted", "count_imports", False),
        ],
        "Further demand response": [
            (
                f"{DEMAND_RESPONSE_MW:,.0f} MW more demand response",
                "demand_response_mw",
                DEMAND_RESPONSE_MW,
            )
        ],
        "Strategic reserve": [
            (f"{standby_mw:,} MW strategic reserve", "strategic_reserve_mw", standby_mw),
            ("No strategic reserve", "strategic_reserve_mw", 0.0),
        ],
        "Minimum reserve": [
            (f"{THRESHOLD_MW:,.0f} MW minimum reserve", "minimum_reserve_mw", THRESHOLD_MW),
            ("No minimum reserve", "minimum_reserve_mw", 0.0),
        ],
        "Value of lost load": [(f"VOLL {v:,.0f} EUR/MWh", "voll_eur_per_mwh", v) for v in volls],
        "Correlation within a quarter-hour": [
            ("Independent increments", "increment_correlation", 0.0),
            ("Partly correlated increments", "increment_correlation", "proxy"),
            ("Fully correlated increments", "increment_correlation", 1.0),
        ],
        "Width of the shortage": [
            ("Published shortage table", "shortage_statistics", "published"),
            (
                f"{'Fitted' if is_fitted else 'Widened'} shortage table",
                "shortage_statistics",
                "fitted",
            ),
        ],
        "Tail of the shortage": [
            ("Empirical tail", "shortage_distribution", "empirical"),
            ("Normal tail", "shortage_distribution", "normal"),
        ]
        * is_fitted,
        "Reserve before or after the imbalance": [
            ("Reserve before the imbalance", "reserve_after_imbalance", False),
            ("Reserve after the imbalance", "reserve_after_imbalance", True),
        ]
        + [("Possible imbalances deducted", "expect_imbalance", True)] * (not is_realised),
        "Imbalance met by fast reserve": [
            ("Fast reserve meets half, as in the studies", "fast_reserve_meets", "half"),
            ("Fast reserve meets the whole imbalance", "fast_reserve_meets", "whole"),
        ],
    }
    options = {
        choice: [Option(name, f"scarcity.{key}", value) for name, key, value in listed]
        for choice, listed in choices.items()
    }
    options["Price model"] = [
        Option("Euphemia prices", "market.price_model", "euphemia"),
        Option("Dual prices", "market.price_model", "dual"),
    ]
    return {choice: departures(study, listed) for choice, listed in options.items()}


@prepared("adder")
def effects(study: Study) -> pd.DataFrame:
    """The report's mean adder under each option alone: `choice`, `key`, `value` and the adder."""
    rows = [
        (choice, *option)
        for choice, listed in contested(study).items()
        for option in listed
        if not (record.leads(study) and choice in _SIMULATED_ONLY)
    ]
    table = pd.DataFrame(rows, columns=["choice", *Option._fields], dtype=object).set_index("name")
    adders = _mean_adders(study, [{key: value} for *_, key, value in rows])
    return table.assign(adder_eur_per_mwh=adders).dropna()


def spans(study: Study) -> pd.DataFrame:
    """The lowest and highest adder under each choice, the edition's own included; widest first."""
    own = record.leading_adders(study).mean_eur_per_mwh
    by_choice = effects(study).groupby("choice", sort=False)["adder_eur_per_mwh"]
    low, high = by_choice.min().clip(upper=own), by_choice.max().clip(lower=own)
    table = pd.DataFrame({"low_eur_per_mwh": low, "high_eur_per_mwh": high})
    return table.loc[(low - high).sort_values(kind="stable").index]


def range_eur_per_mwh(study: Study) -> tuple[float, float]:
    """With one choice changed at a time."""
    return spans(study)["low_eur_per_mwh"].min(), spans(study)["high_eur_per_mwh"].max()


@remembered
def all_raising_eur_per_mwh(study: Study) -> float:
    """With every choice made the way that, alone, raises the adder most."""
    own = record.leading_adders(study).mean_eur_per_mwh
    ranked = effects(study).sort_values("adder_eur_per_mwh")
    raising = ranked[ranked["adder_eur_per_mwh"] > own]
    chosen = raising.drop_duplicates("choice", keep="last")
    return _mean_adders(study, [dict(zip(chosen["key"], chosen["value"], strict=True))])[0]


def _mean_adders(study: Study, changes: list[dict[str, Any]]) -> list[float]:
    if not record.leads(study):
        return scarcity.mean_adders(study, changes)
    rules = (study.edition.varied(each).scarcity for each in changes)
    return [record.priced(study, each).mean_eur_per_mwh for each in rules]

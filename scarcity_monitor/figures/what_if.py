"""A table of the need and the ranking, whose rows the site's reader can also pick with controls."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from models.investment.designs import DESIGNS, OPTIONS
from scarcity_monitor.figures import say
from scarcity_monitor.figures.exhibits import Column, Table
from scarcity_monitor.figures.explorers import choice
from scarcity_monitor.figures.investment import origin
from scarcity_monitor.study.session import Study
from scarcity_monitor.study.topics import what_if

_ASSUMPTIONS = {
    "voll": ("Value of lost load", "EUR/MWh"),
    "imports": ("Imports in a shortage", "MW"),
    "capital": ("Capital cost of new plant", "%"),
    "strike": ("Strike price", "EUR/MWh"),
}
_DESIGNS = dict(zip(DESIGNS, ("energy only", "adders", "reserve", "options", "both"), strict=True))
_RESULTS = (
    Column("standard_h", "Standard", "h", 1),
    Column("need_mw", "Need", "MW", 0),
    Column("price_eur_per_mw", "Capacity price", "EUR/MW", -2),
    Column("ranking", "Designs, cheapest first"),
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _Choices(Table):
    explorer: dict[str, Any]

    def record(self) -> dict[str, Any]:
        return super().record() | {"explorer": self.explorer}


def explorer(study: Study) -> Table:
    cases, own = what_if.cases(study), what_if.own_values(study)
    data = pd.DataFrame(map(_row, cases))
    shown = [
        {column.key: column.show(row[column.key]) for column in _RESULTS}
        for _, row in data.iterrows()
    ]
    controls = []
    for key, (label, _) in _ASSUMPTIONS.items():
        rows = {case.value: str(at) for at, case in enumerate(cases) if case.assumption == key}
        options = {at: _value(key, value) for value, at in sorted((rows | {own[key]: "0"}).items())}
        controls.append(choice(key, label, options, "0"))
    results = [
        {"key": c.key, "label": c.heading, "unit": c.unit, "digits": 0, "shown": shown[0][c.key]}
        for c in _RESULTS
    ]
    low, high = data["need_mw"].agg(["min", "max"])
    changed = sum(case.comparison.cheapest() != cases[0].comparison.cheapest() for case in cases)
    return _Choices(
        data,
        [Column("assumption", "Assumption"), *_RESULTS],
        explorer={"name": "rows", "controls": controls, "results": results, "given": shown},
        headline=f"The need runs from {say.number(low)} to {say.mw(high)}, and first place changes "
        f"in {changed or 'none'} of {len(cases) - 1} cases",
        note="One assumption moves at a time, and the market is solved again. A negative need is a "
        "surplus; = marks a tie, and “both” is adders with options. The capacity "
        "price is that of options alone, before their payback.",
        **origin(study),
    )


def _row(case: what_if.WhatIf) -> dict[str, Any]:
    ranks = case.comparison.ranking()["rank"]
    places = (
        " = ".join(short for name, short in _DESIGNS.items() if ranks.get(name) == rank)
        for rank in ranks.unique()
    )
    options = case.comparison.outcomes.get(OPTIONS)
    name = f"{_ASSUMPTIONS[case.assumption][0]}: {_value(*case[:2])}" if case.assumption else ""
    return {
        "assumption": name or "This edition",
        "standard_h": case.standard_h,
        "need_mw": round(case.need_mw, -1),
        "price_eur_per_mw": options.contracts.price_eur_per_mw
        if options and options.contracts
        else None,
        "ranking": " < ".join(places) if ranks.nunique() > 1 else "all tie",
    }


def _value(assumption: str, value: float) -> str:
    unit = _ASSUMPTIONS[assumption][1]
    return str(say.percent(value / 100) if unit == "%" else say.quantity(value, unit))

"""Exhibits that set the two published scarcity-pricing studies beside this edition."""

import pandas as pd

from scarcity_monitor.figures import say
from scarcity_monitor.figures.adders import adder_price, is_material
from scarcity_monitor.figures.exhibits import Column, Figure, Table, summary_of
from scarcity_monitor.figures.viability import (
    WITH,
    WITHOUT,
    both_cases,
    how_many,
    profit_points,
)
from scarcity_monitor.inputs.scarcity_studies import scarcity_studies
from scarcity_monitor.study.session import Study
from scarcity_monitor.study.topics.earlier_studies import FIRST, OURS, SECOND, SECOND_BARE

_PUBLISHED = "Papavasiliou (2017)"
_BOTH = f"{_PUBLISHED}; this report’s market simulation"


def published_table(units: pd.DataFrame) -> Table:
    first, second, bare = (units.loc[name] for name in (FIRST, SECOND, SECOND_BARE))
    data = first.add_prefix("first_").join([second.add_prefix("second_"), bare.add_prefix("bare_")])
    data.index = pd.Index([f"CCGT{unit}" for unit in data.index], name="unit")
    hurdle = scarcity_studies()["first"]["investment_eur_per_mwh"]
    before, after = (first[["profit_eur_per_mwh", "profit_full_eur_per_mwh"]] >= hurdle).sum()
    headings = {
        "first_profit": "First: no adder",
        "first_profit_full": "First: with adder",
        "first_adder_benefit": "First: adder benefit",
        "second_profit": "Second: no adder",
        "second_profit_full": "Second: with adder",
        "bare_profit_full": "Second: no strategic reserve",
    }
    return Table(
        data,
        [
            Column("unit", "Unit"),
            *(Column(f"{key}_eur_per_mwh", name, "EUR/MWh", 1) for key, name in headings.items()),
        ],
        headline=f"In the first study, investment was repaid at {how_many(before, len(first))} "
        f"CCGTs without the adder, and at {after} with it",
        note="Profits with the adder assume full back-propagation. A dash marks a unit that had "
        "retired before the second study.",
        source=_PUBLISHED,
        provenance="published",
    )


def overview_table(study: Study, overview: pd.DataFrame) -> Table:
    adder = overview["adder_eur_per_mwh"]
    return Table(
        overview,
        [
            Column("study", "Study"),
            Column("adder_eur_per_mwh", "Mean adder", "EUR/MWh", 2),
            Column("utilisation_percent", "Utilisation", "%", 0),
            Column("profit_eur_per_mwh", "Profit, no adder", "EUR/MWh", 1),
            Column("profit_full_eur_per_mwh", "Profit with adder", "EUR/MWh", 1),
            Column("ccgts", "CCGTs", "", 0),
            Column("viable", "Viable, no adder", "", 0),
            Column("viable_full", "Viable with adder", "", 0),
        ],
        headline=f"This edition’s mean adder is {adder_price(adder[OURS])}; the studies found "
        f"{say.number(adder[FIRST], 2)} and {say.number(adder[SECOND], 1)}",
        note="Plain means over the units, with full back-propagation. The first study’s "
        "utilisation is published only for the units that remained in the second.",
        **summary_of(study, _BOTH, "published", "simulated"),
    )


def profits_figure(study: Study, units: pd.DataFrame) -> Figure:
    data = both_cases(units).astype({"unit": str})
    hurdle = scarcity_studies()["first"]["investment_eur_per_mwh"]
    chart = profit_points(data, "study", hurdle).properties(height=200)
    chart.layer[0] = chart.layer[0].encode(yOffset={"field": "case", "sort": [WITHOUT, WITH]})
    gain = (units["profit_full_eur_per_mwh"] - units["profit_eur_per_mwh"]).groupby("study").mean()
    return Figure(
        chart,
        data,
        headline=f"The adder adds {say.price(gain[OURS])} to the mean profit here, against "
        f"{say.number(gain[FIRST], 1)} in the first study and {say.number(gain[SECOND], 1)} in "
        "the second",
        alt="A point for each CCGT’s profit without and with the adder, in a row for each study.",
        note=f"The dashed line is the studies’ investment cost, {say.price(hurdle)}; this "
        f"edition’s is {say.price(study.edition.scarcity.investment_cost_eur_per_mwh)}. "
        "The studies do not define their unit of profit, so compare patterns, not levels.",
        **summary_of(study, _BOTH, "published", "simulated"),
    )


def walk_table(study: Study, steps: pd.Series) -> Table:
    published = scarcity_studies()["first"]["adder_eur_per_mwh"]
    adders = pd.concat(
        [steps, pd.Series({"Unexplained: the rest, to the published figure": published})]
    )
    data = pd.DataFrame({"change_eur_per_mwh": adders.diff(), "adder_eur_per_mwh": adders})
    return Table(
        data.rename_axis("step"),
        [
            Column("step", "Step"),
            Column("change_eur_per_mwh", "Change", "EUR/MWh", 2),
            Column("adder_eur_per_mwh", "Mean adder", "EUR/MWh", 2),
        ],
        headline=f"With the study’s choices the adder is {adder_price(steps.iloc[-1])}, against "
        f"its {say.number(published, 2)}",
        note="Each step keeps those above it. In another order they would share the change "
        "differently, and end at the same figure.",
        **summary_of(study, _BOTH, "published", "simulated"),
    )


def correlations_table(study: Study, correlations: pd.DataFrame) -> Table:
    high_voll = say.price(scarcity_studies()["second"]["high_voll_eur_per_mwh"], 0)
    names = {
        "reference": "With strategic reserve",
        "no_strategic_reserve": "Without it",
        "high_voll": f"With it, VOLL {high_voll}",
    }
    bare = correlations.loc["no_strategic_reserve"]
    ratio = bare["independent"] / bare["fully"].where(is_material)
    places = {OURS: "here", SECOND: "in the second study"}
    factors = [
        f"by {say.number(factor, 2)} {places[name]}" for name, factor in ratio.dropna().items()
    ]
    return Table(
        correlations.rename(index=names, level="case"),
        [
            Column("case", "Case"),
            Column("study", "Study"),
            Column("independent", "Independent", "EUR/MWh", 2),
            Column("partly", "Partly correlated", "EUR/MWh", 2),
            Column("fully", "Fully correlated", "EUR/MWh", 2),
            Column("slow_term", "15-minute term", "EUR/MWh", 2),
        ],
        headline="Without strategic reserve, independent increments multiply the adder "
        f"{say.listing(factors)}",
        **summary_of(study, _BOTH, "published", "simulated"),
    )


def missing_money_table(study: Study, money: pd.DataFrame) -> Table:
    published = pd.DataFrame(scarcity_studies()["missing_money"]).set_index("technology")
    data = published.add_prefix("published_").join(money)
    same = (data["published_profit_eur_per_mwh"] < 0) == (data["profit_eur_per_mwh"] < 0)
    agreeing = (same & data["profit_eur_per_mwh"].notna()).sum()
    return Table(
        data.rename(index=str.capitalize),
        [
            Column("technology", "Technology"),
            Column("published_market_profit_eur_per_mwh", "Market profit, published", "EUR/MWh", 1),
            Column("market_profit_eur_per_mwh", "Market profit here", "EUR/MWh", 1),
            Column("published_profit_eur_per_mwh", "Left over, published", "EUR/MWh", 1),
            Column("profit_eur_per_mwh", "Left over here", "EUR/MWh", 1),
        ],
        headline=f"The verdict is the same as published for {how_many(agreeing, len(data))} "
        "technologies",
        **summary_of(study, f"{_PUBLISHED}; series.csv", "published", "observed"),
    )

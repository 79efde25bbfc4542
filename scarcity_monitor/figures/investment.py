"""Exhibits of entry and exit under the five designs."""

from collections.abc import Callable, Iterable
from typing import Any

import altair as alt
import pandas as pd

from models.adequacy.risk import estimate
from models.investment.designs import BOTH, DESIGNS, ENERGY_ONLY, OPTIONS, Comparison
from scarcity_monitor.figures import charts, say, theme
from scarcity_monitor.figures.adequacy import lole, rounded_mw
from scarcity_monitor.figures.exhibits import Column, Table, summary_of
from scarcity_monitor.study.session import Study
from scarcity_monitor.study.topics import investment

_MILLION = "EUR million"
_DESIGN = Column("design", "Design")
_LOLE = Column("lole_h", "Loss of load", "h", 1)


def origin(study: Study) -> dict[str, Any]:
    return summary_of(study, "This report’s equilibrium of entry and exit", "simulated")


def _title(design: str) -> str:
    return DESIGNS[design].removeprefix("a ").capitalize()


def _titled(table: pd.DataFrame) -> pd.DataFrame:
    return table.rename(index=_title).rename_axis("design")


def names(designs: Iterable[str]) -> list[str]:
    return [DESIGNS[design] for design in designs]


def _verdict(comparison: Comparison) -> str:
    cheapest = comparison.cheapest()
    if len(cheapest) == len(comparison.outcomes):
        return "No design is cheaper than another by more than the noise"
    if len(cheapest) > 2:
        return f"The lowest cost is a tie among {len(cheapest)} designs"
    if len(cheapest) > 1:
        return f"The lowest cost is a tie between {say.listing(names(cheapest))}"
    return f"The cost is lowest with {DESIGNS[cheapest[0]]}"


def cost_ranges(study: Study, name: Callable[[str], str]) -> pd.DataFrame:
    ranking = investment.comparison(study).ranking().rename(index=name)
    extra, reach = ranking["extra_eur"] / 1e6, 2 * ranking["error_eur"] / 1e6
    ends = {"extra": extra, "low": extra - reach, "high": extra + reach}
    return pd.DataFrame(ends).add_suffix("_million_eur").reset_index()


def cost_bars(data: pd.DataFrame, title: str) -> alt.LayerChart:
    bars = charts.bars(data, "design", "extra_million_eur", value_title=title, horizontal=True)
    ranges = bars.mark_rule(color=theme.INK, strokeDash=[1, 0], strokeWidth=1.5).encode(
        x=alt.X("low_million_eur:Q", title=title), x2="high_million_eur:Q"
    )
    return bars.mark_bar(color=theme.SKY) + ranges


def worth_table(study: Study) -> Table:
    worth = investment.worth(study)
    data = worth.set_axis([f"{'New' if new else 'Existing'} {name}" for new, name in worth.index])
    losing_mw = worth["losing_mw"].sum()
    return Table(
        data.rename(index=_as_in_a_sentence).rename_axis("plant"),
        [
            Column("plant", "Plant"),
            Column("capacity_mw", "Capacity", "MW", 0),
            Column("margin_eur_per_mw", "Margin", "EUR/MW", 0),
            Column("cost_eur_per_mw", "Cost to cover", "EUR/MW", 0),
            Column("losing_mw", "Not covering it", "MW", 0),
        ],
        headline=f"Units of {say.mw(losing_mw)} do not earn the cost of staying open"
        if losing_mw
        else "Every unit earns the cost of staying open",
        note="Per year, under energy only, before anything is built or closed. Existing plant has "
        "its avoidable cost to cover; new plant its capital too.",
        **origin(study),
    )


def _as_in_a_sentence(name: str) -> str:
    first, *others = name.split()
    return " ".join([first, *(word if word.isupper() else word.lower() for word in others)])


def cost_table(study: Study) -> Table:
    comparison = investment.comparison(study)
    ranking = comparison.ranking()
    outcomes = [comparison.outcomes[name] for name in ranking.index]
    bills = [estimate(outcome.bill_eur / 1e6) for outcome in outcomes]
    data = ranking[["rank"]].assign(
        cost_million_eur=[outcome.cost_eur.mean() / 1e6 for outcome in outcomes],
        extra_million_eur=ranking["extra_eur"] / 1e6,
        error_million_eur=ranking["error_eur"] / 1e6,
        bill_million_eur=[bill.mean for bill in bills],
        bill_p95_million_eur=[bill.p95 for bill in bills],
    )
    return Table(
        _titled(data),
        [
            _DESIGN,
            Column("rank", "Rank", "", 0),
            Column("cost_million_eur", "Total cost", _MILLION, 0),
            Column("extra_million_eur", "Above the cheapest", _MILLION, 1),
            Column("error_million_eur", "Standard error", _MILLION, 1),
            Column("bill_million_eur", "Consumers’ bill", _MILLION, 0),
            Column("bill_p95_million_eur", "One year in 20", _MILLION, 0),
        ],
        headline=_verdict(comparison),
        note="Per year. Designs that share a rank are tied. The total leaves out costs that no "
        "design changes, such as those of nuclear, wind and solar plant."
        + " A mean lies above the 95th percentile where a few years are very dear."
        * any(bill.mean > bill.p95 for bill in bills),
        **origin(study),
    )


def fleet_table(study: Study) -> Table:
    outcomes = investment.comparison(study).outcomes
    rows = {
        name: (o.built_mw, o.closed_mw, o.reserve_mw, o.short_h.mean(), o.unserved_mwh.mean())
        for name, o in outcomes.items()
    }
    columns = [
        Column("built_mw", "Built", "MW", 0),
        Column("closed_mw", "Closed", "MW", 0),
        Column("reserve_mw", "Held in reserve", "MW", 0),
        _LOLE,
        Column("eens_mwh", "Energy not served", "MWh", 0),
    ]
    data = pd.DataFrame(rows.values(), list(rows), [column.key for column in columns])
    low, high = map(lole, data["lole_h"].agg(["min", "max"]))
    return Table(
        _titled(data),
        [_DESIGN, *columns],
        headline=f"Load is shed for {low} a year under every design"
        if low == high
        else f"The designs leave from {low} to {high} of shortage a year",
        note="The reserve is made of units that left the market, and of new plant.",
        **origin(study),
    )


def other_assumptions(study: Study) -> Table:
    tests = investment.under_other_assumptions(study)
    rows = {}
    for name, comparison in ({"This edition": investment.comparison(study)} | tests).items():
        alone = comparison.outcomes.get(ENERGY_ONLY)
        rows[name] = {**comparison.ranking()["rank"], "lole_h": alone and alone.short_h.mean()}
    data = pd.DataFrame(rows.values(), pd.Index(rows, name="assumption"), [*DESIGNS, "lole_h"])
    changed = len(investment.changing_the_cheapest(study))
    failed = any(comparison.failures for comparison in tests.values())
    return Table(
        data,
        [
            Column("assumption", "Assumption"),
            *(Column(design, _title(design), "", 0) for design in DESIGNS),
            Column("lole_h", "Loss of load, energy only", "h", 1),
        ],
        headline=f"First place changes under {changed or 'none'} of {len(tests)} other assumptions",
        note="Ranks by total cost; equal ranks are ties."
        + " A dash marks a design whose equilibrium did not converge." * failed,
        **origin(study),
    )


def auction_table(study: Study) -> Table:
    lines = {
        "sought_mw": "Sought (derated MW)",
        "contracted_mw": "Contracted (derated MW)",
        "short_mw": "Short of the need (derated MW)",
        "price_eur_per_mw": "Price (EUR per derated MW)",
        "payback_eur_per_mw": "Expected payback (EUR per derated MW)",
        "penalties_eur": "Expected penalties (EUR thousand)",
        "one_price_eur": "Net pay at one price (EUR thousand)",
        "pay_as_bid_eur": "Net pay if paid as bid (EUR thousand)",
    }
    outcomes, data = investment.comparison(study).outcomes, {}
    for design in (OPTIONS, BOTH):
        bought = investment.contracts(study, design)
        values = {
            key: getattr(outcomes[design] if key == "short_mw" else bought, key) for key in lines
        }
        data[design] = [
            value / (1e3 if key.endswith("_eur") else 1) for key, value in values.items()
        ]
    bought, short_mw = investment.contracts(study), outcomes[OPTIONS].short_mw
    return Table(
        pd.DataFrame(data, pd.Index(lines.values(), name="item")),
        [Column("item", "Per year"), *(Column(name, _title(name), "", 0) for name in data)],
        headline=f"The auction ends {say.mw(short_mw)} short of the need"
        if short_mw
        else f"The auction buys {rounded_mw(bought.contracted_mw)} at "
        f"{say.euros(bought.price_eur_per_mw)} per MW",
        note="Net pay is what plants keep after payback and penalties. Units are taken whole.",
        **origin(study),
    )


def price_by_surplus(study: Study) -> Table:
    data = investment.price_by_surplus(study).rename_axis("added_mw")
    added_mw, net = data.index[-1], data["net_eur_per_mw"].iloc[-1]
    if net:
        headline = f"The price has not reached zero with {say.mw(added_mw)} more"
    elif added_mw:
        headline = f"The net price falls to zero with {say.mw(added_mw)} more, or sooner"
    else:
        headline = "The net price is zero already"
    return Table(
        data,
        [
            Column("added_mw", "Firm capacity added", "MW", 0),
            Column("net_eur_per_mw", "Price net of payback", "EUR/MW", 0),
            Column("payback_eur_per_mw", "Expected payback", "EUR/MW", 0),
            _LOLE,
        ],
        headline=headline,
        note="Each row is an equilibrium of its own, in which other plant may close.",
        **origin(study),
    )

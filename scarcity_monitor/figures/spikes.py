"""Exhibits on the spike days themselves: the rule, the prices and the spreads."""

from collections.abc import Iterable

import altair as alt
import pandas as pd

from models.clock import local_days
from models.inquiry.profile import widest_spreads
from scarcity_monitor.figures import charts, say, theme
from scarcity_monitor.figures.exhibits import Column, Figure, Table, credit, provenance, rows_of
from scarcity_monitor.figures.parts import hour_digits, known_columns, lines_of, long, zone_name
from scarcity_monitor.study.session import Study
from scarcity_monitor.study.topics import spikes

_SHOWN_AROUND = pd.Timedelta(days=2)
_PANELS = 3
_MOST_DAYS_DRAWN = 1000


def daytime_words(study: Study) -> str:
    hours = study.edition.inquiry.daytime
    return say.text(f"hours {hours[0]} to {hours[-1]}")


def hour_list(hours: Iterable[int]) -> str:
    """`8–10, 15` for the hours 8, 9, 10 and 15."""
    runs: list[list[int]] = []
    for hour in sorted(set(hours)):
        if runs and hour == runs[-1][-1] + 1:
            runs[-1].append(hour)
        else:
            runs.append([hour])
    return ", ".join(
        f"{run[0]}–{run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs
    )


def around(table: pd.DataFrame, day: pd.Timestamp) -> pd.DataFrame:
    """The rows of a day and of the days on either side."""
    return table[abs(local_days(table.index) - day) <= _SHOWN_AROUND]


def daily_highs(study: Study) -> Figure:
    days, found = spikes.days(study), spikes.spike_days(study)
    names = {
        "highest_eur_per_mwh": "Highest price",
        "threshold_eur_per_mwh": "Spike threshold",
    }
    drawn = days[list(names)]
    if len(drawn) > _MOST_DAYS_DRAWN:
        drawn = drawn.resample("W").max()
    lines = long(drawn.rename(columns=names), "line", "price")
    chart = lines_of(lines, "Price (EUR/MWh)")
    if not found.empty:
        marks = found["highest_eur_per_mwh"].rename("price").reset_index()
        chart += (
            alt.Chart(marks)
            .mark_point(size=60, color=theme.INK, filled=False, opacity=1)
            .encode(
                x=charts.time_axis("day"),
                y="price:Q",
                tooltip=charts.tooltips(marks, {"day": "Spike day", "price": "Price (EUR/MWh)"}),
            )
        )
    top = days["highest_eur_per_mwh"]
    return Figure(
        chart.properties(height=200),
        days.drop(columns="highest_hours").reset_index(),
        headline=f"The price reached the threshold on "
        f"{say.number(len(found)) if len(found) else 'none'} of {say.count(len(days), 'day')}",
        alt="Each day’s highest price and its threshold. The highest of all was "
        f"{say.price(top.max())}, on {say.day(top.idxmax())}.",
        note="" if found.empty else "Rings mark the spike days.",
        **rows_of(study, "series.csv", "observed"),
    )


def day_list(study: Study) -> Table:
    days, lead = spikes.days(study), spikes.lead_day(study)
    listed = spikes.examined(study)
    data = listed.assign(
        highest_hours=listed["highest_hours"].map(hour_list),
        extra_cost_million_eur=listed["extra_cost_eur"] / 1e6,
    )
    at_threshold = data["hours_above_threshold"]
    columns = [
        Column("day", "Day"),
        Column("baseload_eur_per_mwh", "Baseload", "EUR/MWh", 2),
        Column("usual_eur_per_mwh", "Usual price", "EUR/MWh", 2),
        Column("highest_eur_per_mwh", "Highest price", "EUR/MWh", 2),
        Column("highest_hours", "In hour"),
        Column("hours_above_threshold", "Hours at threshold", digits=hour_digits(at_threshold)),
        Column("extra_cost_million_eur", "Extra cost", "EUR million", 1),
    ]
    return Table(
        data,
        columns=known_columns(data, columns),
        headline=f"On {say.day(lead)} baseload cost "
        f"{say.price(days.at[lead, 'baseload_eur_per_mwh'])}, "
        f"against a usual {say.price(days.at[lead, 'usual_eur_per_mwh'])}",
        note="Hour 1 starts at midnight."
        + (
            ""
            if listed["is_spike"].all()
            else " A day with no hour at the threshold is no spike day."
        ),
        **rows_of(study, "series.csv", "observed"),
    )


def hourly_prices(study: Study) -> Figure:
    home = study.dataset.series[spikes.PRICE].rename(study.edition.inquiry.home_zone)
    prices = pd.concat([home, spikes.prices_abroad(study)], axis="columns").rename(
        columns=zone_name
    )
    shown: list[pd.Timestamp] = []
    for day in spikes.profiled(study):
        if len(shown) < _PANELS and all(abs(day - other) > _SHOWN_AROUND for other in shown):
            shown.append(day)
    panels = {day: long(around(prices, day), "zone", "price_eur_per_mwh") for day in sorted(shown)}
    drawn = [
        lines_of(panel, "EUR/MWh", step=True).properties(
            title=f"Around {say.day(day)}",
            width=theme.WIDTH - 70,
            height=(200, 125, 90)[len(shown) - 1],
        )
        for day, panel in panels.items()
    ]
    lead = spikes.lead_day(study)
    row = spikes.compared(study, spikes.daytime(study)).loc[lead]
    return Figure(
        alt.vconcat(*drawn, spacing=10).resolve_scale(y="shared") if len(drawn) > 1 else drawn[0],
        pd.concat(panels.values()).drop_duplicates(),
        headline=f"On {say.day(lead)} the daytime price averaged "
        + against_ordinary(row, spikes.PRICE, "EUR/MWh"),
        alt=f"Hourly prices in {say.listing(prices.columns)} around {say.days(panels)}.",
        **rows_of(study, "series.csv", "observed"),
    )


def against_ordinary(row: pd.Series, measure: str, unit: str) -> str:
    """`250 MW, against 900 MW on ordinary days`, or the first alone if there are no such days."""
    own, ordinary = row[measure], row[f"neighbours_{measure}"]
    against = (
        "" if pd.isna(ordinary) else f", against {say.quantity(ordinary, unit)} on ordinary days"
    )
    return say.text(f"{say.quantity(own, unit)}{against}")


def spread_table(study: Study) -> Table:
    spreads, lead = spikes.spreads(study), spikes.lead_day(study)
    data = spikes.compared(study, spikes.daytime(study)).join(widest_spreads(spreads))
    data["where"] = [", ".join(zones).upper() for zones in data["zones"]]
    nearest = data.loc[lead, [f"spread_{zone}" for zone in spreads]].astype(float).abs().idxmin()
    return Table(
        data,
        columns=[
            Column("day", "Day"),
            Column(spikes.PRICE, "Daytime price", "EUR/MWh", 1),
            *(Column(f"spread_{zone}", f"Over {zone.upper()}", "EUR/MWh", 1) for zone in spreads),
            Column("widest_eur_per_mwh", "Widest spread", "EUR/MWh", 2),
            Column("hour", "In hour", digits=0),
            Column("where", "With"),
        ],
        headline=f"On {say.day(lead)} the spread to the closest market "
        f"({zone_name(nearest.removeprefix('spread_'))}) averaged "
        + against_ordinary(data.loc[lead], nearest, "EUR/MWh"),
        note=f"Means are over {daytime_words(study)}; the widest spread is that of any hour.",
        **rows_of(study, "series.csv", "observed"),
    )


def published_figures(study: Study) -> Table:
    """The study of 2015 beside the same figures from the data, or its main ones alone."""
    table, study_of_2015 = spikes.against_published(study), spikes.published()
    covered = table["computed"].notna()
    if not covered.any():
        whole_day = table["hours"].map(lambda hours: hours == [1, 24])
        table = table[whole_day & table["day"].dt.date.isin(study_of_2015["spike_days"])]
        table = table.drop_duplicates(["day", "series", "statistic"])
    data = table.assign(
        measure=[_measure(row) for _, row in table.iterrows()],
        published=[say.number(*pair) for pair in zip(table["value"], table["digits"], strict=True)],
        paragraph="§" + table["paragraph"].astype(str),
        agrees=table["agrees"].astype(object).where(table["computed"].notna()),
    )
    columns = [
        Column("day", "Day"),
        Column("measure", "Measure"),
        Column("computed", "Computed", "EUR/MWh", 2),
        Column("published", "Published", "EUR/MWh", 2),
        Column("paragraph", "Where"),
        Column("agrees", "Agrees"),
    ]
    highest = table.loc[(table["series"] == "price") & (table["statistic"] == "highest"), "value"]
    return Table(
        data,
        columns=known_columns(data, columns),
        headline=f"The data reproduce {say.number(table['agrees'].sum())} of the "
        f"{say.count(covered.sum(), 'published figure')} that they cover"
        if covered.any()
        else f"The spikes of 2015 reached {say.price(highest.max())}",
        source=credit(study, study_of_2015["source"] + "; series.csv" * bool(covered.any())),
        provenance=provenance(study, *["observed"] * int(covered.any()), "published"),
        note=" ".join(
            f"{_measure(row)} on {say.day(row['day'])}: "
            f"computed in hour {hour_list(row['computed_at'])}; "
            f"published in hour {hour_list(row['at'])}."
            for _, row in table.dropna(subset="computed_at").iterrows()
        ),
    )


def _measure(row: pd.Series) -> str:
    first, last = row["hours"]
    zone = row["series"].removeprefix("spread_")
    subject = "price" if zone == "price" else f"spread to {zone_name(zone)}"
    if row["statistic"] == "highest":
        return f"Highest {subject}"
    if (first, last) == (1, 24):
        return f"Baseload {subject}"
    if first == last:
        return f"{subject[0].upper()}{subject[1:]}, hour {first}"
    return f"Mean {subject}, hours {first}–{last}"

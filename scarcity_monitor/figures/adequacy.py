"""Exhibits of the risk of shortage, the standard and the need."""

from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from models.adequacy.risk import BATTERY_HOURS, Risk, new_battery
from models.adequacy.weather import CALENDAR
from scarcity_monitor.figures import charts, say, theme
from scarcity_monitor.figures.exhibits import Column, Figure, Table, summary_of
from scarcity_monitor.study.session import Study
from scarcity_monitor.study.topics import adequacy

_NEED = "Firm capacity needed (MW)"
_SURPLUS = "A negative need is a surplus."

LEAST_LOLE_H = 0.01


def _origin(study: Study) -> dict[str, Any]:
    return summary_of(study, "This report’s draws of weather and outages", "simulated")


def rounded_mw(power_mw: float) -> say.Words:
    return say.mw(round(power_mw, -1))


def lole(hours: float) -> say.Words:
    """A small risk is not shown as none."""
    if hours < LEAST_LOLE_H:
        return say.text(f"under {lole(LEAST_LOLE_H)}")
    return say.quantity(hours, "hours", 1 if hours >= 0.95 else 2)


def shortage_hours(risk: Risk) -> pd.DataFrame:
    """The share of all short hours, by month and hour of the day."""
    shares = pd.Series(risk.chance_by_hour / (risk.chance_by_hour.sum() or 1), CALENDAR)
    return shares.groupby([CALENDAR.month, CALENDAR.hour]).sum().unstack()


def risk_table(study: Study) -> Table:
    found, years = adequacy.assessment(study), adequacy.system(study).years
    now, rows = found.risk, {}
    for name, risk in (
        ("As it stands", now),
        ("At the standard", adequacy.need(study).at_standard),
    ):
        rows[name] = (*risk.lole_h, *risk.eens_mwh)
    for at, name in enumerate(years if len(years) > 1 else ()):
        own = Risk(now.short_h[[at]], now.unserved_mwh[[at]], now.chance_by_hour)
        rows[f"Weather of {name}"] = (*own.lole_h, *own.eens_mwh)
    columns = [
        Column(f"{key}{part}_{ending}", heading or title, unit, digits)
        for key, ending, title, unit, digits in (
            ("lole", "h", "Loss of load", "h", 1),
            ("eens", "mwh", "Energy not served", "MWh", 0),
        )
        for part, heading in (("", ""), ("_error", "Standard error"), ("_p95", "One year in 20"))
    ]
    data = pd.DataFrame(rows.values(), pd.Index(rows, name="case"), [c.key for c in columns])
    return Table(
        data,
        [Column("case", "System"), *columns],
        headline=f"Load would be shed for {lole(now.lole_h.mean)} a year, and in one year of "
        f"twenty for {say.hours(now.lole_h.p95)} or more"
        if now.lole_h.p95
        else f"Load would be shed for {lole(now.lole_h.mean)} a year, and in most years not at all",
        note="Figures are per year. One year in 20 is the 95th percentile."
        + " Each weather year is for the system as it stands." * (len(years) > 1),
        **_origin(study),
    )


def risk_by_hour(study: Study) -> Figure:
    shares = shortage_hours(adequacy.need(study).at_standard)
    months = CALENDAR.month_name().unique()
    wide = 100 * shares.set_axis(pd.Index(months, name="month")).rename_axis(columns="hour")
    data = wide.stack().rename("percent").reset_index()
    title = "Share of short hours (%)"
    chart = (
        alt.Chart(data)
        .mark_rect(stroke="white", strokeWidth=0.6)
        .encode(
            x=alt.X("hour:O", title="Hour of the day", axis=alt.Axis(labelAngle=0)),
            y=alt.Y("month:N", title=None, sort=list(months), axis=alt.Axis(grid=False)),
            color=alt.Color(
                "percent:Q",
                title=title,
                scale=alt.Scale(range=list(theme.SEQUENTIAL)),
                legend=alt.Legend(type="symbol"),  # the PDF would lose a gradient
            ),
            tooltip=charts.tooltips(data, {"month": None, "hour": None, "percent": title}),
        )
    )
    by_month, by_hour = wide.sum(axis=1), wide.sum()
    return Figure(
        chart.properties(height=170),
        data,
        headline=f"{by_month.idxmax()} holds {say.percent(by_month.max() / 100)} of the risk, and "
        f"the hour from {say.clock(by_hour.idxmax())} holds {say.percent(by_hour.max() / 100)}",
        alt="A grid of months and hours of the day, darker where more of the shortage falls.",
        note="With the need met, or the surplus taken away.",
        **_origin(study),
    )


def standard_table(study: Study) -> Table:
    data = adequacy.economics(study).entry().rename_axis("plant")
    best = data["standard_h"].idxmin()
    return Table(
        data.assign(derating_percent=100 * data["derating"]),
        [
            Column("plant", "New plant"),
            Column("annual_eur_per_mw", "Yearly cost", "EUR/MW", 0),
            Column("derating_percent", "Firm", "%", 0),
            Column("cone_eur_per_mw", "Cost of new entry", "EUR/MW", 0),
            Column("cost_eur_per_mwh", "Running cost", "EUR/MWh", 0),
            Column("standard_h", "Pays from", "h/year", 2),
        ],
        headline=f"A new {best} is worth its cost from {lole(data['standard_h'][best])} of "
        "shortage a year",
        **summary_of(study, "The assumptions, and the dataset’s fuel prices", "simulated"),
    )


def need_by_imports(study: Study) -> Figure:
    needs = adequacy.need_by_imports(study)
    data = needs.rename_axis("import_mw").rename("need_mw").reset_index()
    titles: dict[str, Any] = {
        "x_title": "What the neighbours can spare in the tightest hours (MW)",
        "y_title": _NEED,
    }
    chart = charts.lines(data, "import_mw", "need_mw", **titles)
    chart += charts.points(data, "import_mw", "need_mw", **titles)
    chart += charts.rule(x=adequacy.assumed_import_mw(study), label="Assumed") + charts.rule(y=0)
    if needs.min() < 0 < needs.max():
        enough_mw = np.interp(0, needs.to_numpy()[::-1], needs.index[::-1])
        headline = f"The need ends if the neighbours can spare about {say.mw(round(enough_mw, -2))}"
    elif needs.max() <= 0:
        headline = "There is a surplus even with no imports in the tightest hours"
    else:
        headline = f"A need remains even if the neighbours can spare {say.mw(needs.index[-1])}"
    return Figure(
        chart,
        data,
        headline=headline,
        alt=f"The need falls from {rounded_mw(needs.iloc[0])} to {rounded_mw(needs.iloc[-1])} as "
        "imports rise.",
        note=_SURPLUS,
        **_origin(study),
    )


def other_assumptions(study: Study) -> Table:
    own_mw, others = adequacy.need(study).mw, adequacy.need_under_other_assumptions(study)
    needs = pd.concat([pd.Series({"This edition": own_mw}), others]).round(-1)
    data = pd.DataFrame(
        {"need_mw": needs, "change_mw": (needs - needs.iloc[0]).iloc[1:]}, needs.index
    )
    largest_mw = data["change_mw"].abs().max()
    return Table(
        data.rename_axis("assumption"),
        [
            Column("assumption", "Assumption"),
            Column("need_mw", "Need", "MW", 0),
            Column("change_mw", "Change", "MW", 0),
        ],
        headline=f"One other assumption moves the need by up to {say.mw(largest_mw)}",
        note=f"Each row changes one thing, on the same draws. {_SURPLUS}",
        **_origin(study),
    )


def deratings(study: Study) -> Figure:
    shares = adequacy.assessment(study).derating.sort_values(ascending=False, kind="stable")
    data = (100 * shares).rename_axis("technology").rename("derating_percent").reset_index()
    title = "Firm MW that 100 MW more are worth"
    bars = charts.bars(data, "technology", "derating_percent", value_title=title, horizontal=True)
    short, long = (shares[new_battery(hours)] for hours in (BATTERY_HOURS[0], BATTERY_HOURS[-1]))
    return Figure(
        bars.properties(height=15 * len(data)),
        data,
        headline=f"A new battery counts for {say.percent(short)} to {say.percent(long)} of its "
        "power, depending on its duration",
        alt=f"A bar for each technology, from {shares.index[0]} down to {shares.index[-1]}.",
        note="At the standard. Existing technologies are grown in proportion, unit by unit.",
        **_origin(study),
    )

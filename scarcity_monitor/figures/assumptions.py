"""Tables of what an edition assumes, and of what was done to its data."""

from collections.abc import Mapping
from decimal import Decimal
from math import isfinite
from typing import Any

import pandas as pd
from pydantic import BaseModel

from models.clock import local_months
from models.market.assumptions import REFERENCE_COST_EUR_PER_MWH
from scarcity_monitor.edition import StatedAssumption
from scarcity_monitor.figures import say
from scarcity_monitor.figures.exhibits import Column, Table, rows_of, summary_of
from scarcity_monitor.inputs.dated import spells
from scarcity_monitor.inputs.earlier import EARLIER_FOLDER
from scarcity_monitor.study.session import Study
from scarcity_monitor.study.topics import market_year, years

_UNIT_FORMS = {"%": "{}%", "local hour": "{}:00", "delivery hour": "hour {}"}
_ROLES = {
    "committed": ("Committed", "On or off, unit by unit"),
    "peaker": ("Quick-start", "Pooled by kind, on a linear supply curve"),
    "chp": ("CHP and small gas", "Partly must-take, the rest on a linear supply curve"),
    "storage": ("Storage", "Pooled: pumped storage as one plant, and batteries as another"),
    "nominated": ("Other", "Fixed at the dataset’s output"),
}


def assumption_table(study: Study, *tables: str) -> Table:
    """Every assumption in these tables of the edition."""
    stated = [row for row in study.edition.assumptions() if row.key.partition(".")[0] in tables]
    data = pd.DataFrame(
        {
            "meaning": [row.meaning for row in stated],
            "value": [_in_force(study, row) for row in stated],
            "source": [_sources(study, row) for row in stated],
        }
    )
    defaults = {row.key: row.value for row in type(study.edition)().assumptions()}
    own = [row for row in stated if row.key not in study.edition.dated]
    changed = sum(row.value != defaults[row.key] or bool(_by_month(study, row)) for row in own)
    return Table(
        data,
        [Column("meaning", "Assumption"), Column("value", "Value"), Column("source", "Source")],
        headline=f"This edition changes {changed or 'none'} of these {len(stated)} defaults",
        source="The edition file and the table of dated values",
        provenance="illustrative",
        note="Assumptions are inputs, and not measurements.",
    )


def _by_month(study: Study, row: StatedAssumption) -> dict[str, float]:
    table, name = row.key.split(".")
    return getattr(getattr(study.edition, table), "by_month", {}).get(name, {})


def _in_force(study: Study, row: StatedAssumption) -> str:
    """The value, or each of its values with the month or the fuel prices at which it held."""
    shown, market = _shown(row.value, row.unit), study.edition.market
    if by_month := _by_month(study, row):
        months = local_months(study.dataset.series.index).unique()
        values = pd.Series(by_month).reindex(months, fill_value=row.value).astype(float)
        first, *later = values[values != values.shift()].items()
        steps = [f"{_shown(value)} from {say.month(month)}" for month, value in later]
        return "; ".join([_shown(first[1], row.unit), *steps])
    if row.key not in [f"market.{name}" for name in market.follow_fuel]:
        return shown
    basis = f"at a CCGT cost of {_shown(REFERENCE_COST_EUR_PER_MWH, 'EUR/MWh')}"
    if study.dataset.fuels is None or study.dataset.confidential:
        return f"{shown} {basis}"
    cost = market_year.running_costs(study, study.dataset.series.index)["gas"]
    scaled = row.value * cost.groupby(local_months(cost.index)).mean() / REFERENCE_COST_EUR_PER_MWH
    ends = dict.fromkeys(_shown(float(f"{end:.3g}")) for end in (scaled.min(), scaled.max()))
    return f"{' to '.join(ends)} {row.unit} ({_shown(row.value)} {basis})"


def _sources(study: Study, row: StatedAssumption) -> str:
    """A value that changed within the period has a source for each spell."""
    if row.key not in study.edition.dated or not _by_month(study, row):
        return row.source
    found = spells(row.key, study.dataset.days)
    others = [spell.source for spell in found if not row.source.startswith(spell.source)]
    return "; ".join(dict.fromkeys([*others, row.source]))


def _shown(value: Any, unit: str = "") -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None or (isinstance(value, tuple | list | Mapping) and not value):
        return "none"
    if isinstance(value, Mapping | BaseModel):
        text = "; ".join(f"{key} {_shown(part)}" for key, part in dict(value).items())
    elif isinstance(value, tuple | list):
        text = ", ".join(map(_shown, value))
    elif isinstance(value, float):
        if unit == "share":
            return f"{100 * value:.6g}%"
        text = f"{Decimal(f'{value:.10g}'):,f}".replace("-", "−") if isfinite(value) else "no limit"
    else:
        text = str(value)
    if unit in ("", "-", "month") or isinstance(value, str):
        return text
    return _UNIT_FORMS.get(unit, f"{{}} {unit}").format(text)


def input_table(study: Study) -> Table:
    """The dataset's files, with a folder counted as one."""
    paths = pd.Series(list(study.checksums), dtype=str)
    counts = paths[paths != "dataset.toml"].str.replace(r"/.*", "/", regex=True).value_counts()
    data = counts.sort_index().rename_axis("input").rename("files").reset_index()
    data["credit"] = [_credit(study, name.rstrip("/")) for name in data["input"]]
    return Table(
        data,
        [Column("input", "Input"), Column("files", "Files", "", 0), Column("credit", "Credit")],
        headline=f"The report rests on {say.count(data['files'].sum(), 'file')}",
        note="The manifest published with this report has the checksum of each.",
        **summary_of(study, "The dataset’s description", "observed"),
    )


def _credit(study: Study, name: str) -> str:
    past = years.earlier(study) if name == EARLIER_FOLDER else []
    credits = dict.fromkeys(each.dataset.source("series.csv") for each in past)
    return "; ".join(credits) or study.dataset.source(name)


def fleet_table(study: Study, fleet: pd.DataFrame) -> Table:
    data = fleet.loc[[role for role in _ROLES if role in fleet.index]]
    data = data.assign(
        group=[_ROLES[role][0] for role in data.index],
        treatment=[_ROLES[role][1] for role in data.index],
    )
    return Table(
        data,
        [
            Column("group", "Group"),
            Column("treatment", "In the simulation"),
            Column("units", "Units", "", 0),
            Column("capacity_mw", "Capacity", "MW", 0),
        ],
        headline=f"The unit list holds {say.count(data['units'].sum(), 'unit')} with "
        f"{say.mw(data['capacity_mw'].sum())}",
        **summary_of(study, "units.csv", "observed"),
    )


def adjustment_table(study: Study, adjustments: pd.DataFrame) -> Table:
    unserved_h = adjustments.loc["Demand not served", "hours"]
    return Table(
        adjustments,
        [
            Column("quantity", "Quantity"),
            Column("hours", "Hours", "", 0),
            Column("mean_mw", "Mean of all hours", "MW", 1),
            Column("largest_mw", "Largest", "MW", 0),
        ],
        headline=f"After reconciliation, demand goes unserved in {say.count(unserved_h, 'hour')}"
        if unserved_h
        else "After reconciliation, the simulation serves all demand",
        **rows_of(study, "series.csv, units.csv and the market simulation", "simulated"),
    )


def note_table(study: Study) -> Table:
    notes = study.dataset.notes
    found = say.count(len(notes), "remark") if notes else "no remark"
    return Table(
        pd.DataFrame({"note": notes or ["No gap was filled and no value was changed."]}),
        [Column("note", "What was found, and what was done")],
        headline=f"Reading the data gave {found}",
        **summary_of(study, "The dataset", "observed"),
    )

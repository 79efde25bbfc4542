"""Figures and tables. None can exist without a finding, a source and a provenance."""

import os
import re
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import date
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from scarcity_monitor.confidential.withholding import ROWS, SUMMARIES, withholds_exhibit
from scarcity_monitor.figures import drawing, say
from scarcity_monitor.figures.payload import PRESS_VARIABLE, pack
from scarcity_monitor.inputs.dataset import UNCREDITED
from scarcity_monitor.study.session import Study, confidential_study
from scarcity_monitor.tidy import digits_of, flat, plain_rows

PROVENANCES = ("observed", "simulated", "published", "illustrative", "synthetic")
SIMULATION = "This report’s market simulation"  # as a source
OTHERS_UNCREDITED = "others not stated"
CREDITED = (
    *("series.csv", "units.csv", "fuels.csv", "availability.csv", "imbalance.csv", "balancing.csv"),
    *("balancing_bids.csv", "intraday.csv", "reserves.csv", "reserve-left.csv", "reservoir.csv"),
    *("exchanges.csv", "domains.csv", "capacity_bids.csv", "order_books", "curves"),
    "fuels-daily.csv",
)
_FILE = re.compile(rf"\b({'|'.join(map(re.escape, CREDITED))})\b(?:,|;| and)? ?")
_BLANK = "–"


def provenance(study: Study, *kinds: str) -> str:
    """The label for numbers of these kinds."""
    return " and ".join(dict.fromkeys(map(study.dataset.provenance, kinds)))


def credit(study: Study, source: str) -> str:
    """The source with its files' publishers in place of their names."""
    dataset = study.dataset
    files = dataset.files_behind(_FILE.findall(source))
    names = dict.fromkeys(name for file in files for name in dataset.source(file).split("; "))
    if UNCREDITED in names and len(names) > 1:
        names = dict.fromkeys([*(name for name in names if name != UNCREDITED), OTHERS_UNCREDITED])
    rest = _FILE.sub("", source).strip(" ;,")
    rest = re.sub("^This ", "this ", rest) if names else rest
    return "; ".join(dict.fromkeys([*names, *filter(None, [rest])]))


def rows_of(study: Study, source: str, *kinds: str) -> dict[str, Any]:
    """The origin of an exhibit that gives away single rows, such as an hour or a unit's cost."""
    return {
        "source": credit(study, source),
        "provenance": provenance(study, *kinds),
        "derived_from": ROWS,
    }


def summary_of(study: Study, source: str, *kinds: str) -> dict[str, Any]:
    """The origin of an exhibit that holds only sums, means, counts or fits over many rows."""
    return rows_of(study, source, *kinds) | {"derived_from": SUMMARIES}


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Exhibit:
    headline: str  # the finding, as a sentence
    source: str
    provenance: str
    note: str = ""
    confidential: bool = False  # the same as `derived_from="rows"`
    derived_from: str | None = None  # only summaries of a confidential dataset are shown

    def __post_init__(self) -> None:
        if not set(str(self.provenance).split(" and ")) <= set(PROVENANCES):
            raise ValueError(f"provenance {self.provenance!r} is not {', '.join(PROVENANCES)}")
        if self.derived_from not in (None, ROWS, SUMMARIES):
            raise ValueError(f"derived_from {self.derived_from!r} is not {ROWS} or {SUMMARIES}")
        for name in ("headline", "source", "alt"):
            if not (getattr(self, name, "not needed") or "").strip():
                raise ValueError(f"an exhibit needs its {name}")

    def record(self) -> dict[str, Any]:
        """All that the press needs to set this exhibit."""
        texts = ("headline", "source", "provenance", "note")
        return {name: str(getattr(self, name)) for name in texts}

    def _preview(self) -> str:
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"<{type(self).__name__}>"

    def _repr_html_(self) -> str:
        derived_from = ROWS if self.confidential else self.derived_from
        secret = confidential_study() and withholds_exhibit(derived_from, self.provenance)
        if os.environ.get(PRESS_VARIABLE):
            record = {"kind": "withheld"} if secret else self.record()
            return f'<div class="exhibit-record" data-record="{pack(record)}"></div>'
        if secret:
            return "<p>Withheld: it would show rows of a confidential dataset.</p>"
        footer = f"{self.provenance.capitalize()}. Source: {self.source} {self.note}"
        return (
            f"<div><p><strong>{escape(self.headline)}</strong></p>{self._preview()}"
            f"<p><small>{escape(footer)}</small></p></div>"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Figure(Exhibit):
    """An Altair chart, and the tidy frame that is published beside it as CSV."""

    chart: Any
    data: pd.DataFrame
    _: KW_ONLY
    alt: str  # what the chart shows, for a reader who cannot see it

    def record(self) -> dict[str, Any]:
        return super().record() | {
            "kind": "figure",
            "alt": str(self.alt),
            "spec": drawing.vega_lite(self.chart),
            "rows": plain_rows(self.data),
        }

    def _preview(self) -> str:
        picture = drawing.svg(drawing.vega(drawing.vega_lite(self.chart)))
        return f'<div role="img" aria-label="{escape(self.alt)}">{picture}</div>'


@dataclass(frozen=True)
class Column:
    key: str
    heading: str
    unit: str = ""
    digits: int | None = None  # none: text

    def show(self, value: Any) -> str:
        if pd.isna(value) is True:
            return _BLANK
        if isinstance(value, bool | np.bool_):
            return "yes" if value else "no"
        if isinstance(value, date):
            day = say.day(value).replace(" ", "\xa0")
            has_clock = getattr(value, "tzinfo", None)
            return say.hour(value).replace(say.day(value), day) if has_clock else day
        if self.digits is None or isinstance(value, str):
            return str(value)
        return digits_of(value, self.digits)


@dataclass(frozen=True, eq=False, repr=False)
class Table(Exhibit):
    """The `columns` of a frame. Only those columns are published."""

    data: pd.DataFrame
    columns: Sequence[Column]

    def record(self) -> dict[str, Any]:
        return super().record() | {
            "kind": "table",
            "columns": [
                {"heading": str(c.heading), "unit": str(c.unit), "numeric": c.digits is not None}
                for c in self.columns
            ],
            "cells": self._cells(),
            "rows": plain_rows(flat(self.data)[[column.key for column in self.columns]]),
        }

    def _cells(self) -> list[list[str]]:
        data = flat(self.data)
        shown = [[column.show(value) for value in data[column.key]] for column in self.columns]
        return [list(row) for row in zip(*shown, strict=True)]

    def _preview(self) -> str:
        headings = [f"{c.heading} ({c.unit})" if c.unit else c.heading for c in self.columns]
        return pd.DataFrame(self._cells(), columns=headings).to_html(index=False, border=0)

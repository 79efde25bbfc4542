"""The rows of a grid below its header, read column by column as numbers, dates or times."""

import re
from copy import copy
from functools import cached_property

import pandas as pd

from scarcity_monitor.inputs import numbers
from scarcity_monitor.inputs.dates import parse_days
from scarcity_monitor.inputs.faults import Faults
from scarcity_monitor.inputs.grid import Grid
from scarcity_monitor.inputs.headers import clean_text, is_unit_row, key_of, split_unit
from scarcity_monitor.inputs.times import Conventions, parse_times

_TOTALS = ("total", "totals", "totaal", "sum", "grand_total")
_UNSTATED = Conventions()


class Sheet:
    """Columns go by position. Every fault met on the way gathers in `faults`."""

    def __init__(
        self, grid: Grid, header_row: int, given: Conventions = _UNSTATED, width: int | None = None
    ) -> None:
        """`width` is the number of cells in a row, where the header has more."""
        self.grid, self.given, self.header_row = grid, given, header_row
        self.faults = Faults(grid.name)
        self.headers = [clean_text(cell) for cell in grid.cells.loc[header_row]]
        self.cells = grid.cells.loc[header_row + 1 :]
        self._drop_what_is_not_data()
        self._check_widths(width)
        if len(self.cells) and is_unit_row(units := self.cells.iloc[0].tolist()):
            self._add_units(units)
        self.keys = [key_of(header) for header in self.headers]

    def find(self, *keys: str) -> int | None:
        """The position of the first of `keys` that heads a column."""
        return next((self.keys.index(key) for key in keys if key in self.keys), None)

    def part(self, rows: pd.Index) -> "Sheet":
        """Some of the rows, whose faults join this sheet's."""
        part = copy(self)
        part.cells = self.cells.loc[rows]
        return part

    def label(self, column: int) -> str:
        return self.headers[column] or f"column {column + 1}"

    def texts(self, column: int) -> pd.Series:
        cells = self.cells[column]
        return cells.map(clean_text) if cells.str.contains("[^ -~]|^'").any() else cells

    def numbers(self, column: int, factor: float = 1.0, percent: bool = False) -> pd.Series:
        """Floats times `factor`; a missing value is NaN. With `percent`, 45% reads as 0.45."""
        cells, label = self.cells[column], self.label(column)
        factors: pd.Series | float = factor
        if (values := numbers.simple_numbers(cells)) is None:
            if percent and (marked := cells.str.endswith("%")).any():
                factors = marked.map({True: 0.01, False: factor})
                cells = cells.str.replace(r"^(.+?)\s*%$", r"\1", regex=True)
            values = numbers.parse_numbers(cells, self._decimal(cells, label))
        if values.hasnans:
            unread = cells[values.isna()]
            self.faults.rows(~numbers.is_missing(unread), f"{label} needs a plain number", unread)
        if isinstance(factors, float) and factors == 1:
            return values
        # Rounding removes what a change of unit adds, as in 8.18933 GW = 8189.330000000001 MW.
        return (values * factors).round(10)

    def days(self, column: int, usual: Conventions = _UNSTATED) -> pd.Series:
        order = self.given.date_order
        cells, label = self.cells[column], self.label(column)
        return parse_days(cells, label, self.faults, order, usual.date_order)

    def times(
        self, column: int, usual: Conventions = _UNSTATED, clock: int | None = None
    ) -> pd.Series:
        """UTC instants from one column, or from a date column and a `clock` column."""
        cells, label = self.cells[column], self.label(column)
        if clock is not None:
            dates = cells.str.replace(r"[T ]00:00(:00)?$", "", regex=True)
            cells = dates + " " + self.cells[clock].replace("", "0:")  # a blank is no midnight
            label = f"{label} and {self.label(clock)}"

        def is_empty(rows: pd.Index) -> pd.Series:
            others = self.cells.loc[rows].drop(columns=column)
            return ~others.apply(numbers.looks_numeric).any(axis=1)

        return parse_times(cells, label, self.faults, self.given, usual, is_empty)

    def _decimal(self, cells: pd.Series, label: str) -> str:
        doubtful = numbers.doubtful(cells)
        if not doubtful.any():
            return "."
        marks = numbers.decimal_marks(cells) or self._decimal_marks
        if len(marks) == 1:
            return next(iter(marks))
        if self.given.decimal:
            return self.given.decimal
        # Only the point can be a decimal mark between commas, unless the cell is in quotes.
        if not marks and self.grid.delimiter == "," and not cells.str.contains(",").any():
            return "."
        self.faults.add(
            f"{label} is ambiguous: the mark in {cells[doubtful].iloc[0]!r} may set off decimals "
            "or thousands; remove thousands separators and write 1.234 as 1.2340, or give `read` "
            "and `import` --decimal point or comma",
            int(doubtful.idxmax()),
        )
        return "."

    @cached_property
    def _decimal_marks(self) -> set[str]:
        return set().union(*(numbers.decimal_marks(cells) for _, cells in self.grid.cells.items()))

    def _drop_what_is_not_data(self) -> None:
        """Comments, a repeated header where files were joined, and a closing row of totals."""
        cells = self.cells
        header = self.grid.cells.loc[self.header_row].tolist()
        lead = next(position for position, cell in enumerate(header) if cell)
        firsts = cells[lead].str.removeprefix("\ufeff")
        suspects = cells[cells[0].str.startswith(("#", "```")) | (firsts == header[lead])]
        dropped = [
            row
            for row, *rest in suspects.itertuples()
            if rest[lead + 1 :] == header[lead + 1 :] or not any(rest[1:])
        ]
        cells = cells.drop(dropped) if dropped else cells
        if len(cells):
            words = [key_of(cell) for cell in cells.iloc[-1] if re.search(r"[^\W\deE]", cell)]
            if len(words) == 1 and words[0] in _TOTALS:
                cells = cells.iloc[:-1]
        self.cells = cells

    def _check_widths(self, width: int | None) -> None:
        """A row of another width was cut short, or has its cells in the wrong columns."""
        if self.grid.widths is None:
            return
        last_named = max((at for at, header in enumerate(self.headers) if header), default=0)
        if self.cells[self.cells.columns[-1]].ne("").all() and self._header_is_full():
            last_named = len(self.headers) - 1  # pandas leaves its index column without a name
        named = width or last_named + 1
        widths = self.grid.widths.loc[self.cells.index]
        broken = widths < named
        for _, beyond in self.cells.iloc[:, max(named, last_named + 1) :].items():
            broken |= beyond != ""
        if broken.any():
            self.faults.rows(broken, f"the row needs {named} cells, like the header", widths)
            self.cells = self.cells[~broken]

    def _header_is_full(self) -> bool:
        """Whether the header has a cell, if only an empty one, above the last column."""
        widths = self.grid.widths
        return widths is not None and widths[self.header_row] == len(self.headers)

    def _add_units(self, units: list[str]) -> None:
        for position, (header, unit) in enumerate(zip(self.headers, units, strict=True)):
            _, *in_header = split_unit(key_of(header))
            _, *below = split_unit(key_of(unit))
            if in_header[0] and below[0] and in_header != below:
                self.faults.add(f"{header} has another unit below it: {unit}", self.cells.index[0])
            news = below[0] or key_of(unit) in ("percent", "utc", "cet", "cet_cest")
            if news and not in_header[0] and key_of(unit) not in key_of(header):
                self.headers[position] = f"{header} ({unit})"
        self.cells = self.cells.iloc[1:]

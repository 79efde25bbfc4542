"""A Pyomo model of one typical hour, compiled to a program over all hours at once.

Its parameters hold an array with a value for each hour. Each of its variables is a `Track` as seen
from that hour: now, an hour ago, or at the start of the day. Pyomo then handles each equation
once, however long the run is.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyomo.core as pyo
from numpy.typing import ArrayLike
from pyomo.repn import generate_standard_repn

from models.libraries import sparse
from models.solver.program import Expression, Mask, Places, Program, Values

_ABSENT = -1


class Track:
    """A quantity to be chosen in each of some hours."""

    def __init__(self, model: "HourlyModel", columns: Places) -> None:
        self._model, self._columns = model, columns
        self.now = self.before(0)

    def at(self, hours: Places) -> Expression:
        """In each hour, its value in that hour's entry of `hours`; zero where it has none."""
        inside = (hours >= 0) & (hours < len(self._columns))
        return self._model.reading(np.where(inside, self._columns[hours * inside], _ABSENT))

    def before(self, lag_h: int) -> Expression:
        return self.at(self._model.hours - lag_h)


class _Line(NamedTuple):
    """The columns of a track, or the rows of a constraint."""

    family: str
    member: tuple[int, ...]  # its index in the family
    hours: Places


@dataclass(frozen=True, eq=False, kw_only=True)
class HourlyProgram(Program):
    """A family's `indices` end in the hour. A line is one track's columns, or one constraint's
    rows, so a line and an hour name a column or a row."""

    column_line: Places
    column_hour: Places
    row_line: Places
    row_hour: Places
    hourly_offset: Values


class HourlyModel:
    def __init__(self, hours: int) -> None:
        self.hours = np.arange(hours)
        self._pyomo = model = pyo.ConcreteModel()
        model.given = pyo.Param(pyo.Any, mutable=True, within=pyo.Any)
        model.chosen = pyo.VarList(starting_index=0)
        model.limits = pyo.ConstraintList()
        model.cost = pyo.Objective(expr=0)
        self._readings: list[Places] = []
        self._tracks: list[_Line] = []
        self._domains: list[np.ndarray] = []  # lower bound, upper bound and whether whole
        self._constraints: list[_Line] = []
        self._column_count = 0

    def given(self, values: ArrayLike) -> Expression:
        """A parameter with a value for each hour."""
        place = len(self._pyomo.given)
        self._pyomo.given[place] = np.asarray(values, float)
        return self._pyomo.given[place]

    def track(
        self,
        family: str,
        *index: int,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        integer: bool = False,
        where: Mask | bool = True,
    ) -> Track:
        hours = self._chosen(where)
        columns = np.full_like(self.hours, _ABSENT)
        columns[hours] = self._column_count + np.arange(len(hours))
        self._column_count += len(hours)
        self._tracks.append(_Line(family, index, hours))
        domain = [self._in(hours, side) for side in (lower, upper, integer)]
        self._domains.append(np.array(domain, float))
        return Track(self, columns)

    def reading(self, columns: Places) -> Expression:
        self._readings.append(columns)
        return self._pyomo.chosen.add()

    def require(self, relation: Expression, *name: str | int, where: Mask | bool = True) -> None:
        """In every hour, or `where` stated. A `name` is a family and an index, to find duals by."""
        # A relation between constants arrives as a plain truth value.
        if relation is not True and len(hours := self._chosen(where)):
            self._pyomo.limits.add(relation)
            family, *index = name or ("limits",)
            self._constraints.append(_Line(str(family), tuple(map(int, index)), hours))

    def minimise(self, cost: Expression) -> None:
        """Summed over the hours."""
        self._pyomo.cost.expr = cost

    def compile(self) -> HourlyProgram:
        entries, sides, first_row = [], [], 0
        for row, line in zip(self._pyomo.limits.values(), self._constraints, strict=True):
            least, body, most = row.to_bounded_expression()
            columns, factors, constant = self._spread(body, line.hours)
            rows = np.broadcast_to(first_row + np.arange(len(line.hours)), columns.shape)
            entries.append([part[columns != _ABSENT] for part in (factors, rows, columns)])
            limits = (-np.inf if least is None else least, np.inf if most is None else most)
            sides.append([self._in(line.hours, pyo.value(side)) - constant for side in limits])
            first_row += len(line.hours)
        factors, rows, columns = map(np.concatenate, zip(*entries, strict=True))
        places = rows.astype(np.int32), columns.astype(np.int32)
        matrix = sparse.csr_array((factors, places), (first_row, self._column_count))
        matrix.eliminate_zeros()
        columns, factors, constant = self._spread(self._pyomo.cost.expr, self.hours)
        present = columns != _ABSENT
        lower, upper, integer = np.hstack(self._domains)
        row_lower, row_upper = np.hstack(sides)
        column_line, column_hour, named_columns, column_indices = _directory(self._tracks)
        row_line, row_hour, named_rows, row_indices = _directory(self._constraints)
        return HourlyProgram(
            cost=np.bincount(columns[present], factors[present], self._column_count).astype(float),
            offset=float(constant.sum()),
            lower=lower,
            upper=upper,
            integer=integer > 0,
            matrix=matrix,
            row_lower=row_lower,
            row_upper=row_upper,
            columns=named_columns,
            rows=named_rows,
            indices=column_indices | row_indices,
            column_line=column_line,
            column_hour=column_hour,
            row_line=row_line,
            row_hour=row_hour,
            hourly_offset=constant,
        )

    def _spread(self, expression: Expression, hours: Places) -> tuple[Places, Values, Values]:
        """Its columns and their factors, by term and hour, and its constant by hour."""
        form = generate_standard_repn(expression, compute_values=False, quadratic=False)
        if not form.is_linear():
            raise TypeError("only a linear model can be compiled")
        columns = np.empty((len(form.linear_vars), len(self.hours)), np.int64)
        factors = np.empty(columns.shape)
        for term, variable in enumerate(form.linear_vars):
            columns[term] = self._readings[variable.index()]
            factors[term] = pyo.value(form.linear_coefs[term])
        return columns[:, hours], factors[:, hours], self._in(hours, pyo.value(form.constant))

    def _chosen(self, where: Mask | bool) -> Places:
        return np.flatnonzero(self._in(self.hours, where))

    def _in(self, hours: Places, values: ArrayLike) -> np.ndarray:
        return np.full(len(self.hours), values)[hours]


def _directory(lines: list[_Line]) -> tuple[Places, Places, dict, dict]:
    """The line and the hour of each place; and by family, its places and their indices."""
    places, indices, first = defaultdict(list), defaultdict(list), 0
    for family, index, hours in lines:
        places[family].append(first + np.arange(len(hours)))
        indices[family].append(np.column_stack([np.tile(index, (len(hours), 1)), hours]))
        first += len(hours)
    return (
        np.repeat(np.arange(len(lines)), [len(line.hours) for line in lines]),
        np.concatenate([line.hours for line in lines]),
        {family: np.concatenate(parts) for family, parts in places.items()},
        {family: np.concatenate(parts).astype(np.int64) for family, parts in indices.items()},
    )

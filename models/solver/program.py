"""A linear or mixed-integer program as arrays, compiled once from its statement in Pyomo."""

from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from pyomo.core import ConcreteModel, Constraint, Objective, SortComponents, Var
from pyomo.repn.linear import LinearRepnVisitor
from pyomo.repn.util import VarRecorder

from models.libraries import sparse

Values = NDArray[np.float64]
Mask = NDArray[np.bool_]
Places = NDArray[np.int64]
Expression = Any  # Pyomo's expressions carry no useful static type


@dataclass(frozen=True, eq=False, kw_only=True)
class Program:
    """Minimise cost · x + offset, with row_lower ≤ matrix x ≤ row_upper and lower ≤ x ≤ upper.

    `columns` and `rows` give the places of each named family of variables and of constraints, and
    `indices` the Pyomo index of each member, in the same order.
    """

    cost: Values
    offset: float = 0.0
    lower: Values
    upper: Values
    integer: Mask
    matrix: sparse.csr_array
    row_lower: Values
    row_upper: Values
    columns: dict[str, Places] = field(default_factory=dict)
    rows: dict[str, Places] = field(default_factory=dict)
    indices: dict[str, np.ndarray] = field(default_factory=dict)

    def table(self, name: str, values: Values, shape: tuple[int, ...]) -> Values:
        """A family's values or duals by its whole-number indices, and zero where it has none."""
        table = np.zeros(shape)
        if len(places := (self.columns | self.rows).get(name, ())):
            table[tuple(self.indices[name].T)] = values[places]
        return table

    def part(self, columns: Places, rows: Places, known: Values | None = None) -> "Program":
        """These columns and rows, unnamed and without the offset. The others are `known`, or 0."""
        others = np.zeros_like(self.cost) if known is None else known.copy()
        others[columns] = 0
        band = self.matrix[rows]
        settled = band @ others
        return Program(
            cost=self.cost[columns],
            lower=self.lower[columns],
            upper=self.upper[columns],
            integer=self.integer[columns],
            matrix=band[:, columns],
            row_lower=self.row_lower[rows] - settled,
            row_upper=self.row_upper[rows] - settled,
        )

    def with_factors(self, rows: Places, columns: Places, factors: Any) -> Self:
        """Other data in the same equations: `factors` is a matrix of `rows` by `columns`."""
        old, new = self.matrix.tocoo(), sparse.coo_array(factors)
        kept = ~(np.isin(old.row, rows) & np.isin(old.col, columns))
        places = np.append(old.row[kept], rows[new.row]), np.append(old.col[kept], columns[new.col])
        entries = np.append(old.data[kept], new.data)
        return replace(self, matrix=sparse.csr_array((entries, places), old.shape))


def compile_program(model: ConcreteModel) -> Program:
    """Every variable has a column and every constraint a row. A maximum is minimised as a cost.

    Families stand in the order of declaration, which decides which of several equally good
    solutions HiGHS finds.
    """
    variables = {id(variable): variable for variable in model.component_data_objects(Var)}
    constraints = {id(row): row for row in model.component_data_objects(Constraint, active=True)}
    (objective,) = model.component_data_objects(Objective, active=True)
    sides = [row.to_bounded_expression(evaluate_bounds=True) for row in constraints.values()]
    recorder = VarRecorder(variables, SortComponents.ORDERED_INDICES)
    visitor = LinearRepnVisitor({}, var_recorder=recorder)
    terms = [*map(visitor.walk_expression, [objective.expr, *(body for _, body, _ in sides)])]
    if any(term.nonlinear is not None for term in terms):
        raise TypeError("only a linear model can be compiled")
    column = {key: place for place, key in enumerate(variables)}
    row = {key: place for place, key in enumerate(constraints)}
    matrix = _matrix([term.linear for term in terms], column)
    constants = np.array([term.constant for term in terms], float)
    lower, upper = _bounds([(x.value,) * 2 if x.fixed else x.bounds for x in variables.values()])
    row_lower, row_upper = _bounds([(least, most) for least, _, most in sides]) - constants[1:]
    columns, column_indices = _families(model, Var, column)
    rows, row_indices = _families(model, Constraint, row)
    return Program(
        cost=objective.sense * matrix[:1].toarray()[0],
        offset=objective.sense * float(constants[0]),
        lower=lower,
        upper=upper,
        integer=np.array([variable.is_integer() for variable in variables.values()], bool),
        matrix=matrix[1:],
        row_lower=row_lower,
        row_upper=row_upper,
        columns=columns,
        rows=rows,
        indices=column_indices | row_indices,
    )


def _matrix(sums: list[dict[int, float]], column: dict[int, int]) -> sparse.csr_array:
    factors = np.fromiter(chain.from_iterable(map(dict.values, sums)), float)
    places = np.fromiter(map(column.__getitem__, chain.from_iterable(sums)), np.int32)
    starts = np.cumsum([0, *map(len, sums)], dtype=np.int32)
    matrix = sparse.csr_array((factors, places, starts), (len(sums), len(column)))
    matrix.eliminate_zeros()
    matrix.sort_indices()
    return matrix


def _bounds(pairs: list[tuple]) -> Values:
    """The lower bounds and the upper bounds. Pyomo's None is infinity."""
    bounds = np.array(pairs, float).reshape(-1, 2)
    return np.where(np.isnan(bounds), [-np.inf, np.inf], bounds).T.copy()


def _families(model: ConcreteModel, kind: type, place: dict[int, int]) -> tuple[dict, dict]:
    places, indices = {}, {}
    for family in model.component_objects(kind):
        members = {index: place[id(x)] for index, x in family.items() if id(x) in place}
        places[family.name] = np.fromiter(members.values(), np.int64)
        indices[family.name] = np.array([*members]).reshape(len(members), -1 if members else 1)
    return places, indices

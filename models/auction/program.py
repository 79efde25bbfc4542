"""A linear programme as arrays, compiled once from its statement in Pyomo."""

from dataclasses import dataclass, field

import numpy as np
from pyomo.core import ConcreteModel, Constraint, Objective, Var
from pyomo.repn import generate_standard_repn
from scipy import sparse


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise cost · x subject to row_lower ≤ matrix x ≤ row_upper and lower ≤ x ≤ upper.

    `columns` and `rows` give the positions of each named family of variables and constraints.
    """

    matrix: sparse.csr_array
    row_lower: np.ndarray
    row_upper: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    cost: np.ndarray
    columns: dict[str, np.ndarray] = field(default_factory=dict)
    rows: dict[str, np.ndarray] = field(default_factory=dict)


def members(model: ConcreteModel, kind: type) -> tuple[list, dict[str, np.ndarray]]:
    """A model's variables or constraints in the order of declaration, and each family's places."""
    items: list = []
    places = {}
    for family in model.component_objects(kind):
        places[family.name] = len(items) + np.arange(len(family))
        items += family.values()
    return items, places


def compile_program(model: ConcreteModel) -> Program:
    variables, columns = members(model, Var)
    constraints, rows = members(model, Constraint)
    position = {id(variable): column for column, variable in enumerate(variables)}
    (objective,) = model.component_data_objects(Objective)
    expressions = [*(constraint.body for constraint in constraints), objective.expr]
    terms = [generate_standard_repn(expression, quadratic=False) for expression in expressions]
    matrix = sparse.csr_array(
        (
            np.array([factor for term in terms for factor in term.linear_coefs], float),
            np.array([position[id(x)] for term in terms for x in term.linear_vars], int),
            np.cumsum([0, *(len(term.linear_vars) for term in terms)]),
        ),
        shape=(len(terms), len(variables)),
    )
    constants = np.array([term.constant for term in terms[:-1]], float)
    row_lower, row_upper = (bound - constants for bound in _bounds(constraints))
    lower, upper = _bounds(variables)
    cost = matrix[[-1]].toarray()[0]
    return Program(matrix[:-1], row_lower, row_upper, lower, upper, cost, columns, rows)


def _bounds(items: list) -> tuple[np.ndarray, np.ndarray]:
    bounds = np.array([(item.lb, item.ub) for item in items], float).reshape(-1, 2)
    lower, upper = np.where(np.isnan(bounds), [-np.inf, np.inf], bounds).T
    return lower.copy(), upper.copy()

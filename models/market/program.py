"""The Pyomo statement compiled once to arrays, from which windows are cut for HiGHS."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any, NamedTuple

import highspy
import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray
from pyomo.common.gc_manager import PauseGC
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy import sparse

from models.errors import ModelError
from models.market.formulation.market import state_market
from models.market.system import System

Values = NDArray[np.float64]
Mask = NDArray[np.bool_]

_Status = highspy.HighsModelStatus
_VERDICTS = (
    _Status.kOptimal,
    _Status.kInfeasible,
    _Status.kUnboundedOrInfeasible,
    _Status.kTimeLimit,
    _Status.kSolutionLimit,
)


class Component(NamedTuple):
    """Where a Pyomo variable or constraint lies in the arrays, and the index of each entry."""

    positions: NDArray[np.int64]
    indices: NDArray[np.int64]


@dataclass(frozen=True)
class Program:
    """Minimise cost x + offset, with row_lower <= matrix x <= row_upper and x within bounds."""

    cost: Values
    offset: float
    lower: Values
    upper: Values
    unit: NDArray[np.int64]  # the unit that a column switches on, or -1
    matrix: sparse.csr_array
    row_lower: Values
    row_upper: Values
    column_hour: NDArray[np.int64]
    row_first_hour: NDArray[np.int64]
    row_last_hour: NDArray[np.int64]
    components: dict[str, Component]

    @property
    def binary(self) -> Mask:
        return self.unit >= 0

    def table(self, name: str, values: Values, shape: tuple[int, ...]) -> Values:
        """A component's values (or duals) by its indices, and zero where it has no entry."""
        table = np.zeros(shape)
        if name in self.components:
            positions, indices = self.components[name]
            table[tuple(indices.T)] = values[positions]
        return table


def compile_market(system: System) -> Program:
    with PauseGC():  # a month makes a million small objects, none of them garbage yet
        model = state_market(system)
        form = LinearStandardFormCompiler().write(
            model, format=StandardFormFormat.MIXED_STANDARD_FORM
        )
        components = _components(enumerate(form.columns)) | _components(
            (i, row.constraint)
            for i, row in enumerate(form.rows)
            if row.constraint.parent_component() is not model.limits
        )
        bounds = np.array([variable.bounds for variable in form.columns], dtype=float)
    column_hour = np.zeros(len(form.columns), dtype=np.int64)
    unit = np.full(len(form.columns), -1)
    for variable in model.component_objects(pyo.Var):
        if variable.name in components:
            positions, indices = components[variable.name]
            column_hour[positions] = indices[:, -1]
            unit[positions] = indices[:, 0] if variable is model.on else -1
    matrix = sparse.csr_array(form.A)
    sense = np.array([row.bound_type for row in form.rows])  # -1: at least; 1: at most
    hours = column_hour[matrix.indices]
    return Program(
        cost=form.c.toarray()[0],
        offset=float(form.c_offset[0]),
        lower=np.nan_to_num(bounds[:, 0], nan=-np.inf),
        upper=np.nan_to_num(bounds[:, 1], nan=np.inf),
        unit=unit,
        matrix=matrix,
        row_lower=np.where(sense <= 0, form.rhs, -np.inf),
        row_upper=np.where(sense >= 0, form.rhs, np.inf),
        column_hour=column_hour,
        row_first_hour=np.minimum.reduceat(hours, matrix.indptr[:-1]),
        row_last_hour=np.maximum.reduceat(hours, matrix.indptr[:-1]),
        components=components,
    )


def _components(entries: Any) -> dict[str, Component]:
    found: dict[Any, tuple[list[int], list[Any]]] = defaultdict(lambda: ([], []))
    for position, entry in entries:
        positions, indices = found[entry.parent_component().local_name]
        positions.append(position)
        indices.append(entry.index())
    return {
        name: Component(np.array(positions), np.array(indices).reshape(len(positions), -1))
        for name, (positions, indices) in found.items()
    }


class Window:
    """Some columns and rows of a program in HiGHS; other columns stay at their `known` values.

    Its methods take and give arrays over its own columns. All start out continuous.
    """

    def __init__(
        self, program: Program, columns: Mask, rows: Mask, known: Values, cost: Values | None = None
    ) -> None:
        self.columns, self.rows = np.flatnonzero(columns), np.flatnonzero(rows)
        self.unit = program.unit[self.columns]
        self.binary = self.unit >= 0
        self.hour = program.column_hour[self.columns]
        self.lower, self.upper = program.lower[self.columns], program.upper[self.columns]
        band = program.matrix[self.rows]
        settled = band @ np.where(columns, 0.0, known)
        matrix = band[:, self.columns]
        self._has_integers = False
        self.highs = highspy.Highs()
        self.set_options(output_flag=False, threads=1)
        self.highs.passModel(
            len(self.columns),
            len(self.rows),
            matrix.nnz,
            highspy.MatrixFormat.kRowwise.value,
            highspy.ObjSense.kMinimize.value,
            # The constant makes a relative gap refer to this window's share of the real cost.
            program.offset * columns.mean() if cost is None else 0.0,
            (program.cost if cost is None else cost)[self.columns],
            self.lower,
            self.upper,
            program.row_lower[self.rows] - settled,
            program.row_upper[self.rows] - settled,
            matrix.indptr,
            matrix.indices,
            matrix.data,
            np.zeros(len(self.columns), dtype=np.int32),
        )

    @classmethod
    def whole(cls, program: Program) -> "Window":
        columns = np.ones_like(program.binary)
        return cls(program, columns, np.ones(len(program.row_lower), bool), program.lower)

    @classmethod
    def over(cls, program: Program, hours: range, known: Values) -> "Window":
        """These hours, given what is `known` of earlier ones and blind to later ones."""
        columns = (program.column_hour >= hours.start) & (program.column_hour < hours.stop)
        rows = (program.row_last_hour >= hours.start) & (program.row_last_hour < hours.stop)
        return cls(program, columns, rows, known)

    @classmethod
    def alone(cls, program: Program, hours: range, cost: Values | None = None) -> "Window":
        """These hours without the rows that tie them to any others."""
        columns = (program.column_hour >= hours.start) & (program.column_hour < hours.stop)
        rows = (program.row_first_hour >= hours.start) & (program.row_last_hour < hours.stop)
        return cls(program, columns, rows, np.zeros_like(program.cost), cost)

    def set_options(self, **options: Any) -> None:
        for name, value in options.items():
            self.highs.setOptionValue(name, value)

    def bound(self, which: Mask, lower: Values, upper: Values) -> None:
        chosen = np.flatnonzero(which)
        self.highs.changeColsBounds(len(chosen), chosen, lower[chosen], upper[chosen])

    def fix(self, which: Mask, values: Values) -> None:
        self.bound(which, values, values)

    def release(self, which: Mask) -> None:
        self.bound(which, self.lower, self.upper)

    def make_integer(self, which: Mask) -> None:
        self._has_integers = bool(which.any())
        every = np.arange(len(which))
        self.highs.changeColsIntegrality(len(which), every, which.astype(np.uint8))

    def solve(self) -> Values | None:
        """The best solution found, or None if there is none."""
        self.highs.run()
        if self.highs.getModelStatus() not in _VERDICTS:
            # Either the warm start was ill-conditioned, or other code in this process left HiGHS
            # a pool of more threads than ours. Neither must pass for an infeasible day.
            highspy.Highs.resetGlobalScheduler(True)
            self.highs.clearSolver()
            self.highs.run()
        status = self.highs.getModelStatus()
        if status not in _VERDICTS:
            raise ModelError(f"HiGHS failed: {self.highs.modelStatusToString(status)}")
        stopped_with_one = (
            status == _Status.kTimeLimit
            and self._has_integers
            and self.highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        )
        if status == _Status.kOptimal or stopped_with_one:
            return np.array(self.highs.getSolution().col_value)
        return None

    @property
    def objective(self) -> float:
        return float(self.highs.getInfo().objective_function_value)

    @property
    def proven_bound(self) -> float:
        return float(self.highs.getInfo().mip_dual_bound) if self._has_integers else self.objective

    def duals(self) -> Values:
        solution = self.highs.getSolution()
        if not solution.dual_valid:
            raise RuntimeError("HiGHS gave no duals: the problem is not a solved LP")
        return np.array(solution.row_dual)

"""HiGHS on a linear programme in which some variables cost the area under a curve.

The simplex method sees each curve as a short staircase that is fine near the current price and
coarse far from it, redrawn until it is exact at the solution. So the programme does not grow with
the number of orders, and linear orders and least squares need no quadratic solver.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from models.auction.curves import Curve
from models.auction.program import Program
from models.errors import ModelError

EXACT = 1e-8  # EUR/MWh between a staircase and its curve at the solution
_ZERO_PRICE = 1e-7
_ZERO_MW = 5e-8  # narrower steps vanish in the solver's tolerance
_MAX_REDRAWS = 300
# Steps of a staircase: the curve's own levels, counted from the current price, and on a sloped
# curve multiples of a spacing that shrinks with each redraw.
_LEVELS = np.unique(np.concatenate([np.arange(12), 12 * 1.6 ** np.arange(28)]).astype(int))
_LEVELS = np.concatenate([-1 - _LEVELS, _LEVELS])
_RUNGS = np.array([1, 2, 3, 4, 5, 6, 12, 50, 400, 1e4, 1e6])
_RUNGS = np.concatenate([-_RUNGS, [0], _RUNGS])
_Status = highspy.HighsModelStatus


def load(program: Program) -> highspy.Highs:
    highs = highspy.Highs()
    highs.silent()
    matrix = program.matrix.tocsc()
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = program.cost, program.lower, program.upper
    lp.row_lower_, lp.row_upper_ = program.row_lower, program.row_upper
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
    lp.a_matrix_.value_ = matrix.data
    highs.passModel(lp)
    return highs


class Solver:
    """Keeps its basis, so that solving again after a small change is quick."""

    def __init__(self, program: Program, curves: Mapping[int, Curve] | None = None) -> None:
        self.program = program
        self._curves = list((curves or {}).values())
        self._curved = np.array(list(curves or {}), int)
        self._height, self._width = program.matrix.shape
        sizes = [_most_steps(curve) for curve in self._curves]
        self._first_step = np.cumsum([0, *sizes])
        self._owner = np.repeat(np.arange(len(sizes)), sizes)
        # For each step: its price, the next one's, and their distance if the curve differs there.
        self._price, self._next_price, self._error = np.zeros((3, len(self._owner)))
        self._base_cost = np.zeros(len(sizes))
        self._highs: Any = load(self._with_steps())
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("primal_feasibility_tolerance", 1e-8)
        self._highs.setOptionValue("dual_feasibility_tolerance", 1e-9)
        centres = [curve.price_range(0.0) for curve in self._curves]
        self._redraw(np.arange(len(sizes)), np.reshape(centres, (-1, 2))[:, 0], np.ones(len(sizes)))

    def bound(self, columns: np.ndarray, lower: ArrayLike, upper: ArrayLike) -> None:
        self._highs.changeColsBounds(len(columns), columns, *_spread(columns, lower, upper))

    def bound_rows(self, rows: np.ndarray, lower: ArrayLike, upper: ArrayLike) -> None:
        self._highs.changeRowsBounds(len(rows), rows, *_spread(rows, lower, upper))

    def charge(self, columns: np.ndarray, cost: ArrayLike) -> None:
        self._highs.changeColsCost(len(columns), columns, *_spread(columns, cost))

    def require(self, columns: np.ndarray, factors: np.ndarray, at_least: float) -> None:
        self._highs.addRow(at_least, np.inf, len(columns), columns, factors)

    def solve(self, tolerance: float = EXACT) -> bool:
        """Whether there is a solution. If so, `values` and `duals` hold it."""
        for _ in range(_MAX_REDRAWS):
            if not self._run():
                return False
            self._solution = self._highs.getSolution()
            duals = np.array(self._solution.row_dual)
            self.duals = duals[: self._height]
            self._slopes = duals[self._height : self._height + len(self._curves)]
            slopes = self._slopes[self._owner]
            around = (self._price - 1e-9 <= slopes) & (slopes <= self._next_price + 1e-9)
            errors = np.zeros(len(self._curves))
            np.maximum.at(errors, self._owner[around], self._error[around])
            coarse = np.flatnonzero(errors > tolerance)
            if not len(coarse):
                self.values = np.array(self._solution.col_value[: self._width])
                return True
            self._redraw(coarse, self._slopes[coarse], errors[coarse] / 6)
        raise ModelError("the auction's prices did not converge; check the units of the book")

    @property
    def least_cost(self) -> float:
        """A lower bound on the cost, which meets it as the tolerance shrinks."""
        return self._highs.getObjectiveValue() + self._base_cost.sum()

    def optimal_face(self) -> Program:
        """The programme without its costs, narrowed to the solutions as good as this one."""
        bounds = self._highs.getLp()
        pinned = np.abs(self._solution.col_dual[: self._width]) > _ZERO_PRICE
        lower = np.where(pinned, self.values, bounds.col_lower_[: self._width])
        upper = np.where(pinned, self.values, bounds.col_upper_[: self._width])
        for column, curve, slope in zip(self._curved, self._curves, self._slopes, strict=True):
            level = curve.levels[np.abs(curve.levels - slope).argmin()]
            step = curve.mw_range(level) if abs(level - slope) <= _ZERO_PRICE else ()
            ends = [self.values[column], *map(float, step)]
            lower[column], upper[column] = (
                max(lower[column], min(ends)),
                min(upper[column], max(ends)),
            )
        tight, activity = np.abs(self.duals) > _ZERO_PRICE, self.program.matrix @ self.values
        return replace(
            self.program,
            row_lower=np.where(tight, activity, bounds.row_lower_[: self._height]),
            row_upper=np.where(tight, activity, bounds.row_upper_[: self._height]),
            lower=np.minimum(lower, self.values),
            upper=np.maximum(upper, self.values),
            cost=np.zeros(self._width),
        )

    def _run(self) -> bool:
        for presolve in ("off", "on"):
            self._highs.setOptionValue("presolve", presolve)
            self._highs.run()
            status = self._highs.getModelStatus()
            if status in (_Status.kOptimal, _Status.kModelEmpty, _Status.kInfeasible):
                return status != _Status.kInfeasible
            self._highs.clearSolver()
        raise ModelError(f"the solver stopped ({status.name}); check the units of the book")

    def _with_steps(self) -> Program:
        """Adds the steps, and for each curve the row: its steps − its variable = − its base."""
        count, steps = len(self._curves), len(self._owner)
        variables = (-np.ones(count), (np.arange(count), self._curved))
        links = [
            sparse.csr_array(variables, shape=(count, self._width)),
            sparse.csr_array((np.ones(steps), np.arange(steps), self._first_step), (count, steps)),
        ]
        old = self.program
        return Program(
            sparse.block_array([[old.matrix, sparse.csr_array((self._height, steps))], links]),
            np.pad(old.row_lower, (0, count)),
            np.pad(old.row_upper, (0, count)),
            np.pad(old.lower, (0, steps)),
            np.pad(old.upper, (0, steps)),
            np.pad(old.cost, (0, steps)),
        )

    def _redraw(self, chosen: np.ndarray, centres: np.ndarray, spacings: np.ndarray) -> None:
        lower, upper, bases = np.zeros(len(self._owner)), np.zeros(len(self._owner)), []
        for index, centre, spacing in zip(chosen, centres, spacings, strict=True):
            curve = self._curves[index]
            prices = _step_prices(curve, centre, max(spacing, EXACT / 2))
            edges, growth_mw = curve.staircase(prices)
            first, end = self._first_step[index : index + 2]
            used = slice(first, first + len(prices))
            self._error[first:end] = 0
            self._price[used] = prices
            self._next_price[used][:-1] = prices[1:]
            self._error[used][:-1] = (growth_mw > _ZERO_MW) * np.diff(prices)
            # Steps count away from the centre, which keeps billions out of the objective.
            below, widths = (
                int(np.searchsorted(prices, centre).clip(0, len(prices))),
                np.diff(edges),
            )
            lower[used][:below], upper[used][below:] = -widths[:below], widths[below:]
            self._base_cost[index] = prices[:below] @ widths[:below]
            bases.append(-edges[below])
        steps = np.flatnonzero(np.isin(self._owner, chosen))
        self.bound(self._width + steps, lower[steps], upper[steps])
        self.charge(self._width + steps, self._price[steps])
        self.bound_rows(self._height + chosen, bases, bases)


def _most_steps(curve: Curve) -> int:
    levels = min(len(curve.levels), np.sum(np.abs(_LEVELS) <= len(curve.levels)) + 2)
    return int(levels) + len(_RUNGS) * curve.is_sloped


def _step_prices(curve: Curve, centre: float, spacing: float) -> np.ndarray:
    levels = curve.levels
    prices = levels.take(np.append(np.searchsorted(levels, centre) + _LEVELS, 0), mode="clip")
    if curve.is_sloped:
        prices = np.append(prices, (centre + spacing * _RUNGS).clip(levels[0], levels[-1]))
    return np.unique(prices)


def _spread(places: np.ndarray, *values: ArrayLike) -> list[np.ndarray]:
    return [np.full(len(places), value, float) for value in values]

"""Solving a linear programme in which some variables cost the area under a curve.

The simplex method sees each curve as a short staircase that is fine near the current price and
coarse far from it, redrawn until it is exact at the solution. So the programme does not grow with
the number of orders, and linear orders and least squares need no quadratic solver.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from models.auction.curves import Curve, Curves
from models.errors import ModelError
from models.libraries import sparse
from models.solver.highs import Solver, SolverError
from models.solver.program import Program

EXACT = 1e-8  # EUR/MWh between a staircase and its curve at the solution
_ZERO_PRICE = 1e-7
_ZERO_MW = 5e-8  # narrower steps vanish in the solver's tolerance
_MAX_REDRAWS = 300
_FEASIBLE = 1e-8
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
# Steps of a staircase: the curve's own levels, counted from the current price, and on a sloped
# curve multiples of a spacing that shrinks with each redraw.
_LEVELS = np.unique(np.concatenate([np.arange(12), 12 * 1.6 ** np.arange(28)]).astype(int))
_LEVELS = np.concatenate([-1 - _LEVELS, _LEVELS])
_RUNGS = np.array([1, 2, 3, 4, 5, 6, 12, 50, 400, 1e4, 1e6])
_RUNGS = np.concatenate([-_RUNGS, [0], _RUNGS])


class CurveSolver(Solver):
    """`curves` are by column. After a `run`, `values` and `duals` hold the programme's solution."""

    def __init__(self, program: Program, curves: Mapping[int, Curve] | None = None) -> None:
        self.program = program
        self._curves = list((curves or {}).values())
        self._joined = Curves(self._curves)
        self._curved = np.array(list(curves or {}), int)
        self._height, self._width = program.matrix.shape
        sizes = [_most_steps(curve) for curve in self._curves]
        self._first_step = np.cumsum([0, *sizes])
        self._owner = np.repeat(np.arange(len(sizes)), sizes)
        # For each step: its price, the next one's, and their distance if the curve differs there.
        self._price, self._next_price, self._error = np.zeros((3, len(self._owner)))
        self._base_cost = np.zeros(len(sizes))
        super().__init__(
            self._with_steps() if curves else program,
            presolve="off",
            primal_feasibility_tolerance=_FEASIBLE,
            dual_feasibility_tolerance=1e-9,
        )
        centres = [curve.price_range(0.0) for curve in self._curves]
        self._redraw(np.arange(len(sizes)), np.reshape(centres, (-1, 2))[:, 0], np.ones(len(sizes)))

    def run(self, tolerance: float = EXACT) -> bool:
        for _ in range(_MAX_REDRAWS):
            if not self._run_simplex():
                return False
            duals = self.row_duals()
            self.duals = duals[: self._height]
            self._slopes = duals[self._height : self._height + len(self._curves)]
            slopes = self._slopes[self._owner]
            around = (self._price - 1e-9 <= slopes) & (slopes <= self._next_price + 1e-9)
            errors = np.zeros(len(self._curves))
            np.maximum.at(errors, self._owner[around], self._error[around])
            coarse = np.flatnonzero(errors > tolerance)
            if not len(coarse):
                self.values = self.solution()[: self._width]
                return True
            self._redraw(coarse, self._slopes[coarse], errors[coarse] / 6)
        raise ModelError("the auction's prices did not converge; check the units of the book")

    def _run_simplex(self) -> bool:
        try:
            return super().run()
        except SolverError:  # the dual method can fail on duals as large as curtailment's penalty
            self.set_options(simplex_strategy=_PRIMAL_SIMPLEX)
            found = super().run()
            self.set_options(simplex_strategy=_DUAL_SIMPLEX)
            return found

    @property
    def least_cost(self) -> float:
        """A lower bound on the cost, which meets it as the tolerance shrinks."""
        return self.objective + self._base_cost.sum()

    def as_bounded(self) -> Program:
        """The programme without its costs and curves, under the bounds that now stand."""
        lower, upper, row_lower, row_upper = self.bounds()
        return replace(
            self.program,
            lower=lower[: self._width],
            upper=upper[: self._width],
            row_lower=row_lower[: self._height],
            row_upper=row_upper[: self._height],
            cost=np.zeros(self._width),
        )

    def optimal_face(self) -> Program:
        """The programme without its costs, narrowed to the solutions as good as this one."""
        program = self.as_bounded()
        pinned = np.abs(self.reduced_costs()[: self._width]) > _ZERO_PRICE
        lower = np.where(pinned, self.values, program.lower)
        upper = np.where(pinned, self.values, program.upper)
        for column, curve, slope in zip(self._curved, self._curves, self._slopes, strict=True):
            level = curve.levels[np.abs(curve.levels - slope).argmin()]
            step = curve.mw_range(level) if abs(level - slope) <= _ZERO_PRICE else ()
            ends = [self.values[column], *step]
            lower[column], upper[column] = (
                max(lower[column], min(ends)),
                min(upper[column], max(ends)),
            )
        tight, activity = np.abs(self.duals) > _ZERO_PRICE, self.program.matrix @ self.values
        return replace(
            program,
            row_lower=np.where(tight, activity, program.row_lower),
            row_upper=np.where(tight, activity, program.row_upper),
            lower=np.minimum(lower, self.values),
            upper=np.maximum(upper, self.values),
        )

    def _with_steps(self) -> Program:
        """Adds the steps, and for each curve the row: its steps − its variable = − its base."""
        count, steps = len(self._curves), len(self._owner)
        variables = (-np.ones(count), (np.arange(count), self._curved))
        links = [
            sparse.csr_array(variables, shape=(count, self._width)),
            sparse.csr_array((np.ones(steps), np.arange(steps), self._first_step), (count, steps)),
        ]
        old = self.program
        matrix = sparse.block_array([[old.matrix, sparse.csr_array((self._height, steps))], links])
        return Program(
            cost=np.pad(old.cost, (0, steps)),
            lower=np.pad(old.lower, (0, steps)),
            upper=np.pad(old.upper, (0, steps)),
            integer=np.pad(old.integer, (0, steps)),
            matrix=matrix.tocsr(),
            row_lower=np.pad(old.row_lower, (0, count)),
            row_upper=np.pad(old.row_upper, (0, count)),
        )

    def _redraw(self, chosen: np.ndarray, centres: np.ndarray, spacings: np.ndarray) -> None:
        row, prices = self._step_prices(chosen, centres, spacings)
        begins, ends, growth_mw = self._joined.staircases(chosen[row], prices)
        firsts = row.searchsorted(np.arange(len(chosen)))
        used = (self._first_step[chosen] - firsts)[row] + np.arange(len(row))
        steps = np.flatnonzero(np.isin(self._owner, chosen))
        self._error[steps] = 0
        self._price[used], self._next_price[used] = prices, np.roll(prices, -1)
        self._error[used] = (growth_mw > _ZERO_MW) * (self._next_price[used] - prices)
        # Steps count away from the centre, which keeps billions out of the objective.
        below, widths = prices < centres[row], ends - begins
        lower, upper = np.zeros((2, len(self._owner)))
        lower[used[below]], upper[used[~below]] = -widths[below], widths[~below]
        turns = firsts + np.bincount(row[below], minlength=len(chosen))
        self._base_cost[chosen] = [prices[own] @ widths[own] for own in map(slice, firsts, turns)]
        bases = -np.where(turns > firsts, ends[turns - 1], begins[firsts])
        self.bound(self._width + steps, lower[steps], upper[steps])
        self.charge(self._width + steps, self._price[steps])
        self.bound_rows(self._height + chosen, bases, bases)

    def _step_prices(
        self, chosen: np.ndarray, centres: np.ndarray, spacings: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """For each step, its curve's place among the `chosen`, and its price."""
        curves = self._joined
        levels = curves.levels_near(chosen, centres, _LEVELS)
        rungs = centres[:, None] + spacings.clip(EXACT / 2)[:, None] * _RUNGS
        rungs[~curves.is_sloped[chosen]] = -np.inf
        prices = np.sort(np.hstack([levels, curves.within_levels(chosen, rungs)]))
        distinct = np.diff(prices, prepend=-np.inf) > 0
        return distinct.nonzero()[0], prices[distinct]


def solved(solver: CurveSolver, sought: str, computed: np.ndarray | None = None) -> CurveSolver:
    """For a programme that only rounding can leave without a solution.

    The upper bounds of the `computed` columns are earlier solutions, so they may give way a little.
    """
    for leeway in (1, 10, 100, 1000):
        solver.set_options(primal_feasibility_tolerance=leeway * _FEASIBLE)
        if solver.run():
            solver.set_options(primal_feasibility_tolerance=_FEASIBLE)
            return solver
        if computed is not None:
            lower, upper = (side[computed] for side in solver.bounds()[:2])
            solver.bound(computed, lower, upper + 10 * leeway * _FEASIBLE)
    raise ModelError(f"no {sought} were found for a dispatch; check the units of the book")


def _most_steps(curve: Curve) -> int:
    levels = min(len(curve.levels), np.sum(np.abs(_LEVELS) <= len(curve.levels)) + 2)
    return int(levels) + len(_RUNGS) * curve.is_sloped

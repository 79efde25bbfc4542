"""The price problem: uniform prices that support a dispatch (Public Description, annex C.2).

Prices must leave every curve order content, agree with the network, and make no accepted block or
family lose. The network's conditions are the dual of its rows in the welfare problem: an exchange
that could grow or shrink must earn nothing at the margin, and only a binding limit has a price.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from pyomo.core import ConcreteModel, Constraint, Objective, Var, quicksum

from models.auction.curves import Curve
from models.auction.market import TOLERANCE_MW, Dispatch, Market
from models.auction.staircases import CurveSolver, solved
from models.libraries import sparse
from models.solver.program import Expression, Program, compile_program

TOLERATED_LOSS = 2e-7  # EUR/MWh; rounding, not money
_LOSS_WEIGHT = 1e4  # a block's loss against the same amount beyond a price limit


@dataclass(frozen=True, eq=False)
class Prices:
    published: np.ndarray  # by cell
    uncapped: np.ndarray
    limits: np.ndarray  # by row of the welfare problem: the value of one more MW


def price_program(market: Market) -> Program:
    """Stated once for a book, as if every block were accepted and nothing in the network bound.

    Each dispatch then opens the bounds of what binds, and puts in the volumes that it accepts.
    """
    model, cells = ConcreteModel(), range(len(market.curves))
    sets, limits = market.families.judged, market.priced_rows[len(cells) :].tolist()
    model.price = Var(cells)
    model.over = Var(cells, bounds=(0, 0))  # how far the network values a zone above the cap
    model.under = Var(cells, bounds=(0, 0))  # and below the floor
    model.limit = Var(limits, bounds=(0, 0))  # the dual of a limit in the network
    model.loss = Var(range(sets.shape[0]), bounds=(0, None))
    uncapped = [model.price[cell] + model.over[cell] - model.under[cell] for cell in cells]
    duals = dict(zip(market.priced_rows.tolist(), [*uncapped, *model.limit.values()], strict=True))
    earned = marginal_earnings(market, duals)
    zero = 0 * model.price[0]  # Pyomo needs a variable, which a share of zero margins lacks
    model.no_arbitrage = Constraint(range(len(earned)), rule=lambda _, k: (0, earned[k] + zero, 0))
    income, ask = weighted_sums(sets @ market.block_sales, model.price), sets @ market.block_cost
    model.no_loss = Constraint(range(len(ask)), rule=lambda m, s: income[s] + m.loss[s] >= ask[s])
    model.losses = Objective(expr=quicksum(model.loss.values()))
    return compile_program(model)


def marginal_earnings(market: Market, duals: Mapping[int, Expression]) -> list[Expression]:
    """For each exchange, what one more MW earns at these duals of the welfare problem's rows."""
    uses = market.program.matrix[list(duals)][:, market.network_columns]
    return weighted_sums(uses.T.tocsr(), list(duals.values()))


def weighted_sums(weights: sparse.csr_array, terms: Expression) -> list[Expression]:
    """`weights @ terms`, for Pyomo's expressions."""
    rows = weights.tolil()
    return [
        quicksum(weight * terms[place] for place, weight in zip(*row, strict=True))
        for row in zip(rows.rows, rows.data, strict=True)
    ]


class PriceProblem:
    """On creation, finds the prices at which the accepted blocks lose least.

    Where curtailment is shared, the periods of `may_exceed_limits` do so if that saves a block.
    """

    def __init__(
        self, market: Market, stated: Program, dispatch: Dispatch, may_exceed_limits: np.ndarray
    ) -> None:
        self.market, self.dispatch = market, dispatch
        ratios = market.ratios(dispatch.values)
        # Sets of blocks by blocks: the weights that give a set's surplus per MWh.
        volume = market.families.judged @ (ratios * market.block_mw)
        self.judged = market.families.judged[volume > 0]
        self._weights = sparse.csr_array(self.judged * ratios / volume[volume > 0, None])
        self._program = self._for_dispatch(stated)
        self._columns = self._program.columns
        self.periods_beyond_limits = np.zeros(market.book.periods, bool)
        solver = CurveSolver(self._program)
        if not solver.run():
            solver = self._exceed_limits(np.isinf(self._ranges), 0)
        if market.shares_curtailment and solver.objective > TOLERATED_LOSS:
            periods = may_exceed_limits | self.periods_beyond_limits
            exhausted = np.isinf(self._ranges) & periods.repeat(market.shape[1])
            # Or `under` would lift a seller's price that is nowhere near the floor.
            exhausted[0] &= self._program.upper[self._columns["price"]] <= market.book.price_min
            solver = self._exceed_limits(exhausted, _LOSS_WEIGHT)
        self.prices = solver.values[self._columns["price"]]
        self.losses = solver.values[self._columns["loss"]]
        # The weights of the sets whose joint loss no supporting prices can avoid.
        self.blame = solver.duals[self._program.rows["no_loss"]].round(9)

    @property
    def no_block_loses(self) -> bool:
        return self.losses.max(initial=0) <= TOLERATED_LOSS

    def wanted_moves(self) -> np.ndarray:
        """Periods by zones: the direction in which each price would ease the unavoidable loss."""
        moves = self.blame @ self._weights @ self.market.block_sales
        return np.sign(moves).reshape(self.market.shape)

    def mid_point_prices(self) -> Prices:
        """Minimise Σ (price − mid-point of the range that the zone's own curve allows)²."""
        program, columns = self._program, self._columns
        upper = program.upper.copy()
        upper[columns["loss"]] = self.losses.clip(0)
        squares = {}
        for column in columns["price"]:
            ends = np.array([program.lower[column], upper[column]])
            if ends[0] < ends[1]:
                squares[column] = Curve(ends, ends - ends.mean())
        cost = np.zeros_like(upper)
        cost[columns["over"]] = cost[columns["under"]] = 1e-6  # no further out than needed
        solver = CurveSolver(replace(program, upper=upper, cost=cost), squares)
        values = solved(solver, "prices").values
        published = values[columns["price"]]
        limits = np.zeros(len(self.dispatch.duals))
        limits[self.market.priced_rows[len(published) :]] = -values[columns["limit"]]
        return Prices(
            published, published + values[columns["over"]] - values[columns["under"]], limits
        )

    def _curve_ranges(self) -> np.ndarray:
        market = self.market
        sold_mw, takers = self.dispatch.values[market.columns["curve_mw"]], market.price_takers
        sold = zip(market.curves, sold_mw, strict=True)
        lowest, highest = np.array([curve.price_range(mw, TOLERANCE_MW) for curve, mw in sold]).T
        if market.shares_curtailment:  # a price beyond the limit displaces no price-taking order
            lowest[sold_mw <= takers.least_mw.ravel() + TOLERANCE_MW] = -np.inf
            highest[sold_mw >= takers.served_mw.ravel() - TOLERANCE_MW] = np.inf
        # The dispatch's own duals support it, so they must not fall to a rounding error.
        duals = self.dispatch.duals[market.rows["balance"]]
        return np.array([np.minimum(lowest, duals), np.maximum(highest, duals)])

    def _for_dispatch(self, stated: Program) -> Program:
        """With a loss for each set that has accepted volume. Those sets count per MWh."""
        market, welfare, values = self.market, self.market.program, self.dispatch.values
        flows, limits = market.network_columns, market.priced_rows[len(market.curves) :]
        at_lower = values[flows] <= welfare.lower[flows] + TOLERANCE_MW
        at_upper = values[flows] >= welfare.upper[flows] - TOLERANCE_MW
        in_force = np.ones(len(welfare.row_upper), bool)
        in_force[market.rows["branch_without_relief"]] = self.dispatch.without_relief
        activity = welfare.matrix @ values
        full = (in_force & (activity >= welfare.row_upper - TOLERANCE_MW))[limits]
        empty = (activity <= welfare.row_lower + TOLERANCE_MW)[limits]
        self._ranges = self._curve_ranges()
        # Losses and their rows stand last, so leaving out those that are not needed moves nothing.
        sets, unused = self.judged.shape[0], len(stated.rows["no_loss"]) - self.judged.shape[0]
        columns = stated.columns | {"loss": stated.columns["loss"][:sets]}
        rows = stated.rows | {"no_loss": stated.rows["no_loss"][:sets]}
        sales = self._weights @ market.block_sales
        program = stated.with_factors(rows["no_loss"], columns["price"], sales).part(
            np.arange(len(stated.cost) - unused), np.arange(len(stated.row_lower) - unused)
        )
        prices = self._ranges.clip(market.book.price_min, market.book.price_max)
        for name, bounds in (("price", prices), ("limit", _open(full, empty))):
            program.lower[columns[name]], program.upper[columns[name]] = bounds
        exchanges = rows["no_arbitrage"]
        program.row_lower[exchanges], program.row_upper[exchanges] = _open(at_lower, at_upper)
        program.row_lower[rows["no_loss"]] = self._weights @ market.block_cost
        return replace(program, columns=columns, rows=rows)

    def _exceed_limits(self, exhausted: np.ndarray, loss_weight: float) -> CurveSolver:
        """PTDFs can value a zone whose curve is exhausted beyond a price limit.

        Its price is then published at the limit, where its orders are still content. `exhausted`
        masks the cells that may go under the floor, and those that may go over the cap.
        """
        program, columns = self._program, self._columns
        solver = CurveSolver(replace(program, cost=loss_weight * program.cost))
        for name, cells in zip(("under", "over"), exhausted, strict=True):
            solver.bound(columns[name], 0, np.where(cells, np.inf, 0))
            solver.charge(columns[name], 1)
        values = solved(solver, "prices").values
        for name, limit in (
            ("under", self.market.book.price_min),
            ("over", self.market.book.price_max),
        ):
            # A purchase block would have the price stay short of the limit while `over` grows.
            excess = values[columns[name]]
            beyond = (excess > 0) & (excess >= abs(limit - values[columns["price"]]))
            program.upper[columns[name][beyond]] = np.inf
            program.lower[columns["price"][beyond]] = program.upper[columns["price"][beyond]] = (
                limit
            )
            self.periods_beyond_limits |= beyond.reshape(self.market.shape).any(axis=1)
        return solved(CurveSolver(program), "prices")


def _open(below: np.ndarray, above: np.ndarray) -> np.ndarray:
    """Bounds of zero, but for those that are open."""
    return np.array([np.where(below, -np.inf, 0), np.where(above, np.inf, 0)])

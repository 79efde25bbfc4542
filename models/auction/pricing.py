"""The price problem: uniform prices that support a dispatch (Public Description, annex C.2).

Prices must leave every curve order content, agree with the network, and make no accepted block or
family lose. The network's conditions are the dual of its rows in the welfare problem: an exchange
that could grow or shrink must earn nothing at the margin, and only a binding limit has a price.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from models.auction.curves import Curve
from models.auction.market import TOLERANCE_MW, Dispatch, Market
from models.auction.program import Program
from models.auction.solver import Solver
from models.errors import ModelError

TOLERATED_LOSS = 2e-7  # EUR/MWh; rounding, not money


@dataclass(frozen=True, eq=False)
class Prices:
    published: np.ndarray  # by cell
    uncapped: np.ndarray
    limits: np.ndarray  # by row of the welfare problem: the value of one more MW


class PriceProblem:
    """On creation, finds the prices at which the accepted blocks lose least."""

    def __init__(self, market: Market, dispatch: Dispatch) -> None:
        self.market, self.dispatch = market, dispatch
        ratios = market.ratios(dispatch.values)
        # Sets of blocks by blocks: the weights that give a set's surplus per MWh.
        volume = market.families.judged @ (ratios * market.block_mw)
        self.judged = market.families.judged[volume > 0]
        self._weights = sparse.csr_array(self.judged * ratios / volume[volume > 0, None])
        self._program = self._state()
        self._columns = self._program.columns
        self.periods_beyond_limits = np.zeros(market.book.periods, bool)
        solver = Solver(self._program)
        if not solver.solve():
            self._exceed_limits()
            solver = _solved(Solver(self._program))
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
        values = _solved(Solver(replace(program, upper=upper, cost=cost), squares)).values
        published = values[columns["price"]]
        limits = np.zeros(len(self.dispatch.duals))
        limits[self.market.priced_rows[len(published) :]] = -values[columns["limit"]]
        return Prices(
            published, published + values[columns["over"]] - values[columns["under"]], limits
        )

    def _curve_ranges(self) -> np.ndarray:
        market = self.market
        sold = zip(market.curves, self.dispatch.values[market.columns["curve_mw"]], strict=True)
        lowest, highest = np.array([curve.price_range(mw, TOLERANCE_MW) for curve, mw in sold]).T
        # The dispatch's own duals support it, so they must not fall to a rounding error.
        duals = self.dispatch.duals[market.rows["balance"]]
        return np.array([np.minimum(lowest, duals), np.maximum(highest, duals)])

    def _state(self) -> Program:
        market, welfare, values = self.market, self.market.program, self.dispatch.values
        cells, sets = len(market.curves), self.judged.shape[0]
        flows, limits = market.network_columns, market.priced_rows[cells:]
        earnings = welfare.matrix[market.priced_rows][:, flows].T.tocsr()
        zonal = earnings[:, :cells]
        at_lower = values[flows] <= welfare.lower[flows] + TOLERANCE_MW
        at_upper = values[flows] >= welfare.upper[flows] - TOLERANCE_MW
        in_force = np.ones(len(welfare.row_upper), bool)
        in_force[market.rows["branch_without_relief"]] = self.dispatch.without_relief
        activity = welfare.matrix @ values
        full = (in_force & (activity >= welfare.row_upper - TOLERANCE_MW))[limits]
        empty = (activity <= welfare.row_lower + TOLERANCE_MW)[limits]
        self._ranges = self._curve_ranges()
        bounds = {
            "price": self._ranges.clip(market.book.price_min, market.book.price_max),
            "over": np.zeros((2, cells)),
            "under": np.zeros((2, cells)),
            "limit": _open(full, empty),
            "loss": _open(np.zeros(sets, bool), np.ones(sets, bool)),
        }
        lower, upper = np.concatenate(list(bounds.values()), axis=1)
        ends = np.cumsum([bound.shape[1] for bound in bounds.values()])
        columns = dict(zip(bounds, np.split(np.arange(ends[-1]), ends[:-1]), strict=True))
        surplus = self._weights @ market.block_sales
        matrix = sparse.block_array(
            [
                [zonal, zonal, -zonal, earnings[:, cells:], None],
                [surplus, None, None, None, sparse.eye_array(sets)],
            ],
            format="csr",
        )
        no_loss = [self._weights @ market.block_cost, np.full(sets, np.inf)]
        row_lower, row_upper = np.concatenate([_open(at_lower, at_upper), no_loss], axis=1)
        cost = np.isin(np.arange(len(lower)), columns["loss"]).astype(float)
        rows = {"no_loss": len(flows) + np.arange(sets)}
        return Program(matrix, row_lower, row_upper, lower, upper, cost, columns, rows)

    def _exceed_limits(self) -> None:
        """PTDFs can value a zone whose curve is exhausted beyond a price limit.

        Its price is then published at the limit, where its orders are still content.
        """
        program, columns = self._program, self._columns
        solver = Solver(replace(program, cost=np.zeros_like(program.cost)))
        for name, exhausted in zip(("under", "over"), np.isinf(self._ranges), strict=True):
            solver.bound(columns[name], 0, np.where(exhausted, np.inf, 0))
            solver.charge(columns[name], 1)
        values = _solved(solver).values
        for name, limit in (
            ("under", self.market.book.price_min),
            ("over", self.market.book.price_max),
        ):
            beyond = values[columns[name]] > 0
            program.upper[columns[name][beyond]] = np.inf
            program.lower[columns["price"][beyond]] = program.upper[columns["price"][beyond]] = (
                limit
            )
            self.periods_beyond_limits |= beyond.reshape(self.market.shape).any(axis=1)


def _open(below: np.ndarray, above: np.ndarray) -> np.ndarray:
    """Bounds of zero, but for those that are open."""
    return np.array([np.where(below, -np.inf, 0), np.where(above, np.inf, 0)])


def _solved(solver: Solver) -> Solver:
    if not solver.solve():
        raise ModelError("no prices were found for a dispatch; check the units of the book")
    return solver

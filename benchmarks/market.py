"""One winter month under each reserve mode, and a week under each way to search."""

from collections.abc import Iterator

from benchmarks.datasets import month_of
from benchmarks.measure import Row, measured
from models.clock import local_days
from models.market.assumptions import MarketAssumptions
from models.market.checker import require_valid, violations
from models.market.month import Month, build_system
from models.market.solve import solve
from models.market.system import System

DIRECT_LIMIT_S = 60


def solved_cost_eur(system: System, rules: MarketAssumptions) -> tuple[float, float | None]:
    """Model building, commitment, prices and the checker are all on the clock."""
    solution = solve(system, rules)
    require_valid(violations(system, solution.schedule))
    return solution.schedule.cost_eur, solution.bound_eur


def _compared(work: str, month: Month, reserves: str, methods: list[str]) -> Iterator[Row]:
    system, _ = build_system(month, MarketAssumptions(reserves=reserves))
    proof, (_, bound_eur) = measured(
        f"{work}, with bound", solved_cost_eur, system, MarketAssumptions(prove_bound=True)
    )
    for method in methods:
        search = MarketAssumptions(method=method, time_limit_s=DIRECT_LIMIT_S)
        row, (cost_eur, _) = measured(f"{work}, {method}", solved_cost_eur, system, search)
        yield row | {"note": f"{cost_eur / bound_eur - 1:.3%} above the bound"}
    yield proof | {"note": f"bound EUR {bound_eur:,.0f}"}


def run() -> Iterator[Row]:
    name, month = month_of(2018, 1)
    for reserves in ("none", "daily", "monthly"):
        yield from _compared(f"{name}, reserves {reserves}", month, reserves, ["rolling"])
    # The receding horizon solves the whole run for every day, so a month would take many minutes.
    week = month.part(local_days(month.series.index).day <= 7)
    methods = ["rolling", "receding", "direct"]
    yield from _compared(f"{name}, first week, reserves monthly", week, "monthly", methods)

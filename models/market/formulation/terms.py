"""What the agents hand to the market that joins them."""

from dataclasses import dataclass, field
from typing import NamedTuple

from models.solver.program import Expression


class Held(NamedTuple):
    """The reserve that one resource holds: a sum of variables, or zero."""

    up_mw: Expression
    down_mw: Expression


@dataclass
class Terms:
    supply_mw: list[Expression] = field(default_factory=list)
    cost_eur: list[Expression] = field(default_factory=list)
    held: dict[str, Held] = field(default_factory=dict)  # by resource, for its own limits to heed
    on: list[Expression] = field(default_factory=list)  # by committed unit
    shortfall_mw: list[Expression] = field(default_factory=list)  # by reserve product


def holds(reserve_mw: Expression) -> bool:
    return not isinstance(reserve_mw, int)

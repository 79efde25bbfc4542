"""Rational bids for reliability options (Schäfer, equations 2 to 5). Money is EUR per MW-year.

k is capital recovery, IR and PER the expected inframarginal and peak energy rents, X the share
of a rent that the plant's failures forgo, and MM the missing money.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from models.errors import ModelError


@dataclass(frozen=True)
class Plant:
    capital_recovery: float  # k
    inframarginal_rent: float = 0.0  # IR
    peak_failure_rate: float = 0.0  # X_PER
    inframarginal_failure_rate: float = 0.0  # X_IR

    def __post_init__(self) -> None:
        if not (0 <= self.peak_failure_rate <= 1 and 0 <= self.inframarginal_failure_rate <= 1):
            raise ModelError("failure rates lie between 0 and 1")

    @property
    def earned_inframarginal_rent(self) -> float:
        return (1 - self.inframarginal_failure_rate) * self.inframarginal_rent


# A bidder without a plant: nothing to recover, and absent from every peak.
DECEIVER = Plant(capital_recovery=0, peak_failure_rate=1, inframarginal_failure_rate=1)


class ByDesign(NamedTuple):
    energy_only: float
    with_options: float


def energy_revenue(plant: Plant, peak_rent: float) -> float:
    """R = (1 - X_IR) IR + (1 - X_PER) PER."""
    return plant.earned_inframarginal_rent + (1 - plant.peak_failure_rate) * peak_rent


def missing_money(plant: Plant, peak_rent: float) -> float:
    """MM in k = R + (1 - X_PER) MM (equation 2). Negative when the market pays more than k."""
    if plant.peak_failure_rate == 1:
        raise ModelError("missing money is undefined for a plant that fails in every peak")
    shortfall = plant.capital_recovery - energy_revenue(plant, peak_rent)
    return shortfall / (1 - plant.peak_failure_rate)


def rational_bid(plant: Plant, peak_rent: float, penalty: float = 0.0) -> float:
    """p = k + X_PER PER - (1 - X_IR) IR + penalty (equation 3): the price that breaks even."""
    uncovered_payback = plant.peak_failure_rate * peak_rent
    return plant.capital_recovery + uncovered_payback - plant.earned_inframarginal_rent + penalty


def optimal_penalty(plant: Plant, missing_money: float) -> float:
    """X_PER MM: just enough to take away the gain from pretending."""
    return plant.peak_failure_rate * missing_money


def equilibrium_price(peak_rent: float, missing_money: float) -> float:
    """p* = PER + MM (equation 5): every plant's bid once the optimal penalty applies."""
    return peak_rent + missing_money


def penalty_factor(capacity_price: float, peak_rent: float) -> float | None:
    """p* / PER, or None without peak rent: no multiple of a zero payback deters anyone."""
    return capacity_price / peak_rent if peak_rent > 0 else None


def contract_gain(plant: Plant, capacity_price: float, peak_rent: float, penalty: float) -> float:
    """Profit with a contract, after capital recovery, payback and penalty."""
    income = energy_revenue(plant, peak_rent) + capacity_price - peak_rent - penalty
    return income - plant.capital_recovery


def revenue_under_error(
    plant: Plant, capacity_price: float, peak_rent: float, error: float, penalty: float = 0.0
) -> ByDesign:
    """Revenue when all rents turn out a share `error` above what the bids expected."""
    realised = (1 + error) * energy_revenue(plant, peak_rent)
    return ByDesign(realised, realised + capacity_price - (1 + error) * peak_rent - penalty)


def consumer_cost(
    fleet: Sequence[tuple[Plant, float]], capacity_price: float, peak_rent: float
) -> ByDesign:
    """What consumers pay above variable costs, in EUR a year, for (plant, MW) pairs.

    The regulator levies the optimal penalty for the missing money that the price reveals.
    """
    revealed = capacity_price - peak_rent
    energy = sum(mw * energy_revenue(plant, peak_rent) for plant, mw in fleet)
    options = sum(mw * (revealed - optimal_penalty(plant, revealed)) for plant, mw in fleet)
    return ByDesign(energy, energy + options)

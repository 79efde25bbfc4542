"""What the fleet expects to earn and to pay back, and so what it bids. Money is per year."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.capacity.assumptions import CapacityAssumptions
from models.capacity.fleet import Ledger
from models.capacity.payback import indexed_strike, payback


@dataclass(frozen=True, eq=False)
class Outlook:
    """One fleet under several scenarios, of which the first is the year as simulated.

    In the methods, `adder` is the multiple of the computed adder that is paid: 0 for none.
    """

    fleet: pd.DataFrame
    scenarios: Mapping[str, Ledger]

    def probabilities(self, rules: CapacityAssumptions) -> np.ndarray:
        """Scenarios are stress tests, so they need not be as likely as the year itself."""
        others = len(self.scenarios) - 1
        if not others:
            return np.ones(1)
        chance = rules.scenario_probability
        return np.array([1 - chance, *[chance / others] * others])

    def income(self, adder: float) -> pd.DataFrame:
        """Operating profit in EUR per MW and year, for each bidder and scenario."""
        total = {
            name: (ledger.income_eur.market + adder * ledger.income_eur.adder) / ledger.years
            for name, ledger in self.scenarios.items()
        }
        return pd.DataFrame(total).loc[self.fleet.index].div(self.fleet.capacity_mw, axis=0)

    def payback_due(self, adder: float, strike: float, rules: CapacityAssumptions) -> pd.Series:
        """EUR per contracted MW and year in each scenario, before the stop-loss."""
        due = {}
        for name, ledger in self.scenarios.items():
            price = ledger.hourly.price + adder * ledger.hourly.adder
            base = rules.indexation_base_eur_per_mwh
            in_force = strike if base == "none" else indexed_strike(price, strike, base)
            due[name] = payback(price, in_force).payback_eur.sum() / ledger.years
        return pd.Series(due)

    def bids(self, adder: float, strike: float, rules: CapacityAssumptions) -> pd.DataFrame:
        """The fleet with, per derated MW, the money that each bidder expects to miss, the price
        at which a contract makes that good, and its bid.

        The contract covers derated capacity only. That does the work of the optimal penalty,
        so none is added. A plant that lacks nothing still asks for what it would pay back.
        """
        fleet, chances = self.fleet, self.probabilities(rules)
        shortfall = fleet.capital_eur_per_mw_year - self.income(adder) @ chances
        missing = shortfall.clip(lower=0).fillna(0) / fleet.derating
        due = self.payback_due(adder, strike, rules).to_numpy()
        price = break_even_price(missing.to_numpy(), due, chances, rules.stop_loss)
        # Its capital is sunk, so a plant bids the cap rather than stay out, unless that loses.
        cap = min(rules.price_cap_eur_per_mw_year, rules.existing_cap or np.inf)
        worthwhile = rules.stop_loss or cap >= due @ chances
        return fleet.assign(
            existing=True,
            missing_eur_per_mw_year=missing,
            break_even_eur_per_mw_year=price,
            price_eur_per_mw_year=np.minimum(price, cap) if worthwhile else price,
        )


def break_even_price(
    missing: np.ndarray, due: np.ndarray, chances: np.ndarray, stop_loss: bool
) -> np.ndarray:
    """The price p at which p less the expected payback equals `missing`.

    Under a stop-loss a scenario pays back min(p, due), so the net pay is piecewise linear in p.
    """
    unlimited = missing + due @ chances
    if not stop_loss:
        return unlimited
    corners = np.unique(due[chances > 0])
    net = corners - np.minimum(corners[:, None], due) @ chances
    return np.where(missing < net[-1], np.interp(missing, net, corners), unlimited)

"""The facts of the appendices on the data, the assumptions and the market model."""

from scarcity_monitor.facts import optional
from scarcity_monitor.study.session import Study
from scarcity_monitor.study.topics import market


class Check:
    def __init__(self, study: Study) -> None:
        simulation = market.simulation(study)
        self.cost_eur, self.gap = simulation.total_cost_eur, simulation.gap
        self.violations = len(simulation.violations)
        self.has_bound = simulation.bound_eur is not None
        self.bound_eur = simulation.bound_eur or 0.0


class AssumptionFacts:
    check = optional(Check)

    def __init__(self, study: Study) -> None:
        self.study, self.market, hours = study, study.edition.market, study.dataset.series.index
        self.hours, self.first_day, self.last_day = len(hours), hours[0], hours[-1]
        self.is_synthetic = study.dataset.synthetic
        self.buys_reserves = self.market.reserves != "none"
        self.buys_daily = self.market.reserves == "daily"
        self.rolls, self.recedes, self.branches = (
            self.market.method == method for method in ("rolling", "receding", "direct")
        )
        self.trades = self.market.responsive_import_mw > 0

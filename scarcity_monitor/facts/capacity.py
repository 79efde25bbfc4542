"""The facts of the chapter on the theory of reliability options, and on what they pay back."""

from models.capacity import equilibrium
from models.capacity.rents import Capital
from scarcity_monitor.facts import optional
from scarcity_monitor.study.session import Study
from scarcity_monitor.study.topics import capacity, designs


class Exercise:
    def __init__(self, study: Study) -> None:
        lecture = capacity.exercise()
        extension, rent = lecture["extension"], lecture["peak_rent"]
        self.capital, self.years = Capital(**extension["capital"]), extension["years"]
        self.first_eur, self.last_eur = map(self.capital.recovery, (1, self.years))
        self.missing_eur = missing = extension["missing_money"]
        self.penalty_factor = equilibrium.penalty_factor(
            equilibrium.equilibrium_price(rent, missing), rent
        )
        self.even, self.short = capacity.exercise_cost(0), capacity.exercise_cost(missing)


class Rents:
    def __init__(self, study: Study) -> None:
        bids = capacity.technology_bids(study)["bid"]
        self.hours = capacity.paybacks(study).hours["strike"]
        self.peak_eur = capacity.peak_rent(study)
        factor = equilibrium.penalty_factor(bids.max(), self.peak_eur)
        self.has_factor, self.factor = factor is not None, factor or float("nan")
        self.bids_differ = bids.round().nunique() > 1


class Submitted:
    def __init__(self, study: Study) -> None:
        rules = study.edition.capacity
        auction = capacity.submitted_auctions(study)[rules.demand_curve, rules.pricing]
        self.count, self.offered_mw = len(auction.bids), auction.bids.derated_mw.sum()
        self.excluded_count = int((~auction.bids.eligible).sum())
        self.target_mw, self.short_mw = auction.demand.target_mw, auction.short_mw
        self.ends_short = bool(auction.short_mw > 0)


class CapacityFacts:
    exercise = optional(Exercise)
    rents = optional(Rents)
    submitted = optional(Submitted)

    def __init__(self, study: Study) -> None:
        self.study, self.rules = study, study.edition.capacity
        self.is_synthetic = study.dataset.synthetic
        self.strike_eur_per_mwh = designs.strike_price(study)
        self.strike_is_set = self.rules.strike_eur_per_mwh != "last plant"
        self.has_fleet = not study.missing("designs")

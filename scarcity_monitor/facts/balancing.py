"""The facts of the chapter on balancing."""

from datetime import datetime

from models.inquiry import tariffs
from scarcity_monitor.facts import Basis, optional
from scarcity_monitor.figures import say
from scarcity_monitor.study.session import Study
from scarcity_monitor.study.topics import balancing

_TARIFFS = Basis("sec-balancing-tariffs", "tbl-balancing-tariffs", ["imbalance.csv"])
_CLASSES = Basis("sec-balancing-activation", "tbl-balancing-classes", ["balancing_bids.csv"])


class Imbalance:
    def __init__(self, study: Study) -> None:
        imbalance_mw = balancing.imbalance(study)
        self.quarter_hours = len(imbalance_mw)
        self.short_share: float = (imbalance_mw < 0).mean()
        self.mean_size_mw: float = imbalance_mw.abs().mean()
        charges_eur = balancing.tariff_summary(study).loc["charge_eur"]
        alpha_eur = float(charges_eur["2015"])
        label = "Alpha charge under the rule of 2015"
        self.alpha_2015_headline = _TARIFFS.headline(
            "alpha_charge_2015_eur", label, alpha_eur, say.euros(alpha_eur)
        )
        self.alpha_2022_eur: float = charges_eur["2022"]
        self.has_marginal_prices = balancing.has_marginal_prices(study)


class Activation:
    def __init__(self, study: Study) -> None:
        quarters = balancing.activation_by_quarter(study)
        self.quarter_hours = len(quarters)
        self.cost_eur: float = quarters.cost_eur.sum()
        saving_eur = float((quarters.cost_eur - quarters.merit_cost_eur).sum())
        self.saving_headline = _CLASSES.headline(
            "class_order_cost_eur", "Cost of activating by class", saving_eur, say.euros(saving_eur)
        )
        lift = quarters.marginal_eur_per_mwh - quarters.merit_marginal_eur_per_mwh
        lift = lift[(quarters.regulation_mw > 0) & (lift > 0.005)]
        self.dearer_quarter_hours = len(lift)
        self.mean_lift_eur_per_mwh: float = lift.mean()
        self.uncovered_quarter_hours: int = (quarters.uncovered_mw > 0).sum()


class LowestMargin:
    def __init__(self, study: Study) -> None:
        margins_mw = balancing.triggers(study)
        self.mw: float = margins_mw.min().min()
        self.trigger: str = margins_mw.min().idxmin()
        self.time: datetime = margins_mw.min(axis="columns").idxmin()
        self.is_negative = self.mw < 0


class ForecastError:
    def __init__(self, study: Study) -> None:
        excess_mw = balancing.uncovered_errors(study)
        self.hours = len(excess_mw)
        self.hours_beyond_bids: int = (excess_mw > 0).sum()
        self.largest_excess_mw: float = excess_mw.max()


class BalancingFacts:
    imbalance = optional(Imbalance)
    activation = optional(Activation)
    lowest_margin = optional(LowestMargin)
    forecast_error = optional(ForecastError)

    def __init__(self, study: Study) -> None:
        self.study = study
        self.largest_outage_mw = study.edition.inquiry.largest_outage_mw
        self.threshold_2015_mw = tariffs.THRESHOLD_2015_MW
        self.threshold_2022_mw = tariffs.THRESHOLD_2022_MW
        self.faded_mip_eur_per_mwh = tariffs.FADED_MIP_EUR_PER_MWH
        self.faded_mdp_eur_per_mwh = tariffs.FADED_MDP_EUR_PER_MWH

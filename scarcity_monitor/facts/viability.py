"""The facts of the chapter on what the CCGTs earn."""

from math import isfinite

from models.clock import HOURS_PER_YEAR
from models.scarcity.profits import fleet_mean, missing_eur_per_year
from scarcity_monitor.facts import Basis, optional
from scarcity_monitor.figures import say
from scarcity_monitor.figures.adders import adder_bill, adder_price, is_material
from scarcity_monitor.figures.viability import how_many
from scarcity_monitor.study.session import Study
from scarcity_monitor.study.topics import scarcity

_PROFIT, _WITH_ADDER = "profit_eur_per_mwh", "profit_with_adder_eur_per_mwh"
_NOTABLE_SHARE = 0.1


class Fleet:
    def __init__(self, study: Study) -> None:
        rules, inputs = study.edition.scarcity, scarcity.inputs(study)
        self.hurdle_eur_per_mwh = rules.investment_cost_eur_per_mwh
        profits, at_prices = scarcity.viability(study), scarcity.viability_at_observed_prices(study)
        simulated, observed = fleet_mean(profits, _PROFIT), fleet_mean(at_prices, _PROFIT)
        self.simulated_eur_per_mwh, self.observed_eur_per_mwh = simulated, observed
        basis = Basis("sec-profit-method", "tbl-viability", inputs)
        self.simulated_headline = basis.headline(
            "ccgt_profit_eur_per_mwh",
            "CCGT profit without the adder",
            simulated,
            say.price(simulated, 2),
        )
        self.observed_headline = Basis(
            "sec-observed-profits", "tbl-viability-observed", inputs
        ).headline(
            "ccgt_profit_at_dataset_prices_eur_per_mwh",
            "CCGT profit at the dataset’s prices, without the adder",
            observed,
            say.price(observed, 2),
        )
        with_adder = fleet_mean(profits, _WITH_ADDER)
        self.is_computable = isfinite(with_adder)
        self.with_adder_headline = basis.headline(
            "ccgt_profit_with_adder_eur_per_mwh",
            "CCGT profit with the adder",
            with_adder,
            say.price(with_adder, 2) if self.is_computable else "not computable",
        )
        self.raised_eur_per_mwh = scarcity.ccgt_profit_at_raised_efficiency(study)

        (
            self.viable,
            self.viable_with_adder,
            self.observed_viable,
            self.observed_viable_with_adder,
        ) = (
            how_many(table[column].sum(), len(table))
            for table in (profits, at_prices)
            for column in ("viable", "viable_with_adder")
        )
        self.changed = how_many((at_prices["viable"] != profits["viable"]).sum(), len(profits))
        self.missing_eur, self.still_missing_eur = (
            missing_eur_per_year(profits, column, rules) for column in (_PROFIT, _WITH_ADDER)
        )
        self.lacks, self.still_lacks = self.missing_eur > 0, self.still_missing_eur > 0
        self.energy_eur_per_mwh, self.reserve_eur_per_mwh, self.balancing_eur_per_mwh = (
            fleet_mean(profits, f"{part}_eur_per_mwh")
            for part in ("energy", "reserve", "balancing")
        )
        self.short_h, self.short_eur_per_mwh = scarcity.ccgt_income_while_reserve_is_short(study)
        self.leans_on_shortfall = self.short_eur_per_mwh > _NOTABLE_SHARE * abs(simulated)
        full, none = (
            fleet_mean(profits, f"profit_{n}_eur_per_mwh") - simulated for n in ("full", "none")
        )
        self.full_gain = adder_price(full)
        self.none_gain = adder_price(none)
        self.has_real_time = isfinite(none)
        self.benefit = adder_price(fleet_mean(profits, "adder_benefit_eur_per_mwh"))
        mean = scarcity.adders(study).hourly["forward_eur_per_mwh"].mean()
        self.forward_adder, self.adder_is_material = adder_price(mean), bool(is_material(mean))
        self.gain_eur_per_year = full * profits["capacity_mw"].sum() * HOURS_PER_YEAR
        bill_eur = scarcity.consumer_cost(study).full_eur_per_year
        self.share_of_bill = self.gain_eur_per_year / max(bill_eur, 1)


class Bill:
    def __init__(self, study: Study) -> None:
        eur = scarcity.consumer_cost(study).eur_per_year
        self.headline = Basis(
            "sec-consumer-cost", "tbl-consumer-cost", scarcity.inputs(study)
        ).headline(
            "consumer_cost_eur_per_year",
            "Yearly cost of the adder to consumers",
            eur,
            adder_bill(eur) if isfinite(eur) else "an amount that is not computable",
        )


class ViabilityFacts:
    fleet = optional(Fleet)
    bill = optional(Bill)

    def __init__(self, study: Study) -> None:
        self.study, self.rules = study, study.edition.scarcity
        self.hurdle_eur_per_mw_year = self.rules.investment_cost_eur_per_mwh * HOURS_PER_YEAR
        self.propagates = self.rules.back_propagation == "full"
        self.year_share = len(study.dataset.series) / HOURS_PER_YEAR
        self.is_part_year = self.year_share < 1

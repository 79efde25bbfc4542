"""The facts of the chapter that sets the two Belgian scarcity studies beside this edition."""

from types import SimpleNamespace

from models.scarcity.profits import fleet_mean
from models.scarcity.shortage import published_statistics
from scarcity_monitor.facts import optional
from scarcity_monitor.facts.spikes import SpikeFacts
from scarcity_monitor.figures.adders import adder_price
from scarcity_monitor.inputs.scarcity_studies import scarcity_studies
from scarcity_monitor.study.session import Study
from scarcity_monitor.study.topics import earlier_studies, market, scarcity
from scarcity_monitor.study.topics.earlier_studies import FIRST, OURS


class Ours:
    def __init__(self, study: Study) -> None:
        overview, units = earlier_studies.overview(study), scarcity.viability(study)
        ours, first = overview.loc[OURS], overview.loc[FIRST]
        self.adder = adder_price(ours["adder_eur_per_mwh"])
        self.is_lower = bool(ours["adder_eur_per_mwh"] < first["adder_eur_per_mwh"])
        self.most_fail = bool(2 * ours["viable"] < ours["ccgts"])
        self.adder_rescues_most = bool(2 * ours["viable_full"] > ours["ccgts"])
        self.utilisation = fleet_mean(units, "utilisation")
        self.published_utilisation = first["utilisation_percent"] / 100
        self.published_output_mw = self.published_utilisation * units["capacity_mw"].sum()
        self.metered_gas_mw = study.dataset.series["gas_mw"].mean()
        self.must_take_mw = market.simulation(study).hourly["must_take_mw"].mean()


class Walk:
    def __init__(self, study: Study) -> None:
        steps = earlier_studies.walk(study)
        published = scarcity_studies()["first"]["adder_eur_per_mwh"]
        self.end = adder_price(steps.iloc[-1])
        self.unexplained_eur_per_mwh: float = abs(published - steps.iloc[-1])
        other = earlier_studies.alternatives(study)
        self.all_storage, self.no_storage = map(adder_price, other[["all_storage", "no_storage"]])


class EarlierStudiesFacts:
    ours = optional(Ours)
    walk = optional(Walk)
    spikes = optional(SpikeFacts)

    def __init__(self, study: Study) -> None:
        self.study, self.is_synthetic = study, study.dataset.synthetic
        first, second = scarcity_studies()["first"], scarcity_studies()["second"]
        self.first, self.second = SimpleNamespace(**first), SimpleNamespace(**second)
        self.first_day, self.last_day = study.dataset.series.index[[0, -1]]
        self.shares_period = earlier_studies.is_within_first_study(study)
        self.has_fuel_prices = not study.missing("fuel_prices")
        units = earlier_studies.published_units()
        gains = units.filter(like="profit_").sub(units["profit_eur_per_mwh"], axis=0)
        self.largest_gain_eur_per_mwh: float = gains.loc[FIRST, "profit_full_eur_per_mwh"].max()
        self.real_time_gain_eur_per_mwh: float = gains["profit_none_eur_per_mwh"].max()
        table = second["correlations"]
        self.tabled_adder_eur_per_mwh = table["fully"][table["case"].index("no_strategic_reserve")]
        self.adder_ratio = first["adder_eur_per_mwh"] / second["adder_eur_per_mwh"]
        widest_mw = published_statistics()["deviation_mw"].max()
        self.reserve_deviations = second["strategic_reserve_mw"] / widest_mw

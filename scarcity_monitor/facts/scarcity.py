"""The facts of the chapters on the scarcity adder, and on what moves it."""

from models.scarcity.reserves import outside_market_mw
from models.scarcity.shortage import published_statistics
from scarcity_monitor.facts import Basis, optional, quoted
from scarcity_monitor.figures.adders import adder_bill, adder_price, is_material
from scarcity_monitor.figures.adequacy import LEAST_LOLE_H, lole
from scarcity_monitor.figures.demand_curves import deepest_level
from scarcity_monitor.study.session import Study
from scarcity_monitor.study.topics import choices, market, record, scarcity, scenarios
from scarcity_monitor.study.topics.standard_scenarios import RESTORED

_ADDER = "adder_eur_per_mwh"
_NOTABLE_EUR_PER_MWH = 1.0
_NOTABLE_MW = 200  # about a CCGT at its minimum load
_FEW_INTERVALS = 10


class Adder:
    """The one that the report leads with."""

    def __init__(self, study: Study) -> None:
        adders, rules = record.leading_adders(study), study.edition.scarcity
        self.is_recorded = record.leads(study)
        is_hourly = not self.is_recorded and bool(study.missing("real_time"))
        self.is_expected = is_hourly and rules.expect_imbalance and rules.reserve_after_imbalance
        self.as_scheduled = is_hourly and not self.is_expected
        self.expected = adder_price(
            scarcity.expected_adder_eur_per_mwh(study)
            if self.as_scheduled
            else adders.mean_eur_per_mwh
        )
        inputs, mean = record.leading_inputs(study), adders.mean_eur_per_mwh
        self.mean_headline = Basis("sec-demand-curve", "fig-adder-months", inputs).headline(
            "mean_adder_eur_per_mwh",
            "Expected scarcity adder" if self.is_expected else "Mean scarcity adder",
            mean,
            adder_price(mean),
        )
        self.low_headline, self.high_headline = (
            Basis("sec-adder-range", "fig-adder-choices", inputs).headline(
                f"adder_{end}_eur_per_mwh", f"Scarcity adder, {end} end", value, adder_price(value)
            )
            for end, value in zip(("low", "high"), choices.range_eur_per_mwh(study), strict=True)
        )
        options = choices.effects(study)[_ADDER]
        self.has_range = is_material(max(options.max(), mean))
        self.all_raising = adder_price(choices.all_raising_eur_per_mwh(study))
        self.choice_count = len(choices.spans(study))

        each = adders.intervals[_ADDER]
        self.is_material, self.intervals = is_material(mean), len(each)
        self.interval = "hour" if is_hourly else "quarter-hour"
        self.few, self.notable_eur_per_mwh = _FEW_INTERVALS, _NOTABLE_EUR_PER_MWH
        self.few_share: float = each.nlargest(_FEW_INTERVALS).sum() / (each.sum() or float("nan"))
        self.notable_count: int = (each > _NOTABLE_EUR_PER_MWH).sum()
        self.peak, self.peak_time = adder_price(each.max()), each.idxmax()
        self.fast_share: float = adders.intervals["adder_fast_eur_per_mwh"].mean() / (
            mean or float("nan")
        )
        self.covered_share = record.covered_share(study) if self.is_recorded else 1.0
        self.is_partial = self.covered_share < record.ENOUGH_SHARE


class Schedule:
    """The simulated reserve."""

    def __init__(self, study: Study) -> None:
        adders, anatomy = scarcity.adders(study), scarcity.adder_anatomy(study)
        table = adders.intervals
        self.fast_mw, self.slow_mw = table[["scheduled_fast_mw", "scheduled_slow_mw"]].mean()
        self.loss_headline = Basis(
            "sec-reserve", "fig-reserve-hours", scarcity.inputs(study)
        ).headline(
            "loss_of_load_hours",
            "Expected loss of load within a quarter-hour’s notice",
            adders.loss_of_load_hours,
            lole(adders.loss_of_load_hours),
        )
        self.priced_risk = lole(adders.priced_risk_hours)
        self.prices_more_risk = adders.priced_risk_hours > max(
            adders.loss_of_load_hours, LEAST_LOLE_H
        )
        self.exhausted_count: int = (table["left_slow_mw"] <= 0).sum()
        self.fast_exhausted_count: int = (table["left_fast_mw"] <= 0).sum()
        self.unknown_count = adders.unknown_quarter_hours
        self.is_material, self.stopped_mw = is_material(adders.mean_eur_per_mwh), anatomy.stopped_mw
        peak = adders.hourly[_ADDER].idxmax()
        self.peak_gas_mw = market.simulation(study).hourly.loc[peak, "gas_mw"]
        self.peak_metered_gas_mw = study.dataset.series.loc[peak, "gas_mw"]
        self.ran_less_gas = bool(self.peak_gas_mw < self.peak_metered_gas_mw - _NOTABLE_MW)
        self.lacks_outages = study.dataset.availability is None


class Record:
    def __init__(self, study: Study) -> None:
        adders = record.adders(study)
        table, self.covered_share = adders.intervals, record.covered_share(study)
        self.mean, self.leads = adder_price(adders.mean_eur_per_mwh), record.leads(study)
        self.left_mw, self.least_mw = table["left_slow_mw"].agg(["mean", "min"])
        self.lacks_fast: bool = table["left_fast_mw"].isna().any()
        self.has_simulation = not study.missing("simulation")
        model = scarcity.adders(study).hourly if self.has_simulation else adders.hourly
        simulated = model.reindex(adders.hourly.index).mean()
        self.simulated_left_mw = simulated["left_slow_mw"]
        self.simulated_mean = adder_price(simulated[_ADDER])


class Tail:
    def __init__(self, study: Study) -> None:
        level = deepest_level(scarcity.shortage_tail(study))
        self.shortage_mw, self.count = level["shortage_mw"], level["quarter_hours"]
        excess = level["empirical_probability"] / level["normal_probability"]
        self.expected_count, self.is_understated = self.count / excess, bool(excess > 1)


class Rules:
    """The scenarios that keep the schedule."""

    def __init__(self, study: Study) -> None:
        priced = scenarios.results(study).query("not new_schedule")
        cost, base = priced["consumer_cost_eur_per_year"], priced.iloc[0]
        self.has_cost = bool(cost.notna().any() and base.notna()["base_consumer_cost_eur_per_year"])
        self.highest_cost = adder_bill(cost.max())
        self.own_cost = adder_bill(base["base_consumer_cost_eur_per_year"])
        viable = priced["viable_with_adder"].fillna(base["base_viable"])
        self.fewest_viable = viable.min()
        self.most_viable = viable.max()
        self.ccgts = int(base["ccgts"])
        self.viability_varies: bool = viable.min() < viable.max()
        self.proxy_correlation = scenarios.proxy_correlation(study)


class States:
    """The scenarios with a schedule of their own."""

    def __init__(self, study: Study) -> None:
        moved = scenarios.results(study).query("new_schedule")
        rise = moved[_ADDER] - moved[f"base_{_ADDER}"]
        self.raising, self.lowering = (quoted([*rise.index[is_material(s)]]) for s in (rise, -rise))
        self.none_moves = not (self.raising or self.lowering)
        self.month, self.tight_share = scenarios.tightest_month(study), scenarios.TIGHT_SHARE
        self.some_cover_a_month: bool = moved["month"].notna().any()
        restored = moved.reindex([RESTORED]).iloc[0]
        self.has_restored = RESTORED in moved.index and not isinstance(restored["month"], str)
        self.restored, self.as_it_was = (adder_price(restored[p + _ADDER]) for p in ("", "base_"))
        self.restored_price_eur_per_mwh = restored["price_eur_per_mwh"]
        self.price_eur_per_mwh = restored["base_price_eur_per_mwh"]
        self.restored_fades = bool(restored[_ADDER] < restored[f"base_{_ADDER}"] / 2)
        self.adder_is_material = bool(is_material(restored[f"base_{_ADDER}"]))


class ScarcityFacts:
    adder = optional(Adder)
    schedule = optional(Schedule)
    record = optional(Record)
    tail = optional(Tail)
    other_rules = optional(Rules)
    states = optional(States)

    def __init__(self, study: Study) -> None:
        self.study, self.rules = study, (rules := study.edition.scarcity)
        statistics = scarcity.shortage_statistics(study)
        fitted, published_mw = statistics["fitted"], published_statistics()["deviation_mw"]
        ratio = statistics["deviation_mw"] / published_mw
        self.fitted_count, self.cell_count = int(fitted.sum()), len(fitted)
        self.fitted_ratio, self.stand_in_ratio = ratio[fitted].mean(), ratio[~fitted].mean()
        self.all_fitted, self.is_widened = bool(fitted.all()), bool(self.stand_in_ratio > 1.001)
        self.uses_proxy = rules.increment_correlation == "proxy"
        self.correlation = (
            scenarios.proxy_correlation(study) if self.uses_proxy else rules.increment_correlation
        )
        self.deducts_whole = rules.fast_reserve_meets == "whole"
        self.limits_storage = rules.storage_sustain_h > 0
        self.sustain_min = 60 * rules.storage_sustain_h
        self.counts_all_storage = rules.storage_share == 1
        self.outside_mw: float = outside_market_mw(rules, study.dataset.series.index).max()
        self.has_outside = bool(self.outside_mw > 0)

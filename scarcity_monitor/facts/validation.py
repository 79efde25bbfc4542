"""The facts of the chapter that sets the simulation beside the dataset."""

from models.market.border_prices import coupled_prices, nearest
from scarcity_monitor.facts import Basis, optional
from scarcity_monitor.figures import say
from scarcity_monitor.figures.parts import zone_name
from scarcity_monitor.study.session import Study
from scarcity_monitor.study.topics import cases, market, validation

_FIT = Basis("sec-price-fit", "tbl-price-errors", ["series.csv", "units.csv", "fuels.csv"])
_NEAR_EUR_PER_MWH = 1.0
_LEANING_SHARE = 0.005  # of the hours, in which emergency imports are no longer an emergency
_TOLERANCE = 0.1
_PHANTOM_DAYS = 60  # in a row; longer than an overhaul


class Fit:
    def __init__(self, study: Study) -> None:
        rules, errors = study.edition.market, validation.price_errors(study)
        self.miss = miss = errors.abs().mean().reindex([*errors.columns.union(["neighbours"])])
        self.error_eur_per_mwh = error = miss[rules.price_model]
        label = "Mean absolute error of the simulated price"
        self.error_headline = _FIT.headline(
            "price_error_eur_per_mwh", label, error, say.price(error, 2)
        )
        self.has_neighbours = "neighbours" in errors
        self.neighbours = [*map(zone_name, nearest(coupled_prices(study.dataset.series)))]
        self.loses_to_flat: bool = error >= miss["flat"]
        self.loses_to_neighbours: bool = error > miss["neighbours"]
        self.is_coupled = validation.trades_at_neighbours_prices(study)
        border = errors["border" if self.is_coupled else "regression"]
        self.trades = rules.responsive_import_mw > 0
        self.border_error_eur_per_mwh: float = border.abs().mean()
        self.improves_on_border: bool = error < self.border_error_eur_per_mwh
        self.near_eur_per_mwh = _NEAR_EUR_PER_MWH
        apart = (errors[rules.price_model] - border).abs()
        self.share_near_border: float = (apart <= _NEAR_EUR_PER_MWH).mean()
        self.is_in_sample = validation.is_in_sample(study)

        observed = validation.observed_prices(study)
        top_bias = errors.loc[observed >= observed.quantile(0.99), rules.price_model].mean()
        self.top_bias_eur_per_mwh: float = abs(top_bias)
        self.understates_top: bool = top_bias < 0

        simulation = market.simulation(study)
        hourly, balance = simulation.hourly, market.balance(study)
        self.hours = len(hourly)
        self.relaxed_hours: int = (hourly["euphemia_relaxation_eur_per_mwh"] > 1e-6).sum()
        gas_error_mw = hourly["gas_mw"] - balance["gas_mw"]
        self.gas_error_mw: float = gas_error_mw.abs().mean()
        self.gas_bias_mw: float = abs(gas_error_mw.mean())
        self.runs_less_gas: bool = gas_error_mw.mean() < 0
        self.imports_are_computed: bool = balance["added_import_mw"].any()

        ruled_out = validation.ruled_out(study)
        self.has_ruled_out = not ruled_out.empty
        self.phantoms = list(ruled_out.index[ruled_out["longest_days"] >= _PHANTOM_DAYS])
        self.phantom_days = _PHANTOM_DAYS
        ccgts = simulation.resources.index[simulation.resources["is_ccgt"]]
        self.has_ccgts = len(ccgts) > 0
        self.running_share: float = simulation.on[ccgts].any(axis=1).mean()
        self.ccgt_reserve_mw: float = simulation.reserve_up_mw[ccgts].sum(axis=1).mean()

        scores = validation.scorecard(study)
        is_off = (scores["simulated"] - scores["observed"]).abs() > _TOLERANCE * scores["observed"]
        self.gas_is_off, self.rent_is_off = is_off["gas_mw"], is_off["rent_eur_per_mwh"]
        hours = validation.adjustments(study)["hours"]
        emergency_hours, self.shed_hours = hours[["Emergency imports", "Demand not served"]]
        self.leans_on_emergency: bool = emergency_hours > _LEANING_SHARE * self.hours


class Rival:
    def __init__(self, study: Study) -> None:
        self.month = cases.tightest_month(study)
        own_mw, rival_mw = validation.rival_gas_error_mw(study)
        self.schedule_is_closer = own_mw < rival_mw


class ValidationFacts:
    fit = optional(Fit)
    rival = optional(Rival)

    def __init__(self, study: Study) -> None:
        self.study, self.rules = study, study.edition.market
        self.is_synthetic = study.dataset.synthetic
        self.uses_duals = self.rules.price_model == "dual"

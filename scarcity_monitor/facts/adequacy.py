"""The facts of the chapters on the need and on the designs."""

from typing import NamedTuple

import pandas as pd

from models.adequacy.risk import estimate
from models.investment.designs import DESIGNS, ENERGY_ONLY, OPTIONS, RESERVE
from models.plants import label
from scarcity_monitor.facts import Basis, optional, quoted
from scarcity_monitor.figures import say
from scarcity_monitor.figures.adequacy import lole, rounded_mw
from scarcity_monitor.figures.investment import names
from scarcity_monitor.study.session import Study
from scarcity_monitor.study.topics import adequacy, investment, margins

_INPUTS = ["series.csv", "units.csv", "fuels.csv"]
_RISK = Basis("sec-adequacy-method", "tbl-adequacy", _INPUTS)
_STANDARD = Basis("sec-standard", "tbl-standard", ["fuels.csv"])
_COST = Basis("sec-designs-method", "tbl-designs", _INPUTS)
_FLEET = Basis("sec-designs-method", "tbl-designs-fleet", _INPUTS)
_AUCTION = Basis("sec-auction", "tbl-auction", _INPUTS)
_STANDARD_IS_LAX = 1.25  # a firm MW at the standard saves this many times its cost


class Need:
    def __init__(self, study: Study) -> None:
        found, need = adequacy.assessment(study), adequacy.need(study)
        economics = adequacy.economics(study)
        self.rules = rules = adequacy.year(study).edition.adequacy
        self.is_short, self.is_undecided = need.low_mw > 0, need.low_mw <= 0 < need.high_mw
        self.has_surplus, self.is_positive = need.high_mw <= 0, need.mw > 0
        self.mw_headline = _RISK.headline(
            "need_mw", "Firm capacity needed; negative is a surplus", need.mw, rounded_mw(need.mw)
        )
        self.low_mw, self.high_mw = round(need.low_mw, -1), round(need.high_mw, -1)
        hours, standard_h = found.risk.lole_h.mean, economics.standard_h()
        self.lole_headline = _RISK.headline("lole_h", "Loss of load a year", hours, lole(hours))
        mwh = found.risk.eens_mwh.mean
        self.eens_headline = _RISK.headline(
            "eens_mwh", "Energy not served a year", mwh, say.quantity(mwh / 1000, "GWh", 1)
        )
        self.standard_headline = _STANDARD.headline(
            "standard_h", "Reliability standard, a year", standard_h, lole(standard_h)
        )
        self.standard_is_economic = rules.standard_h == "economic"
        self.next_mw_saves_mwh = need.next_mw_saves_mwh
        economic_h = economics.entry()["standard_h"].min()
        self.standard_is_lax: bool = need.next_mw_saves_mwh > _STANDARD_IS_LAX * economic_h
        self.spares_storage: bool = need.next_mw_saves_mwh > _STANDARD_IS_LAX * standard_h

        by_imports = adequacy.need_by_imports(study).round(-1)
        self.import_mw = adequacy.assumed_import_mw(study)
        self.most_import_mw = by_imports.index[-1]
        self.without_imports_mw, self.with_most_imports_mw = by_imports.iloc[[0, -1]]
        others = adequacy.need_under_other_assumptions(study)
        self.reversed_by = quoted(list(others.index[(others > 0) != self.is_positive]))

        weather, system = adequacy.weather(study), adequacy.system(study)
        self.years, self.year_count = list(system.years), len(system.years)
        self.has_one_year = self.year_count == 1
        self.has_few_years = self.year_count < adequacy.MANY_WEATHER_YEARS
        self.unused_datasets = weather.unused
        self.borrowed_days = sum(year.borrowed_days for year in weather.years)
        self.draws, self.data_year = found.risk.short_h.size, system.years[-1]
        self.year = self.data_year if rules.target_year == "none" else str(rules.target_year)
        changes = (rules.load_growth, rules.wind_growth, rules.solar_growth, rules.closed_units)
        self.is_changed = any(changes) or any(rules.added_mw.values())
        self.added_mw, self.closed_count = sum(rules.added_mw.values()), len(rules.closed_units)
        self.reserve_mw, self.border_mw = system.reserve_mw, economics.country.border_mw
        self.shaves_peaks = system.shaves_peaks
        self.unlisted_mw = adequacy.unlisted_mw(study)
        self.list_is_incomplete = self.unlisted_mw > 0


class Design(NamedTuple):
    extra_headline: say.Words
    reach_eur: float  # two standard errors
    lole_headline: say.Words
    built: say.Words
    closed: say.Words
    reserve_mw: float
    short_mw: float
    ends_short: bool
    is_cheapest: bool


def _amount(power_mw: float) -> say.Words:
    return rounded_mw(power_mw) if round(power_mw, -1) else say.text("nothing")


def _design(study: Study, design: str) -> Design:
    comparison, name = investment.comparison(study), DESIGNS[design]
    outcome = comparison.outcomes[design]
    rank, extra_eur, error_eur = comparison.ranking().loc[design]
    hours = outcome.short_h.mean()
    return Design(
        _COST.headline(
            f"{design}_cost_above_cheapest_eur",
            f"Yearly cost above the cheapest design, with {name}",
            extra_eur,
            say.euros(round(extra_eur)),
        ),
        2 * error_eur,
        _FLEET.headline(
            f"{design}_lole_h", f"Loss of load a year, with {name}", hours, lole(hours)
        ),
        _amount(outcome.built_mw),
        _amount(outcome.closed_mw),
        round(outcome.reserve_mw, -1),
        outcome.short_mw,
        outcome.short_mw > 0,
        rank == 1,
    )


class Designs:
    def __init__(self, study: Study) -> None:
        comparison, market = investment.comparison(study), investment.market(study)
        self.energy_only, self.adders, self.reserve, self.options, self.both = (
            _design(study, design) for design in DESIGNS
        )
        self.market, self.rules = market, study.edition.investment
        self.strike_is_last_plant = study.edition.capacity.strike_eur_per_mwh == "last plant"
        cheapest = comparison.cheapest()
        self.cheapest, self.all_tie = names(cheapest), len(cheapest) == len(DESIGNS)
        self.some_tie, self.one_wins = 1 < len(cheapest) < len(DESIGNS), len(cheapest) == 1
        alone = comparison.outcomes[ENERGY_ONLY].short_h
        hours, standard_h = estimate(alone), market.standard_h or 0
        self.draws, self.market_suffices = alone.size, hours.mean <= standard_h
        self.is_close = abs(hours.mean - standard_h) <= 2 * hours.error
        self.low_h, self.high_h = max(hours.mean - 2 * hours.error, 0), hours.mean + 2 * hours.error
        winner_h = comparison.outcomes[cheapest[0]].short_h.mean()
        passes_options = winner_h < comparison.outcomes[OPTIONS].short_h.mean()
        buys_the_need = not self.options.ends_short
        self.wins_by_building_more = (
            buys_the_need and passes_options and not self.options.is_cheapest
        )
        bills = pd.Series({name: own.bill_eur.mean() for name, own in comparison.outcomes.items()})
        self.lowest_bill = names(bills.index[bills.round(-5) == bills.round(-5).min()])
        self.reserve_eur = comparison.outcomes[RESERVE].reserve_eur
        self.holds_a_reserve = self.reserve.reserve_mw > 0
        self.is_risk_averse = market.risk_weight > 0

        self.bought = bought = investment.contracts(study)
        # An auction that ends short does not show what the plant that it failed to buy lacks.
        self.is_paid = buys_the_need and bought.one_price_eur > 0
        self.lacks_nothing = buys_the_need and not self.is_paid
        self.missing_headline = _AUCTION.headline(
            "missing_money_eur",
            "Missing money a year, of the plant that the standard needs",
            bought.pay_as_bid_eur,
            say.euros(bought.pay_as_bid_eur) if self.is_paid else say.text("no money"),
        )
        self.price_headline = _AUCTION.headline(
            "capacity_price_eur_per_mw",
            "Capacity price a year, per derated MW",
            bought.price_eur_per_mw,
            say.euros(bought.price_eur_per_mw),
        )

        worth = investment.worth(study)
        new = worth.loc[True]
        self.existing_mw, self.losing_mw = worth[["capacity_mw", "losing_mw"]].sum()
        self.some_lose: bool = self.losing_mw > 0
        self.worth_building = [f"a new {name}" for name in new.index[new["gains"].astype(bool)]]
        self.ccgt_margin_eur: float = new["margin_eur_per_mw"][label("ccgt", "")]
        observed = margins.daily(adequacy.year(study))["margin", "ccgt"]
        self.ccgt_observed_eur: float = 365 * observed.mean()
        cost_eur = new["cost_eur_per_mw"][label("ccgt", "")]
        self.ccgt_is_disputed: bool = (self.ccgt_margin_eur > cost_eur) != (
            self.ccgt_observed_eur > cost_eur
        )


class Tests:
    def __init__(self, study: Study) -> None:
        tests = investment.under_other_assumptions(study)
        standard_h = investment.market(study).standard_h
        self.count, self.changing = len(tests), quoted(investment.changing_the_cheapest(study))
        own = {"": investment.comparison(study)}
        alone = {
            n: c.outcomes[ENERGY_ONLY]
            for n, c in (own | tests).items()
            if ENERGY_ONLY in c.outcomes
        }
        hours = pd.Series({name: outcome.short_h.mean() for name, outcome in alone.items()})
        self.reversing = quoted(list(hours.index[(hours > standard_h) != (hours[""] > standard_h)]))
        always = set(DESIGNS).intersection(*(c.cheapest() for c in (own | tests).values()))
        self.always_cheapest = names(design for design in DESIGNS if design in always)


class AdequacyFacts:
    need = optional(Need)
    designs = optional(Designs)
    tests = optional(Tests)

    def __init__(self, study: Study) -> None:
        self.study = study

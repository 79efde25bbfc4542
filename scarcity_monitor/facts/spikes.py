"""The facts of the chapter on price spikes."""

from datetime import date

import pandas as pd

from scarcity_monitor.facts import Basis, optional
from scarcity_monitor.figures import say
from scarcity_monitor.study.session import Study
from scarcity_monitor.study.topics import balancing, spike_books, spikes

_RULE = Basis("sec-spikes-rule", "fig-spike-days", ["series.csv"])
_BOOKS = Basis("sec-spikes-books", "tbl-spike-resilience", ["order_books"])


class Zones:
    def __init__(self, study: Study) -> None:
        self.rise_eur_per_mwh, self.rise_abroad_eur_per_mwh = spikes.rise_at_home_and_abroad(study)
        self.price_rose = self.rise_eur_per_mwh > 0
        self.rise_was_shared = self.rise_abroad_eur_per_mwh > self.rise_eur_per_mwh / 2


class NetLoad:
    def __init__(self, study: Study) -> None:
        net_load_mw = spikes.daytime(study).net_load_mw
        self.higher_days: int = (net_load_mw > net_load_mw[spikes.lead_day(study)]).sum()
        self.has_wind = "wind" in balancing.outturn(study)
        self.has_solar = "solar" in balancing.outturn(study)


class Margin:
    def __init__(self, study: Study) -> None:
        day = spikes.compared(study, spikes.daytime(study)).loc[spikes.lead_day(study)]
        self.lead_day_mw: float = day.margin_mw
        self.ordinary_mw: float = day.neighbours_margin_mw
        self.has_ordinary_days: bool = pd.notna(self.ordinary_mw)
        self.reserve_mw = spikes.upward_reserve_mw(study)
        self.counts_outages = study.dataset.availability is not None


class Books:
    def __init__(self, study: Study) -> None:
        self.day: date = spike_books.lead_day(study)
        book = spike_books.daytime(study).loc[self.day]
        relief: float = book.price_eur_per_mwh - book.relieved_eur_per_mwh
        label = "Fall in the daytime price with further imports"
        self.relief_headline = _BOOKS.headline(
            "import_relief_eur_per_mwh", label, relief, say.price(abs(relief), 0)
        )
        self.imports_lower_price = relief >= 0
        self.price_error_eur_per_mwh = spike_books.price_error(study)
        self.welfare_gap_eur: float = spike_books.periods(study).gap_eur.max()
        self.has_welfare_gap = self.welfare_gap_eur >= 1


class SpikeFacts:
    zones = optional(Zones)
    net_load = optional(NetLoad)
    margin = optional(Margin)
    books = optional(Books)

    def __init__(self, study: Study) -> None:
        self.study = study
        self.rules = rules = study.edition.inquiry
        days, found = spikes.days(study), spikes.spike_days(study)
        self.spike_days = len(found)
        shown = say.count(len(found), "spike day") if len(found) else "no spike day"
        self.spike_days_headline = _RULE.headline("spike_days", "Spike days", len(found), shown)
        self.has_quarter_hours = study.dataset.finer_prices is not None
        self.one_spike_day = len(found) == 1
        self.few_spike_days: list[date] = list(found.index) if len(found) <= 5 else []
        self.spike_days_if_lower = spikes.count_with_thresholds(study, 0.75)
        self.spike_days_if_higher = spikes.count_with_thresholds(study, 1.25)
        highest = float(days.highest_eur_per_mwh.max())
        label = "Highest day-ahead price"
        self.highest_price_headline = _RULE.headline(
            "highest_spike_price_eur_per_mwh", label, highest, say.price(highest, 2)
        )
        self.extra_cost_eur: float = found.extra_cost_eur.sum(skipna=False)
        self.has_extra_cost = self.extra_cost_eur > 0

        self.lead_day: date = spikes.lead_day(study)
        self.days_left_out = len(found.index.difference(list(spikes.profiled(study))))
        self.days_outside_period = [day for day in rules.extra_days if str(day) not in days.index]
        self.examines_closest_day = found.empty and self.days_outside_period == [*rules.extra_days]
        self.usable_reservoir_mwh = spikes.usable_reservoir_mwh(study)
        self.has_reservoir_size = self.usable_reservoir_mwh > 0

        studied: list[date] = [] if study.dataset.synthetic else spikes.published()["spike_days"]
        self.creg_days = [day for day in studied if str(day) in days.index]
        self.creg_days_found = [day for day in self.creg_days if str(day) in found.index]
        self.both_creg_days_found = len(self.creg_days_found) == 2
        compared = spikes.against_published(study).dropna(subset="computed")
        self.creg_figures_compared = len(compared)
        self.differing_paragraphs = [f"§{n}" for n in compared.paragraph[~compared.agrees].unique()]

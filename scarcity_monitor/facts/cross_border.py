"""The facts of the chapter on cross-border capacity."""

from datetime import date

from models.grid.remedies import REFERENCE, WITHOUT_LTA
from scarcity_monitor.facts import Basis, optional
from scarcity_monitor.figures import say
from scarcity_monitor.figures.cross_border import direction
from scarcity_monitor.inputs.cross_border import published_flows
from scarcity_monitor.study.session import Study
from scarcity_monitor.study.topics import cross_border

_FLOWS = Basis("sec-loop-flows", "tbl-loop-flows", ["series.csv", "exchanges.csv"])
_DOMAINS = Basis("sec-largest-import", "fig-largest-import", ["domains.csv"])


class Flows:
    def __init__(self, study: Study) -> None:
        dearest = cross_border.flow_summary(study).loc[cross_border.DEAREST_HOURS]
        flow_mw = float(dearest.non_competitive_mw)
        label = "Non-competitive flow in the dearest hours"
        self.headline = _FLOWS.headline(
            "non_competitive_flow_mw", label, flow_mw, direction(flow_mw)
        )
        self.share: float = dearest.share
        self.part_of_import = 0 < self.share <= 1
        self.on_dutch_border = study.edition.grid.loop_flow_border == "nl"
        self.unmatched_mw: float = cross_border.flows(study).unmatched_mw.abs().mean()
        self.borders_agree = self.unmatched_mw < 1


class LargestImport:
    def __init__(self, study: Study) -> None:
        import_mw = cross_border.domain_imports(study).import_mw
        self.hours, self.period_hours = len(import_mw), len(study.dataset.series)
        self.lowest_mw: float = import_mw.min()
        mean_mw = float(import_mw.mean())
        label = "Mean largest import that the flow-based domain allowed"
        self.headline = _DOMAINS.headline("largest_import_mw", label, mean_mw, say.mw(mean_mw))


class Change:
    def __init__(self, gain_eur: float) -> None:
        self.size_eur = abs(gain_eur)
        self.changes = gain_eur != 0
        self.rises = gain_eur > 0


class CrossBorderFacts:
    flows = optional(Flows)
    largest_import = optional(LargestImport)

    def __init__(self, study: Study) -> None:
        self.study = study
        self.grid = study.edition.grid
        self.ideal_limit_mw: float = cross_border.limit_at(study, 0, certain=True).best
        self.uncertain_limit_mw = cross_border.limit_at(study, 0)
        published = published_flows()["days"][0]
        self.creg_day: date = published["day"]
        self.creg_flow_mw: float = published["non_competitive_mw"]
        self.creg_limit_mw: float = cross_border.limit_at(study, self.creg_flow_mw).best

        cases = cross_border.remedies(study)
        remedies = cases.drop([REFERENCE, WITHOUT_LTA])
        self.reference, self.without_lta = cases.loc[REFERENCE], cases.loc[WITHOUT_LTA]
        self.unserved_without_lta: bool = self.without_lta.unserved_mw > 0
        self.no_lta_welfare = Change(self.without_lta.net_gain_eur)
        self.best_remedy_welfare = Change(remedies.net_gain_eur.max())
        self.lowest_remedy_price_eur_per_mwh: float = remedies.price_eur_per_mwh.min()
        self.highest_remedy_price_eur_per_mwh: float = remedies.price_eur_per_mwh.max()
        self.remedies_gaining_only_overall = len(remedies.query("gain_eur < 0 < net_gain_eur"))

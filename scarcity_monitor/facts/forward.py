"""The facts of the chapter on how the adder reaches day-ahead prices."""

from scarcity_monitor.facts import Basis, optional
from scarcity_monitor.figures import say
from scarcity_monitor.figures.adders import adder_price, is_material
from scarcity_monitor.study.session import Study
from scarcity_monitor.study.topics import designs, forward, scarcity

_MATTERS = 0.05  # of the plants' gain in the full design
_REFORMS = {
    "bids": "day-ahead bids that may carry real-time value",
    "market": "a real-time market for reserve",
    "co_optimisation": "co-optimisation",
    "order": "the order of the auctions",
}


class Reform:
    """What is lost without it, as shares of the full design's figures."""

    def __init__(self, study: Study, without: str, given: str = forward.FULL) -> None:
        table = forward.by_design(study)
        full, rest, other = (table.loc[name] for name in (forward.FULL, without, given))
        gain_eur = full["gain_eur_per_year"] or float("nan")
        self.forgone_share: float = (other - rest)["gain_eur_per_year"] / gain_eur
        self.lost_share: float = (rest - other)["lost_eur_per_year"] / gain_eur
        self.matters = bool(max(self.forgone_share, self.lost_share) >= _MATTERS)


class Forward:
    def __init__(self, study: Study) -> None:
        adders, table = scarcity.adders(study), forward.by_design(study)
        expected, realised = (adders.hourly[f"{n}_eur_per_mwh"] for n in ("forward", "adder"))
        basis = Basis("sec-forward-method", "tbl-forward", scarcity.inputs(study))
        self.mean_headline = basis.headline(
            "forward_adder_eur_per_mwh",
            "Adder expected a day ahead",
            expected.mean(),
            adder_price(expected.mean()),
        )
        self.is_material = is_material(expected.mean())
        self.has_real_time = adders.balancing is not None
        self.peak, self.realised_peak = adder_price(expected.max()), adder_price(realised.max())
        self.realised = adder_price(realised.mean())
        self.was_unlucky = bool(
            is_material(realised.mean()) and realised.mean() > 2 * expected.mean()
        )
        self.strike_eur_per_mwh = designs.strike_price(study)
        self.payback = forward.paybacks_eur_per_mw(study)
        self.gain_eur_per_year = table.loc[forward.FULL, "gain_eur_per_year"]
        self.full_reserve = adder_price(table.loc[forward.FULL, "reserve_eur_per_mwh"])
        self.matters_share = _MATTERS

        self.bids = Reform(study, forward.AT_COST["with"])
        self.traders = Reform(study, forward.VIRTUAL)
        self.market = Reform(study, forward.ENERGY_ALONE, forward.AFTERWARDS)
        self.co_optimisation = Reform(study, forward.AFTERWARDS)
        orders = (Reform(study, name, forward.AT_COST["with"]) for name in forward.AT_COST.values())
        self.order_matters = any(order.matters for order in orders)
        self.emergency_share = forward.lost_share_with_emergency_supply(study)
        self.emergency_matters = bool(self.emergency_share >= _MATTERS)
        matters = (
            self.bids.matters,
            self.market.matters,
            self.co_optimisation.matters,
            self.order_matters,
        )
        self.decisive = [key for key, holds in zip(_REFORMS, matters, strict=True) if holds]
        self.mattering = [_REFORMS[key] for key in self.decisive]
        self.minor = [name for key, name in _REFORMS.items() if key not in self.decisive]

        price = table["energy_eur_per_mwh"]
        self.premium, self.trimmed_premium = (
            say.price(price[name] - price[forward.FULL], 2)
            for name in (forward.AVERSE, forward.AVERSE_VIRTUAL)
        )
        self.skew = say.price(price[forward.NO_ADDER] - price[forward.AT_COST["with"]], 2)


class ForwardFacts:
    forward = optional(Forward)

    def __init__(self, study: Study) -> None:
        self.study, self.rules = study, study.edition.forward

"""A winter and a summer month, energy only, through PyPSA and through our rolling method.

Both get the same system, windows and gap. Units have one cost segment, as PyPSA's generators do,
and storage ends each day empty. PyPSA's lookahead is binary, so ours is timed both ways.
"""

from collections.abc import Iterator

from benchmarks.datasets import month_of
from benchmarks.market import solved_cost_eur
from benchmarks.measure import Row, measured, typical
from models.market.assumptions import MarketAssumptions
from models.market.month import build_system


def run() -> Iterator[Row]:
    from benchmarks import pypsa_rival

    for label, trade in (("", {}), (", fixed imports", {"responsive_import_mw": 0})):
        rules = MarketAssumptions(
            reserves="none", cost_segments=1, storage_carries_over=False, **trade
        )
        for number in (1, 7):
            name, month = month_of(2013, number)
            work, (system, _) = f"{name}{label}", build_system(month, rules)
            theirs, their_eur = measured(f"{work}: PyPSA", pypsa_rival.cost_eur, system, rules)
            yield theirs | {"note": f"EUR {their_eur:,.0f}"}
            for way, whole in (("ours", False), ("ours, binary throughout", True)):
                search = rules.model_copy(update={"whole_lookahead": whole})
                ours, (our_eur, _) = typical(f"{work}: {way}", solved_cost_eur, system, search)
                speed, extra = theirs["cpu_s"] / ours["cpu_s"], our_eur / their_eur - 1
                yield ours | {"note": f"{speed:.1f} times faster; cost {extra:+.3%}"}

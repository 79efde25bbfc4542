"""The checks of CREG's study of the 2015 price peaks, and grids solved by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from models.errors import ModelError
from models.grid import example, zonal
from models.grid.assumptions import GridAssumptions
from models.grid.domains import largest_imports
from models.grid.import_limits import Borders, import_limits
from models.grid.loop_flows import competitive_flows, non_competitive_flows, northern_shares
from models.grid.nodal import Circuit, Grid
from models.grid.remedies import REFERENCE, WITHOUT_LTA, cases, compare_remedies

DEFAULTS = GridAssumptions()


def borders(nl, fr):
    return pd.DataFrame({"nl": [nl], "fr": [fr]})


def test_an_import_from_france_explains_little_of_the_dutch_flow():
    competitive = competitive_flows(pd.DataFrame({"fr": [2500]}), northern_shares(DEFAULTS))
    assert competitive.iloc[0].to_dict() == {"nl": 625, "fr": 1875}
    flow = non_competitive_flows(borders(1800, 700), competitive, "nl").iloc[0]
    assert (flow["non_competitive_mw"], round(100 * flow["share"])) == (1175, 65)


def test_annex_one_takes_the_gap_on_the_french_border():
    flow = non_competitive_flows(borders(2700, 200), borders(850, 1850), "fr").iloc[0]
    assert (flow["non_competitive_mw"], round(100 * flow["share"])) == (1650, 61)


def test_there_is_no_share_of_an_export():
    assert non_competitive_flows(borders(-100, 0), borders(0, 0), "nl")["share"].isna().all()


def test_annex_two_with_one_origin():
    equal = Borders(3000, 3000)
    assert list(equal.import_limit([-2000, 2000, 0], [0.3]).round()) == [1429, 3333, 4286]
    loop_flows = np.arange(-3000, 3001)
    limits = equal.import_limit(loop_flows, [0.3], 750)
    assert (limits.max(), loop_flows[limits.argmax()], limits.min()) == (approx(4500), 900, 0)


def test_annex_two_with_three_origins():
    assert import_limits([0], DEFAULTS, 0).loc[0, ["de", "best"]].tolist() == [6000, 6000]
    limits = import_limits([0, 1600], DEFAULTS, 750)
    assert limits.loc[1600, ["fr", "best"]].tolist() == [2600, 2600]
    # The worst case holds Germany to the Dutch PTDF in the north: 2250 / 0.75.
    assert limits.loc[0, ["de", "de_worst_case"]].tolist() == [4500, 3000]
    assert limits.loc[0, "best_worst_case"] == approx(3250 / 0.75)


def domain(*rows):
    table = pd.DataFrame(rows, columns=["ptdf_be", "ptdf_fr", "ptdf_nl", "ram_mw"])
    return table.assign(time=pd.Timestamp("2025-01-01", tz="UTC"))


def test_the_largest_import_may_need_a_neighbour_to_import_too():
    """Each MW into the Netherlands frees room for three from France, up to its limit of 400."""
    largest = largest_imports(domain((0, 0.25, 0.75, 500), (0, 0, -1, 400), (0, 1, 0, 9000)), "be")
    assert list(largest.import_mw) == approx([2000 + 2 * 400])
    assert list(largest.gain) == approx([4, 2, 0])


@pytest.mark.parametrize(
    ("rows", "fault"),
    [([(0, 1, 0, 100)], "sets no limit"), ([(1, 0, 0, -5), (-1, 0, 0, -5)], "is empty")],
)
def test_a_domain_without_an_answer_is_named(rows, fault):
    with pytest.raises(ModelError, match=f"2025-01-01.*{fault}"):
        largest_imports(domain(*rows), "be")


def test_the_largest_import_is_the_lowest_published_vertex(real_data):
    folder = real_data / "flow-based-cwe"
    rows = pd.read_csv(folder / "ptdf_example.csv.gz", sep=";")
    rows["time"] = pd.to_datetime(rows["Date"], dayfirst=True) + pd.to_timedelta(
        rows["Period"], "h"
    )
    names = {zone: f"ptdf_{zone.lower()}" for zone in ("BE", "DE", "FR", "NL")}
    largest = largest_imports(rows.rename(columns={**names, "RAM": "ram_mw"}), "be").import_mw
    vertices = pd.read_csv(folder / "vertices_example.txt.gz", sep="\t")
    lowest = vertices.groupby(["Date", "Period"])["BE"].min()
    assert len(largest) == 504
    assert list(largest) == approx(list(-lowest), abs=0.001)


TRIANGLE = Grid({a + b: Circuit(a, b, 1, 100) for a, b in ("AB", "BC", "AC")})


def test_two_thirds_take_the_direct_side_of_a_triangle():
    assert list(TRIANGLE.flows(pd.Series({"A": 90, "C": -90}))) == approx([30, 30, 60])


def test_a_phase_shifter_moves_flow_to_the_other_path():
    shifted = replace(TRIANGLE, phase_shifts_mw={"AC": -20})
    assert list(shifted.flows(pd.Series({"A": 90, "C": -90}))) == approx([50, 50, 40])


def test_the_loop_flow_arises_from_trade_inside_the_large_zone():
    """The north sends its 18,000 MW of surplus south, and a ninth of it goes round the ring."""
    coupling = example.example(DEFAULTS)
    assert zonal.base_case_flows(coupling)[example.DUTCH_BORDER] == approx(2000)
    ptdf = zonal.zonal_ptdf(coupling).loc[example.DUTCH_BORDER]
    towards_belgium = (ptdf - ptdf["Belgium"])[["France", "Germany", "Netherlands"]]
    assert list(towards_belgium) == approx([1.2 / 4.5, (2.5 + 2 * 2) / 3 / 4.5, 3.5 / 4.5])


@pytest.fixture(scope="module")
def remedies():
    return compare_remedies(DEFAULTS)


def test_the_reference_imports_its_long_term_rights(remedies):
    """That leaves 500 MW to the offer that rises from 90 to 700 over 900 MW."""
    assert remedies["import_mw"][REFERENCE] == 1800 + 800
    assert remedies["price_eur_per_mwh"][REFERENCE] == approx(90 + 610 * 500 / 900, abs=0.01)


def test_without_lta_inclusion_only_the_margin_is_left(remedies):
    ram = 2700 - 2000 - 3000 * (2.5 - 6.5 / 3) / 4.5
    without = remedies.loc[WITHOUT_LTA]
    assert without["import_mw"] == round(ram * 4.5 / 1.2)
    assert (without["price_eur_per_mwh"], without["unserved_mw"]) == (3000, 2200 - 1792)


def test_each_remedy_frees_the_margin_that_it_should(remedies):
    freed = remedies["ram_mw"] - remedies["ram_mw"][REFERENCE]
    assert freed.drop([REFERENCE, WITHOUT_LTA]).to_dict() == approx(
        {
            "Phase shifters": 400,
            "Redispatch": 3000 / 9,
            "Splitting the large zone": 2000 + 222,
            "Advanced hybrid coupling": 222,
            "Non-intuitive flows": 0,
            "Dynamic line rating": 270,
        },
        abs=1,
    )


def test_redispatch_removes_the_overload_that_lta_inclusion_sold():
    coupling = cases(DEFAULTS)[REFERENCE]
    auction = zonal.day_ahead(coupling, zonal.domain(coupling, zonal.base_case_flows(coupling)))
    secure = zonal.secured(coupling, auction)

    def border_flow(outcome):
        sold = outcome.accepted_mw * coupling.orders["side"].map({"sell": 1, "buy": -1})
        nodes = coupling.orders["zone"].replace(example.OUTSIDE, example.NORTH)
        return coupling.grid.flows(sold.groupby(nodes).sum())[example.DUTCH_BORDER]

    assert border_flow(auction) > 3100
    assert border_flow(secure) == approx(3000)
    assert secure.net_positions[example.HOME][1] == approx(-2600)

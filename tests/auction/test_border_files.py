"""The dataset's tables on exchanges and domains, from the file to the chapter's exhibits."""

import pandas as pd
import pytest
from pytest import approx

from scarcity_monitor.edition import Edition
from scarcity_monitor.errors import InputError
from scarcity_monitor.figures import cross_border as exhibits
from scarcity_monitor.inputs.cross_border import read_domains, read_exchanges
from scarcity_monitor.study.session import load_study
from scarcity_monitor.study.topics import cross_border

HOURS = pd.date_range("2015-09-21T22:00Z", periods=24, freq="h", name="time")
NOON = "2015-09-22T10:00:00Z"
EXCHANGES = "time,from_fr_mw,from_nl_mw,from_de_mw\n"
DOMAINS = "time,cne_name,ram_mw,ptdf_be,ptdf_fr\n"


def study_of(folder, **tables):
    price = [400 if hour == pd.Timestamp(NOON) else 50 for hour in HOURS]
    series = {"price_eur_per_mwh": price, "import_nl_mw": 1800, "import_fr_mw": 700}
    pd.DataFrame(series, HOURS).to_csv(folder / "series.csv")
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text)
    return load_study(Edition(dataset=folder), workers=1)


def test_flows_are_split_in_the_hours_whose_exchanges_are_known(tmp_path):
    rows = f"{NOON},2500,0,0\n2015-09-22T11:00:00Z,0,2500,0\n2015-09-22T12:00:00Z,,0,0\n"
    study = study_of(tmp_path, exchanges=EXCHANGES + rows)
    summary = cross_border.flow_summary(study)
    assert list(summary["hours"]) == [2, 1]
    assert list(summary["non_competitive_mw"]) == [(1175 - 75) / 2, 1175]
    assert "1,175" in exhibits.flows_on_dearest_day(study).headline
    assert "north to south" in exhibits.flows_by_price(study).headline


def test_the_binding_constraint_is_named(tmp_path):
    study = study_of(tmp_path, domains=f"{DOMAINS}{NOON},Tight,500,0,0.25\n{NOON},Wide,900,0,0.1\n")
    assert list(cross_border.domain_imports(study)["import_mw"]) == approx([2000])
    assert cross_border.limiting_constraints(study)["gain"].to_dict() == approx({"Tight": 4})
    assert "2,000" in exhibits.largest_imports(study).headline


def test_files_that_are_absent_or_of_another_period_are_asked_for(tmp_path):
    study = study_of(tmp_path, domains=f"{DOMAINS}2016-01-01T00:00:00Z,Old,500,0,0.25\n")
    assert study.missing("border_flows") == ["exchanges.csv"]
    assert study.missing("domains") == ["domains.csv (rows within the period)"]


def test_an_open_domain_names_its_file_and_hour(tmp_path):
    study = study_of(tmp_path, domains=f"{DOMAINS}{NOON},Export,500,1,0\n")
    with pytest.raises(InputError, match=r"domains.csv: the domain of 2015-09-22 10:00.*no limit"):
        cross_border.domain_imports(study)


@pytest.mark.parametrize(
    ("read", "text", "fault"),
    [
        (read_domains, f"{DOMAINS}{NOON},A,5,0,1\n{NOON},B,5,1,\n", "ptdf_fr is blank"),
        (read_domains, f"{DOMAINS}{NOON},A,5,0,25\n", "ptdf_fr must be at most 2"),
        (read_domains, f"time,ram_mw,ptdf_be\n{NOON},5,1\n", "for each zone"),
        (read_exchanges, f"time,from_fr_mw,from_nl_mw\n{NOON},1,2\n", "from_de_mw"),
        (read_exchanges, f"{EXCHANGES}2015-09-22T10:07:00Z,1,2,3\n", "quarter-hour"),
    ],
)
def test_a_bad_table_is_refused(read, text, fault, tmp_path):
    (tmp_path / "table.csv").write_text(text)
    with pytest.raises(InputError, match=fault):
        read(tmp_path / "table.csv")

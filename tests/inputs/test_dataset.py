"""Loading a dataset: what is refused, what is filled, and what is disclosed."""

import gzip
import hashlib
from datetime import date

import pandas as pd
import pytest

from scarcity_monitor.edition.data import DataAssumptions
from scarcity_monitor.errors import InputError
from scarcity_monitor.inputs.dataset import load_dataset, table_path
from scarcity_monitor.inputs.inquiry_tables import read_periods
from tests.inputs.made_up import FUELS, UNITS, instants, lines, utc

HOURS = instants("2025-01-13", 3)
HEADER = "time,price_eur_per_mwh,load_mw,gas_mw,price_fr_eur_per_mwh"


def series(without=(), blank=(), column=2):
    rows = [[utc(time), 50, 9000 + 10 * n, 2000, 40] for n, time in enumerate(HOURS)]
    for n in blank:
        rows[n][column] = ""
    return lines(HEADER, [row for n, row in enumerate(rows) if n not in without])


@pytest.fixture
def load(save, tmp_path):
    def dataset(start=None, end=None, rules=None, **files):
        for name, text in ({"series": series(), "units": UNITS, "fuels": FUELS} | files).items():
            save(text, f"set/{name}.{'toml' if name == 'dataset' else 'csv'}")
        return load_dataset(tmp_path / "set", start, end, rules and DataAssumptions(**rules))

    return dataset


@pytest.fixture
def faults(load):
    def message(**arguments):
        with pytest.raises(InputError) as caught:
            load(**arguments)
        return str(caught.value)

    return message


@pytest.mark.parametrize("gap", [{"without": [30, 31, 32]}, {"blank": [30, 31, 32]}])
def test_a_short_gap_is_interpolated_and_disclosed(load, gap):
    dataset = load(series=series(**gap))
    assert dataset.series["load_mw"].tolist() == [9000 + 10 * n for n in range(72)]
    assert any("3 missing hours of load_mw" in n and utc(HOURS[30]) in n for n in dataset.notes)


def test_a_longer_gap_is_named_unless_it_lies_outside_the_period(load, faults):
    assert f"load_mw lacks 4 hours from {utc(HOURS[30])}" in faults(
        series=series(blank=range(30, 34))
    )
    text = series(without=range(30, 34))
    assert f"no rows for 4 hours from {utc(HOURS[30])}" in faults(series=text)
    assert len(load(series=text, start=date(2025, 1, 15)).series) == 24
    assert len(load(series=text, rules={"max_gap_h": 4}).series) == 72


def test_a_gap_counts_at_its_full_length_across_the_periods_start(faults):
    assert "lacks 6 hours" in faults(series=series(blank=range(20, 26)), start=date(2025, 1, 14))


def test_only_series_outside_the_balance_are_dropped_unasked(load, faults):
    dataset = load(series=series(blank=range(9), column=4))
    assert "price_fr_eur_per_mwh" not in dataset.series and "left out" in dataset.notes[0]
    text = series(blank=range(9), column=3)
    assert "gas_mw lacks 9 hours" in faults(series=text)
    assert "gas_mw" not in load(series=text, rules={"long_gaps": "drop"}).series


def test_storage_reported_one_way_at_a_time(load, faults):
    rows = [
        (utc(t), 50, 9000, *(("", 700) if n % 24 < 6 else (100, ""))) for n, t in enumerate(HOURS)
    ]
    text = lines("time,price_eur_per_mwh,load_mw,pumped_storage_mw,pumping_mw", rows)
    dataset = load(series=text)
    assert dataset.series["pumping_mw"].sum() == 18 * 700 and "taken as zero" in dataset.notes[0]
    assert "pumping_mw lacks" in faults(series=text, rules={"one_way_storage": False})


def test_part_days_are_cut_and_a_period_beyond_the_data_is_refused(load, faults):
    dataset = load(series=series(without=[0, 71]))
    assert list(dataset.series.index) == HOURS[24:48] and "46 hours outside" in dataset.notes[0]
    assert "covers 2025-01-13 to 2025-01-15" in faults(end=date(2025, 1, 16))


@pytest.mark.parametrize(
    ("files", "fault"),
    [
        ({"series": series().replace("load_mw", "demand")}, "the column load_mw is missing"),
        ({"series": series().replace("gas_mw", "nuclaer_mw")}, "did you mean 'nuclear_mw'"),
        ({"series": series().replace("gas_mw", "gas")}, "did you mean 'gas_mw'"),
        (
            {"series": series() + series().splitlines()[5]},
            f"duplicate of row 6: time {utc(HOURS[4])}",
        ),
        ({"series": series().replace(",9000,", ",9000000,")}, "load_mw must be at most"),
        ({"series": HEADER}, "no rows of data"),
        ({"fuels": FUELS.replace("2025-01", "2025-02")}, "the month 2025-01 has no value for gas"),
        ({"units": UNITS.replace("ccgt", "cgct")}, "row 2: technology 'cgct' is not one of"),
        ({"units": UNITS.replace("ocgt,gas", "ocgt,peat")}, "row 3: fuel 'peat' is not one of"),
        ({"units": UNITS.replace("ocgt,gas", "ocgt,wind")}, "row 3: the fuel of"),
        ({"units": UNITS.replace("0.56", "56")}, "row 2: efficiency_lhv must be at most 1"),
        ({"units": UNITS.replace("0.56", "")}, "row 2: efficiency_lhv needs a value"),
        ({"units": UNITS.replace("400", "-400")}, "row 2: capacity_mw must be above 0"),
        ({"units": UNITS.replace("South", "North")}, "row 3: duplicate of row 2"),
        ({"availability": "date,North\n2025-01-13,1.5\n"}, "row 2: North must be at most 1"),
        ({"availability": "date,Nort\n2025-01-13,0\n"}, "did you mean 'North'"),
        ({"imbalance": series().replace("gas_mw", "system_imbalance_mw")}, "by quarter-hour"),
        (
            {"dataset": "sinthetic = true"},
            "line 1: sinthetic: unknown key; did you mean 'synthetic'",
        ),
    ],
)
def test_each_fault_is_named(faults, files, fault):
    assert fault in faults(**files)


def test_the_faults_of_all_files_come_together(faults):
    message = faults(series=series(without=range(9, 20)), units="unit\nA\n", fuels="month\nsoon\n")
    assert all(f"{name}.csv" in message for name in ("series", "units", "fuels"))


def test_plant_that_is_not_dispatched_needs_only_a_capacity(load):
    more = "Atom,Nuclear,uranium,1000,,,,,\nLake,Pumped storage,water,500,0.4,0.3,0,0,\n"
    assert load(units=UNITS + more).units["technology"].tolist()[-2:] == [
        "nuclear",
        "pumped_storage",
    ]


def test_incomplete_availability_counts_as_available_and_is_disclosed(load):
    dataset = load(availability="date,NORTH,South\n2025-01-13,0.5,\n2025-01-15,0,0.25\n")
    assert dataset.availability.to_dict("list") == {
        "North": [0.5, 1, 0],
        "South": [1, 1, 0.25],
        "Mill": [1, 1, 1],
    }
    said = " ".join(dataset.notes)
    assert all(part in said for part in ("1 of 3 units", "1 of 3 days", "1 of 6 cells"))


def test_units_that_are_never_out_are_disclosed(load):
    days = "".join(f"2025-01-{day},1,0.5,1\n" for day in (13, 14, 15))
    said = " ".join(load(availability=f"date,North,South,Mill\n{days}").notes)
    assert "2 of 3 units have no outage on any day" in said


def test_imbalance_keeps_its_holes(load):
    quarters = instants("2025-01-13", 1, 15)
    dataset = load(
        imbalance=lines(
            "time,system_imbalance_mw", [(utc(t), 5) for t in quarters[:9] + quarters[11:]]
        )
    )
    assert len(dataset.imbalance) == 94 and "2 quarter-hours missing" in dataset.notes[0]


def test_description_checksums_and_credit(load, save):
    save(b"x", "set/curves/a.csv"), save("{}", "set/site/manifest.json"), save("", "set/.hidden")
    dataset = load(dataset='hide_unit_names = true\n[sources]\n"series.csv" = "Elia"\n')
    assert dataset.confidential and not dataset.synthetic
    assert dataset.source("series.csv") == "Elia" and "not stated" in dataset.source("units.csv")
    assert list(dataset.checksums) == [
        "curves/a.csv",
        "dataset.toml",
        "fuels.csv",
        "series.csv",
        "units.csv",
    ]
    assert dataset.checksums["curves/a.csv"] == hashlib.sha256(b"x").hexdigest()


def test_a_table_may_be_in_another_format(save, tmp_path):
    save(gzip.compress(series().encode()), "set/series.csv.gz")
    pd.read_csv(save(UNITS)).to_excel(tmp_path / "set" / "Units.xlsx", index=False)
    dataset = load_dataset(tmp_path / "set")
    assert dataset.lacks("series.csv:gas_mw", "units.csv", "fuels.csv") == ["fuels.csv"]
    save(UNITS, "set/units.csv")
    with pytest.raises(InputError, match="keep one"):
        load_dataset(tmp_path / "set")


def test_an_optional_table_may_have_capitals_in_its_name(save, tmp_path):
    save("time,volume_mw\n2025-01-13T00:00Z,7\n", "Intraday.csv")
    assert read_periods(table_path(tmp_path, "intraday.csv"))["volume_mw"].tolist() == [7]

"""Real downloads, against counts and totals taken with the standard library alone."""

import csv
import gzip
import re
from datetime import date

import pandas as pd
import pytest

from scarcity_monitor.inputs.dataset import load_dataset
from scarcity_monitor.inputs.exports.reading import Options
from scarcity_monitor.inputs.exports.recognise import read_file

# File, delimiter, header rows, first instant, minutes, periods, and our name for some raw columns.
EXPORTS = [
    (
        "elia_Imb",
        ",",
        1,
        "2022-04-02 22:00",
        15,
        96,
        {5: "system_imbalance_mw", 8: "marginal_decremental_price_eur_per_mwh"},
    ),
    ("elia_ods001", ",", 1, "2021-12-31 23:00", 15, 35040, {2: "load_mw", 6: "load_forecast_mw"}),
    (
        "elia_ods047",
        ";",
        1,
        "2022-12-31 23:00",
        15,
        13650,
        {4: "system_imbalance_mw", 5: "alpha_eur_per_mwh"},
    ),
    (
        "entsoe-py",
        ",",
        2,
        "2017-11-30 23:00",
        60,
        744,
        {2: "gas_mw", 5: "pumped_storage_mw", 6: "pumping_mw"},
    ),
    (
        "entsoe_FR_Actual",
        ",",
        1,
        "2020-12-31 23:00",
        60,
        8760,
        {13: "pumping_fr_mw", 17: "nuclear_fr_mw"},
    ),
    (
        "entsoe_FR_BE",
        ",",
        1,
        "2020-12-31 23:00",
        60,
        8760,
        {1: "flow_be_fr_mw", 2: "flow_fr_be_mw"},
    ),
    (
        "entsoe_FR_Total",
        ",",
        1,
        "2020-12-31 23:00",
        60,
        8760,
        {1: "load_forecast_fr_mw", 2: "load_fr_mw"},
    ),
    (
        "smard",
        ";",
        1,
        "2014-12-31 23:00",
        60,
        8760,
        {5: "price_fr_eur_per_mwh", 15: "price_de_eur_per_mwh", 16: "price_eur_per_mwh"},
    ),
]


def text_of(path, encoding="utf-8-sig"):
    data = path.read_bytes()
    return (gzip.decompress(data) if path.suffix == ".gz" else data).decode(encoding)


@pytest.mark.parametrize("export", EXPORTS, ids=lambda export: export[0])
def test_every_value_lands_on_its_period(real_data, export):
    name, delimiter, skipped, first, minutes, count, columns = export
    [path] = (real_data / "exports").glob(f"{name}*")
    text = text_of(path).replace(";", delimiter)
    rows = list(csv.reader(text.splitlines(), delimiter=delimiter))[skipped:]
    rows = [row for row in rows if not any(cell.startswith("28.03.2021 02:00") for cell in row)]
    rows = rows[::-1] if "ods" in name else rows
    table = read_file(path, Options()).table
    assert table.index.equals(pd.date_range(first, periods=count, freq=f"{minutes}min", tz="UTC"))
    for position, column in columns.items():
        raw = [float(row[position]) if re.search(r"\d", row[position]) else None for row in rows]
        assert [None if pd.isna(value) else value for value in table[column]] == raw


def test_omie_totals(real_data):
    [path] = (real_data / "exports").glob("omie*")
    rows = [
        line.split(";") for line in text_of(path, "latin-1").splitlines() if line.endswith(";O;")
    ]
    table = read_file(path, Options()).table
    assert set(table["time"]) == {pd.Timestamp("2009-01-01 23:00Z")}
    for side, letter in (("buy", "C"), ("sell", "V")):
        tenths = sum(int(re.sub("[.,]", "", row[5])) for row in rows if row[4] == letter)
        assert table.loc[table["side"] == side, "volume_mw"].sum() == pytest.approx(tenths / 10)


def test_flow_based_domains(real_data):
    for path in (real_data / "flow-based-cwe").iterdir():
        table = read_file(path, Options()).table
        assert (len(table), table["time"].nunique()) == (len(text_of(path).splitlines()) - 1, 504)


@pytest.mark.parametrize(
    ("name", "hours", "filled"),
    [
        ("2013", 6551, 1),
        ("2014", 8760, 0),
        ("2017", 8760, 2),
        ("2018", 8760, 0),
        ("autumn-2015", 1296, 0),
    ],
)
def test_real_datasets_load_as_they_are(real_data, name, hours, filled):
    dataset = load_dataset(real_data / f"belgium-{name}")
    assert len(dataset.series) == hours and dataset.series.notna().all(axis=None)
    assert sum("interpolation" in note for note in dataset.notes) == filled


def test_incomplete_outage_records_are_disclosed(real_data):
    dataset = load_dataset(real_data / "belgium-2014", date(2014, 2, 1), date(2014, 2, 2))
    assert any("may be incomplete" in note for note in dataset.notes)

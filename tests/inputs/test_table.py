"""The one table reader: files as people save them, and faults named all at once."""

import gzip
import io
import zipfile
from datetime import datetime

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scarcity_monitor.errors import InputError
from scarcity_monitor.inputs.content import Content
from scarcity_monitor.inputs.table import Day, Flag, Month, Number, Text, Time, read_table
from tests.inputs.made_up import workbook

COLUMNS = [Time("time"), Text("name"), Number("power_mw", blank=True)]
CLEAN = "time,name,power_mw\n2025-01-13T10:00:00Z,Liège,1234.5\n2025-01-13T11:00:00Z,Gent,-0.25\n"
SEMICOLONS = CLEAN.replace(",", ";")
TIMES = pd.to_datetime(["2025-01-13 10:00Z", "2025-01-13 11:00Z"])


def zipped(data):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("folder/a.csv", data)
        archive.writestr("__MACOSX/._a.csv", b"\0\5")
    return stream.getvalue()


def with_times(first, second, header="time"):
    text = CLEAN.replace("2025-01-13T10:00:00Z", first).replace("2025-01-13T11:00:00Z", second)
    return text.replace("time", header)


VARIANTS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "decomposed accent": CLEAN.replace("è", "e\u0300"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "quoted": '"' + CLEAN.strip().replace(",", '","').replace("\n", '"\n"') + '"',
    "spaces": CLEAN.replace(",", " , "),
    "sep line": "sep=;\n" + SEMICOLONS,
    "decimal comma": SEMICOLONS.replace(".", ","),
    "thousands point": SEMICOLONS.replace(".", ",").replace("1234", "1.234"),
    "thousands space": SEMICOLONS.replace(".", ",").replace("1234", "1\u202f234"),
    "thousands comma": CLEAN.replace("1234.5", '"1,234.5"'),
    "true minus": CLEAN.replace("-0.25", "−0.25"),
    "brackets": CLEAN.replace("-0.25", "(0.25)"),
    "title rows": "Output, by time\n\n# Exported: 2025-02-01\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,\n  \n"),
    "totals": CLEAN + "Total,,1234.25\n",
    "joined files": CLEAN.replace("1234.5\n", "1234.5\ntime,name,power_mw\n"),
    "letter case": CLEAN.replace("time,name,power_mw", "TIME,Name,Power (MW)"),
    "kW": CLEAN.replace("mw", "kW").replace("1234.5", "1234500").replace("0.25", "250"),
    "GW": CLEAN.replace("_mw", " [GW]").replace("1234.5", "1.2345").replace("0.25", "0.00025"),
    "row of units": CLEAN.replace("_mw\n", "\n,,kW\n")
    .replace("4.5", "4500")
    .replace("0.25", "250"),
    "newest first": "\n".join(CLEAN.splitlines()[i] for i in (0, 2, 1)),
    "offsets": with_times("2025-01-13 11:00+0100", "2025-01-13T16:30:00.000+05:30"),
    "day first": with_times("13/01/2025 11:00", "13/01/2025 12:00", "time (CET)"),
    "month first": with_times("1/13/25 10:00 AM", "1/13/25 11:00 AM", "time_utc"),
    "month name": with_times("13 janv. 2025 10:00", "13-Jan-25 11:00", "Time [UTC]"),
    "serial": with_times("45670.416667", "45670.458333", "time (UTC)"),
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped(CLEAN),
    "gzip in zip": zipped(gzip.compress(CLEAN.encode())),
    "parquet": pd.DataFrame(
        {"name": ["Liège", "Gent"], "power_mw": [1234.5, -0.25]},
        index=TIMES.tz_convert("Europe/Brussels").rename("time"),
    ).to_parquet(),
    "xlsx": workbook(
        Notes=[["Read me"]],
        Data=[
            [],
            [None, "time (UTC)", "name", "power_mw"],
            [None, datetime(2025, 1, 13, 9, 59, 59, 999000), "Liège", 1234.5],
            [None, datetime(2025, 1, 13, 11), "Gent", "-0,25"],
        ],
    ),
}


def table_in(text, columns, **options):
    return read_table(Content("a.csv", text.encode()), columns, **options)


def faults_in(text, columns, **options):
    with pytest.raises(InputError) as caught:
        table_in(text, columns, **options)
    return caught.value.faults


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_resaved_file_gives_the_same_table(save, variant):
    table = read_table(save(VARIANTS[variant]), COLUMNS, key=["time"])
    assert table.to_dict("list") == {
        "time": list(TIMES),
        "name": ["Liège", "Gent"],
        "power_mw": [1234.5, -0.25],
    }


def test_all_faults_come_at_once_in_row_order():
    text = "Title\nside,mw,n\nbuy,1,1\nsel,abc,2\n\nbuy,-1,2.5\nbuy,,1\nbuy,1\n"
    columns = [Text("side", choices=("buy", "sell")), Number("mw", ge=0), Number("n", whole=True)]
    assert faults_in(text, columns, key=["n"]) == (
        "a.csv, row 4: side 'sel' is not one of buy, sell; did you mean 'sell'?",
        "a.csv, row 4: mw needs a plain number (found 'abc')",
        "a.csv, row 6: mw must be at least 0 (found '-1')",
        "a.csv, row 6: n must be a whole number (found '2.5')",
        "a.csv, row 7: mw is blank",
        "a.csv, row 7: duplicate of row 3: n '1' may appear only once",
        "a.csv, row 8: the row needs 3 cells, like the header (found '2')",
    )


def test_a_fault_in_every_row_is_counted():
    faults = faults_in("a,b\n" + "x,1\n" * 500, [Number("a")])
    assert len(faults) == 21 and faults[-1].endswith("likewise 479 more up to row 501")


@pytest.mark.parametrize("cell", ["", "N/A", "n/e", "-", "NaN", "#N/A"])
def test_missing_never_becomes_zero(cell):
    assert table_in(f"a,b\n{cell},1\n", [Number("a", blank=True)])["a"].isna().all()


@pytest.mark.parametrize("cell", ["inf", "1e999", "#DIV/0!", "about 5", "5 kW", "1.2.3", "12 34"])
def test_what_is_no_number_is_refused(cell):
    assert "row 2: a needs a plain number" in faults_in(f"a;b\n{cell};1\n", [Number("a")])[0]


def test_a_mark_before_three_digits_is_settled_by_other_cells_or_refused():
    assert table_in("a;b\n1.234;0,5\n", [Number("a")])["a"].item() == 1234
    assert table_in("a;b\n1.234;0.5\n", [Number("a")])["a"].item() == 1.234
    assert table_in("a,b\n1.234,5\n", [Number("a")])["a"].item() == 1.234
    assert "--decimal" in faults_in("a;b\n1.234;5\n", [Number("a")])[0]


def test_typed_cells_are_never_thousands(save):
    for data in (
        workbook(A=[["a", "b"], [1.234, "0,5"]]),
        pd.DataFrame({"a": [1.234]}).to_parquet(),
    ):
        assert read_table(save(data), [Number("a")])["a"].item() == 1.234


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.lists(st.integers(-(10**10), 10**10), min_size=1), st.sampled_from([",.", ".,", " ,", "'."])
)
def test_grouped_numbers_read_back(cents, marks):
    cells = [f"{n / 100:,.2f}".translate(str.maketrans(",.", marks)) for n in cents]
    table = table_in("a;b\n" + "".join(f"{cell};x\n" for cell in cells), [Number("a")])
    assert table["a"].tolist() == [n / 100 for n in cents]


@pytest.mark.parametrize(
    "cell", ["2025-02", "2025-02-01", "01/02/2025", "2/1/2025", "Feb-25", "02/2025"]
)
def test_months_as_spreadsheets_rewrite_them(cell):
    assert table_in(f"month,b\n{cell},1\n", [Month("month")])["month"].item() == "2025-02"


def test_days_flags_shares_and_other_columns():
    columns = [Day("day"), Flag("on"), Number("share", le=1), Number("absent", optional=True)]
    table = table_in("day,on,share,Z\n02.03.2025,Yes,45%,7\n", columns, others=Number(""))
    assert table.loc[2].tolist() == [pd.Timestamp("2025-03-02"), True, 0.45, 7]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("", "the file is empty"),
        ("time,name,powr_mw\n", "the column power_mw is missing; is it 'powr_mw'?"),
        ("time,name,power_mw,Power (kW)\n", "columns 3 and 4 both give power_mw"),
        (CLEAN.replace("_mw\n", "_mw\n,,kW\n"), "another unit below it"),
        (CLEAN.replace("1234.5", "1234,5"), "row 2: the row needs 3 cells"),
        (CLEAN.replace("Liège", '"Liège'), "row 2: a quotation mark is never closed"),
        (CLEAN.replace("01-13T10", "02-30T10"), "row 2: time needs a date"),
        (CLEAN.replace("T10", "T24"), "row 2: time needs the interval's start"),
        (CLEAN.replace("Z", ""), "no time zone"),
    ],
)
def test_a_malformed_table_names_its_cause(text, fault):
    assert fault in "\n".join(faults_in(text, COLUMNS))


def test_another_code_page_is_refused_not_garbled(save):
    with pytest.raises(InputError, match=r"line 2: the encoding .* save the file as UTF-8"):
        read_table(save(CLEAN.replace("Liège", "Льеж").encode("cp1251")), COLUMNS)

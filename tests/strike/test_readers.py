"""The same orders in every layout give the same result; damaged files name their line."""

import io
import json
import shutil
import zipfile
from datetime import date
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from scarcity_monitor.cli import main
from scarcity_monitor.errors import InputError
from scarcity_monitor.inputs.content import Content, read_content
from scarcity_monitor.inputs.exchange.reader import calibrate_files, read_orders
from scarcity_monitor.inputs.exchange.tidy import tidy_orders

CASE = Path(__file__).parent / "case"
EXPECTED = json.loads(CASE.with_suffix(".expected.json").read_text())
CURVES = CASE / "auction_aggregated_curves_belgium_20201126.csv"
BLOCKS = CASE / "bbof_belgium_20201126.csv"
HEADER = "Date,Week,Week Day,Hour,Price,Volume,Sale/Purchase"
# 30 MW enters supply at 100 and 10 MW leaves demand at 200.
SUPPLY = [(-500, 5), (100, 5), (100, 35), (4000, 35)]
DEMAND = [(-500, 60), (200, 60), (200, 50), (4000, 50)]
DAY = pd.date_range("2025-01-14", periods=24, freq="h", tz="Europe/Brussels")


def strike(capsys, *arguments):
    code = main(["strike", *map(str, arguments)])
    return code, *capsys.readouterr()


def summary(*paths):
    result = calibrate_files(paths)
    return result.percentiles().to_numpy().tolist(), round(result.curve.max_volume_mw, 6)


def saved(path, text):
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def edited(tmp_path, source, line, old, new):
    lines = source.read_text().splitlines()
    assert old in lines[line - 1]
    lines[line - 1] = lines[line - 1].replace(old, new)
    return saved(tmp_path / source.name, "\n".join(lines) + "\n")


def epex(day, hours, quarters=("",)):
    header = HEADER.replace("Hour", "Hour,Quarter hour") if quarters[0] else HEADER
    rows = [
        f"{day},1,1,{hour}{quarter and ','}{quarter},{price},{mw},{side}"
        for hour in hours
        for quarter in quarters
        for side, points in (("Sell", SUPPLY), ("Purchase", DEMAND))
        for price, mw in points
    ]
    return "\n".join(["# made up", header, *rows, ""])


def mcp_report(times):
    book = openpyxl.Workbook()
    for n, time in enumerate(times):
        rows = [
            ("Reference time", f"{time:%d.%m.%Y %H:%M:%S}"),
            ("Currency", "EUR"),
            ("Area", "BE"),
        ]
        rows += [("Accepted blocks buy", 70), ("Accepted blocks sell", 80), ("Net flow", -90)]
        # A repeated point moves the sell curve to another row in every other hour.
        for name, points in (("Buy curve", DEMAND[: n % 2] + DEMAND), ("Sell curve", SUPPLY)):
            rows.append((name, None))
            rows += [x for p, v in points for x in (("Price value", p), ("Volume value", v))]
        for row, pair in enumerate(rows, start=1):
            for column, value in enumerate(pair, start=2 * n + 1):
                book.active.cell(row, column, value)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def daily_json(times):
    def curve(points):
        return [{"price": price, "volume": mw} for price, mw in points]

    sides = {"supplyCurve": curve(SUPPLY), "demandCurve": curve(DEMAND[::-1])}
    periods = [{"deliveryStart": time.isoformat(), **sides} for time in times]
    return json.dumps({"orderPositions": periods, "blockOrders": []})


def portal_json(times):
    series = [{"supplyPrice": p, "supplyQuantity": v, "demandPrice": None} for p, v in SUPPLY]
    series += [{"supplyPrice": None, "demandPrice": p, "demandQuantity": v} for p, v in DEMAND]
    periods = [{"deliveryStart": time.isoformat(), "seriesData": series} for time in times]
    return json.dumps({"aggregatedBiddingArea": "BE", "aggregatedPoints": periods})


def order_book(**changes):
    orders = [
        {"zone": zone, "period": period, "side": side, "price": price, "mw": mw}
        for period in range(1, 25)
        for zone, side, price, mw in (
            ("BE", "sell", 100, 30),
            ("BE", "buy", 200, 10),
            ("FR", "buy", 9, 9),
        )
    ]
    book = {"periods": 24, "period_minutes": 60, "price_min": -500, "price_max": 4000}
    book |= {"zones": ["BE", "FR"], "delivery_date": "2025-01-14", "orders": orders}
    return json.dumps({k: v for k, v in (book | changes).items() if v is not None})


QUARTERS = pd.date_range(DAY[0], periods=96, freq="15min")
LAYOUTS = {
    "hours.csv": lambda: epex("14/01/2025", range(1, 25)),
    "peak-only.csv": lambda: epex("14/01/2025", range(9, 21)),
    "quarters.csv": lambda: epex("14/01/2025", range(1, 25), "1234"),
    "mcp.xlsx": lambda: mcp_report(DAY),
    "daily.json": lambda: daily_json(DAY),
    "portal.json": lambda: portal_json(QUARTERS),
    "book.json": order_book,
}


def test_the_reference_case(capsys):
    code, out, err = strike(capsys, CASE, "--json")
    assert (code, json.loads(out)) == (0, EXPECTED)
    assert "warning: Relevant days are missing: 103 of 105 in 2020-2021" in err


def test_zips_within_zips_and_joined_files(tmp_path, capsys):
    inner = shutil.make_archive(tmp_path / "inner", "zip", CASE)
    with zipfile.ZipFile(tmp_path / "outer.zip", "w") as archive:
        archive.write(inner, "2020/inner.zip")
        archive.writestr("README.md", "notes")
    joined = [
        saved(tmp_path / f"{kind}.csv", b"".join(f.read_bytes() for f in CASE.glob(f"{kind}*")))
        for kind in ("auction", "bbof")
    ]
    for paths in ([tmp_path / "outer.zip"], joined):
        assert json.loads(strike(capsys, *paths, "--json")[1]) == EXPECTED


def test_the_text_and_the_audit_files(tmp_path, capsys):
    code, out, _ = strike(capsys, CASE, "--out", tmp_path)
    assert code == 0
    assert "298.44 to 382.13 EUR/MWh" in out
    kept = pd.read_csv(tmp_path / "audit.csv", index_col="rule").loc["kept"].sum()
    stated = sum(
        winter["hours"] * winter["max_volume_mw"] for winter in EXPECTED["winters"].values()
    )
    assert kept == pytest.approx(stated, abs=0.1)
    choices = pd.read_csv(tmp_path / "exclusive_groups.csv", dtype=str).query("day == '2020-11-26'")
    assert choices.block_id.str[-2:].tolist() == ["07", "10", "12"]


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_layout_gives_the_same_curve(tmp_path, name):
    result = calibrate_files([saved(tmp_path / name, LAYOUTS[name]())])
    assert (result.range, result.curve.max_volume_mw) == ((100, 200), 40)
    assert result.winters["2024-2025"].hours == 12


def test_exchanges_add_up_but_not_to_curves_that_combine_them(tmp_path, capsys):
    paths = {name: saved(tmp_path / name, write()) for name, write in LAYOUTS.items()}
    assert summary(paths["quarters.csv"], paths["mcp.xlsx"], paths["book.json"])[1] == 120
    for first, second in (("hours.csv", "quarters.csv"), ("hours.csv", "portal.json")):
        code, out, err = strike(capsys, paths[first], paths[second])
        assert (code, out) == (2, "")
        assert all(word in err for word in ("given twice", first, second))


def test_an_order_book_brings_its_blocks_slopes_and_cap(tmp_path):
    def block(name, price, mw):
        sale = {"zone": "BE", "side": "sell", "exclusive_group": "g"}
        return {"id": name, "price": price, "mw": [mw] * 24, **sale}

    slope = {"zone": "BE", "period": 9, "side": "buy", "price": 90, "price_end": 70, "mw": 12}
    blocks = [block("a", 60, 5), block("b", 80, 7), block("c", 500, 9)]
    book = order_book(orders=[slope], blocks=blocks, price_max=500)
    curve = calibrate_files([saved(tmp_path / "book.json", book)]).curve
    assert (curve.price.tolist(), curve.max_volume_mw) == ([70, 80], 8)
    with pytest.raises(InputError, match="needs a delivery_date"):
        summary(saved(tmp_path / "book.json", order_book(delivery_date=None)))


def test_an_order_book_never_lifts_the_days_cap(tmp_path):
    book = order_book(delivery_date="2022-01-11", price_max=None).replace(": 200,", ": 3000,")
    assert calibrate_files([saved(tmp_path / "book.json", book)]).range == (100, 100)


@pytest.mark.parametrize(("lost", "line"), [(slice(240, 244), 240), (slice(230, 234), 231)])
def test_a_curve_that_lost_an_end_in_mid_file_is_refused(tmp_path, lost, line):
    lines = CURVES.read_text().splitlines()
    del lines[lost]
    with pytest.raises(InputError, match=f"line {line}: the supply curve of .* 08:00 .* truncated"):
        summary(saved(tmp_path / CURVES.name, "\n".join(lines)))


def test_a_block_file_and_its_plain_table_agree(tmp_path):
    table = tidy_orders(read_content(BLOCKS))
    assert table.iloc[0].tolist()[:2] == [pd.Timestamp("2020-11-25 23:00Z"), "20201126000005"]
    path = saved(tmp_path / "blocks.csv", table.drop(columns=["exchange", "minutes"]).to_csv())
    assert summary(CURVES, path) == summary(CURVES, BLOCKS) != summary(CURVES)


def test_a_quarter_hourly_block_file(tmp_path):
    lines = []
    for line in BLOCKS.read_text().splitlines():
        cells = line.split(";")
        if len(cells) == 33:
            suffixes = [f" Q{n}" if line[0] == "#" else "" for n in range(1, 5)]
            cells[6:31] = [cell + suffix for cell in cells[6:31] for suffix in suffixes]
        lines.append(";".join(cells))
    assert summary(CURVES, saved(tmp_path / "q.csv", "\n".join(lines))) == summary(CURVES, BLOCKS)


@pytest.mark.parametrize("quarters", [("",), "1234"])
@pytest.mark.parametrize(
    ("day", "hours", "first"),
    [
        ("30/03/2025", [1, 2, *range(4, 25)], "2025-03-29 23:00Z"),
        ("26/10/2025", [1, 2, 3, "3B", *range(4, 25)], "2025-10-25 22:00Z"),
        ("26/10/2025", [1, 2, "3A", "3B", *range(4, 25)], "2025-10-25 22:00Z"),
    ],
)
def test_clock_change_days(day, hours, first, quarters):
    times = tidy_orders(Content("day.csv", epex(day, hours, quarters).encode())).time.unique()
    step = f"{60 // len(quarters)}min"
    assert list(times) == list(pd.date_range(first, periods=len(hours) * len(quarters), freq=step))


def test_the_repeated_hour_in_other_layouts():
    long_day = pd.date_range("2025-10-26", periods=25, freq="h", tz="Europe/Brussels")
    assert list(tidy_orders(Content("a", mcp_report(long_day))).time.unique()) == list(long_day)
    text = BLOCKS.read_text().replace("26.11.2020", "26.10.2025").replace("101.0;;", "101.0;7.0;")
    rows = tidy_orders(Content("b", text.encode())).query("block_id == '20201126000000'")
    assert rows.set_index("time").volume_mw[long_day[2:5]].tolist() == [101, 7, 101]


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.encode("utf-16"),
        lambda text: b"\xef\xbb\xbf" + text.replace("\n", "\r\n").encode(),
        lambda text: text.replace(",", ";").replace(".", ",").replace("26,11,2020", "26.11.2020"),
        lambda text: text.replace(",", "\t").replace(";", "\t"),
    ],
)
def test_files_saved_another_way_give_the_same_result(tmp_path, resave):
    paths = [saved(tmp_path / path.name, resave(path.read_text())) for path in (CURVES, BLOCKS)]
    assert summary(*paths) == summary(CURVES, BLOCKS)


def test_another_zone_warns(tmp_path):
    path = saved(tmp_path / CURVES.name.replace("belgium", "france"), CURVES.read_bytes())
    assert any("counted: france" in warning for warning in calibrate_files([path]).warnings)


def test_ids_that_a_spreadsheet_rounded_are_refused(tmp_path, capsys):
    lines = [line.split(";") for line in BLOCKS.read_text().splitlines()]
    for cells in lines:
        cells[1:2] = ["1E+13"] if cells[0] == "BB" else cells[1:2]
    text = "\n".join(";".join(cells + [""] * (33 - len(cells))) for cells in lines)
    code, out, err = strike(capsys, CURVES, saved(tmp_path / BLOCKS.name, text))
    assert (code, out) == (2, "")
    assert f"{BLOCKS.name}, line 8: block '1E+13': a spreadsheet" in err


@pytest.mark.parametrize("source", [CURVES, BLOCKS])
def test_a_file_cut_at_any_point_is_refused_at_its_last_line(tmp_path, source):
    data = source.read_bytes()
    line_ends = [at + 1 for at, byte in enumerate(data) if byte == 10]
    # The last points of a curve file lie at the cap; without them the file is still a whole one.
    end = line_ends[-5 if source == CURVES else -2]
    for size in [*range(500, end, end // 9), *line_ends[5 : line_ends.index(end) : 71], end]:
        last = len(data[:size].splitlines())
        with pytest.raises(InputError, match=rf"{source.name}, line {last}: .*truncated"):
            list(read_orders([saved(tmp_path / source.name, data[:size])]))


@pytest.mark.parametrize(
    ("source", "line", "old", "new", "message"),
    [
        (CURVES, 7, "1047.3", "47.3", "line 7: the curve is not monotone: supply falls"),
        (CURVES, 249, "1546.3", "1946.3", "line 249: the curve is not monotone: demand rises"),
        (CURVES, 8, "25.80", "5.80", "line 8: the curve is not monotone: the price falls"),
        (CURVES, 3, "500.0,S", "-1,S", "line 3: a cumulative volume cannot be negative"),
        (CURVES, 3, ",4,1,", ",4,3B,", "line 3: 2020-11-26 has no hour 3B"),
        (CURVES, 5, "732.2", "", "row 5: Volume is blank"),
        (CURVES, 5, "732.2", "nan", "row 5: Volume is blank"),
        (CURVES, 5, "Sell", "Sale", "row 5: Sale/Purchase 'Sale' is not one of"),
        (CURVES, 2, "Hour", "Period", "row 2: the column Hour is missing"),
        (CURVES, 2, "Sale/Purchase", "Side", "line 1: the header is not that of"),
        (BLOCKS, 9, "000001", "000000", "line 9: .* used twice"),
        (BLOCKS, 9, "C01", "C09", "line 9: .* block type"),
        (BLOCKS, 9, "41.92", "", "line 9: .* blank or not a number"),
        (BLOCKS, 9, "41.92;0.0", "41.92;", "line 9: .* blank or not a number"),
        (BLOCKS, 9, "41.92;0.0", "41.92;5", "line 9: .* both buys and sells"),
        (BLOCKS, 8, "101.0;;", "101.0;1;", "line 8: .* hour that 2020-11-26 does not have"),
        (BLOCKS, 9, ";1;0", ";1", "line 9: a BB record needs 33 fields"),
        (BLOCKS, 15, "C04;1;", "C04;;", "line 15: .* needs its group"),
        (BLOCKS, 7, "EUR", "GBP", "line 7: prices must be in EUR"),
        (BLOCKS, 4, "Volume H07", "Volume H06", "line 4: the BB columns"),
        (BLOCKS, 21, "21", "22", "line 21: the AL record counts 22"),
    ],
)
def test_a_damaged_line_is_named(tmp_path, source, line, old, new, message):
    with pytest.raises(InputError, match=f"{source.name}, {message}"):
        list(read_orders([edited(tmp_path, source, line, old, new)]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (epex("14/01/2025", [*range(1, 9), *range(10, 25)]), "line 67: .* 08:00 CET is missing"),
        (epex("14/01/2025", range(1, 25)) * 2, "line 197: .* given twice"),
        (epex("30/03/2025", range(1, 25)), "line 19: 2025-03-30 has no hour 3"),
        (
            daily_json(DAY).replace('"volume": 35', '"volume": 3', 1),
            r"supplyCurve\[2\]: .* monotone",
        ),
        (daily_json(DAY.tz_localize(None)), "Z or an offset"),
        (portal_json(QUARTERS[:24]), "06:00 CET is missing; the file is truncated"),
        (
            "time,block_id,side,price_eur_per_mwh,volume_mw\n"
            "2025-01-14T08:00Z,a,sell,5,1\n2025-01-14T09:00Z,a,sell,6,1",
            "row 3: price_eur_per_mwh changes within a block",
        ),
    ],
    ids=range(7),
)
def test_a_day_that_is_not_whole_or_consistent_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        list(read_orders([saved(tmp_path / "orders", text)]))


def test_a_date_that_a_spreadsheet_turned_round_is_refused(tmp_path):
    name = f"auction_aggregated_curves_belgium_{date(2025, 1, 2):%Y%m%d}.csv"
    with pytest.raises(InputError, match="day and month"):
        summary(saved(tmp_path / name, epex("01/02/2025", range(1, 25))))

"""Downloads, against a server on this machine that imitates the publishers."""

import logging
import re
import socket
import threading
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import requests

from scarcity_monitor.inputs.dataset import load_dataset
from scarcity_monitor.inputs.demo import demo_folder
from scarcity_monitor.inputs.description import read_description
from scarcity_monitor.inputs.fetching import connection, download, publishers
from scarcity_monitor.inputs.fetching.request import Span
from tests.inputs import loopback
from tests.inputs.loopback import HOUR, TOKEN, acknowledgement, local
from tests.inputs.made_up import FUELS, UNITS

ROOT = Path(__file__).parents[2]
BUSY = 503, ""
SERIES = [
    *map(loopback.price_column, ("be", "fr", "nl", "de")),
    *(column for column in loopback.OUTPUTS if "shore" not in column),
    *(f"import_{zone}_mw" for zone in loopback.COUNTRIES),
    *("load_mw", "load_forecast_mw", "wind_mw", "pumping_mw", "net_import_mw"),
]


@pytest.fixture(scope="module")
def truth(private_cache):
    return loopback.Truth(demo_folder(private_cache))


@pytest.fixture(autouse=True)
def server(monkeypatch, truth):
    send = requests.Session.send

    def send_to_loopback_only(session, request, **options):
        assert request.url.startswith("http://127.0.0.1:")
        return send(session, request, **options)

    with loopback.Publishers(truth) as server:
        for name, value in (server.variables | {"no_proxy": "127.0.0.1"}).items():
            monkeypatch.setenv(name, value)
        monkeypatch.delenv("ENTSOE_API_KEY", raising=False)
        monkeypatch.setattr(requests.Session, "send", send_to_loopback_only)
        monkeypatch.setattr(connection, "sleep", server.sleep)
        monkeypatch.setattr(connection, "time", lambda: server.now.timestamp())
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def token(monkeypatch):
    monkeypatch.setenv("ENTSOE_API_KEY", TOKEN)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "set"


@pytest.fixture
def fetch(monkeypatch, command, out):
    """Fetches some days in place of a year, and only the subjects that match `only`."""
    wanted = download._wanted

    def run(only="", *options, start="2025-01-20", end="2025-01-22"):
        monkeypatch.setattr(download, "whole_year", lambda _: Span(local(start), local(end)))
        monkeypatch.setattr(
            download,
            "_wanted",
            lambda *given: (r for r in wanted(*given) if re.search(only, r.name)),
        )
        return command("fetch", start[:4], "--out", out, *options)

    return run


def table(path):
    return pd.read_csv(path, index_col=0)


def assert_true(series, truth, start, end, columns=SERIES):
    expected = truth.quarters(local(start), local(end)).resample("h").mean()
    assert pd.to_datetime(series.index).tolist() == expected.index.tolist()
    np.testing.assert_allclose(series[columns], expected[columns], atol=1e-5)


def test_two_commands_lead_from_nothing_to_a_report_with_a_simulation(
    server, truth, command, out, tmp_path
):
    server.elia_calls_left, server.elia_resets_in = 20, HOUR / 12
    server.troubles = {"public_power": ["cut"], "ods134": [BUSY, "cut"]}
    server.seen += [(server.now + HOUR / 12, "/energy_charts/by/a/colleague")] * 2
    code, told, err = command("fetch", 2025, "--out", out)
    assert code == 0, err
    assert server.statuses.count(429) > 1 and "Elia: HTTP 429; waiting 300 s" in err
    assert "Energy-Charts: HTTP 429; waiting 45 s" in err and "ChunkedEncodingError" in err

    dataset, quarters = load_dataset(out), truth.quarters(local("2025"), local("2026"))
    forecasts = ["wind_forecast_mw", "solar_forecast_mw"]
    assert len(dataset.series) == 8760
    assert_true(dataset.series, truth, "2025", "2026", SERIES + forecasts)
    assert dataset.prices.to_dict() == loopback.as_traded(quarters["price_eur_per_mwh"]).to_dict()
    assert dataset.imbalance.to_dict() == quarters["system_imbalance_mw"].to_dict()
    price = "imbalance_price_eur_per_mwh"
    assert table(out / "balancing.csv")[price].tolist() == quarters[price].tolist()
    reserve = table(out / "reserve-left.csv")
    assert list(reserve) == ["available_slow_mw"] and reserve.index[0] == "2024-12-31T23:00:00Z"
    assert reserve.squeeze().tolist() == (quarters["afrr_mw"] + quarters["mfrr_mw"]).tolist()
    assert dataset.units[list(truth.units)].T.to_dict() == truth.units.T.to_dict()
    np.testing.assert_allclose(dataset.availability[truth.units.index], truth.availability)
    np.testing.assert_allclose(dataset.fuels.iloc[:, :3], truth.fuels.iloc[:, :3], atol=1e-3)
    # An auction's price holds over the turn of a month.
    np.testing.assert_allclose(dataset.fuels.iloc[:, 3], truth.fuels.iloc[:, 3], atol=0.5)
    licences = {entry.licence for entry in dataset.description.imported}
    assert {loopback.LICENCE, publishers.ELIA.licence, publishers.EEX.licence} < licences
    assert "" not in licences and "Elia" in dataset.source("units.csv")
    assert "Failed" not in told and "Still missing, by chapter" in told

    edition = tmp_path / "days.toml"
    edition.write_text("start = 2025-10-25\nend = 2025-10-27\n")
    chapters = "--chapter", "validation", "--chapter", "assumptions"
    options = "--no-pdf", "--engine", "builtin", "--workers", 1, "--out", tmp_path / "site"
    code, _, err = command("render", edition, "--data", out, *chapters, *options)
    assert code == 0, err
    pages = (page.read_text("utf-8") for page in (tmp_path / "site").rglob("*.html"))
    report = " ".join(re.sub("<[^>]*>", "", " ".join(pages)).split())
    assert "default by technology and age" in report and publishers.EEX.licence in report
    assert re.search(r"simulated price misses the dataset’s by \d\.\d+.EUR/MWh", report)


def test_entsoe_is_asked_within_its_month_for_five_borders(
    fetch, server, truth, token, out, caplog
):
    days = {"start": "2025-05-01", "end": "2025-06-01"}  # from 30 April in UTC
    with caplog.at_level(logging.DEBUG):
        code, told, err = fetch("entsoe|ods001", **days)
    assert code == 0 and set(server.statuses) == {200} and not server.asked("energy_charts")
    assert_true(table(out / "series.csv"), truth, **days)
    assert "No data yet\n  ENTSO-E forecasts, 2025-05-01 to 2025-05-31" in told
    written = [path.read_bytes() for path in out.rglob("*") if path.is_file()]
    assert TOKEN not in told + err + caplog.text and TOKEN.encode() not in b"".join(written)


@pytest.mark.parametrize(
    "wording",
    [
        "The amount of requested data exceeds allowed limit 100 of 149 asked .",
        "The number of instances (149) exceeds the allowed maximum (100) for data item X.",
        "Provided time interval (a - b) is larger than maximum allowed period 'P1D' for export.",
        "The requested data to be gathered via the offset parameter exceeds the allowed limit",
    ],
)
def test_a_range_that_is_too_large_is_halved(fetch, server, truth, token, out, wording):
    server.most_days, server.too_large = 1, wording
    assert fetch("generation", end="2025-01-23")[0] == 0
    assert_true(table(out / "series.csv"), truth, "2025-01-20", "2025-01-23", ["gas_mw"])


def test_a_day_that_is_too_large_ends_the_halving(fetch, server, token):
    server.most_days, server.too_large = 0, "The number of instances exceeds the allowed maximum"
    code, _, err = fetch("generation")
    assert code == 2 and server.too_large in err and len(server.seen) == 2


def test_zipped_replies_and_passing_errors_of_entsoe(fetch, server, truth, token, out):
    passing = acknowledgement("Unexpected error occurred")
    server.zips, server.troubles = True, {"A75": [(200, passing), (400, passing)]}
    assert fetch("generation")[0] == 0 and server.waits == [2, 4]
    assert_true(table(out / "series.csv"), truth, "2025-01-20", "2025-01-22", ["gas_mw"])


@pytest.mark.parametrize("entsoe", [True, False])
def test_german_prices_are_the_coupled_auctions_across_the_split(
    fetch, monkeypatch, truth, out, entsoe
):
    monkeypatch.setenv("ENTSOE_API_KEY", TOKEN * entsoe)
    days = {"start": "2018-09-30", "end": "2018-10-02"}
    assert fetch("prices?_DE", **days)[0] == 0
    assert_true(table(out / "series.csv"), truth, **days, columns=["price_de_eur_per_mwh"])


def test_the_oldest_client_allowed_knows_auction_sequences():
    assert '"entsoe-py>=0.7.2"' in (ROOT / "pyproject.toml").read_text("utf-8")


def test_a_ban_is_waited_out_in_view(fetch, server, token):
    server.banned_until = server.now + HOUR / 6
    code, _, err = fetch("prices_BE")
    assert code == 0 and server.waits == [600] and "ENTSO-E: HTTP 429; waiting 600 s" in err


def test_a_refused_token_is_not_echoed_and_loses_nothing_else(fetch, server, monkeypatch, out):
    monkeypatch.setenv("ENTSOE_API_KEY", "wrong-token")
    code, told, err = fetch("entsoe|ods001")
    assert code == 2 and "ENTSOE_API_KEY was refused" in err and "wrong-token" not in told + err
    assert len(server.asked("entsoe")) == 1 and table(out / "series.csv")["load_mw"].count() == 48


@pytest.mark.parametrize(("told", "wait_s"), [("7", 7), ("Fri, 25 Dec 2026 08:01:30 GMT", 90)])
def test_busy_and_broken_replies_are_retried(fetch, server, told, wait_s):
    server.troubles = {"ods001": [(429, "", {"Retry-After": told}), BUSY, "cut"]}
    assert fetch("ods001")[0] == 0 and server.waits == [wait_s, 4, 8]


def test_a_wait_of_hours_leaves_that_service_alone_and_a_later_run_resumes(
    fetch, server, truth, out
):
    server.elia_calls_left = 0
    code, told, err = fetch()
    assert code == 2 and "Elia: takes no more requests until 2026-12-25T18:00:00Z" in err
    assert len(server.asked("elia")) == 1 and 429 not in server.statuses[1:]
    assert "Failed\n  Elia ods001, 2025-01-20 to 2025-01-21" in told and "units.csv" in told
    # Until Elia's load is there, Energy-Charts' stands in.
    assert len(load_dataset(out).series) == 48
    server.now, before = server.now + 11 * HOUR, len(server.seen)
    code, _, err = fetch()
    assert code == 0, err
    assert all(path.startswith("/elia") for _, path in server.seen[before:])
    assert_true(table(out / "series.csv"), truth, "2025-01-20", "2025-01-22")
    assert load_dataset(out).units is not None


def test_one_broken_subject_stops_no_other_but_two_in_a_row_end_the_asking(fetch, server, out):
    server.troubles = {name: [BUSY] * 5 for name in ("ods001", "ods152", "ods031")}
    code, _, err = fetch("elia")
    assert code == 2 and "again to resume" in err and len(server.seen) == 16
    assert len(table(out / "imbalance.csv")) == 192


def test_a_service_out_of_reach_is_soon_left(fetch, server):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        code, told, err = fetch("energy|ods001", "--energy-charts-url", address)
    assert code == 2 and "Energy-Charts: cannot be reached" in err and server.waits == [2, 4]
    assert "Failed\n  Energy-Charts price_BE" in told and "a flat share of capacity" in told


def test_incomplete_and_provisional_periods_are_refreshed_and_edits_stay(fetch, server, truth, out):
    days = {"start": "2025-01-20", "end": "2025-01-24"}
    server.now, lag = local("2025-01-23 09:00"), local("2025-01-22")
    server.altered = lambda rows: rows.assign(load_mw=rows["load_mw"].where(rows.index < lag))
    code, told, _ = fetch("ods001|ods134", **days)
    assert code == 0 and "next time\n  Elia ods001, 2025-01-20 to 2025-01-22" in told
    assert any("open to revision" in note for note in read_description(out).notes)
    provisional, series = table(out / "imbalance.csv"), table(out / "series.csv")
    series.iloc[0, 0] = 1234
    series.to_csv(out / "series.csv")

    server.now, server.altered = local("2025-02-16 09:00"), lambda rows: rows
    assert fetch("ods001|ods134", **days)[0] == 0
    assert (provisional - table(out / "imbalance.csv")).dropna().squeeze().round(6).eq(7).all()
    series = table(out / "series.csv")
    assert series["load_mw"].count() == 96 and series["load_mw"].iloc[0] == 1234
    assert not any("open to revision" in note for note in read_description(out).notes)

    asked = len(server.seen)
    assert fetch("ods001|ods134", "--replace", **days)[0] == 0 and len(server.seen) == asked
    assert_true(table(out / "series.csv"), truth, **days, columns=["load_mw"])


def test_an_old_period_is_asked_again_while_it_has_a_gap(fetch, server):
    server.altered = lambda rows: rows.assign(load_mw=rows["load_mw"].where(rows.index.hour != 5))
    assert [fetch("ods001|ods134")[0] for _ in range(2)] == [0, 0]
    assert len(server.asked("ods001")) == 2 and len(server.asked("ods134")) == 1


def test_revised_flows_revise_net_imports_but_not_a_value_that_the_user_changed(fetch, server, out):
    server.now = local("2025-01-25")
    fetch("cbpf")
    before = table(out / "series.csv")
    server.altered = lambda rows: rows.assign(import_gb_mw=20.0)
    assert fetch("cbpf")[0] == 0
    series = table(out / "series.csv")
    np.testing.assert_allclose(series["net_import_mw"], before["net_import_mw"] + 100)
    series.assign(import_gb_mw=33).to_csv(out / "series.csv")
    server.altered = lambda rows: rows
    code, _, err = fetch("cbpf")
    assert code == 2 and "two different values for import_gb_mw" in err and "--replace" in err
    assert table(out / "series.csv")["import_gb_mw"].eq(33).all()


def test_a_page_that_is_no_data_never_replaces_a_download(fetch, server, out):
    page = 200, "<html>\n<p>Maintenance</p>\n</html>"
    server.now, server.troubles = local("2025-01-25"), {"ods001": [page, None, page]}
    assert fetch("ods001")[0] == 2 and not out.exists()
    assert [fetch("ods001")[0] for _ in range(2)] == [0, 2]
    with zipfile.ZipFile(next(out.rglob("*.zip"))) as kept:
        assert b"totalload" in kept.read(kept.namelist()[0])


def test_a_damaged_download_is_fetched_again(fetch, server, out):
    fetch("ods001")
    next(out.rglob("*.zip")).write_bytes(b"PK")
    assert fetch("ods001")[0] == 0 and len(server.seen) == 2


def test_empty_replies_make_no_dataset(fetch, server, out):
    server.troubles = {"ods001": [(200, "datetime;resolutioncode;totalload\r\n")]}
    assert "no data for 2025" in fetch("ods001")[2] and not out.exists()


@pytest.mark.parametrize(
    ("start", "end", "datasets", "file", "column"),
    [
        ("2024-05-21", "2024-05-23", "ods047|ods134", "imbalance.csv", "system_imbalance_mw"),
        ("2026-10-25", "2026-10-27", "ods032|ods209", "series.csv", "solar_forecast_mw"),
    ],
)
def test_elias_datasets_join_on_the_day_that_they_change(
    fetch, truth, out, start, end, datasets, file, column
):
    assert fetch(datasets, start=start, end=end)[0] == 0
    expected = truth.quarters(local(start), local(end))[column]
    expected = expected.resample("h").mean() if file == "series.csv" else expected
    np.testing.assert_allclose(table(out / file)[column], expected)


@pytest.mark.parametrize(
    ("covered_by", "noticed", "is_zero"),
    [("other_mw", False, True), ("", True, True), ("", False, False)],
)
def test_blank_nuclear_is_zero_only_if_no_reactor_ran(
    fetch, server, out, covered_by, noticed, is_zero
):
    since, until = local("2025-01-21"), local("2025-01-23")

    def without_nuclear(rows):
        rows, blank = rows.copy(), (rows.index >= since) & (rows.index < until)
        if covered_by:
            rows.loc[blank, covered_by] += rows["nuclear_mw"]
        return rows.assign(nuclear_mw=rows["nuclear_mw"].mask(blank))

    server.altered = without_nuclear
    server.notices = [("Reactor North", since, local("2099"), 0, "Active")]
    server.notices += [("Reactor South", since, until, 0, "Active")] * noticed
    code, told, _ = fetch("price_BE|cbpf|public_power|ods001|ods179|ods202", end="2025-01-24")
    assert code == 0 and ("nuclear_mw lacks 48 hours" in told) != is_zero
    assert table(out / "series.csv")["nuclear_mw"].eq(0).sum() == 48 * is_zero
    assert ("no reactor running, for 48 h from 2025-01-20T23:00:00Z" in told) == is_zero


def test_units_that_open_close_or_are_unknown(fetch, server, out):
    def listed(units, day):
        units = units.drop("CCGT Elm" if day.day == 20 else "CCGT Birch")
        units.loc["Mystery"] = "XYZ", "gas", 77
        return units

    server.listed = listed
    assert fetch("ods179", end="2025-01-23")[0] == 0 and not (out / "availability.csv").exists()
    assert {"CCGT Elm", "CCGT Birch", "Mystery"} & set(table(out / "units.csv").index) == {
        "CCGT Elm"
    }
    assert fetch("ods179|ods202", end="2025-01-23")[0] == 0
    shares = table(out / "availability.csv")
    assert shares[["CCGT Elm", "CCGT Birch"]].T.to_numpy().tolist() == [[0, 1, 1], [1, 0, 0]]
    assert table(out / "units.csv").at["CCGT Birch", "capacity_mw"] == 445
    notes = " ".join(read_description(out).notes)
    assert "77 MW of listed plant is left out" in notes and "Mystery" in notes
    assert "median" not in notes


def test_a_cancelled_outage_is_undone_and_edited_units_stay(fetch, server, out):
    server.now = local("2025-01-25")
    server.notices = [("CCGT Elm", local("2025-01-20 06:00"), local("2025-01-21"), 0, "Active")]
    fetch("ods179|ods202")
    assert table(out / "availability.csv")["CCGT Elm"].tolist() == [0.25, 1]
    units = table(out / "units.csv").drop("CCGT Cedar")
    units.loc["CCGT Elm", "efficiency_lhv"] = 0.599
    units.to_csv(out / "units.csv")
    server.notices = [("Reactor North", local("2025-01-20"), local("2025-01-21"), 0.5, "Active")]
    server.listed = lambda units, _: units.assign(capacity_mw=units["capacity_mw"] + 1)
    assert fetch("ods179|ods202")[0] == 0
    assert table(out / "availability.csv")["CCGT Elm"].tolist() == [1, 1]
    expected = units.assign(capacity_mw=units["capacity_mw"] + 1)
    pd.testing.assert_frame_equal(table(out / "units.csv"), expected)


def test_outages_wait_for_the_plant_list_and_their_limits_are_disclosed(fetch, server, out):
    server.troubles = {"ods179": [(400, '{"message": "Unknown field: date"}')]}
    server.notices = [("Reactor North", local("2025-01-01"), local("2025-03-01"), 0, "Active")]
    server.listed = lambda units, _: units.drop("Reactor North")
    code, told, err = fetch("ods001|ods179|ods202")
    assert code == 2 and "ods179 was refused with HTTP 400: Unknown field: date" in err
    assert "once the plant list is there" in told and not (out / "availability.csv").exists()
    assert fetch("ods001|ods179|ods202")[0] == 0
    assert "availability.csv: the notices on unlisted units go unused (1 of them)" in " ".join(
        read_description(out).notes
    )


def test_an_early_year_has_the_older_list_and_no_outages(fetch, server, truth, out):
    assert fetch("ods036|ods179|ods202", start="2022-01-01", end="2022-01-03")[0] == 0
    assert len(server.seen) == 1 and table(out / "units.csv").at["Coal Basalt", "fuel"] == "coal"
    assert fetch("ods179")[0] == 0
    assert "joins the plant lists of 2022 and 2025" in " ".join(read_description(out).notes)


def test_the_users_own_plant_and_fuels_stand(fetch, server, save, out):
    own = {save(UNITS, "set/units.csv"): UNITS, save(FUELS, "set/fuels.csv"): FUELS}
    code, told, _ = fetch("ods001|ods179|ods202|world|ecb|eex", "--replace")
    assert code == 0 and len(server.seen) == 1 and "units.csv is your own" in told
    assert {path: path.read_text() for path in own} == own


def test_a_fuel_file_that_has_moved_can_be_given_by_its_path(fetch, server, truth, save, out):
    subjects = "price_BE|world|ecb|eex"
    server.troubles = {"world_bank": [(200, "<html><a href='else.pdf'>New site</a></html>")]}
    code, told, err = fetch(subjects)
    assert code == 2 and "has no link to CMO" in err and "give --world-bank-url" in err
    assert load_dataset(out).fuels is None and "once all three files are there" in told
    _, workbook = server.world_bank("/doc/74e8/related/CMO-Historical-Data-Monthly.xlsx", {})
    assert fetch(subjects, "--world-bank-url", save(workbook, "copy.xlsx"))[0] == 0
    assert load_dataset(out).fuels.loc["2025-01"].tolist() == pytest.approx(
        truth.fuels.iloc[0].tolist(), abs=1e-3
    )
    assert len(server.asked("/ecb")) == 1


def test_eex_is_looked_for_on_its_page_if_its_usual_address_fails(fetch, server, monkeypatch, out):
    addresses = f"{server.address}/eex/{{year}}.{{ending}}", f"{server.address}/eex"
    moved = [*publishers.PUBLISHERS[:-1], publishers.EEX._replace(addresses=addresses)]
    monkeypatch.setattr(download, "PUBLISHERS", moved)
    monkeypatch.delenv("EEX_ENDPOINT_URL")
    assert fetch("eex")[0] == 0 and server.statuses == [404, 200, 200]
    assert server.asked("eex")[0] == "/eex/2025.xlsx" and (out / "fuels-daily.csv").exists()


def test_a_file_of_another_year_is_refused(fetch, server):
    address = f"{server.address}/eex/emission-spot-primary-market-auction-report-2024-data.xlsx"
    code, _, err = fetch("eex", "--eex-url", address)
    assert code == 2 and "EEX: the file has nothing on 2025" in err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("2014", "from 2015 to yesterday"),
        ("9999", "from 2015 to yesterday"),
        ("2025 --elia-url elsewhere", "must start with https://"),
        ("2025 --eex-url absent.xlsx", "or be the path of a file"),
    ],
)
def test_bad_input_asks_nothing(command, server, out, words, cause):
    code, _, err = command("fetch", *words.split(), "--out", out)
    assert code == 2 and cause in err and not server.seen and not out.exists()

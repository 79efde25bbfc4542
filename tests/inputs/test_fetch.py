"""Downloads, against a server on this machine that imitates both services."""

import logging
import re
import threading
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

import pandas as pd
import pytest

from scarcity_monitor.inputs.dataset import load_dataset
from scarcity_monitor.inputs.fetching import connection, download
from tests.inputs.made_up import BRUSSELS, EIC, document, lines, time_series

TOKEN = "made-up-token-1234"
CHANGE = datetime(2024, 5, 22, tzinfo=BRUSSELS)


def acknowledgement(reason):
    root = "Acknowledgement_MarketDocument"
    return f"<{root}><Reason><text>{reason}</text></Reason></{root}>"


def elia(dataset, query):
    start, end = map(datetime.fromisoformat, re.findall("date'(.*?)'", query["where"]))
    times = [
        start + timedelta(minutes=15 * n) for n in range((end - start) // timedelta(minutes=15))
    ]
    column, value, times = {
        "ods001": ("totalload", 9000, times),
        "ods047": ("systemimbalance", 47, [t for t in times if t < CHANGE]),
        "ods134": ("systemimbalance", 134, [t for t in times if t >= CHANGE]),
    }[dataset]
    rows = [(time.isoformat(), "PT15M", value) for time in times]
    return 200, lines(f"\ufeffdatetime;resolutioncode;{column}", rows, ";")


def entsoe(query):
    if query["securityToken"] != TOKEN:
        return 401, acknowledgement(f"Unknown token {query['securityToken']}")
    start, end = (
        datetime.strptime(query[key], "%Y%m%d%H%M").replace(tzinfo=UTC)
        for key in ("periodStart", "periodEnd")
    )
    kind, into = query["documentType"], query["in_Domain"]
    if kind == "A69" or (kind == "A44" and into not in (EIC["BE"], EIC["FR"])):
        return 200 if kind == "A69" else 400, acknowledgement("No matching data found")
    if kind == "A75" and end - start > timedelta(days=2):
        return 400, acknowledgement(
            "The amount of requested data exceeds allowed limit 1 of 2 asked ."
        )
    about = (
        f"<in_Domain.mRID>{into}</in_Domain.mRID><MktPSRType><psrType>B14</psrType></MktPSRType>"
    )
    about += f"<out_Domain.mRID>{query.get('out_Domain', '')}</out_Domain.mRID>"
    value = 500 if into == EIC["BE"] else 100
    series = time_series(start, end, {1: value}, curve="A03", tag="quantity", about=about)
    return 200, document(series, kind=kind)


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        address = urlsplit(self.path)
        query = dict(parse_qsl(address.query))
        self.server.seen.append(self.path)
        trouble = self.server.troubles.get(
            len(self.server.seen), self.server.troubles.get("always")
        )
        dataset = re.fullmatch(r"/elia/catalog/datasets/(\w+)/exports/csv", address.path)
        status, text = elia(dataset[1], query) if dataset else entsoe(query)
        status, text = trouble if isinstance(trouble, tuple) else (status, text)
        self.send_response(status)
        self.send_header("Content-Type", "text/xml; charset=utf-8")
        self.send_header("Content-Length", len(text.encode()))
        if status == 429:
            self.send_header("Retry-After", "7")
        self.end_headers()
        self.wfile.write(text.encode()[: 50 if trouble == "cut" else None])

    def log_message(self, *arguments):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.seen, server.troubles, server.waits = [], {}, []
        address = f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setenv("ELIA_ENDPOINT_URL", f"{address}/elia")
        monkeypatch.setenv("ENTSOE_ENDPOINT_URL", f"{address}/entsoe")
        monkeypatch.setenv("ENTSOE_API_KEY", TOKEN)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(connection, "sleep", server.waits.append)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def fetch(monkeypatch, command, tmp_path):
    """Fetches four days around Elia's change, in place of twelve months."""
    span = tuple(pd.Timestamp(day, tz="Europe/Brussels") for day in ("2024-05-20", "2024-05-24"))
    monkeypatch.setattr(download, "_months", lambda year: [span])
    return lambda: command("fetch", 2024, "--out", tmp_path / "set")


def test_both_services_make_a_dataset_and_the_token_shows_nowhere(fetch, tmp_path, caplog):
    with caplog.at_level(logging.DEBUG):
        code, out, err = fetch()
    assert code == 0 and "no data yet: entsoe_forecasts" in out
    dataset = load_dataset(tmp_path / "set")
    assert dataset.imbalance.tolist() == [47] * 192 + [134] * 192
    columns = [
        "price_eur_per_mwh",
        "price_fr_eur_per_mwh",
        "load_mw",
        "nuclear_mw",
        "net_import_mw",
    ]
    assert dataset.series[columns].to_numpy().tolist() == [[500, 100, 9000, 500, 1600]] * 96
    written = [path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()]
    assert TOKEN not in out + err + caplog.text and TOKEN.encode() not in b"".join(written)


def test_a_whole_year_without_a_token_crosses_both_clock_changes(
    monkeypatch, command, tmp_path, server
):
    monkeypatch.delenv("ENTSOE_API_KEY")
    code, out, _ = command("fetch", 2024, "--out", tmp_path)
    assert code == 0 and "set ENTSOE_API_KEY" in out and len(server.seen) == 25
    assert pd.read_csv(tmp_path / "series.csv")["load_mw"].count() == 366 * 24
    counts = pd.read_csv(tmp_path / "imbalance.csv")["system_imbalance_mw"].value_counts()
    assert counts.to_dict() == {47: 142 * 96 - 4, 134: 224 * 96 + 4}


def test_busy_and_broken_replies_are_retried(fetch, server):
    server.troubles = {1: (429, ""), 2: (503, ""), 3: "cut"}
    assert fetch()[0] == 0 and server.waits == [7, 4, 8]


def test_a_second_run_resumes(fetch, server, tmp_path):
    server.troubles = dict.fromkeys(range(4, 9), (503, ""))
    code, _, err = fetch()
    assert code == 2 and "again to resume" in err and TOKEN not in err
    assert not (tmp_path / "set" / "series.csv").exists()
    assert fetch()[0] == 0 and not any("elia" in path for path in server.seen[3:])


def test_a_page_that_is_no_data_is_not_kept(fetch, server, tmp_path):
    server.troubles = {1: (200, "<html>\n<p>Maintenance</p>\n</html>")}
    assert fetch()[0] == 2 and not list(tmp_path.rglob("*.zip"))


def test_empty_replies_make_no_dataset(fetch, server, monkeypatch):
    monkeypatch.delenv("ENTSOE_API_KEY")
    server.troubles = {"always": (200, "datetime;resolutioncode;totalload\n")}
    assert "no data for 2024" in fetch()[2]


def test_a_refused_token_is_not_echoed(fetch, monkeypatch):
    monkeypatch.setenv("ENTSOE_API_KEY", "wrong-token")
    code, _, err = fetch()
    assert code == 2 and "ENTSOE_API_KEY was refused" in err and "wrong-token" not in err


@pytest.mark.parametrize("year", [2014, 9999])
def test_a_year_without_data_asks_nothing(command, server, tmp_path, year):
    assert command("fetch", year, "--out", tmp_path)[0] == 2 and not server.seen

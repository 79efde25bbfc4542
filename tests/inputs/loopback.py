"""The six publishers, imitated on this machine with their limits and errors, on a made-up clock.

Their data are the synthetic demo year, repeated every 365 days. Nothing here uses a reader.
"""

import io
import json
import re
import zipfile
from functools import cached_property
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd

from tests.inputs.made_up import EIC, document, time_series, workbook

TOKEN = "made-up-token-1234"
DAY, HOUR = pd.Timedelta(days=1), pd.Timedelta(hours=1)
AREAS = {code: zone.lower() for zone, code in EIC.items()} | {
    "10Y1001A1001A82H": "de",
    "10Y1001A1001A63L": "de",
    "10YGB----------A": "gb",
    "10YLU-CEGEDEL-NQ": "lu",
}
COUNTRIES = {
    "fr": "France",
    "de": "Germany",
    "lu": "Luxembourg",
    "nl": "Netherlands",
    "gb": "United Kingdom",
}
# Each output's name at Energy-Charts and its code at ENTSO-E.
OUTPUTS = {
    "nuclear_mw": ("Nuclear", "B14"),
    "gas_mw": ("Fossil gas", "B04"),
    "coal_mw": ("Fossil hard coal", "B05"),
    "oil_mw": ("Fossil oil", "B06"),
    "pumped_storage_mw": ("Hydro pumped storage", "B10"),
    "run_of_river_mw": ("Hydro Run-of-River", "B11"),
    "onshore_mw": ("Wind onshore", "B19"),
    "offshore_mw": ("Wind offshore", "B18"),
    "solar_mw": ("Solar", "B16"),
    "biomass_mw": ("Biomass", "B01"),
    "waste_mw": ("Waste", "B17"),
    "other_mw": ("Others", "B20"),
}
TYPES = {"ccgt": "CCGT", "ocgt": "GT", "steam": "CL", "chp": "WKK", "turbojet": "TJ", "diesel": "D"}
TYPES |= {"pumped_storage": "PS", "battery": "BESS", "nuclear": "NU"}
FUELS = {"gas": "Natural Gas", "oil": "Other Fossil Fuels", "coal": "Coal", "water": "Water"}
FUELS |= {"biomass": "Biofuels", "uranium": "Nuclear"}
WIND_PARTS = [
    ("Offshore", "Federal", "Elia"),
    *(("Onshore", region, grid) for region in ("Flanders", "Wallonia") for grid in ("Elia", "Dso")),
]
LICENCE = "CC BY 4.0 from a made-up agency"
MMBTU_PER_MWH = 3.412142


def local(day):
    return pd.Timestamp(day, tz="Europe/Brussels")


class Truth:
    """What the publishers know."""

    def __init__(self, demo):
        self.demo = demo

    def _table(self, name):
        return pd.read_csv(self.demo / f"{name}.csv", index_col=0)

    @cached_property
    def _year(self):
        hours = self._table("series").drop(columns="import_capacity_mw")
        hours["other_mw"] += hours.pop("battery_mw")
        hours = hours.assign(import_de_mw=120.0, import_gb_mw=-80.0, import_lu_mw=-40.0)
        table = hours.loc[hours.index.repeat(4)].reset_index(drop=True)
        # Quarters that differ show up a reader that takes one for the hour.
        wiggle = np.tile([-6, -2, 2, 6], len(hours))
        table["load_mw"] += wiggle
        table["gas_mw"] += wiggle
        table["offshore_mw"] = (0.6 * table["wind_mw"]).round()
        table["onshore_mw"] = table["wind_mw"] - table["offshore_mw"]
        finer = self._table("prices-15min")["price_eur_per_mwh"].to_numpy()
        table.loc[len(table) - len(finer) :, "price_eur_per_mwh"] = finer
        table["system_imbalance_mw"] = self._table("imbalance").to_numpy()[:, 0]
        table["imbalance_price_eur_per_mwh"] = (90 - table["system_imbalance_mw"] / 4).round(2)
        table["afrr_mw"] = 150.0 + wiggle
        table["mfrr_mw"] = (2600 - table["load_mw"] / 8).round()
        return table

    def quarters(self, start, end):
        times = pd.date_range(start, end, freq="15min", inclusive="left").tz_convert("UTC")
        since = (times - local("2025-01-01")) // (HOUR / 4)
        return self._year.iloc[since % len(self._year)].set_axis(times)

    @cached_property
    def units(self):
        units = self._table("units")[["technology", "fuel", "capacity_mw"]]
        units = units[units["fuel"] != "waste"].copy()
        units.loc["Reactor North"] = units.loc["Reactor South"] = "nuclear", "uranium", 2230
        return units

    @cached_property
    def availability(self):
        """By day of 2025."""
        shares = self._table("availability").reindex(columns=self.units.index).fillna(1.0)
        return shares.set_axis(pd.to_datetime(shares.index))

    @cached_property
    def fuels(self):
        """By month of 2025."""
        return self._table("fuels")

    def month(self, day):
        """Fuel prices in euros, and the dollars that a euro buys."""
        return self.fuels.iloc[day.month - 1], 1.05 + day.month / 100


class Publishers(HTTPServer):
    def __init__(self, truth):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.truth, self.address = truth, f"http://127.0.0.1:{self.server_port}"
        self.now = local("2026-12-25 09:00")
        self.seen = []  # the time and address of each request
        self.statuses, self.waits = [], []
        self.troubles = {}  # a part of an address -> replies, or "cut", for its next requests
        self.altered = lambda quarters: quarters
        self.notices = []  # beyond those of the demo's outages
        self.listed = lambda units, day: units
        self.elia_calls_left, self.elia_resets_in = 10_000, 10 * HOUR
        self.most_days, self.too_large = 100, ""
        self.zips = False
        self.banned_until = self.elia_resets_at = local("2000")

    @property
    def variables(self):
        names = ("elia", "entsoe", "energy_charts", "world_bank", "ecb", "eex")
        return {f"{name.upper()}_ENDPOINT_URL": f"{self.address}/{name}" for name in names}

    def sleep(self, seconds):
        self.waits.append(seconds)
        self.now += pd.Timedelta(seconds=seconds)

    def asked(self, part):
        return [path for _, path in self.seen if part in path]

    def _in_last_minute(self, service):
        since = self.now - HOUR / 60
        return sum(path.startswith(f"/{service}") and at > since for at, path in self.seen[-500:])

    def _quarters(self, start, end):
        return self.altered(self.truth.quarters(start, min(end, self.now.normalize())))

    def elia(self, path, query):
        self.elia_calls_left -= 1
        if self.elia_calls_left == -1:
            self.elia_resets_at = self.now + self.elia_resets_in
        if self.now < self.elia_resets_at:
            reset = f"{self.elia_resets_at.tz_convert('UTC').ceil('s'):%Y-%m-%dT%H:%M:%SZ}"
            return 429, json.dumps({"error": "Too many requests", "reset_time": reset})
        asked = re.fullmatch(r"/catalog/datasets/(ods\d+)/exports/csv", path)
        if not asked or not hasattr(self, asked[1]):
            return 404, json.dumps({"message": "The requested dataset does not exist."})
        start, end = map(local_time, re.findall("date'(.*?)'", query["where"]))
        table = getattr(self, asked[1])(start, end)
        fields = list(table) if query["select"] == "*" else query["select"].split(",")
        for field in {*fields, *re.findall(r"(\w+) [<>=]", query["where"])} - set(table):
            return 400, json.dumps({"message": f"Unknown field: {field}"})
        if region := re.search("region = '(.*?)'", query["where"]):
            table = table[table["region"] == region[1]]
        return 200, "\ufeff" + table[fields][::-1].to_csv(
            sep=";", index=False, lineterminator="\r\n"
        )

    def _rows(self, start, end, since="2015", until="2099", **fields):
        start, end = max(start, local(since)), min(end, local(until))
        quarters = self._quarters(start, max(start, end))
        quarters = quarters[quarters.index < end]
        fields = {k: v(quarters) if callable(v) else v for k, v in fields.items()}
        times = {"datetime": stamps(quarters.index), "resolutioncode": "PT15M"}
        return pd.DataFrame(times | fields, index=quarters.index)

    def ods001(self, start, end):
        load, forecast = (lambda q: q["load_mw"]), (lambda q: q["load_forecast_mw"])
        return self._rows(start, end, totalload=load, dayaheadforecast=forecast)

    def _imbalance(self, start, end, price, **span):
        is_validated = self.now >= (start + pd.offsets.MonthBegin(1) + 15 * DAY)
        return self._rows(
            start,
            end,
            **span,
            qualitystatus="Validated" if is_validated else "Non-validated",
            systemimbalance=lambda q: q["system_imbalance_mw"] + 7 * (not is_validated),
            **{price: lambda q: q["imbalance_price_eur_per_mwh"]},
        )

    def ods047(self, start, end):
        return self._imbalance(start, end, "positiveimbalanceprice", until="2024-05-22")

    def ods134(self, start, end):
        return self._imbalance(start, end, "imbalanceprice", since="2024-05-22")

    def ods152(self, start, end):
        return self._rows(
            start,
            end,
            "2024-05-22",
            upwardavailabletotalvol=lambda q: q["afrr_mw"] + q["mfrr_mw"] + 300,
            upwardavailableafrrvol=lambda q: q["afrr_mw"],
            upwardavailablemfrrvol=lambda q: q["mfrr_mw"],
            upwardavailableintertsovol=300,
            downwardavailableafrrvol=140,
        )

    def _parts(self, start, end, kind, shares, labels, measured="measured", **span):
        rows = self._rows(
            start,
            end,
            **span,
            monitoredcapacity=9000,
            dayaheadforecast=lambda q: q[f"{kind}_forecast_mw"],
            **{measured: lambda q: q[f"{kind}_mw"] + 11},
        )
        scaled = ("dayaheadforecast", measured)
        return pd.concat(
            rows.assign(
                **dict(zip(labels, part, strict=True)), **(rows[[*scaled]] * share).round(3)
            )
            for part, share in shares.items()
        )

    def ods031(self, start, end):
        labels = "offshoreonshore", "region", "gridconnectiontype"
        return self._parts(start, end, "wind", dict.fromkeys(WIND_PARTS, 0.2), labels)

    def ods032(self, start, end):
        shares = {("Belgium",): 1, ("Flanders",): 0.7}
        return self._parts(start, end, "solar", shares, ["region"], until="2026-10-26")

    def ods209(self, start, end):
        shares = {("Belgium", "TSO"): 0.1, ("Belgium", "Total"): 1, ("Belgium", "DSO"): 0.9}
        labels, field = ("region", "gridconnectiontype"), "measured_upscaled"
        shares["Namur", "Total"] = 0.05
        rows = self._parts(start, end, "solar", shares, labels, field, since="2026-10-26")
        return rows.drop(columns="resolutioncode")

    def _list(self, days, fields):
        rows = [
            (
                day.tz_convert("UTC").isoformat(),
                name,
                TYPES.get(kind, kind),
                mw,
                FUELS.get(fuel, "Other"),
            )
            for day in days
            for name, kind, fuel, mw in self.listed(self.truth.units, day).itertuples()
        ]
        return pd.DataFrame(rows, columns=["date", *fields.split()])

    def ods179(self, start, end):
        days = pd.date_range(max(start, local("2024-05-21")), end, inclusive="left")
        return self._list(days, "technicalunit unittype technicalpmax fueltypepublication")

    def ods036(self, start, end):
        fields = "productionunitname generationunittype productionunitnominalpower fuelcode"
        table = self._list([start], fields)
        codes = {"Natural Gas": "NG", "Other Fossil Fuels": "LF", "Coal": "CP", "Water": "WA"}
        return table.replace({"fuelcode": codes | {"Nuclear": "NU"}})

    def ods202(self, start, end):
        notices = list(self.notices)
        for unit, shares in self.truth.availability.items():
            for _, run in shares.groupby(shares.ne(shares.shift()).cumsum()):
                if run.iloc[0] < 1:
                    span = local(run.index[0]), local(run.index[-1] + DAY)
                    notices.append((unit, *span, run.iloc[0], "Active"))
        notices.append(("CCGT Alder", local("2025-01-10"), local("2025-02-10"), 0, "Cancelled"))
        size_mw = self.truth.units["capacity_mw"]
        rows = [
            (unit, *(t.tz_convert("UTC").isoformat() for t in (since, until)), size_mw[unit],
             round(share * size_mw[unit], 3), status, "Planned", "Made up; twice")
            for unit, since, until, share, status in notices
            if until > start and since < end
        ]  # fmt: skip
        fields = "productionunitname startdatetime enddatetime technicalpmax "
        fields += "availablepowerduringoutage outagestatus type outagereason"
        return pd.DataFrame(rows, columns=fields.split())

    def energy_charts(self, path, query):
        if self._in_last_minute("energy_charts") > 2:
            return 429, "Too Many Requests", {"Retry-After": "45"}
        start, end = local(query["start"]), local(pd.Timestamp(query["end"]) + DAY)
        quarters = self._quarters(start, end)
        if path == "/price":
            zone = query["bzn"]
            if zone.startswith("DE") and (zone == "DE-LU") != (start >= local("2018-10-01")):
                return 404, "no content available"
            prices = as_traded(quarters[price_column(zone[:2].lower())])
            quarters, body = prices, {"license_info": LICENCE, "price": listed(prices)}
            body["unit"] = "EUR / MWh"
        elif path == "/cbpf":
            flows = {name: quarters[f"import_{zone}_mw"] for zone, name in COUNTRIES.items()}
            flows["sum"] = sum(flows.values())
            body = {"countries": named({name: mw / 1000 for name, mw in flows.items()})}
        elif path == "/public_power":
            types = {name: quarters[column] for column, (name, _) in OUTPUTS.items()} | {
                "Hydro pumped storage consumption": -quarters["pumping_mw"],
                "Cross border electricity trading": quarters["net_import_mw"] + 55,
                "Load": quarters["load_forecast_mw"],  # so that it differs from Elia's
                "Residual load": quarters["load_forecast_mw"] - quarters["wind_mw"],
                "Renewable share of load": quarters["wind_mw"] / 100,
            }
            body = {"production_types": named(types)}
        else:
            return 404, json.dumps({"detail": "Not Found"})
        seconds = quarters.index.as_unit("s").asi8.tolist()
        return 200, json.dumps({"unix_seconds": seconds, **body, "deprecated": False})

    def entsoe(self, _, query):
        if self._in_last_minute("entsoe") > 400:
            self.banned_until = self.now + HOUR / 6
        if self.now < self.banned_until:
            return 429, "Max allowed requests per minute from each unique IP is max up to 400 only"
        if query["securityToken"] != TOKEN:
            return 401, acknowledgement(f"Unknown token {query['securityToken']}")
        start, end = (pd.Timestamp(query[key], tz="UTC") for key in ("periodStart", "periodEnd"))
        kind = query["documentType"]
        if kind != "A44" and end > start + pd.DateOffset(months=1):
            return 400, acknowledgement(
                f"Provided time interval ({start} - {end}) is larger than maximum allowed period "
                "'P1M' for this export."
            )
        if kind == "A75" and end - start > self.most_days * DAY:
            return 400, acknowledgement(self.too_large)
        series = list(self._documents(query, self._quarters(start, end)))
        if not series:
            return (400 if kind == "A44" else 200), acknowledgement("No matching data found")
        page = series[int(query.get("offset", 0)) :][:100]
        text = document(*page, kind=kind, process="A01" if kind == "A69" else "A16")
        return 200, zipped(text) if self.zips else text

    def _documents(self, query, quarters):
        kind, into = query["documentType"], query["in_Domain"]
        out_of = query.get("out_Domain", "")
        about = (
            f"<in_Domain.mRID>{into}</in_Domain.mRID><out_Domain.mRID>{out_of}</out_Domain.mRID>"
        )
        if kind == "A11":
            zone, sign = (AREAS[out_of], 1) if AREAS[into] == "be" else (AREAS[into], -1)
            yield from points((sign * quarters[f"import_{zone}_mw"]).clip(lower=0), about)
        elif kind == "A75":
            for column, (_, code) in OUTPUTS.items():
                yield from points(quarters[column], about + psr(code))
            pumping = f"<outBiddingZone_Domain.mRID>{into}</outBiddingZone_Domain.mRID>"
            yield from points(quarters["pumping_mw"], pumping + psr("B10"))
        elif kind == "A44":
            tag = "classificationSequence_AttributeInstanceComponent.position"
            prices = as_traded(quarters[price_column(AREAS[into])])
            auctions = {"": prices}
            if into == "10Y1001A1001A82H":
                auctions = {"1": prices, "2": prices + 9}
            for number, values in auctions.items():
                if query.get(tag, number) == number:
                    for _, day in values.groupby(values.index.tz_convert("CET").date):
                        yield from points(day, f"{about}<{tag}>{number}</{tag}>", "price.amount")

    def world_bank(self, path, _):
        if not path:
            link = "world_bank/doc/74e8/related/CMO-Historical-Data"
            page = (
                f'<a href="{link}-Annual.xlsx">Annual</a><a href="{link}-Monthly.xlsx">Monthly</a>'
            )
            return 200, f"<!DOCTYPE html><html><body>{page}</body></html>"
        if path != "/doc/74e8/related/CMO-Historical-Data-Monthly.xlsx":
            return 404, "<html>Gone</html>"
        rows = [
            ["World Bank Commodity Price Data (The Pink Sheet)"],
            ["monthly prices in nominal US dollars, 1960 to present"],
            ["(monthly series are available only in nominal US dollars)"],
            ["Updated on some day"],
            [None, "Crude oil, average", "Crude oil, Brent", "Coal, Australian"],
            [None, "($/bbl)", "($/bbl)", "($/mt)", "($/mt)", "($/mmbtu)", "($/mmbtu)"],
            ["1960M01", 1.6, 1.6, "…", "…", 0.1, 0.4],
        ]
        rows[4] += ["Coal, South African **", "Natural gas, US", "Natural gas, Europe"]
        for day in pd.date_range("2015", self.now.date(), freq="MS")[:-1]:
            (gas, coal, oil, _), dollars = self.truth.month(day)
            prices = oil - 3, oil, coal + 20, coal, 3, gas / MMBTU_PER_MWH
            rows.append([f"{day:%YM%m}", *(round(price * dollars, 5) for price in prices)])
        return 200, workbook(**{"Monthly Prices": rows, "Description": [["Made-up values"]]})

    def ecb(self, _, query):
        days = pd.bdate_range(query["startPeriod"], min(query["endPeriod"], str(self.now.date())))
        header = "KEY,FREQ,CURRENCY,CURRENCY_DENOM,EXR_TYPE,EXR_SUFFIX,TIME_PERIOD,OBS_VALUE"
        key = "EXR.D.USD.EUR.SP00.A,D,USD,EUR,SP00,A"
        rows = (f"{key},{day:%Y-%m-%d},{self.truth.month(day)[1]:.4f}" for day in days)
        return 200, "\r\n".join([header, *rows])

    def eex(self, path, _):
        name = "emission-spot-primary-market-auction-report-{}-data.xlsx"
        if not path:
            links = (f'<a href="/eex/{name.format(year)}">{year}</a>' for year in range(2015, 2027))
            return 200, f"<html>{''.join(links)}</html>"
        if not (year := re.fullmatch("/" + name.format(r"(\d{4})"), path)):
            return 404, "<html>Gone</html>"
        last = min(f"{year[1]}-12-16", str(self.now.date()))
        header = ["Date", "Time", "Auction Name", "Contract", "Status", "Auction Price €/tCO2"]
        rows = [
            [None, day.to_pydatetime(), "11:00", "Auction 4. Period CAP3 EU", "T3PA", "successful",
             self.truth.month(day)[0]["co2_eur_per_t"]]
            for day in pd.bdate_range(f"{year[1]}-01-07", last)[::-1]
        ]  # fmt: skip
        title = [[], [None, "Emission Spot Primary Market Auction Report"], [], [], []]
        return 200, workbook(**{"Primary Market Auction": [*title, [None, *header], *rows]})


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, address = self.server, urlsplit(self.path)
        server.seen.append((server.now, self.path))
        queued = [queue for part, queue in server.troubles.items() if part in self.path and queue]
        trouble = queued[0].pop(0) if queued else None
        service, path = re.fullmatch(r"/(\w+)(.*)", address.path).groups()
        if isinstance(trouble, tuple):
            status, body, *headers = trouble
        else:
            status, body, *headers = getattr(server, service)(path, dict(parse_qsl(address.query)))
        body = body if isinstance(body, bytes) else body.encode()
        server.statuses.append(status)
        self.send_response(status)
        sent = {"Content-Type": "text/xml; charset=utf-8", "Content-Length": len(body)}
        for name, value in (sent | dict(*headers)).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if trouble == "cut" else body)

    def log_message(self, *arguments):
        pass


def local_time(text):
    return pd.Timestamp(text).tz_convert("Europe/Brussels")


def stamps(times):
    return np.char.add(np.datetime_as_string(times.tz_localize(None), "s"), "+00:00")


def price_column(zone):
    return "price_eur_per_mwh" if zone == "be" else f"price_{zone}_eur_per_mwh"


def as_traded(prices):
    return prices[(prices.index.minute == 0) | (prices.index >= local("2025-10-01"))]


def listed(values):
    return [None if np.isnan(value) else value for value in values.tolist()]


def named(series):
    return [{"name": name, "data": listed(values)} for name, values in series.items()]


def acknowledgement(reason):
    root = "Acknowledgement_MarketDocument"
    return f"<{root}><Reason><code>999</code><text>{reason}</text></Reason></{root}>"


def psr(code):
    return f"<MktPSRType><psrType>{code}</psrType></MktPSRType>"


def points(values, about, tag="quantity"):
    """A time series that leaves out repeated values, or none if all are missing."""
    if len(values := values.dropna()):
        step = values.index[1] - values.index[0]
        changes = {at + 1: values.iloc[at] for at in np.flatnonzero(values.diff().ne(0))}
        span = values.index[0], values.index[-1] + step
        minutes = step // (HOUR / 60)
        yield time_series(*span, changes, minutes=minutes, curve="A03", tag=tag, about=about)


def zipped(text):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("document.xml", text)
    return stream.getvalue()

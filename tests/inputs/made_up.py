"""Invented files in the publishers' layouts, written without the code under test."""

import io
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import openpyxl

BRUSSELS = ZoneInfo("Europe/Brussels")
EIC = {"BE": "10YBE----------2", "FR": "10YFR-RTE------C", "NL": "10YNL----------L"}
UNITS = """\
unit,technology,fuel,capacity_mw,min_load_share,ramp_share_per_min,min_up_h,min_down_h,efficiency_lhv
North,ccgt,gas,400,0.45,0.03,4,2,0.56
South,ocgt,gas,60,0.4,0.12,0,0,0.35
Mill,chp,gas,20,,,,,
"""
FUELS = """\
month,gas_eur_per_mwh_hhv,coal_eur_per_t,brent_eur_per_bbl,co2_eur_per_t
2025-01,30.5,90,70,60
"""


def instants(first_day, days=1, minutes=60):
    """The UTC starts of all periods in some Brussels days."""
    midnight = datetime.fromisoformat(first_day).replace(tzinfo=BRUSSELS)
    start, end = midnight.astimezone(UTC), (midnight + timedelta(days)).astimezone(UTC)
    step = timedelta(minutes=minutes)
    return [start + step * n for n in range((end - start) // step)]


def utc(time):
    return f"{time:%Y-%m-%dT%H:%M:%SZ}"


def wall(time, pattern="%d.%m.%Y %H:%M"):
    return time.astimezone(BRUSSELS).strftime(pattern)


def lines(header, rows, delimiter=","):
    return "\n".join([header, *(delimiter.join(map(str, row)) for row in rows)]) + "\n"


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def elia_load(times, load_mw):
    header = "\ufeffDatetime;Resolution code;Total Load;Day-ahead 6PM forecast"
    rows = [
        (t.astimezone(BRUSSELS).isoformat(), "PT15M", load_mw(t), load_mw(t) + 50) for t in times
    ]
    return lines(header, reversed(rows), ";")


def elia_imbalance(times, imbalance_mw):
    header = "DateTime;Quality status;Resolution code;Net regulation volume;System imbalance;Alpha"
    rows = [
        (t.isoformat(), "Validated", "PT15M", -imbalance_mw(t), imbalance_mw(t), 0.5) for t in times
    ]
    return lines(header, reversed(rows), ";")


def entsoe_table(times, columns, first="Time (CET/CEST)"):
    """`columns` maps each header to a function of time."""
    header = ",".join(f'"{name}"' for name in (first, *columns))
    spans = (f"{wall(t)} - {wall(t + timedelta(hours=1))}" for t in times)
    rows = (
        [f'"{cell}"' for cell in (span, *(value(t) for value in columns.values()))]
        for span, t in zip(spans, times, strict=True)
    )
    return lines(header, rows)


def time_series(start, end, points, *, minutes=60, curve="A01", tag="price.amount", about=None):
    """`points` maps positions to values; `about` is the XML that says what they are."""
    about = about or f"<in_Domain.mRID>{EIC['BE']}</in_Domain.mRID>"
    body = "".join(
        f"<Point><position>{position}</position><{tag}>{value}</{tag}></Point>"
        for position, value in points.items()
    )
    return (
        f"<TimeSeries>{about}<curveType>{curve}</curveType><Period><timeInterval>"
        f"<start>{start:%Y-%m-%dT%H:%MZ}</start><end>{end:%Y-%m-%dT%H:%MZ}</end></timeInterval>"
        f"<resolution>PT{minutes}M</resolution>{body}</Period></TimeSeries>"
    )


def document(*series, kind="A44", process="A16"):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<GL_MarketDocument xmlns="urn:iec62325.351">'
        f"<type>{kind}</type><process.processType>{process}</process.processType>"
        f"{''.join(series)}</GL_MarketDocument>"
    )

"""A year's downloads, one file for each month and subject, so that a second run resumes."""

import io
import sys
import zipfile
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from models.clock import TIME_ZONE
from scarcity_monitor.errors import InputError
from scarcity_monitor.files import write_atomically
from scarcity_monitor.inputs.content import Content
from scarcity_monitor.inputs.exports.reading import Options
from scarcity_monitor.inputs.exports.recognise import recognised
from scarcity_monitor.inputs.fetching.connection import Connection
from scarcity_monitor.inputs.fetching.services import Request, elia_requests, entsoe_requests

_FIRST_YEAR = 2015  # of both services' series


class Downloads(NamedTuple):
    files: list[Path]
    empty: list[str]  # requests for which the service had no data; a later run asks again


def download_year(
    year: int, folder: Path, elia_address: str, entsoe_address: str, token: str | None
) -> Downloads:
    """Fill `folder`, asking only for what it lacks. Without a token, ENTSO-E is not asked."""
    downloads = Downloads([], [])
    with Connection("Elia", elia_address) as elia, Connection("ENTSO-E", entsoe_address) as entsoe:
        wanted = [
            (f"{request.subject}_{start:%Y%m%d}_{end:%Y%m%d}", request)
            for start, end in _months(year)
            for request in (
                *elia_requests(elia, start, end),
                *(entsoe_requests(entsoe, token, start, end) if token else ()),
            )
        ]
        for number, (name, request) in enumerate(wanted, start=1):
            path = folder / f"{name}.zip"
            if not path.exists():
                print(f"Downloading {number}/{len(wanted)}: {name}", file=sys.stderr, flush=True)
                _save(request, name, path)
            if path.exists():
                downloads.files.append(path)
            else:
                downloads.empty.append(name)
    return downloads


def _months(year: int) -> Iterator[tuple[pd.Timestamp, pd.Timestamp]]:
    """Local months, up to the end of yesterday. A month is within both services' range limits."""
    today = pd.Timestamp.now(TIME_ZONE).normalize()
    if not _FIRST_YEAR <= year <= (today - pd.Timedelta(hours=1)).year:
        raise InputError(f"the services have data from {_FIRST_YEAR} to yesterday, not for {year}")
    starts = pd.date_range(f"{year}-01-01", periods=13, freq="MS", tz=TIME_ZONE)
    return ((start, min(end, today)) for start, end in pairwise(starts) if start < today)


def _save(request: Request, name: str, path: Path) -> None:
    """A reply that does not read, such as a maintenance page, is never kept."""
    replies = [
        Content(f"{name}_{part}.{request.ending}", data)
        for part, data in enumerate(request.send(), start=1)
    ]
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for reply in replies:
            list(recognised(reply, Options()))
            archive.writestr(zipfile.ZipInfo(reply.name), reply.data, zipfile.ZIP_DEFLATED)
    if replies:
        write_atomically(path, packed.getvalue())

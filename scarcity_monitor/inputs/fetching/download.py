"""A year's downloads. One that fails stops no other, and a second run asks for what is left."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

from scarcity_monitor import progress
from scarcity_monitor.errors import InputError
from scarcity_monitor.inputs import plants
from scarcity_monitor.inputs.dataset import check_destination, table_path
from scarcity_monitor.inputs.fetching import services, store
from scarcity_monitor.inputs.fetching.connection import Connection
from scarcity_monitor.inputs.fetching.entsoe import entsoe_requests
from scarcity_monitor.inputs.fetching.fuel_files import fuel_requests, is_web
from scarcity_monitor.inputs.fetching.publishers import (
    ELIA,
    ENERGY_CHARTS,
    ENTSOE,
    OF_FUELS,
    PUBLISHERS,
    Publisher,
)
from scarcity_monitor.inputs.fetching.request import Request, Span, whole_year
from scarcity_monitor.inputs.importing.revisions import DOWNLOADS, was_fetched

_FUELS = {"fuels", "dollar", "auctions"}


@dataclass
class Downloads:
    folder: Path
    kept: list[tuple[Request, store.Label]] = field(default_factory=list)
    lacking: list[Request] = field(default_factory=list)  # failed or empty, and never kept
    empty: list[Request] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def path(self, request: Request) -> Path:
        return self.folder / f"{request.name}.zip"


def download_year(
    year: int, dataset: Path, addresses: Mapping[str, str | None], token: str | None
) -> Downloads:
    """`addresses` replace the publishers' own, by key. With a token, ENTSO-E is asked."""
    check_destination(dataset)
    publishers = [_moved(publisher, addresses.get(publisher.key)) for publisher in PUBLISHERS]
    downloads = Downloads(dataset / DOWNLOADS)
    with ExitStack() as stack:
        connections = {p.key: stack.enter_context(Connection(p)) for p in publishers}
        wanted = list(_wanted(whole_year(year), dataset, connections, token, downloads.remarks))
        with progress.counting(f"Downloading {year}") as reached:
            for number, request in enumerate(wanted, start=1):
                reached(f"{number}/{len(wanted)} {request.name}")
                _download(request, downloads)
    _hold_back_parts(downloads)
    return downloads


def _moved(publisher: Publisher, address: str | None) -> Publisher:
    if not address:
        return publisher
    may_be_path = publisher in OF_FUELS
    if not (is_web(address) or (may_be_path and Path(address).is_file())):
        raise InputError(
            f"{publisher.flag}: the address must start with https:// or http://"
            + ", or be the path of a file" * may_be_path
        )
    return publisher._replace(addresses=(address,))


def _wanted(
    year: Span, dataset: Path, to: Mapping[str, Connection], token: str | None, remarks: list[str]
) -> Iterator[Request]:
    yield from services.elia_series(to[ELIA.key], year, forecasts=not token)
    for file, read, what, requests in (
        (
            "units.csv",
            plants.read_units,
            "plant or outages",
            services.elia_plant(to[ELIA.key], year),
        ),
        ("fuels.csv", plants.read_fuels, "fuel prices", fuel_requests(to, year)),
    ):
        # Two lists that spell the units differently would add up to twice the fleet.
        path = table_path(dataset, file)
        if path.exists() and not was_fetched(dataset, file) and read(path) is not None:
            remarks.append(f"{path.name} is your own, so no {what} were fetched")
        else:
            yield from requests
    if token:
        yield from entsoe_requests(to[ENTSOE.key], token, year)
    else:
        yield from services.energy_charts_requests(to[ENERGY_CHARTS.key], year)


def _download(request: Request, downloads: Downloads) -> None:
    path = downloads.path(request)
    label = store.label_of(path)
    if not (label and label.whole and label.settled):
        try:
            if replies := request.send():
                label = store.keep(request, replies, path)
            else:
                downloads.empty.append(request)
        except InputError as error:
            downloads.faults += [fault for fault in error.faults if fault not in downloads.faults]
    if label:
        downloads.kept.append((request, label))
    else:
        downloads.lacking.append(request)


def _hold_back_parts(downloads: Downloads) -> None:
    """A dataset with only some of the fuel prices would be refused whole."""
    for needed, waiting, remark in (
        (_FUELS, _FUELS, "fuel prices go into the dataset once all three files are there"),
        ({"ods179"}, {"ods202"}, "outages go into the dataset once the plant list is there"),
    ):
        if any(request.subject in needed for request in downloads.lacking):
            kept = [entry for entry in downloads.kept if entry[0].subject not in waiting]
            downloads.remarks += [remark] * (len(kept) < len(downloads.kept))
            downloads.kept = kept

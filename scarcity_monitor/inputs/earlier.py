"""The datasets of past years that a report sets beside its own."""

from collections.abc import Sequence
from itertools import combinations
from pathlib import Path

import pandas as pd

from scarcity_monitor.errors import InputError
from scarcity_monitor.inputs.dataset import Dataset, folder_checksums, table_path

EARLIER_FOLDER = "earlier"
NAMED_PREFIX = f"{EARLIER_FOLDER}/#"


def earlier_folders(dataset: Path, named: Sequence[Path] | None) -> list[Path]:
    """Those named, or else the datasets in the dataset's own folder `earlier`."""
    if named is None:
        held = sorted((dataset / EARLIER_FOLDER).glob("[!.]*"))
        return [folder for folder in held if table_path(folder, "series.csv").exists()]
    if absent := [folder for folder in named if not folder.is_dir()]:
        raise InputError(*(f"earlier: there is no folder {folder}" for folder in absent))
    return list(named)


def check_apart(parts: Sequence[tuple[Dataset, pd.DatetimeIndex]]) -> None:
    """Of these days of each dataset, none may come twice, nor a synthetic one among real ones."""
    for (first, first_days), (second, second_days) in combinations(parts, 2):
        both = f"{first.folder} and {second.folder}"
        if len(twice := second_days.intersection(first_days)):
            raise InputError(f"{both} both cover {twice[0]:%Y-%m-%d}; give each day once")
        if first.synthetic != second.synthetic:
            raise InputError(f"{both}: one is synthetic and the other is not")


def named_checksums(named: Sequence[Path] | None) -> dict[str, str]:
    """The files of named datasets, under their place in the list, since paths differ by machine."""
    return {
        f"{NAMED_PREFIX}{place}/{name}": checksum
        for place, folder in enumerate(earlier_folders(Path(), named or ()), start=1)
        for name, checksum in folder_checksums(folder).items()
    }

"""What `adequacy` and `invest` share: their options, and the case or study that they run on."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from scarcity_monitor.commands import _options
from scarcity_monitor.errors import InputError

if TYPE_CHECKING:
    from scarcity_monitor.jobs.runner import Runner
    from scarcity_monitor.study.session import Study

CASE_DRAWS = 1000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "inputs",
        nargs="*",
        type=Path,
        metavar="INPUT",
        help="CASE.json, an edition, or datasets: the latest with a fleet, and weather years "
        "(default: the demo)",
    )
    add("--draws", type=_draws, metavar="N", help="simulated years")
    add("--seed", type=_seed, metavar="S")
    add("--json", action="store_true", help="print the result as JSON")
    _options.add_workers_or_scheduler(parser)
    _options.add_no_cache(parser)


def _draws(text: str) -> int:
    if not 2 <= _options.count(text) <= 1_000_000:
        raise argparse.ArgumentTypeError(f"{text!r} is not from 2 to 1,000,000")
    return int(text)


def _seed(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of 0 or more")
    return int(text)


def case_file(arguments: argparse.Namespace) -> Path | None:
    paths = arguments.inputs
    if absent := [path for path in paths if not path.exists()]:
        raise InputError(*(f"{path}: there is no such file or folder" for path in absent))
    files = [path for path in paths if not path.is_dir()]
    if files and len(paths) > 1:
        raise InputError(f"{files[0]}: give one case or edition, or else only dataset folders")
    return files[0] if files and files[0].suffix.lower() == ".json" else None


@contextmanager
def runner(arguments: argparse.Namespace) -> Iterator["Runner"]:
    from scarcity_monitor.jobs.runner import open_runner

    with open_runner(use_cache=not arguments.no_cache, workers=arguments.workers) as opened:
        yield replace(opened, scheduler=arguments.scheduler)


def study(arguments: argparse.Namespace, table: str, runner: "Runner") -> "Study":
    """`--draws` sets the draws of this table of the edition."""
    from scarcity_monitor import progress
    from scarcity_monitor.edition import Edition
    from scarcity_monitor.study.session import choose_edition, load_study
    from scarcity_monitor.study.topics import adequacy

    folders = [path for path in arguments.inputs if path.is_dir()]
    edition = Edition() if folders else choose_edition(next(iter(arguments.inputs), None), None)
    flags = {f"{table}.draws": arguments.draws, "adequacy.seed": arguments.seed}
    edition = _options.overridden(edition, flags)
    if folders:
        edition = edition.varied(adequacy.roles_of(folders))
    found = replace(load_study(edition, cache=runner.cache.folder), runner=runner)
    for remark in adequacy.remarks(found):
        progress.report(f"note: {remark}")
    return found

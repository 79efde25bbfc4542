"""Options and kinds of value that several commands share."""

import argparse
import math
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scarcity_monitor.errors import InputError

if TYPE_CHECKING:
    from scarcity_monitor.edition import Edition


def add_edition(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("edition", nargs="?", type=Path, metavar="EDITION", help="a TOML file (default: the demo)")
    add("--data", type=Path, metavar="DIR", help="a dataset folder, in place of the edition's")


def add_earlier(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--earlier",
        type=Path,
        nargs="+",
        default=[],
        metavar="DIR",
        help="datasets of past years, in place of those that the edition names",
    )


def add_workers(parser: argparse._ActionsContainer) -> None:
    parser.add_argument("--workers", type=count, metavar="N", help="default: one a core")


def add_workers_or_scheduler(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    add_workers(where)
    where.add_argument("--scheduler", metavar="ADDRESS", help="a running Dask scheduler")


def add_no_cache(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--no-cache", action="store_true", help="use and keep no cached result")


def overridden(edition: "Edition", flags: dict[str, Any]) -> "Edition":
    """The edition with those of the dotted keys set whose flag was given."""
    from pydantic import ValidationError

    from scarcity_monitor.inputs.faults import validation_faults

    try:
        return edition.varied({key: value for key, value in flags.items() if value is not None})
    except ValidationError as error:
        raise InputError(*validation_faults(error, "command line")) from None


def count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of 1 or more")
    return int(text)


def _number(what: str, holds: Callable[[float], bool]) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not holds(float(text)):
            raise argparse.ArgumentTypeError(f"{text!r} is not {what}")
        return float(text)

    return number


amount = _number("a number of at least 0", lambda value: 0 <= value < math.inf)
positive = _number("a number above 0", lambda value: value > 0)
share = _number("a share from 0 to below 1, such as 0.01", lambda value: 0 <= value < 1)

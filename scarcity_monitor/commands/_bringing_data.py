"""What `read`, `import` and `fetch` share: their options, and the account of a dataset."""

import argparse
import re
from pathlib import Path
from typing import TYPE_CHECKING

from scarcity_monitor.errors import InputError

if TYPE_CHECKING:
    from scarcity_monitor.inputs.exports.reading import Options


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("what a file leaves unsaid")
    group.add_argument(
        "--timezone",
        metavar="ZONE",
        type=_time_zone,
        help="of times that name none: UTC, Europe/Brussels, or UTC+01:00 for no summer time",
    )
    group.add_argument("--date-order", choices=("dmy", "mdy"), help="of dates such as 01/02/2025")
    group.add_argument("--decimal", choices=("point", "comma"), help="of numbers such as 1.234")
    group.add_argument("--zone", help="the bidding zone of an ENTSO-E table that names none")
    group.add_argument(
        "--sequence", type=int, metavar="N", help="which of a day's auctions; 1 is the coupled one"
    )
    group.add_argument(
        "--column",
        metavar="OLD=NEW",
        type=_renaming,
        action="append",
        default=[],
        help="name a column and its unit, as in Price=price_eur_per_mwh; may be repeated",
    )


def add_dataset_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DATASET", help="the folder to make or extend"
    )
    parser.add_argument(
        "--replace", action="store_true", help="let new values prevail over the dataset's"
    )
    parser.add_argument(
        "--net-imports",
        choices=("borders", "given", "residual"),
        default="borders",
        help="sum every border's flows (the default), those at hand, or take load less generation",
    )


def _time_zone(name: str) -> str:
    from zoneinfo import available_timezones

    known = {zone.lower(): zone for zone in available_timezones()}
    if re.fullmatch(r"UTC[-+](0\d|1[0-4]):[0-5]\d", name) or name.lower() in known:
        return known.get(name.lower(), name)
    raise argparse.ArgumentTypeError(f"{name!r} is not a zone such as UTC or Europe/Brussels")


def _renaming(text: str) -> tuple[str, str]:
    old, _, new = text.rpartition("=")
    if not old or not re.search(r"\w", new):
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form OLD=NEW")
    return old, new


def reading_options(arguments: argparse.Namespace) -> "Options":
    from scarcity_monitor.inputs.exports.reading import Options
    from scarcity_monitor.inputs.times import Conventions

    decimal = {"point": ".", "comma": ","}.get(arguments.decimal)
    given = Conventions(arguments.timezone, arguments.date_order, decimal)
    return Options(given, arguments.zone, arguments.sequence, dict(arguments.column))


def print_account(sections: dict[str, list[str]], dataset: Path) -> None:
    for heading, lines in (sections | _outlook(dataset)).items():
        if lines:
            print(heading, *(f"  {line}" for line in lines), "", sep="\n")


def _outlook(dataset: Path) -> dict[str, list[str]]:
    """What each chapter still lacks, asked just as a render would ask."""
    from scarcity_monitor.edition import Edition
    from scarcity_monitor.paths import book_folder
    from scarcity_monitor.study.session import load_study

    try:
        study = load_study(Edition(dataset=dataset), workers=1)
        lines = []
        for title, needs in _chapters(book_folder()):
            lacking = dict.fromkeys(what for need in needs for what in study.missing(need))
            lines.append(f"{title}: {'; '.join(lacking) or 'nothing'}")
    except InputError as error:
        return {"Still missing for every chapter": list(error.faults)}
    return {
        "Adjustments that the report will disclose": list(study.dataset.notes),
        "Still missing, by chapter": lines,
        "Next": [f"scarcity-monitor render --data {dataset}"],
    }


def _chapters(book: Path) -> list[tuple[str, list[str]]]:
    """The title and needs of each chapter that has optional sections, in the book's order."""
    chapters = []
    for file in re.findall(r"[\w/-]+\.qmd", (book / "_quarto.yml").read_text(encoding="utf-8")):
        text = (book / file).read_text(encoding="utf-8")
        for included in re.findall(r"\{\{< include (\S+) >\}\}", text):
            text += ((book / file).parent / included).read_text(encoding="utf-8")
        needs = " ".join(re.findall(r'\{\.needs[^}]*inputs="([^"]*)"', text)).split()
        if needs and file != "index.qmd" and (title := re.search(r"(?m)^# ([^{\n]+)", text)):
            chapters.append((title[1].strip(), list(dict.fromkeys(needs))))
    return chapters

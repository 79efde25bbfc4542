"""Render an edition as a site and a PDF.

With no arguments, the demo on synthetic data. With --data alone, the default assumptions over that
dataset's whole span.
"""

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("edition", nargs="?", type=Path, metavar="EDITION", help="an edition file (TOML)")
    add("--data", type=Path, metavar="DIR", help="a dataset folder, in place of the edition's")
    add("--out", type=Path, default=Path("_site"), metavar="DIR", help="default: %(default)s")
    add(
        "--engine",
        choices=("auto", "quarto", "builtin"),
        default="auto",
        help="auto, the default, takes Quarto where it is on PATH",
    )
    add("--no-cache", action="store_true", help="neither read nor keep cached results")
    add("--workers", type=_positive, metavar="N", help="processes to use (default: all cores)")
    add(
        "--chapter",
        action="append",
        default=[],
        metavar="NAME",
        help="draft only this chapter, such as scarcity; may be repeated",
    )
    add("--no-pdf", action="store_true", help="build the site alone")


def run(arguments: argparse.Namespace) -> None:
    from scarcity_monitor.press.book import find_book
    from scarcity_monitor.press.render import render
    from scarcity_monitor.study.session import choose_edition, open_study

    edition = choose_edition(arguments.edition, arguments.data)
    with open_study(edition, use_cache=not arguments.no_cache, workers=arguments.workers) as study:
        render(
            study,
            arguments.out,
            book=find_book(arguments.edition),
            engine=arguments.engine,
            pdf=not arguments.no_pdf,
            chapters=arguments.chapter,
        )
    for name in ("index.html", "report.pdf", "manifest.json"):
        if (arguments.out / name).exists():
            print(arguments.out / name)


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError("must be a whole number of 1 or more")
    return int(text)

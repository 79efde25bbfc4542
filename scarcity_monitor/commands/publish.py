"""Add a rendered edition to an archive, as a version that never changes.

The first publication of an edition is v1. A later one is a correction, and needs a reason.
"""

import argparse
import sys
from datetime import date
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "rendered",
        nargs="?",
        type=Path,
        default=Path("_site"),
        help="the folder that `render` wrote (default: %(default)s)",
    )
    parser.add_argument(
        "--archive", type=Path, default=Path("archive"), metavar="DIR", help="default: %(default)s"
    )
    parser.add_argument("--reason", default="", help="why this version corrects the last one")
    parser.add_argument(
        "--date", type=date.fromisoformat, metavar="YYYY-MM-DD", help="default: today"
    )


def run(arguments: argparse.Namespace) -> None:
    from scarcity_monitor.press.archive.changes import describe
    from scarcity_monitor.press.archive.publishing import publish

    version, is_new = publish(
        arguments.rendered,
        arguments.archive,
        day=arguments.date or date.today(),
        reason=arguments.reason,
        templates=Path("templates/archive") if Path("_quarto.yml").is_file() else None,
    )
    if not is_new:
        print(f"{version.path} already holds this render; nothing was added", file=sys.stderr)
    elif changes := version.publication.changes:
        print(f"figures that moved: {len(changes.figures)}", file=sys.stderr)
        for figure in changes.figures:
            print(f"  {describe(figure)}", file=sys.stderr)
    print(version.folder)

"""Start a report project of your own: chapters, templates and an edition, all editable."""

import argparse
import sys
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="a new or empty folder")
    parser.add_argument("--name", default="", help="the publisher's name, for the cover and footer")
    parser.add_argument("--logo", type=Path, metavar="FILE", help="an SVG, PNG or JPEG picture")
    parser.add_argument(
        "--data", type=Path, metavar="DIR", help="your dataset (default: the synthetic demo)"
    )


def run(arguments: argparse.Namespace) -> None:
    from scarcity_monitor.press.project import create_project

    edition = create_project(
        arguments.folder, publisher=arguments.name, logo=arguments.logo, data=arguments.data
    )
    print(edition)
    print(f"Next: scarcity-monitor render {edition}", file=sys.stderr)

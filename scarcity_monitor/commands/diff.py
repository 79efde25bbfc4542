"""Show which inputs, assumptions and figures changed between two versions."""

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for name in ("A", "B"):
        parser.add_argument(name, type=Path, help="a version, a rendered folder or a manifest.json")
    parser.add_argument("--json", action="store_true", help="print the changes as JSON")


def run(arguments: argparse.Namespace) -> None:
    from scarcity_monitor.press.archive.changes import compare
    from scarcity_monitor.press.manifest import read_manifest

    changes = compare(read_manifest(arguments.A), read_manifest(arguments.B))
    if arguments.json:
        print(changes.to_json(), end="")
    else:
        print("\n".join(changes.lines()) or "No input, assumption or figure changed.")

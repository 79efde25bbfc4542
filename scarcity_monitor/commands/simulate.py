"""Simulate the market over a dataset, and write hourly.csv and summary.json."""

import argparse
import json
from pathlib import Path

from scarcity_monitor.commands import _options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("dataset", type=Path, metavar="DATASET")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    parser.add_argument("--edition", type=Path, metavar="FILE", help="take assumptions from it")
    parser.add_argument("--month", metavar="YYYY-MM", help="simulate this month alone")
    parser.add_argument("--reserves", choices=("monthly", "daily", "none"))
    parser.add_argument(
        "--method", choices=("rolling", "receding", "direct"), help="how commitment is searched"
    )
    parser.add_argument("--bound", action="store_true", help="also prove a lower bound on cost")
    _options.add_workers(parser)
    _options.add_no_cache(parser)


def run(arguments: argparse.Namespace) -> None:
    from scarcity_monitor.errors import InputError
    from scarcity_monitor.files import write_atomically
    from scarcity_monitor.study.session import choose_edition, open_study
    from scarcity_monitor.study.summary import reduced_months, summary

    if arguments.out.exists() and not arguments.out.is_dir():
        raise InputError(f"--out {arguments.out}: is a file; give a folder")
    flags = {
        "market.reserves": arguments.reserves,
        "market.method": arguments.method,
        "market.prove_bound": arguments.bound or None,
    }
    edition = choose_edition(arguments.edition, arguments.dataset)
    edition = _options.overridden(edition, flags)
    with open_study(edition, use_cache=not arguments.no_cache, workers=arguments.workers) as study:
        months = reduced_months(study, arguments.month)
        result = json.dumps(summary(study, months), indent=2, allow_nan=False)
    write_atomically(arguments.out / "hourly.csv", months[0].header, *(m.lines for m in months))
    write_atomically(arguments.out / "summary.json", result + "\n")
    print(result)

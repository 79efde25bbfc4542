"""Run a grid of scenarios and Monte Carlo draws, and print the ranges of the headline figures.

The edition's [sweep] table says what is varied; the flags override it. Finished cases are cached,
so an interrupted sweep resumes. The exit status is 1 if a case failed.
"""

import argparse
import sys
import tomllib
from dataclasses import replace
from pathlib import Path
from typing import Any

from scarcity_monitor.commands import _options
from scarcity_monitor.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_edition(parser)
    add = parser.add_argument
    add("--out", type=Path, metavar="DIR", help="write cases.csv and ranges.csv here")
    add(
        "--vary",
        action="append",
        metavar="KEY=A,B",
        help="one axis of the grid, such as market.reserves=daily,monthly; may be repeated",
    )
    add("--draws", type=int, metavar="N", help="joint draws of outages, fuel prices and imbalance")
    add("--imbalance-draws", type=int, metavar="N", help="draws of the imbalance alone")
    add(
        "--period",
        choices=("week", "month", "span"),
        help="what cases with a new commitment cover: the tightest week or month, or the span",
    )
    add("--seed", type=int)
    _options.add_workers_or_scheduler(parser)
    _options.add_no_cache(parser)


def run(arguments: argparse.Namespace) -> int:
    from scarcity_monitor.files import write_atomically
    from scarcity_monitor.study.session import choose_edition, open_study
    from scarcity_monitor.study.topics.sweep import ranges, sweep
    from scarcity_monitor.tidy import csv_text

    edition = choose_edition(arguments.edition, arguments.data)
    edition = _options.overridden(edition, _changes(arguments))
    if arguments.out:
        arguments.out.mkdir(parents=True, exist_ok=True)  # fail now, not after hours of work
    with open_study(edition, use_cache=not arguments.no_cache, workers=arguments.workers) as study:
        runner = replace(study.runner, scheduler=arguments.scheduler, isolated=True)
        cases = sweep(replace(study, runner=runner))
    summary = csv_text(ranges(cases))
    if arguments.out:
        write_atomically(arguments.out / "cases.csv", csv_text(cases))
        write_atomically(arguments.out / "ranges.csv", summary)
    print(summary.replace("\r\n", "\n"), end="")
    failed = cases.dropna(subset="error")
    print(f"{len(cases) - len(failed)} cases done, {len(failed)} failed", file=sys.stderr)
    for case, error_text in zip(failed["case"], failed["error"], strict=True):
        print(f"failed: {case}: {error_text}", file=sys.stderr)
    return 1 if len(failed) else 0


def _changes(arguments: argparse.Namespace) -> dict[str, Any]:
    changes = {
        "grid": arguments.vary and _grid(arguments.vary),
        "market_draws": arguments.draws,
        "imbalance_draws": arguments.imbalance_draws,
        "draw_period": arguments.period,
        "grid_period": arguments.period,
        "seed": arguments.seed,
    }
    return {f"sweep.{key}": value for key, value in changes.items()}


def _grid(axes: list[str]) -> dict[str, list[Any]]:
    grid: dict[str, list[Any]] = {}
    for axis in axes:
        key, _, values = (part.strip() for part in axis.partition("="))
        if not values or key in grid:
            raise InputError(f"--vary {axis}: give each key once, as KEY=A,B")
        grid[key] = _toml(f"[{values}]") or [_toml(v, v.strip()) for v in values.split(",")]
    return grid


def _toml(text: str, otherwise: Any = None) -> Any:
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return otherwise

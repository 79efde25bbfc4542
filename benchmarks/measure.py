"""Time and memory of one piece of work, in a process of its own."""

import multiprocessing
import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

Row = dict[str, Any]  # work, cpu_s, wall_s, peak_mb, note


def measured(work: str, function: Callable[..., Any], *arguments: Any) -> tuple[Row, Any]:
    """The row and the function's result. The clock starts after the function's module is imported.

    CPU time includes any processes that the work starts; memory is that of the largest one.
    """
    # A spawned process would count this one's peak memory as its own.
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        usage, result = pool.submit(_run, function, arguments).result()
    return {"work": work, **usage, "note": ""}, result


def typical(work: str, function: Callable[..., Any], *arguments: Any) -> tuple[Row, Any]:
    """The middle one of three runs, for work so short that a busy moment would decide it."""
    runs = [measured(work, function, *arguments) for _ in range(3)]
    return sorted(runs, key=lambda run: run[0]["wall_s"])[1]


def _run(function: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Row, Any]:
    def usages() -> list[Any]:
        return [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]

    def cpu_s() -> float:
        return sum(usage.ru_utime + usage.ru_stime for usage in usages())

    cpu_before, wall_before = cpu_s(), time.perf_counter()
    result = function(*arguments)
    per_mb = 1024**2 if sys.platform == "darwin" else 1024
    return {
        "cpu_s": cpu_s() - cpu_before,
        "wall_s": time.perf_counter() - wall_before,
        "peak_mb": max(usage.ru_maxrss for usage in usages()) / per_mb,
    }, result


def command(
    words: list[str], folder: Path | None = None, variables: dict[str, str] | None = None
) -> None:
    """Run `scarcity-monitor` as a user would, start-up included."""
    done = subprocess.run(
        [sys.executable, "-m", "scarcity_monitor", *words],
        cwd=folder,
        env={**os.environ, **(variables or {})},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise RuntimeError(done.stderr)


def show(row: Row) -> None:
    """One line of a Markdown table."""
    figures = f"{row['cpu_s']:.1f} | {row['wall_s']:.1f} | {row['peak_mb']:.0f}"
    print(f"| {row['work']} | {figures} | {row['note']} |", flush=True)

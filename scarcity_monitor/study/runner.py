"""Slow model calls: looked up in the cache, otherwise run in parallel and stored."""

import multiprocessing
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from scarcity_monitor.study.cache import Cache
from scarcity_monitor.study.fingerprint import fingerprint


@dataclass(frozen=True, eq=False)
class Job:
    """A call of a module-level function whose result depends on its arguments alone."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]

    @cached_property
    def key(self) -> str:
        return fingerprint(self.function, self.arguments)

    def __call__(self) -> Any:
        return self.function(*self.arguments)


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def report_progress(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


@dataclass(frozen=True)
class Runner:
    cache: Cache
    workers: int = 1

    def run(self, jobs: Sequence[Job], label: str) -> list[Any]:
        """The results in the order of `jobs`. `label` names the work in progress lines."""
        results: dict[str, Any] = {}
        missing: dict[str, Job] = {}
        for job in jobs:
            try:
                results[job.key] = self.cache.load(job.key)
            except KeyError:
                missing[job.key] = job
        if missing:
            report_progress(f"{label}: 0/{len(missing)}")
        for done, (job, result) in enumerate(self._compute(list(missing.values())), start=1):
            self.cache.store(job.key, result)
            results[job.key] = result
            report_progress(f"{label}: {done}/{len(missing)}")
        return [results[job.key] for job in jobs]

    def _compute(self, jobs: list[Job]) -> Iterator[tuple[Job, Any]]:
        if self.workers == 1 or len(jobs) < 2:
            yield from ((job, job()) for job in jobs)
            return
        # Forking would copy the solver's and the chart renderer's threads in a locked state.
        context = multiprocessing.get_context("spawn")
        pool = ProcessPoolExecutor(min(self.workers, len(jobs)), context)
        try:
            futures = {pool.submit(job): job for job in jobs}
            for future in as_completed(futures):
                yield futures[future], future.result()
        finally:
            pool.shutdown(cancel_futures=True)

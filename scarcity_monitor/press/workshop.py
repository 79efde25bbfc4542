"""The press's own processes, which run chapters, draw charts and lay out the PDF."""

import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from scarcity_monitor.errors import InputError
from scarcity_monitor.study.cache import Cache
from scarcity_monitor.study.runner import Job, report_progress

# Sets of text iterate in one order, and no file takes its date from the clock.
REPEATABLE = {"PYTHONHASHSEED": "0", "SOURCE_DATE_EPOCH": "315532800"}


@dataclass(frozen=True)
class Workshop:
    pool: ProcessPoolExecutor
    cache: Cache

    def has(self, job: Job) -> bool:
        with suppress(KeyError):
            self.cache.load(job.key)
            return True
        return False

    def call(self, job: Job, place: str) -> Any:
        """The result of a job too large or too changeable to be worth caching."""
        return _result(self.pool.submit(job), place)

    def run(self, jobs: Sequence[tuple[str, Job]], label: str) -> list[Any]:
        """The results of `(place, job)` pairs, cached. All faults come together, by place."""
        results, waiting = {}, {}
        faults: list[str] = []
        for place, job in jobs:
            try:
                results[job.key] = self.cache.load(job.key)
            except KeyError:
                if job.key not in waiting:
                    waiting[job.key] = place, self.pool.submit(job)
        for done, (key, (place, future)) in enumerate(waiting.items()):
            if done % max(1, len(waiting) // 4) == 0:
                report_progress(f"{label}: {done}/{len(waiting)}")
            try:
                results[key] = _result(future, place)
                self.cache.store(key, results[key])
            except InputError as error:
                faults += error.faults
        if faults:
            raise InputError(*faults)
        return [results[job.key] for _, job in jobs]


@contextmanager
def open_workshop(cache: Cache, workers: int, environment: Mapping[str, str]) -> Iterator[Workshop]:
    """Spawned processes use this interpreter and import this same copy of the code."""
    context = multiprocessing.get_context("spawn")
    before = {name: os.environ.get(name) for name in REPEATABLE}
    os.environ.update(REPEATABLE)
    pool = ProcessPoolExecutor(workers, context, _start_worker, (dict(environment),))
    try:
        yield Workshop(pool, cache)
    finally:
        pool.shutdown(cancel_futures=True)
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


def _result(future: Future, place: str) -> Any:
    try:
        return future.result()
    except InputError as error:
        raise InputError(*(f"{place}: {fault}" for fault in error.faults)) from None
    except BrokenProcessPool:
        # Not an InputError, which would be gathered once for every job still waiting.
        raise ChildProcessError(f"{place}: a worker process died; is memory short?") from None


def _start_worker(environment: dict[str, str]) -> None:
    os.environ.update(environment)
    # At the usual threshold, a fifth of the PDF's time goes to collecting next to no garbage.
    gc.set_threshold(100_000)
    # Ctrl-C ends a worker without a traceback, and none outlives a killed render.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=_leave_with_parent, daemon=True).start()


def _leave_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)

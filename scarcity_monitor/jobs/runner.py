"""Slow model calls: looked up in the cache, otherwise run in parallel and stored."""

import os
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from scarcity_monitor import progress
from scarcity_monitor.jobs.cache import Cache
from scarcity_monitor.jobs.cluster import Cluster
from scarcity_monitor.jobs.fingerprint import Keyed, fingerprint
from scarcity_monitor.jobs.pools import Failure, Pool, Processes, ThisProcess
from scarcity_monitor.paths import cache_folder


@dataclass(frozen=True, eq=False)
class Job(Keyed):
    """A call of a module-level function whose result depends on its arguments alone.

    An argument that is itself a job stands for its result.
    """

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    cached: bool = True  # false where the result also depends on what no key covers

    @cached_property
    def key(self) -> str:  # type: ignore[override]
        return fingerprint(self.function, self.arguments)

    @property
    def needs(self) -> list["Job"]:
        return [argument for argument in self.arguments if isinstance(argument, Job)]

    def __call__(self) -> Any:
        return self.function(*(a() if isinstance(a, Job) else a for a in self.arguments))


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass
class _Kept:
    blocks: int = 0  # of `keeping_workers` that are in force
    idle: list[Pool] = field(default_factory=list)


@dataclass(frozen=True)
class Runner:
    cache: Cache
    workers: int = 1
    scheduler: str | None = None  # a Dask scheduler's address, in place of local workers
    isolated: bool = False  # use a worker even for one call at a time, so a crash is survived
    pool: Pool | None = None  # one that stays open, in place of all these
    _kept: _Kept = field(default_factory=_Kept, repr=False, compare=False)

    @contextmanager
    def keeping_workers(self) -> Iterator[None]:
        """Successive runs share their processes, each of which takes seconds to start.

        An inner block takes over those of the outer one, and ends them.
        """
        self._kept.blocks += 1
        try:
            yield
        finally:
            self._kept.blocks -= 1
            while self._kept.idle:
                self._kept.idle.pop().close()

    def run(self, jobs: Sequence[Job], label: str) -> list[Any]:
        """The results in the order of `jobs`. The first failure is raised, and stops the rest."""
        results = dict(self._finished(jobs, label))
        return [results[job] for job in jobs]

    def store(self, jobs: Sequence[Job], label: str) -> None:
        """As `run`, but the results stay in the cache and out of memory."""
        for _ in self._finished(jobs, label):
            pass

    def _finished(self, jobs: Sequence[Job], label: str) -> Iterator[tuple[Job, Any]]:
        with closing(self.counted(jobs, label)) as outcomes:
            for job, result in outcomes:
                if isinstance(result, Failure):
                    raise result.error
                yield job, result

    def steer(self, function: Callable[..., Any], arguments: tuple[Any, ...], label: str) -> Any:
        """A cached call that runs here, and hands rounds of work to the workers through `run`."""

        def run(pool: Pool, inner: Callable[..., Any], calls: list[tuple[Any, ...]]) -> list[Any]:
            jobs = [Job(inner, call, cached=False) for call in calls]
            return replace(self, pool=pool).run(jobs, label)

        def steered() -> Any:
            with self._opened() as pool:
                return function(*arguments, run=partial(run, pool))

        return self.cache.recall(fingerprint(function, arguments), steered)

    def counted(self, jobs: Sequence[Job], label: str) -> Generator[tuple[Job, Any], None, None]:
        """`attempt`, with progress shown under `label`. A lone call needs no worker."""
        missing = []
        for job in jobs:
            try:
                yield job, self.cache.load(job.key)
            except KeyError:
                missing.append(job)
        if not missing:
            return
        calls = sum(len(job.needs) or 1 for job in missing)
        runner = replace(self, workers=1) if calls == 1 else self
        with progress.counting(label) as reached, closing(runner.attempt(missing)) as outcomes:
            reached(f"0/{len(missing)}")
            for done, outcome in enumerate(outcomes, start=1):
                reached(f"{done}/{len(missing)}")
                yield outcome

    def attempt(
        self, jobs: Iterable[Job], on_computed: Callable[[], None] = lambda: None
    ) -> Generator[tuple[Job, Any], None, None]:
        """Each job with its result or `Failure`, as they finish. One failure stops no other job.

        Jobs are drawn only as workers need them, so any number of them fits in memory.
        """
        with ExitStack() as stack:
            # Opened only once a job is not in the cache.
            pool = cache(lambda: stack.enter_context(self._opened()))
            schedule = _Schedule(self.cache, pool, on_computed)
            for job in jobs:
                try:
                    result = self.cache.load(job.key)
                except KeyError:
                    yield from schedule.add(job)
                else:
                    yield job, result
            yield from schedule.finish()

    @contextmanager
    def _opened(self) -> Iterator[Pool]:
        if self.pool:
            yield self.pool
            return
        is_kept = self._kept.blocks > 0 and self.workers > 1 and not self.scheduler
        idle = self._kept.idle if is_kept else []
        with ExitStack() as stack:
            yield (pool := stack.enter_context(closing(idle.pop() if idle else self._new_pool())))
            if is_kept:  # not reached after a fault, when calls may still be running
                idle.append(pool)
                stack.pop_all()

    def _new_pool(self) -> Pool:
        if self.scheduler:
            return Cluster(self.scheduler)
        return Processes(self.workers) if self.workers > 1 or self.isolated else ThisProcess()


@contextmanager
def open_runner(*, use_cache: bool = True, workers: int | None = None) -> Iterator[Runner]:
    """Without `use_cache`, results live in a folder that goes when the block ends."""
    with TemporaryDirectory(prefix="scarcity-monitor-") as scratch:
        folder = cache_folder() if use_cache else Path(scratch)
        yield Runner(Cache(folder), workers or usable_cores())


class _Schedule:
    """Runs each distinct job once, after the jobs that it needs."""

    _BACKLOG = 8  # jobs held for each call that the pool can take

    def __init__(
        self, cache: Cache, pool: Callable[[], Pool], on_computed: Callable[[], None]
    ) -> None:
        self._cache, self._pool, self._on_computed = cache, pool, on_computed
        self._asked: dict[str, list[Job]] = {}
        self._waiting: dict[str, Job] = {}
        self._running: dict[str, Job] = {}
        self._failures: dict[str, Failure] = {}

    def add(self, job: Job) -> Iterator[tuple[Job, Any]]:
        """Take a job on, and give what finishes until there is room for another."""
        pool = self._pool()
        self._asked.setdefault(job.key, []).append(job)
        self._enqueue(job)
        yield from self._start_ready(pool)
        while self._running and (
            len(self._running) >= pool.capacity()
            or len(self._waiting) >= self._BACKLOG * pool.capacity()
        ):
            yield from self._collect(pool)

    def finish(self) -> Iterator[tuple[Job, Any]]:
        while self._running:
            yield from self._collect(self._pool())

    def _enqueue(self, job: Job) -> None:
        if not self._is_pending(job):
            for need in job.needs:
                if need.key not in self._failures and need.key not in self._cache:
                    self._enqueue(need)
            self._waiting[job.key] = job

    def _is_pending(self, job: Job) -> bool:
        return job.key in self._waiting or job.key in self._running

    def _collect(self, pool: Pool) -> Iterator[tuple[Job, Any]]:
        key, result = pool.next_done()
        if self._running.pop(key).cached and not isinstance(result, Failure):
            self._cache.store(key, result)
            self._on_computed()
        yield from self._settle(key, result)
        yield from self._start_ready(pool)

    def _settle(self, key: str, result: Any) -> Iterator[tuple[Job, Any]]:
        if isinstance(result, Failure):
            self._failures[key] = result
        for job in self._asked.pop(key, []):
            yield job, result

    def _start_ready(self, pool: Pool) -> Iterator[tuple[Job, Any]]:
        while len(self._running) < pool.capacity():
            ready = (j for j in self._waiting.values() if not any(map(self._is_pending, j.needs)))
            job = next(ready, None)
            if job is None:
                return
            del self._waiting[job.key]
            if failed := [j.key for j in (job, *job.needs) if j.key in self._failures]:
                yield from self._settle(job.key, self._failures[failed[0]])
                continue
            try:
                given = [
                    self._cache.load(a.key) if isinstance(a, Job) else a for a in job.arguments
                ]
            except KeyError:
                self._enqueue(job)  # an entry was damaged or cleared since: compute it again
            else:
                pool.submit(job.key, (job.function, tuple(given)))
                self._running[job.key] = job

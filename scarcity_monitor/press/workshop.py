"""The press's own processes, which run chapters, draw charts and lay out the PDF."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any

from scarcity_monitor.errors import InputError
from scarcity_monitor.jobs.cache import Cache
from scarcity_monitor.jobs.pools import Failure, Processes, WorkerError
from scarcity_monitor.jobs.runner import Job, Runner

# Sets of text iterate in one order, and no file takes its date from the clock.
REPEATABLE = {"PYTHONHASHSEED": "0", "SOURCE_DATE_EPOCH": "315532800"}


@dataclass(frozen=True)
class Workshop:
    runner: Runner
    warm_up: Callable[[Callable[[], Any]], None]

    def run(self, jobs: Sequence[tuple[str, Job]], label: str) -> list[Any]:
        """The results of `(place, job)` pairs. All faults come together, by place."""
        outcomes = dict(self.runner.counted([job for _, job in jobs], label))
        faults: list[str] = []
        for place, job in jobs:
            match outcomes[job]:
                case Failure(InputError() | WorkerError() as error):
                    faults += (f"{place}: {line}" for line in str(error).splitlines())
                case Failure(error):
                    raise error
        if faults:
            raise InputError(*faults)
        return [outcomes[job] for _, job in jobs]


@contextmanager
def open_workshop(cache: Cache, workers: int, environment: Mapping[str, str]) -> Iterator[Workshop]:
    """The same processes serve every stage, since starting one takes seconds."""
    with closing(Processes(workers, {**environment, **REPEATABLE})) as pool:
        yield Workshop(Runner(cache, pool=pool), pool.start_one)

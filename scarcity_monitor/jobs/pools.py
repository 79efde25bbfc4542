"""Places to run model calls: this process, or worker processes that are replaced when lost."""

import multiprocessing
import os
import pickle
import signal
import threading
import traceback
from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from typing import Any, Protocol

from scarcity_monitor import progress
from scarcity_monitor.jobs.fingerprint import code_digest
from scarcity_monitor.tuning import tune_this_process

Call = tuple[Callable[..., Any], tuple[Any, ...]]
_GRACE_S = 3
ATTEMPTS = 3  # a call that takes down this many workers is given up

# Pyomo redirects the process's output while it solves, so threads must take turns.
_ONE_AT_A_TIME = threading.Lock()


class WorkerError(OSError):
    """The fault of a worker or cluster, not of a model."""


@dataclass(frozen=True)
class Failure:
    """In place of the result of a call that did not finish."""

    error: Exception

    def __str__(self) -> str:
        message = "; ".join(str(self.error).splitlines())
        worded = type(self.error).__module__.startswith(("models", "scarcity_monitor"))
        return message if worded else f"{type(self.error).__name__}: {message}"


class Pool(Protocol):
    def capacity(self) -> int:
        """How many calls to hand over at a time."""

    def submit(self, key: str, call: Call) -> None: ...

    def next_done(self) -> tuple[str, Any]:
        """Wait for any call. Gives its key, and its result or a `Failure`."""

    def close(self) -> None: ...


def pack(call: Call) -> bytes:
    """All that a worker needs, so it reads nothing from the client's disk."""
    return pickle.dumps((call, code_digest(call[0].__module__)), pickle.HIGHEST_PROTOCOL)


def execute(packed: bytes) -> bytes:
    """What a worker does with a packed call. Gives the pickled result or `Failure`."""
    try:
        (function, arguments), digest = pickle.loads(packed)
        module = function.__module__.replace("__mp_main__", "__main__")
        if code_digest(module) != digest:
            # Its result would be cached under the client's key.
            raise WorkerError(f"the worker's {module} or libraries differ from the client's")
        with _ONE_AT_A_TIME:
            return pickle.dumps(function(*arguments), pickle.HIGHEST_PROTOCOL)
    except Exception as error:
        error.add_note(f"In the worker:\n{traceback.format_exc()}")
        try:
            return pickle.dumps(pickle.loads(pickle.dumps(Failure(error))))
        except Exception:
            return pickle.dumps(Failure(RuntimeError(f"{type(error).__name__}: {error}")))


class ThisProcess:
    def __init__(self) -> None:
        self._calls: deque[tuple[str, Call]] = deque()

    def capacity(self) -> int:
        return 1

    def submit(self, key: str, call: Call) -> None:
        self._calls.append((key, call))

    def next_done(self) -> tuple[str, Any]:
        key, (function, arguments) = self._calls.popleft()
        try:
            return key, function(*arguments)
        except Exception as error:
            return key, Failure(error)

    def close(self) -> None:
        self._calls.clear()


class Processes:
    """One pipe a worker, so a lost worker costs only the call that it held.

    The standard library's pool gives up every call when one worker dies.
    """

    def __init__(self, workers: int, environment: Mapping[str, str] | None = None) -> None:
        self._size, self._environment = workers, environment or {}
        self._processes: dict[Connection, Any] = {}
        self._busy: dict[Connection, tuple[str, bytes]] = {}
        self._queue: deque[tuple[str, bytes]] = deque()
        self._losses: Counter[str] = Counter()

    def capacity(self) -> int:
        return self._size

    def submit(self, key: str, call: Call) -> None:
        self._queue.append((key, pack(call)))

    def next_done(self) -> tuple[str, Any]:
        while True:
            self._dispatch()
            pipe: Any = wait(list(self._busy))[0]
            key, packed = self._busy.pop(pipe)
            try:
                reply = pipe.recv_bytes()
            except (EOFError, OSError):
                code = self._stop(pipe)
            else:
                return key, pickle.loads(reply)
            self._losses[key] += 1
            if self._losses[key] == ATTEMPTS:
                died = f"{ATTEMPTS} workers died on this call, the last with code {code}"
                return key, Failure(WorkerError(f"{died}; is memory short?"))
            progress.report(f"a worker was lost (exit code {code}); its call runs again")
            self._queue.appendleft((key, packed))

    def close(self) -> None:
        # An idle worker leaves when its pipe closes. Killed, it would leak Pyomo's locks.
        idle = [pipe for pipe in self._processes if pipe not in self._busy]
        for pipe in idle:
            pipe.close()
        for pipe in idle:
            self._processes[pipe].join(_GRACE_S)
        for pipe in list(self._processes):
            self._stop(pipe)

    def start_one(self, first: Callable[[], Any] | None = None) -> None:
        """A worker, which calls `first` while the client is still busy with other things."""
        # Forking would copy the solver's and the chart renderer's threads in a locked state.
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        process = context.Process(target=_work, args=(theirs, first), daemon=True)
        with _variables(self._environment):
            process.start()
        theirs.close()
        self._processes[ours] = process

    def _dispatch(self) -> None:
        # Start all before sending to any: a send waits until its worker has finished importing.
        while len(self._processes) < min(self._size, len(self._busy) + len(self._queue)):
            self.start_one()
        for pipe in self._processes:
            if self._queue and pipe not in self._busy:
                self._busy[pipe] = self._queue.popleft()
                with suppress(OSError):  # a dead worker shows as the end of its pipe
                    pipe.send_bytes(self._busy[pipe][1])

    def _stop(self, pipe: Connection) -> int:
        process = self._processes.pop(pipe)
        process.kill()
        process.join()
        pipe.close()
        return int(process.exitcode)


@contextmanager
def _variables(environment: Mapping[str, str]) -> Iterator[None]:
    """Python reads some variables only as it starts, so a worker must inherit them."""
    before = {name: os.environ[name] for name in environment if name in os.environ}
    os.environ.update(environment)
    try:
        yield
    finally:
        for name in environment:
            del os.environ[name]
        os.environ.update(before)


def _leave_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _work(pipe: Connection, first: Callable[[], Any] | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the client answers Ctrl+C and stops us
    threading.Thread(target=_leave_with_parent, daemon=True).start()
    multiprocessing.current_process().daemon = False  # a chapter may start workers of its own
    tune_this_process()
    if first:
        first()
    with suppress(EOFError, OSError):
        while True:
            pipe.send_bytes(execute(pipe.recv_bytes()))

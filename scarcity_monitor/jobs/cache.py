"""Results on disk. An entry is whole and verified, or it counts as absent.

An entry's modification time is that of its last use. Past the size limit, the entries used longest
ago go, but never one that a running render may still be counting on.
"""

import hashlib
import os
import pickle
import re
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock

from scarcity_monitor.errors import InputError
from scarcity_monitor.files import write_atomically

LIMIT_VARIABLE = "SCARCITY_MONITOR_CACHE_MB"
_DEFAULT_LIMIT_MB = 2000
_DIGEST_BYTES = hashlib.sha256().digest_size
_RESULTS, _DATASETS = "results", "demo"
# A lost result is computed again, but a dataset is read throughout a run.
_SPARED_S = {_RESULTS: 3600, _DATASETS: 24 * 3600}
_CHECKS_PER_LIMIT = 20  # how often the size is looked at while the limit's worth is written
# The folder may hold its owner's files too. Ours are named by a key, as are their drafts.
_OURS = re.compile(r"[0-9a-f]{16}|[0-9a-f]{64}|\.[0-9a-f]{64}\.[0-9a-f]{32}\.tmp")


class _Entry(NamedTuple):
    used_at: float
    size_bytes: int
    path: Path


def _limit_bytes() -> float:
    stated = os.environ.get(LIMIT_VARIABLE) or str(_DEFAULT_LIMIT_MB)
    if not stated.isdecimal():
        raise InputError(f"{LIMIT_VARIABLE}: give a whole number of megabytes, not {stated!r}")
    return int(stated) * 1e6


@dataclass
class Cache:
    folder: Path
    limit_bytes: float = field(default_factory=_limit_bytes)
    _bytes_until_check: float = field(default=0, init=False, repr=False, compare=False)

    def __contains__(self, key: str) -> bool:
        return self._payload(key) is not None

    def load(self, key: str) -> Any:
        """The stored result. Raises `KeyError` if there is none or it is damaged."""
        payload = self._payload(key)
        if payload is None:
            raise KeyError(key)
        return pickle.loads(payload)

    def store(self, key: str, result: Any) -> None:
        payload = pickle.dumps(result, protocol=pickle.HIGHEST_PROTOCOL)
        write_atomically(self.folder / _RESULTS / key, _digest(key, payload) + payload)
        self._bytes_until_check -= len(payload)
        if self._bytes_until_check < 0:
            self._bytes_until_check = self.limit_bytes / _CHECKS_PER_LIMIT
            self.evict()

    def recall(self, key: str, compute: Callable[[], Any]) -> Any:
        with suppress(KeyError):
            return self.load(key)
        self.store(key, result := compute())
        return result

    def dataset(self, key: str, write: Callable[[Path], None]) -> Path:
        """The folder that `write` fills on first use. Other processes wait for it."""
        home = self.folder / _DATASETS / key
        folder, draft = home / "demo", home / "draft"
        with self._lock():
            if not folder.is_dir():
                shutil.rmtree(draft, ignore_errors=True)
                draft.mkdir(parents=True)
                write(draft)
                draft.rename(folder)
            home.touch()
        return folder

    def evict(self) -> None:
        """Remove what was used longest ago until the rest fits."""
        with self._lock():
            entries = sorted(self._entries())
            excess_bytes = sum(entry.size_bytes for entry in entries) - self.limit_bytes
            for entry in entries:
                if excess_bytes <= 0:
                    return
                with suppress(OSError):  # deleted by its owner, or open on Windows
                    if time.time() - entry.path.stat().st_mtime > _SPARED_S[entry.path.parent.name]:
                        _remove(entry.path)
                        excess_bytes -= entry.size_bytes

    def _entries(self) -> Iterator[_Entry]:
        for kind in _SPARED_S:
            for path in self.folder.glob(f"{kind}/*"):
                if _OURS.fullmatch(path.name):
                    with suppress(OSError):
                        sizes = (file.stat().st_size for file in (path, *path.rglob("*")))
                        yield _Entry(path.stat().st_mtime, sum(sizes), path)

    def _lock(self) -> FileLock:
        self.folder.mkdir(parents=True, exist_ok=True)
        return FileLock(self.folder / "lock")

    def _payload(self, key: str) -> bytes | None:
        path = self.folder / _RESULTS / key
        try:
            content = path.read_bytes()
        except OSError:
            return None
        with suppress(OSError):  # a cache that is only readable still serves
            os.utime(path)
        digest, payload = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
        return payload if digest == _digest(key, payload) else None


def _remove(path: Path) -> None:
    if path.is_dir():
        # Cut short, the removal must not leave what looks like a whole dataset.
        with suppress(FileNotFoundError):
            (path / "demo").rename(path / "draft")
        shutil.rmtree(path)
    else:
        path.unlink()


def _digest(key: str, payload: bytes) -> bytes:
    # With the key inside, an entry under another's name is refused too.
    return hashlib.sha256(key.encode() + payload).digest()

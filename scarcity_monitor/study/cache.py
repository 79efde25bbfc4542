"""Results on disk. An entry is whole and verified, or it counts as absent."""

import hashlib
import pickle
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scarcity_monitor.files import write_atomically

_DIGEST_BYTES = hashlib.sha256().digest_size


@dataclass(frozen=True)
class Cache:
    folder: Path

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
        write_atomically(self._path(key), _digest(key, payload) + payload)

    def _payload(self, key: str) -> bytes | None:
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        digest, payload = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
        return payload if digest == _digest(key, payload) else None

    def _path(self, key: str) -> Path:
        return self.folder / "results" / key


def _digest(key: str, payload: bytes) -> bytes:
    # With the key inside, an entry under another's name is refused too.
    return hashlib.sha256(key.encode() + payload).digest()

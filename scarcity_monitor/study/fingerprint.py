"""Hashes of a model call's inputs and of the code that it runs."""

import ast
import dataclasses
import datetime
import hashlib
import importlib.metadata
import sys
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

_OWN_PACKAGES = ("models", "scarcity_monitor")
_LIBRARIES = ("highspy", "pyomo", "numpy", "pandas", "scipy")
_PLAIN = (str, bytes, int, float, np.generic, datetime.date, datetime.timedelta, type(None))
_ROOT = Path(__file__).parents[2]


def fingerprint(function: Callable[..., Any], arguments: tuple[Any, ...]) -> str:
    """Equal only where code, libraries and argument values are equal."""
    digest = hashlib.sha256(f"{function.__module__}.{function.__qualname__}".encode())
    digest.update(_code_digest(function.__module__))
    for part in _parts(arguments):
        digest.update(len(part).to_bytes(8) + part)
    return digest.hexdigest()


def _parts(value: Any) -> Iterator[bytes]:
    yield type(value).__name__.encode()
    if isinstance(value, _PLAIN):
        yield repr(value).encode()
    elif isinstance(value, Path):
        # A file counts by its content, so that editing it in place is noticed.
        with value.open("rb") as stream:
            yield value.name.encode() + hashlib.file_digest(stream, "sha256").digest()
    elif isinstance(value, pd.DataFrame):
        yield from _parts((value.index, [(name, column.array) for name, column in value.items()]))
    elif isinstance(value, pd.Series):
        yield from _parts((value.name, value.index, value.array))
    elif isinstance(value, pd.Index | pd.api.extensions.ExtensionArray):
        yield str(value.dtype).encode()
        yield pd.util.hash_pandas_object(pd.Index(value)).to_numpy().tobytes()
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype}{value.shape}".encode()
        yield from _parts(value.tolist()) if value.dtype == object else [value.tobytes()]
    elif isinstance(value, BaseModel):
        yield from _parts(dict(value))
    elif dataclasses.is_dataclass(value):
        yield from _parts({f.name: getattr(value, f.name) for f in dataclasses.fields(value)})
    elif isinstance(value, Mapping):
        yield from _parts(list(value.items()))
    elif isinstance(value, set | frozenset):
        yield from _parts(sorted(value))
    elif isinstance(value, list | tuple | range):
        yield str(len(value)).encode()
        for item in value:
            yield from _parts(item)
    else:
        raise TypeError(f"a cached call cannot take a {type(value).__name__}")


@cache
def _code_digest(module: str) -> bytes:
    """Covers the module and all of ours that it imports, so other edits keep its results."""
    sources: dict[str, str] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name not in sources and (path := _source_file(name)):
            sources[name] = path.read_text(encoding="utf-8")
            waiting += _imports(sources[name])
    versions = [importlib.metadata.version(library) for library in _LIBRARIES]
    return hashlib.sha256(repr((sorted(sources.items()), versions)).encode()).digest()


def _source_file(module: str) -> Path | None:
    if module.partition(".")[0] not in _OWN_PACKAGES:
        origin = getattr(sys.modules.get(module), "__file__", None)
        return Path(origin) if origin and origin.endswith(".py") else None
    stem = _ROOT.joinpath(*module.split("."))
    return next((p for p in (stem.with_suffix(".py"), stem / "__init__.py") if p.is_file()), None)


def _imports(source: str) -> list[str]:
    names: list[str] = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module:
            names += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    return [name for name in names if name.partition(".")[0] in _OWN_PACKAGES]

"""Hashes of a model call's inputs and of the code that it runs."""

import ast
import dataclasses
import datetime
import enum
import hashlib
import importlib.metadata
import importlib.util
import sys
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from scarcity_monitor.files import checksum

_OWN_PACKAGES = ("models", "scarcity_monitor")
_LIBRARIES = ("highspy", "pyomo", "numpy", "pandas", "scipy")
_PLAIN = (
    *(str, int, float, np.generic, datetime.date, datetime.timedelta, enum.Enum),
    *(range, type(None), type(pd.NA)),
)
_ROOT = Path(__file__).parents[2]


class Keyed:
    """An argument that stands for a value, and whose `key` already covers that value."""

    key: str


def fingerprint(function: Callable[..., Any], arguments: tuple[Any, ...]) -> str:
    """Equal only where code, libraries and argument values are equal."""
    if "<" in function.__qualname__ or not _loaded_file(function.__module__):
        # What it captures, or its source, would be missing from the key.
        raise TypeError(f"a cached call needs a function of a module, not {function.__qualname__}")
    digest = hashlib.sha256(f"{function.__module__}.{function.__qualname__}".encode())
    digest.update(code_digest(function.__module__))
    for part in _parts(arguments):
        digest.update(len(part).to_bytes(8) + part)
    return digest.hexdigest()


def _parts(value: Any) -> Iterator[bytes]:
    kind = type(value)
    yield kind.__name__.encode()
    if kind.__module__.partition(".")[0] in _OWN_PACKAGES:
        yield code_digest(kind.__module__)  # an argument's methods are code that the call runs
    if isinstance(value, bytes):
        yield value
    elif isinstance(value, _PLAIN):
        yield repr(value).encode()
    elif isinstance(value, Keyed):
        yield value.key.encode()
    elif isinstance(value, Path):
        # A file counts by its content, so that editing it in place is noticed.
        yield (value.name + checksum(value)).encode()
    elif isinstance(value, pd.DataFrame):
        yield from _parts((value.index, [(name, column.array) for name, column in value.items()]))
    elif isinstance(value, pd.Series):
        yield from _parts((value.name, value.index, value.array))
    elif isinstance(value, pd.Index | pd.api.extensions.ExtensionArray):
        yield f"{value.dtype}{getattr(value, 'names', '')}".encode()
        if str(value.dtype) == "object":
            yield from _parts(value.tolist())  # pandas would hash 1 and "1" alike
        else:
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
    elif isinstance(value, list | tuple):
        yield str(len(value)).encode()
        for item in value:
            yield from _parts(item)
    else:
        raise TypeError(f"a cached call cannot take a {type(value).__name__}")


@cache
def code_digest(module: str) -> bytes:
    """Covers the module and what it imports from us or from its author, and no other edit."""
    sources: dict[str, str] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name not in sources and (path := _source_file(name, module)):
            sources[name], imported = _read(path, name)
            waiting += [*imported, name.rpartition(".")[0]]
    return hashlib.sha256(repr((sorted(sources.items()), _library_versions())).encode()).digest()


@cache
def _library_versions() -> list[str]:
    return [importlib.metadata.version(library) for library in _LIBRARIES]


def _loaded_file(module: str) -> Path | None:
    origin = getattr(sys.modules.get(module), "__file__", None)
    return Path(origin) if origin and origin.endswith(".py") else None


def _source_file(name: str, importer: str) -> Path | None:
    """Where the module `name` is, unless it is a library, for which a version stands."""
    if name in ("", "__main__"):
        return _loaded_file(name)
    package = name.partition(".")[0]
    root = _ROOT if package in _OWN_PACKAGES else _authors_folder(package, importer)
    if root is None:
        return None
    stem = root.joinpath(*name.split("."))
    return next((p for p in (stem.with_suffix(".py"), stem / "__init__.py") if p.is_file()), None)


@cache
def _authors_folder(package: str, importer: str) -> Path | None:
    """Where `package` would be if it came from the author of `importer`."""
    path, importers_package = _loaded_file(importer), importer.partition(".")[0]
    if path is None or importers_package in _OWN_PACKAGES:
        return None
    root = path.parents[importer.count(".") + (path.stem == "__init__")]
    # What lies beside an installed package is every other library.
    return None if package != importers_package and any(root.glob("*.dist-info")) else root


@cache
def _read(path: Path, module: str) -> tuple[str, list[str]]:
    """A module's source and the names that it imports."""
    source = path.read_text(encoding="utf-8")
    package = module if path.stem == "__init__" else module.rpartition(".")[0]
    names: list[str] = []
    for node in _statements(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            origin = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            names += [origin, *(f"{origin}.{alias.name}" for alias in node.names)]
    return source, names


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """At any depth. No import hides in an expression, and those are most of the tree."""
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            yield child
            yield from _statements(child)

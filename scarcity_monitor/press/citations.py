"""Which sources a book cites."""

import json
import re
from collections.abc import Iterable

from scarcity_monitor.errors import InputError
from scarcity_monitor.press.book import Book
from scarcity_monitor.press.pandoc import pandoc


def cite_all(book: Book, texts: Iterable[str]) -> str:
    """A `nocite` list of every source in `texts`.

    With it each chapter, though converted alone, tells 2016a from 2016b as the references do.
    """
    known = set()
    for file in book.bibliographies:
        try:
            entries = pandoc("", file, "--to=csljson", *_reader(file), folder=book.folder).stdout
        except InputError as error:
            raise InputError(f"{file}: {error}") from None
        known |= {entry["id"] for entry in json.loads(entries)}
    cited = re.findall(r"(?<![\w\\])@(\w(?:[:.+/-]?\w)*)", "\n".join(texts))
    return ", ".join(f"@{key}" for key in sorted(known.intersection(cited)))


def _reader(file: str) -> list[str]:
    return ["--from=csljson"] if file.endswith(".json") else []

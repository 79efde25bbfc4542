"""From a path to bytes, text, JSON or XML. Archives are unpacked in memory, within limits."""

import codecs
import gzip
import io
import json
import lzma
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, islice
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from scarcity_monitor.errors import InputError
from scarcity_monitor.inputs import limits

_GZIP, _ZIP, _PARQUET = b"\x1f\x8b", b"PK\x03\x04", b"PAR1"
_XLS = b"\xd0\xcf\x11\xe0"  # also the wrapper of a workbook with a password
_KEPT_BYTES, _CHUNK_BYTES = 1 << 26, 1 << 18
_DEFLATE_BEST_RATIO = 1032
# A damaged archive raises one of these; RuntimeError is how zipfile asks for a password.
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS_1252 = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(0x80, 0x100)}


class Content(NamedTuple):
    name: str  # for messages, such as `2021.zip/march.csv`
    data: bytes

    @property
    def file_name(self) -> str:
        return file_name_of(self.name)

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith((_ZIP, _XLS))  # `contents` unpacks every other zip

    @property
    def is_xls(self) -> bool:
        return self.data.startswith(_XLS)

    @property
    def is_parquet(self) -> bool:
        return self.data.startswith(_PARQUET)


def file_name_of(name: str) -> str:
    return re.sub(r"(?i)\.gz$", "", re.split(r"[/\\]", name)[-1])


def table_name(file_name: str) -> str:
    """A dataset's name for the table in a file: `units.csv` for `Units.xlsx`."""
    return file_name.lower().partition(".")[0] + ".csv"


def contents(path: Path) -> Iterator[Content]:
    """The file, or each file in the archive or below the folder."""
    if path.is_dir():
        for file in files_below(path):
            yield from contents(file)
        return
    try:
        with path.open("rb") as stream:
            allowance = _Allowance(str(path))
            allowance.check(path.stat().st_size)
            data = stream.read() if path.is_file() else stream.read(limits.MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None
    yield from _unpacked(Content(str(path), data), allowance, 0)


def data_files(path: Path) -> Iterator[Content]:
    """As `contents`, without the documents that come along with the data."""
    found = False
    for content in contents(path):
        if content.name == str(path) or not is_document(content.file_name):
            found = True
            yield content
    if not found:
        raise InputError(f"{path}: holds no files of data")


def files_below(folder: Path) -> list[Path]:
    """The files of a folder and its subfolders, without hidden ones and editors' leftovers."""
    found = (path for path in folder.rglob("*") if path.is_file())
    return sorted(path for path in found if not _hidden(path.relative_to(folder).as_posix()))


def read_content(path: Path) -> Content:
    if path.is_dir():
        raise InputError(f"{path}: is a folder, where a file is needed")
    found = list(islice(contents(path), 2))
    if len(found) != 1:
        raise InputError(f"{path}: the archive must hold exactly one file")
    return found[0]


def is_document(file_name: str) -> bool:
    """Whether a file that comes along with data is there for people to read."""
    return file_name.lower().endswith((".md", ".pdf", ".doc", ".docx", "readme", "readme.txt"))


def _hidden(name: str) -> bool:
    return any(
        part.startswith((".", "~$", "__MACOSX")) or part.lower() in ("thumbs.db", "desktop.ini")
        for part in name.split("/")
        if part not in (".", "..")
    )


def check_size(name: str, size_bytes: int, otherwise: str = "") -> None:
    if size_bytes > limits.MAX_FILE_BYTES:
        limit = f"{limits.MAX_FILE_BYTES / 1024**3:g} GB"
        raise InputError(f"{name}: exceeds the limit of {limit} after decompression{otherwise}")


class _Allowance:
    """What one file may still unpack to."""

    def __init__(self, name: str) -> None:
        self.name, self.size, self.members = name, 0, 0

    def check(self, size: int) -> None:
        check_size(self.name, self.size + size)

    def spend(self, size: int, members: int) -> None:
        self.check(size)
        self.size, self.members = self.size + size, self.members + members
        if self.members > limits.MAX_ARCHIVE_MEMBERS:
            limit = f"{limits.MAX_ARCHIVE_MEMBERS:,}"
            raise InputError(f"{self.name}: exceeds the limit of {limit} files in an archive")


def _unpacked(content: Content, allowance: _Allowance, depth: int) -> Iterator[Content]:
    name, data = content
    if not data.startswith((_GZIP, _ZIP)):
        yield content
        return
    if depth == limits.MAX_ARCHIVE_DEPTH:
        raise InputError(f"{name}: exceeds the limit of {depth} archives inside each other")
    try:
        if data.startswith(_GZIP):
            yield from _unpacked(Content(name, _gunzipped(data, allowance)), allowance, depth + 1)
            return
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = sorted(archive.infolist(), key=lambda member: member.filename)
            allowance.spend(sum(member.file_size for member in members), len(members))
            if "xl/workbook.xml" in archive.namelist():
                yield content
                return
            for member in members:
                if not member.is_dir() and not _hidden(member.filename):
                    with archive.open(member) as stream:  # reads no more than the declared size
                        inner = Content(f"{name}/{member.filename}", stream.read(member.file_size))
                    yield from _unpacked(inner, allowance, depth + 1)
    except _DAMAGE as error:
        raise InputError(f"{name}: the archive is damaged, cut short or locked ({error})") from None


def _gunzipped(data: bytes, allowance: _Allowance) -> bytes:
    # The last bytes state the size, unless the file is cut short. Either way reading is futile.
    if (stated := int.from_bytes(data[-4:], "little")) <= _DEFLATE_BEST_RATIO * len(data):
        check_size(allowance.name, stated, otherwise=", or is cut short")
    with gzip.open(io.BytesIO(data)) as stream:
        first = stream.read(_KEPT_BYTES)
        size = len(first)
        # Measure a large file before keeping it, so that one beyond the limit costs no memory.
        while chunk := stream.read(_CHUNK_BYTES):
            size += len(chunk)
            allowance.check(size)
    allowance.spend(size, 0)
    return first if size == len(first) else gzip.decompress(data)


def decode(content: Content) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or Windows-1252, with LF as line end."""
    name, data = content
    encoding = next((code for mark, code in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:64].count(0) > len(data[:64]) // 3:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        # With the mark in it, the text would take two bytes a letter.
        text = str(memoryview(data)[3 * data.startswith(codecs.BOM_UTF8) :], encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"{name}: is not text, or is cut short") from None
        text = _western(content)
    text = text.removeprefix("\ufeff")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def text_parts(content: Content, size_bytes: int) -> Iterator[str]:
    """As `decode`, some whole lines at a time, so that a large file is not held twice."""
    name, data = content
    if len(data) <= size_bytes or b"\0" in data:  # a wide encoding has no plain line ends
        yield decode(content)
        return
    start = 0
    while start < len(data):
        end = data.find(b"\n", start + size_bytes) + 1 or len(data)
        try:
            text = decode(Content(name, data[start:end]))
        except InputError:
            decode(content)  # to name the line in the whole file
            raise
        yield text
        start = end


def _western(content: Content) -> str:
    if b"\0" in content.data[:4096]:
        raise InputError(f"{content.name}: is not text, a workbook, parquet, gzip or zip")
    text = content.data.decode("utf-8", "surrogateescape")
    # Western languages put accents among plain letters; a run of them means another code page.
    foreign = re.search("[\udc80-\udcff][^\0-\x7f]{2}|[\udc81\udc8d\udc8f\udc90\udc9d]", text)
    if foreign:
        line = text.count("\n", 0, foreign.start()) + 1
        raise InputError(
            f"{content.name}, line {line}: the encoding is neither UTF-8, UTF-16 nor "
            "Windows-1252; save the file as UTF-8"
        )
    return text.translate(_WINDOWS_1252)


def read_json(path: Path) -> Any:
    return parse_json(read_content(path))


def parse_json(content: Content) -> Any:
    name, text = content.name, decode(content)
    if not text.strip():
        raise InputError(f"{name}: the file is empty")

    def unrepeated(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        table = dict(pairs)
        if len(table) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InputError(f"{name}: the key {key!r} appears twice in one object")
        return table

    def refuse(constant: str) -> None:
        line = text.count("\n", 0, text.find(constant)) + 1
        raise InputError(f"{name}, line {line}: {constant} is not a finite number")

    try:
        value = json.loads(text, object_pairs_hook=unrepeated, parse_constant=refuse)
    except json.JSONDecodeError as error:
        place = f"{name}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON ({error.msg})") from None
    except RecursionError:
        raise _too_deep(name) from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{name}: a number has thousands of digits") from None
    brackets = re.sub(r'[^"\[\]{}]++|"(?:[^"\\]++|\\.)*+"', "", text)
    if max(accumulate(1 if b in "[{" else -1 for b in brackets), default=0) > limits.MAX_DEPTH:
        raise _too_deep(name)
    return value


def parse_xml(content: Content) -> Element:
    """The root element, with namespaces removed. Entities and document types are refused."""
    depth = 0
    try:
        events = iterparse(io.StringIO(decode(content).lstrip()), ("start", "end"), forbid_dtd=True)
        for event, element in events:
            depth += 1 if event == "start" else -1
            if depth > limits.MAX_DEPTH:
                raise _too_deep(content.name)
            element.tag = element.tag.rpartition("}")[2]
    except DefusedXmlException:
        raise InputError(f"{content.name}: XML with a DOCTYPE or entities is refused") from None
    except ParseError as error:
        raise InputError(f"{content.name}: not valid XML ({error})") from None
    return events.root


def _too_deep(name: str) -> InputError:
    return InputError(f"{name}: exceeds the limit of {limits.MAX_DEPTH} levels of nesting")

"""Limits, damaged files, and files that point outside themselves."""

import gzip
import io
import zipfile
from datetime import timedelta

import pytest

from scarcity_monitor.errors import InputError
from scarcity_monitor.inputs import limits
from scarcity_monitor.inputs.content import Content, parse_json
from tests.inputs.made_up import document, instants, time_series, workbook

SERIES = "time,load_mw\n2025-01-13T00:00Z,1\n"


def archive(members):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as packed:
        for name, data in members.items():
            packed.writestr(name, data)
    return stream.getvalue()


def test_size_counts_after_decompression(monkeypatch, refusal):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 50_000)
    half = SERIES + "\n" * 30_000
    for data in (half * 2, gzip.compress(half.encode() * 2), archive({"a": half, "b": half})):
        assert "after decompression" in refusal(data)
    assert "after decompression" in refusal(
        archive({n: gzip.compress(half.encode()) for n in "ab"})
    )


def test_a_huge_file_is_refused_unread(tmp_path, command):
    with (tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(limits.MAX_FILE_BYTES + 1)
    assert "limit of 2 GB" in command("read", tmp_path / "huge.csv")[2]


def test_other_limits(monkeypatch, refusal):
    nested = SERIES.encode()
    for _ in range(5):
        nested = archive({"a": nested})
    start = instants("2025-01-13")[0]
    decades = time_series(start, start + timedelta(10_000), {1: 1}, minutes=1, curve="A03")
    assert "archives inside each other" in refusal(nested)
    assert "30 years" in refusal(SERIES + "1990-01-01T00:00Z,1\n")
    assert "5,000 columns" in refusal("a," * 6000)
    assert "25,000,000 values" in refusal(document(decades, decades))
    for text in ("[" * 65 + "]" * 65, "[" * 100_000, "<a>" * 65 + "</a>" * 65):
        assert "64 levels" in refusal(text)
    monkeypatch.setattr(limits, "MAX_ARCHIVE_MEMBERS", 1)
    assert "files in an archive" in refusal(archive({"a": SERIES, "b": SERIES}))


def test_brackets_in_json_text_are_not_nesting():
    assert parse_json(Content("a", b'{"a": "\\"' + b"[" * 99 + b'"}')) == {"a": '"' + "[" * 99}


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ('{"a": 1, "a": 2}', "appears twice"),
        ('{\n"a": NaN}', "line 2: NaN"),
        ('{\n"a": }', "line 2"),
    ],
)
def test_bad_json(text, fault):
    with pytest.raises(InputError, match=fault):
        parse_json(Content("a", text.encode()))


def test_xml_entities_reach_nothing(save, refusal):
    secret = save("private words", "secret.txt")
    for entity in (f'SYSTEM "{secret.as_uri()}"', '"ha"'):
        message = refusal(f"<!DOCTYPE a [<!ENTITY e {entity}>]><a>&e;</a>")
        assert "entities is refused" in message and "private" not in message


def test_a_workbooks_entities_reach_nothing(save, refusal):
    with zipfile.ZipFile(io.BytesIO(workbook(A=[["marker"]]))) as book:
        parts = {name: book.read(name).decode() for name in book.namelist()}
    [name] = [name for name, text in parts.items() if ">marker<" in text]
    entity = f'<!DOCTYPE a [<!ENTITY e SYSTEM "{save("private words", "secret.txt").as_uri()}">]>'
    parts[name] = entity + parts[name].replace("marker", "&e;")
    message = refusal(archive(parts))
    assert "damaged" in message and "private words" not in message


def test_zip_paths_reach_nothing(tmp_path, save, command):
    path = save(archive({"../escaped.csv": SERIES, f"{tmp_path}/rooted.csv": SERIES}), "in/a.zip")
    assert command("import", path, "--out", tmp_path / "in" / "set")[0] == 0
    assert not [*tmp_path.rglob("escaped*"), *tmp_path.rglob("rooted*")]


def test_an_archive_of_months_reads_as_one_table(read):
    later = SERIES.replace("01-13", "02-13")
    assert len(read(archive({"b.csv": SERIES, "a.csv.gz": gzip.compress(later.encode())}))) == 2


@pytest.mark.parametrize(
    "data",
    [
        gzip.compress(SERIES.encode())[:-9],
        archive({"a": SERIES})[:-30],
        archive({"xl/workbook.xml": "<broken"}),
        workbook(A=[]),
        b"PAR1 and no more",
        b"\xd0\xcf\x11\xe0 an old workbook",
        bytes(range(256)),
        b"<html><body>Down for maintenance",
        b"{}",
        b"time,load_mw\n",
    ],
    ids=range(10),
)
def test_a_damaged_file_is_named(save, command, data):
    code, _, err = command("read", save(data))
    assert code == 2 and "file.csv" in err

import pytest

from scarcity_monitor.errors import InputError
from scarcity_monitor.inputs.edition_file import read_edition


@pytest.fixture
def faults(save, tmp_path):
    def found(text):
        with pytest.raises(InputError) as caught:
            read_edition(save(text, "e.toml"))
        return [fault.replace(f"{tmp_path / 'e.toml'}", "e") for fault in caught.value.faults]

    return found


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_encodings_and_paths(save, tmp_path, encoding):
    text = 'title\xa0= "Marché"\r\ndataset = "d"\r\n[imprint]\r\nlogo = "l.svg"\r\n'
    logo = save("<svg/>", "l.svg")
    edition = read_edition(save(text.encode(encoding), "e.toml"))
    assert (edition.title, edition.dataset, edition.imprint.logo) == (
        "Marché",
        tmp_path / "d",
        logo,
    )


def test_all_faults_at_once_each_on_its_line(faults):
    found = faults(
        """titel = "A"
max_gap_h = 2
[data]
max_gap_h = -1
[markt]
[[scenarios]]
name = "A"
changes = {}
[[scenarios]]
name = "A"
[scenarios.changes]
"market.vol_eur_per_mwh" = 1
"market.reserves" = "weekly"
"data.max_gap_h" = 1
[sources]
voll_eur_per_mwh = "A study"
"""
    )
    expected = [
        (1, "titel: unknown key; did you mean 'title'?"),
        (2, "it belongs in [data]"),
        (4, "data.max_gap_h: Input should be greater than or equal to 0 (found '-1')"),
        (5, "did you mean 'market'?"),
        (10, "an earlier scenario has the same name"),
        (12, "did you mean 'market.voll_eur_per_mwh'?"),
        (13, "(found 'weekly')"),
        (14, "a scenario cannot change this"),
        (16, "did you mean 'market.voll_eur_per_mwh'?"),
    ]
    for fault, (line, words) in zip(found, expected, strict=True):
        assert fault.startswith(f"e, line {line}: ") and words in fault


def test_an_unquoted_dotted_change_keeps_the_editions_other_values(save):
    text = '[market]\nvoll_eur_per_mwh = 5000\n[[scenarios]]\nname = "A"\n'
    edition = read_edition(save(text + 'changes = { market.reserves = "none" }', "e.toml"))
    market = edition.varied(edition.scenarios[0].changes).market
    assert (market.reserves, market.voll_eur_per_mwh) == ("none", 5000)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("format_version = 2\nnew_key = 1", "install a newer"),
        ("", "empty"),
        ('dataset = "C:\\data"', "write paths with /"),
        ("[market]\nvoll_eur_per_mwh = true", "line 2: market.voll_eur_per_mwh: needs a number"),
        ("start = 2025-02-01\nend = 2025-01-01", "lies before start"),
        ('[imprint]\nlogo = "none.svg"', "there is no file"),
        ("market = 3", "line 1: market"),
        ("scenarios = 3", "line 1: scenarios"),
    ],
)
def test_one_fault_gives_one_message(faults, text, fault):
    [found] = faults(text)
    assert fault in found

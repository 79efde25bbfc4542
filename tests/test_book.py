"""The whole report, on short spans."""

import json
import re
import shutil

import pytest
from bs4 import BeautifulSoup
from pypdf import PdfReader

from scarcity_monitor.cli import main
from scarcity_monitor.inputs.demo import demo_folder
from scarcity_monitor.press.manifest import checksums
from tests.conftest import FEW_DRAWS
from tests.released.archives import ARCHIVES, unpack


def rendered(folder, *arguments, engine="builtin"):
    assert main(["render", *map(str, arguments), "--out", str(folder), "--engine", engine]) == 0
    return texts(folder)


def texts(folder):
    """The text of each page of the site."""
    pages = {path.stem: path.read_text(encoding="utf-8") for path in folder.glob("*.html")}
    return {name: BeautifulSoup(html, "lxml").get_text(" ") for name, html in pages.items()}


def headline_figures(site):
    return json.loads((site / "manifest.json").read_text(encoding="utf-8"))["figures"]


def test_three_days_of_the_demo_fill_every_section_and_say_synthetic(three_days):
    pages = texts(three_days / "site")
    assert [name for name, text in pages.items() if "has no data for this chapter" in text] == []
    assert "leaves nothing out" in pages["not-covered"]
    assert all("synthetic" in text.lower() for text in pages.values())
    printed = [page.extract_text() for page in PdfReader(three_days / "site/report.pdf").pages]
    assert all("synthetic" in text.lower() for text in printed)
    assert len(list((three_days / "site").rglob("fig-*.csv"))) >= 12
    assert headline_figures(three_days / "site")["spike_days"]["value"] == 1


def test_the_findings_take_two_pages_and_the_main_text_forty(three_days):
    pdf = PdfReader(three_days / "site/report.pdf")
    chapters = [item for item in pdf.outline if not isinstance(item, list)]
    starts = {item.title.split()[0]: pdf.get_destination_page_number(item) for item in chapters}
    assert starts["1"] - starts["Key"] <= 2 and starts["A"] - starts["Key"] <= 40
    for language in ("fr", "nl"):
        assert len(PdfReader(three_days / "site" / language / "key-findings.pdf").pages) <= 2


def test_three_languages_state_the_same_figures(three_days):
    def figures(page, thousands, decimal):
        main = BeautifulSoup((three_days / "site" / page).read_text("utf-8"), "lxml").main
        for reference in main.select("a.xref, a[download], script, svg"):
            reference.decompose()
        number = rf"[−+]?\d+(?:[{thousands}]\d{{3}})*(?:[{decimal}]\d+)?"
        return [
            sorted(
                float(found.replace(thousands, "").replace(decimal, ".").replace("−", "-"))
                for found in re.findall(number, re.sub(r"\b0\xa0MW", "", block.get_text()))
            )
            for block in main.select(".finding, .exhibit-headline, h2 + p")
        ]

    english = figures("index.html", ",", ".")
    assert sum(map(len, english)) > 35
    assert figures("fr/index.html", "\xa0", ",") == english == figures("nl/index.html", ".", ",")


def test_a_number_that_rests_on_fuel_prices_names_both_their_files(three_days):
    figures = json.loads((three_days / "site" / "manifest.json").read_bytes())["figures"].values()
    fuelled = [figure["inputs"] for figure in figures if "fuels.csv" in figure["inputs"]]
    assert fuelled and all("fuels-daily.csv" in inputs for inputs in fuelled)


def test_no_credit_names_a_file(three_days):
    pages = (path.read_text("utf-8") for path in (three_days / "site").rglob("*.html"))
    credits = [
        c.text for page in pages for c in BeautifulSoup(page, "lxml").select(".exhibit-source")
    ]
    assert len(credits) > 100
    assert not [credit for credit in credits if re.search(r"\.(csv|toml|json)\b", credit)]


@pytest.mark.parametrize("archive", ARCHIVES, ids=lambda path: path.name)
def test_the_addresses_of_a_release_still_lead_somewhere(three_days, archive, tmp_path):
    outputs = json.loads((unpack(archive, tmp_path) / "surface.json").read_text())["outputs"]
    pages = [name for name in outputs if name.endswith(".html") and name != "peaks.html"]
    assert len(pages) > 14
    assert [name for name in pages if not (three_days / "site" / name).is_file()] == []


@pytest.mark.skipif(not shutil.which("quarto"), reason="Quarto is not on PATH")
def test_both_engines_give_the_same_book(three_days, tmp_path):
    builtin, quarto = three_days / "site", tmp_path / "site"
    rendered(quarto, three_days / "edition.toml", engine="quarto")

    def essence(page):
        main = BeautifulSoup(page.read_text(encoding="utf-8"), "lxml").main
        links = [link["href"] for link in main.select("a[href]")]
        pictures = [picture["src"] for picture in main.select("img")]
        return main.get_text().split(), links, pictures

    pages = sorted(page.relative_to(builtin) for page in builtin.rglob("*.html"))
    assert sorted(page.relative_to(quarto) for page in quarto.rglob("*.html")) == pages
    for page in pages:
        assert essence(quarto / page) == essence(builtin / page), page
    assert checksums(quarto / "data") == checksums(builtin / "data")
    assert headline_figures(quarto) == headline_figures(builtin)
    assert len(PdfReader(quarto / "report.pdf").pages) == len(
        PdfReader(builtin / "report.pdf").pages
    )


def test_the_three_core_files_render_without_an_imbalance_series(tmp_path, private_cache):
    (tmp_path / "data").mkdir()
    for name in ("dataset.toml", "series.csv", "units.csv", "fuels.csv"):
        shutil.copy(demo_folder(private_cache) / name, tmp_path / "data")
    edition = 'dataset = "data"\nstart = 2025-10-25\nend = 2025-10-26\n'  # the clocks change
    (tmp_path / "edition.toml").write_text(edition + FEW_DRAWS + "test_ranking = false\n")
    pages = rendered(tmp_path / "site", tmp_path / "edition.toml", "--no-pdf")
    assert "no imbalance series" in pages["index"]
    assert "49\xa0hours" in pages["assumptions"]


def test_prices_alone_render_and_name_what_is_missing(tmp_path, private_cache, capsys):
    data = tmp_path / "data"
    data.mkdir()
    shutil.copy(demo_folder(private_cache) / "dataset.toml", data)
    rows = (demo_folder(private_cache) / "series.csv").read_text().splitlines()[: 1 + 24 * 7]
    (data / "series.csv").write_text("\n".join(",".join(row.split(",")[:2]) for row in rows))
    pages = rendered(tmp_path / "site", "--data", data, "--no-pdf")
    assert "has no data for this chapter" in pages["validation"]
    assert "list of the plants" in pages["not-covered"] and ".csv" not in pages["not-covered"]
    assert re.search(r"units\.csv: .*validation", capsys.readouterr().err)
    assert "cannot answer this question" in pages["index"]
    assert "The day-ahead price" in pages["index"]


@pytest.mark.parametrize("printed", ["22 September 2015", "16 October 2015", "188.74", "448.70"])
def test_autumn_2015_finds_the_two_days(autumn_2015, printed):
    assert printed in autumn_2015["spikes"].replace("\xa0", " ")


@pytest.fixture(scope="module")
def autumn_2015(real_data, tmp_path_factory):
    data = real_data / "belgium-autumn-2015"
    return rendered(tmp_path_factory.mktemp("autumn") / "site", "--data", data, "--no-pdf")

import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from bs4 import BeautifulSoup

import scarcity_monitor
from scarcity_monitor.cli import main
from scarcity_monitor.edition import Edition
from scarcity_monitor.errors import InputError
from scarcity_monitor.press.manifest import checksums
from scarcity_monitor.press.project import create_project
from scarcity_monitor.press.render import render
from scarcity_monitor.study.session import load_study
from tests.released.archives import ARCHIVES, unpack

ODD = "<b>=A1+1 @fig-x {{7*7}}"
SETUP = "{{< include _setup.qmd >}}\n\n"
TABLE = 'Table(pd.DataFrame({"a": [1]}), [Column("a", "A")], headline="H", **stated)'
needs_quarto = pytest.mark.skipif(not shutil.which("quarto"), reason="Quarto is not on PATH")
ENGINES = ["builtin", pytest.param("quarto", marks=needs_quarto)]


def cell(code, label=None):
    options = f"#| label: {label}\n#| {label[:3]}-cap: Caption\n" if label else ""
    return f"```{{python}}\n{options}{code}\n```\n\n"


def content(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser").main


def words(element):
    return " ".join(element.get_text().split())


def command(*arguments, folder, **environment):
    code = str(Path(scarcity_monitor.__file__).parents[1])
    paths = os.pathsep.join([environment.pop("PYTHONPATH", code), code])
    return subprocess.run(
        [sys.executable, "-m", "scarcity_monitor", "render", "--engine=builtin", *arguments],
        cwd=folder,
        env={**os.environ, "PYTHONPATH": paths, **environment},
        capture_output=True,
        text=True,
    )


def test_prose_has_its_values_references_and_citations(site):
    assert (
        "The mean was 12.3 EUR/MWh. See Chapter 1, Figure 1.1, Table 1.1 and Appendix A. "
        "Nothing here is 2.5 (Specimen Author 2020a)."
    ) in words(content(site / "index.html"))
    prices = words(content(site / "prices.html"))
    assert "As Specimen Author (2020b) shows, Equation A.1 (Specimen Author 2020a, 3)" in prices
    assert "Compare Figure 1.1, Table 1.1 with number 2.1, Chart 2.1 and Findings." in prices
    assert "Printed as is, see Section 1.2.1. printed <plainly>" in prices
    assert "Never Cited" not in words(content(site / "references.html"))


def test_a_headline_number_leads_to_method_data_and_inputs(site):
    link = content(site / "index.html").select_one("a.headline-number")
    page, key = link["href"].split("#")
    row = content(site / page).find(id=key).parent
    assert [(words(a), a["href"]) for a in row.select("a")] == [
        ("Section A.1", "method.html#sec-mean"),
        ("Figure 1.1", "prices.html#fig-prices"),
        ("series.csv", "headline-numbers.html#input-0"),
    ]
    assert json.loads((site / "manifest.json").read_bytes())["figures"][key]["value"] == 12.345


def test_every_page_says_synthetic(site):
    pages = [page.read_text(encoding="utf-8") for page in site.glob("*.html")]
    assert len(pages) == 9
    assert all("This edition runs on synthetic data" in page for page in pages)


def test_an_odd_name_stays_text(site):
    page = content(site / "names.html")
    assert f"The units are {ODD}, =SUM(A1) and </script> *a* $b$ ~c~ Łódź" in words(page)
    assert ODD in [text.get_text() for text in page.select("svg text")]
    assert page.select_one("#tbl-names td").get_text() == ODD
    assert page.select_one(".chart")["aria-label"] == f'Bars "for" {ODD}'
    assert not page.select("b")
    with (site / "data" / "fig-names.csv").open(encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.reader(stream))
    assert rows[1:3] == [[ODD, "3", "synthetic"], ["'=SUM(A1)", "-2", "synthetic"]]


def test_the_workbook_holds_every_exhibit_and_no_formula(site):
    workbook = openpyxl.load_workbook(site / "data" / "report-data.xlsx")
    assert len(workbook.sheetnames) == 1 + len(list(site.glob("data/*.csv"))) == 8
    name, output, _ = workbook["Figure 2.1"][3]
    assert (name.value, name.data_type, output.value) == ("=SUM(A1)", "s", -2)


def test_cold_renders_are_identical_across_folders_zones_and_workers(
    site, specimen, dataset, tmp_path
):
    shutil.copytree(specimen, tmp_path / "élsewhere")
    shutil.copytree(dataset, tmp_path / dataset.name)
    arguments = ("--data", f"../{dataset.name}", "--no-cache", "--workers=2")
    done = command(*arguments, folder=tmp_path / "élsewhere", TZ="Pacific/Auckland")
    assert done.returncode == 0, done.stderr
    assert checksums(tmp_path / "élsewhere" / "_site") == checksums(site)


def test_cells_run_again_only_when_code_or_data_change(study, make_book, tmp_path):
    runs = tmp_path / "runs"
    code = cell(f"_ = open({str(runs)!r}, 'a').write('x')")

    def shown(prose, beside):
        book = make_book(f"# Title\n\n{code}{prose} `{{python}} open('value.txt').read()`\n")
        (book / "value.txt").write_text(beside)
        render(study, tmp_path / "out", book=book, engine="builtin", pdf=False)
        return words(content(tmp_path / "out" / "index.html").select("h1 + p")[0]), runs.read_text()

    assert shown("First", "one") == ("First one", "x")
    assert shown("Edited", "one") == ("Edited one", "x")
    assert shown("Edited", "two") == ("Edited two", "xx")


def test_an_edit_to_the_bibliography_alone_reaches_the_text(study, make_book, tmp_path):
    book = make_book("# Title\n\nAs @source shows.\n")
    for year in (2020, 2021):
        entry = f"@book{{source, author = {{{{Specimen}}}}, title = {{A}}, year = {year}}}"
        (book / "references.bib").write_text(entry)
        render(study, tmp_path / "out", book=book, engine="builtin", pdf=False)
        assert f"As Specimen ({year}) shows." in words(content(tmp_path / "out" / "index.html"))


def test_a_section_appears_once_its_file_is_there(dataset, make_book, tmp_path):
    data = shutil.copytree(dataset, tmp_path / "data")
    book = make_book('# Title\n\n::: {.needs inputs="fuel_prices"}\nWith fuel prices.\n:::\n')

    def is_shown():
        study = load_study(Edition(dataset=data), workers=1)
        render(study, tmp_path / "out", book=book, engine="builtin", pdf=False)
        return "With fuel prices." in words(content(tmp_path / "out" / "index.html"))

    assert not is_shown()
    header = "month,gas_eur_per_mwh_hhv,co2_eur_per_t,coal_eur_per_t,brent_eur_per_bbl"
    (data / "fuels.csv").write_text(f"{header}\n2025-01,40,70,100,70\n")
    assert is_shown()


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("failing", [cell("1 / 0"), cell("x = 0") + "`{python} 1 / x`"])
def test_a_failure_names_its_chapter_and_keeps_the_output(
    study, site, make_book, tmp_path, engine, failing
):
    out = shutil.copytree(site, tmp_path / "area" / "out")
    with pytest.raises(InputError, match=r"(?s)^second\.qmd: .*division by zero"):
        render(study, out, book=make_book(second=f"# Second\n\n{failing}\n"), engine=engine)
    assert checksums(out) == checksums(site)
    assert list(out.parent.iterdir()) == [out]


@pytest.mark.parametrize("engine", ENGINES)
def test_every_fault_of_the_text_is_named(study, make_book, tmp_path, engine):
    headline = 'say.headline("a_mw", {}, shown="1", label="A", method="sec-a", data="tbl-a")'
    book = make_book(
        links="# Links {#sec-a}\n\nSee @fig-absent, [@nobody] and [this](index.qmd#gone).\n",
        twice="# Twice\n\n## Again {#sec-a}\n",
        bare=f"# Bare\n\n{SETUP}{cell('pd.DataFrame([1])')}{cell(TABLE)}{cell(TABLE, 'tbl-a')}"
        f"{cell('pd.DataFrame([1])', 'tbl-raw')}"
        f"`{{python}} {headline.format(1)}` and `{{python}} {headline.format(2)}`\n",
    )
    with pytest.raises(InputError) as caught:
        render(study, tmp_path / "out", book=book, engine=engine)
    for expected in (
        "links.qmd: broken cross-reference @fig-absent",
        "links.qmd: broken citation @nobody",
        "links.qmd: broken link to",
        "twice.qmd: the label sec-a is also used in links",
        "bare.qmd: a picture, chart or data frame is shown bare",
        "bare.qmd: an exhibit's cell needs a fig- or tbl- label",
        "bare.qmd: tbl-raw must hold exactly one exhibit",
        "bare.qmd: the headline number a_mw is 2.0 here and 1.0 earlier",
    ):
        assert expected in str(caught.value), str(caught.value)
    assert not (tmp_path / "out").exists()


def test_an_unknown_tex_command_is_refused(study, make_book, tmp_path):
    with pytest.raises(InputError, match=r"index\.qmd: .*\\fraction"):
        render(
            study, tmp_path / "out", book=make_book("# T\n\n$\\fraction{a}$\n"), engine="builtin"
        )


def test_a_draft_of_one_chapter_keeps_its_number(study, site, specimen, tmp_path):
    render(study, tmp_path, book=specimen, engine="builtin", pdf=False, chapters=["names"])
    assert "Figure 2.1" in words(content(tmp_path / "index.html"))
    assert not (tmp_path / "prices.html").exists()


@pytest.mark.parametrize("foreign", ["thesis.docx", "publication.json"])
def test_a_folder_with_other_files_is_never_replaced(site, dataset, tmp_path, capsys, foreign):
    out = shutil.copytree(site, tmp_path / "out")
    (out / foreign).write_text("mine")
    assert main(["render", "--data", str(dataset), "--out", str(out)]) == 2
    assert "choose another --out" in capsys.readouterr().err
    assert (out / foreign).read_text() == "mine"


def test_without_pango_the_site_is_built_with_the_books_own_templates(make_book, dataset, tmp_path):
    (tmp_path / "weasyprint.py").write_text("raise OSError('cannot load library libpango')")
    book = make_book()
    (book / "templates" / "assets").mkdir(parents=True)
    (book / "templates" / "assets" / "screen.css").write_text("/* ours */")
    done = command("--data", str(dataset), folder=book, PYTHONPATH=str(tmp_path))
    assert done.returncode == 0
    assert "apt install libpango" in done.stderr
    assert "report.pdf" not in (book / "_site" / "index.html").read_text(encoding="utf-8")
    assert (book / "_site" / "assets" / "screen.css").read_text() == "/* ours */"


@needs_quarto
def test_both_engines_give_the_same_text_tables_and_figures(study, site, specimen, tmp_path):
    render(study, tmp_path, book=specimen, engine="quarto", pdf=False)

    def essence(path):
        main = content(path)
        links = [a["href"] for a in main.select("a[href]") if a["href"] != "report.pdf"]
        exhibits = [(words(e), str(e.select("svg, table"))) for e in main.select(".exhibit")]
        pictures = [picture["src"] for picture in main.select("img")]
        callouts = [(c["class"], words(c)) for c in main.select(".callout")]
        text = words(main).replace("Download the report (PDF) ", "")
        return text, links, exhibits, pictures, callouts

    for name in (
        "index",
        "prices",
        "names",
        "explorers",
        "references",
        "method",
        "headline-numbers",
    ):
        assert essence(tmp_path / f"{name}.html") == essence(site / f"{name}.html")
    assert checksums(tmp_path / "data") == checksums(site / "data")


@needs_quarto
def test_plain_quarto_shows_the_charts(specimen, plain_quarto, tmp_path):
    book = shutil.copytree(specimen, tmp_path / "book")
    code, said = plain_quarto(book, "render", "report/names.qmd")
    assert code == 0, said
    page = content(book / "_book" / "report" / "names.html")
    assert ODD in [text.get_text() for text in page.select("#fig-names svg text")]
    assert "Synthetic. Source: series.csv" in words(page)


@needs_quarto
@pytest.mark.parametrize(
    ("project", "arguments"),
    [("released", ["render"]), ("new", ["preview", "--no-browser", "--host", "127.0.0.1"])],
)
def test_plain_quarto_says_what_to_run_when_files_are_missing(
    plain_quarto, tmp_path, project, arguments
):
    book = tmp_path / "project"
    if project == "new":
        create_project(book)
    else:
        unpack(ARCHIVES[0], tmp_path)
    code, said = plain_quarto(book, *arguments)
    assert code != 0
    assert "Plain Quarto cannot leave out sections whose inputs are missing, such as " in said
    assert f"Run this instead: scarcity-monitor render {tmp_path / 'edition.toml'}" in said
    assert "Traceback" not in said
    assert "Cell 2/" not in said


def test_a_drafted_chapter_may_run_its_models_on_several_workers(study, make_book, tmp_path):
    code = """
from scarcity_monitor.jobs.runner import Job
from scarcity_monitor.study.session import current
from scarcity_monitor.tidy import digits_of
shown = current().run([Job(digits_of, (x,)) for x in (1234, 5678)], "Formatting")
"""
    book = make_book(one="# One\n\n" + cell(code) + "Both: `{python} ' and '.join(shown)`.\n")
    wide = load_study(study.edition, cache=tmp_path / "cache", workers=2)
    render(wide, tmp_path / "site", book=book, engine="builtin", pdf=False, chapters=["one"])
    assert "Both: 1,234 and 5,678." in words(content(tmp_path / "site/one.html"))

"""Parts, what is left out, credits, and full pages, on small books of their own."""

import shutil

import pytest
from bs4 import BeautifulSoup
from pypdf import PdfReader

from scarcity_monitor.chapter import credit
from scarcity_monitor.edition import Edition
from scarcity_monitor.press import floats
from scarcity_monitor.press.printing import rendered
from scarcity_monitor.press.render import render
from scarcity_monitor.study.session import load_study

LACKING = '::: {.needs inputs="simulation"}\nSimulated.\n:::\n'
FILLED = '::: {.needs inputs="prices"}\nObserved.\n:::\n'
OUTLINE = """\
book:
  chapters:
    - index.qmd
    - {part: Prices, chapters: [prices.qmd]}
    - {part: Models, chapters: [model.qmd]}
    - {part: Remedies, chapters: [remedy.qmd]}
  appendices: [gaps.qmd, sources.qmd]
bibliography: references.bib
"""


def words(path):
    return " ".join(BeautifulSoup(path.read_text("utf-8"), "lxml").main.get_text().split())


def test_what_cannot_be_filled_is_listed_once_and_keeps_its_address(
    study, make_book, tmp_path, capsys
):
    book = make_book(
        index="# Start {-}\n\nHigh (@sec-model). See @sec-fit.\n",
        prices=f"# Prices\n\n{FILLED}\n## The fit {{#sec-fit}}\n\n{LACKING}",
        model=f"# The model {{#sec-model}}\n\nAn introduction.\n\n{LACKING}",
        remedy="# Remedy\n\nAct.\n",
        gaps="# Gaps\n\n::: {#not-covered}\n:::\n",
    )
    (book / "_quarto.yml").write_text(OUTLINE)
    render(study, site := tmp_path / "site", book=book, engine="builtin")
    assert "High. See “The fit” (not in this edition)." in words(site / "index.html")
    assert "has no data for this chapter" in words(site / "model.html")
    gaps = words(site / "gaps.html")
    assert "“The fit” in “Prices”; all of “The model” A list of the plants" in gaps
    advice = capsys.readouterr().err
    assert "units.csv: prices, model" in advice and "left out whole: model" in advice
    contents = " ".join(PdfReader(site / "report.pdf").pages[2].extract_text().split())
    assert "Part 2. Remedies 2 Remedy" in contents and "Models" not in contents


@pytest.mark.parametrize("line", ["", '[sources]\n"series.csv" = "An exchange"\n'])
def test_an_uncredited_dataset_warns_the_analyst(dataset, make_book, tmp_path, capsys, line):
    shutil.copytree(dataset, tmp_path / "data")
    (tmp_path / "data/dataset.toml").write_text(f'title = "A week"\n{line}')
    study = load_study(Edition(dataset=tmp_path / "data"), workers=1)
    render(study, tmp_path / "site", book=make_book(), engine="builtin", pdf=False)
    assert ("no publisher is credited for series.csv" in capsys.readouterr().err) == (not line)


@pytest.mark.parametrize(
    ("daily", "expected"),
    [
        ('"fuels-daily.csv" = "A hub"', "An exchange; A hub; own costs"),
        ("", "An exchange; others not stated; own costs"),
        (None, "An exchange; own costs"),
    ],
)
def test_fuel_prices_are_credited_from_the_files_that_hold_them(dataset, tmp_path, daily, expected):
    shutil.copytree(dataset, data := tmp_path / "data", ignore=shutil.ignore_patterns("fuels*"))
    (data / "dataset.toml").write_text(f'[sources]\n"series.csv" = "An exchange"\n{daily or ""}')
    if daily is not None:
        (data / "fuels-daily.csv").write_text("day,co2_eur_per_t\n2025-01-02,70\n")
    study = load_study(Edition(dataset=data), workers=1)
    assert credit(study, "series.csv, fuels.csv; own costs") == expected


def layout(*blocks):
    """Each block is its tag, its height on a page of 100 pixels, and its text."""
    style = "@page {size: 100px; margin: 0} * {margin: 0; font-size: 1px; break-inside: avoid}"
    style += " section, body, html {break-inside: auto} h2 {break-after: avoid}"
    style += " .tight p {max-height: 45px}"
    body = "".join(
        f'<{tag} style="height: {px}px">{text}</{tag.split()[0]}>' for tag, px, text in blocks
    )
    html = f'<html lang="en"><title>T</title><style>{style}</style><section>{body}</section>'
    return floats.filled(html, lambda html: rendered(html, {}))


FULL, EXHIBIT = ("p", 100, "Full."), ('div class="exhibit"', 70, "Chart")


def test_text_moves_up_into_the_gap_before_an_exhibit():
    found = layout(FULL, ("p", 50, "One."), EXHIBIT, ("p", 45, "Two."), ("p", 25, "Three."))
    assert found.order == [0, 1, 3, 2, 4] and found.pages == pytest.approx(2.95)


def test_no_exhibit_comes_between_the_parts_of_a_sentence():
    found = layout(FULL, ("p", 50, "One."), EXHIBIT, ("p", 45, "It is x,"), ("p", 25, "where x."))
    assert found.order == [0, 1, 3, 4, 2]


def test_a_heading_is_not_raised_without_its_text():
    assert layout(FULL, ("p", 50, "One."), EXHIBIT, ("h2", 20, "Last")).order == [0, 1, 2, 3]


def test_a_chapter_is_set_tighter_only_if_that_saves_a_page():
    assert layout(FULL, ("p", 20, "Spilt.")).is_tight
    assert not layout(('div class="exhibit"', 100, "Chart"), ("p", 20, "Spilt.")).is_tight

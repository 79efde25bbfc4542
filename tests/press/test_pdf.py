import re

import pypdf
import pytest

from scarcity_monitor.press.printing import lay_out

ODD = "<b>=A1+1 @fig-x {{7*7}}"


@pytest.fixture(scope="module")
def pdf(site):
    return pypdf.PdfReader(site / "report.pdf")


@pytest.fixture(scope="module")
def texts(pdf):
    return [" ".join(page.extract_text().split()) for page in pdf.pages]


def tags(node):
    node = node.get_object()
    if isinstance(node, list):
        for child in node:
            yield from tags(child)
    elif isinstance(node, dict):
        yield node
        yield from tags(node["/K"]) if "/K" in node else ()


def test_every_page_says_synthetic(texts):
    assert len(texts) > 10
    assert all("synthetic data" in text.lower() for text in texts)


def test_bookmarks_and_contents_give_the_right_pages(pdf, texts):
    marks = {m.title.strip(): m for m in pdf.outline if not isinstance(m, list)}
    for title in ("1 Prices", "2 Names", "References", "A Method", "Headline numbers"):
        index, name = pdf.get_destination_page_number(marks[title]), title.lstrip("12A ")
        assert name in texts[index]
        assert re.search(rf"{name}[ .]+{index + 1}\b", texts[2])


def test_every_link_has_its_destination(pdf):
    links = [a.get_object() for page in pdf.pages for a in page.get("/Annots", ())]
    assert {"prices--fig-prices", "references--ref-first2020"} <= {a["/Dest"] for a in links}
    assert all(link["/Dest"] in pdf.named_destinations for link in links)


def test_it_is_tagged_with_alt_text(pdf):
    assert pdf.root_object["/Lang"] == "en-GB"
    found = list(tags(pdf.root_object["/StructTreeRoot"]))
    assert {"/H1", "/H2", "/P", "/Table", "/TH", "/Link"} <= {tag.get("/S") for tag in found}
    alts = [tag.get("/Alt") for tag in found if tag.get("/S") == "/Figure"]
    assert "A rising line" in alts
    assert all(alts)


def test_fonts_are_embedded_and_none_is_the_machines(pdf):
    fonts = [f.get_object() for f in pdf.pages[0]["/Resources"]["/Font"].values()]
    assert fonts
    for font in fonts:
        assert re.search("Source|Fallback", font["/BaseFont"])
        assert "/FontFile2" in font["/DescendantFonts"][0].get_object()["/FontDescriptor"]


def test_charts_are_vector_and_stay_with_their_heading_and_source(pdf, texts):
    assert not any(page.images for page in pdf.pages)
    (page,) = [text for text in texts if "Prices rose all day" in text]
    assert "Price (EUR/MWh)" in page
    assert "Source: series.csv" in page


def test_a_long_table_repeats_its_header(texts):
    pages = [text for text in texts if re.search(r"Row \d", text)]
    assert len(pages) > 1
    assert all("Which row" in text for text in pages)


def test_a_wide_table_keeps_within_the_margins(pdf, texts):
    (index,) = [i for i, text in enumerate(texts) if "Twelve wide columns" in text]
    starts = []

    def note(text, page_matrix, text_matrix, font, size):
        if "987,654" in text:
            starts.append(text_matrix[4] * page_matrix[0] + page_matrix[4])

    pdf.pages[index].extract_text(visitor_text=note)
    right_margin_pt = float(pdf.pages[index].mediabox.width) - 65
    assert texts[index].count("987,654") == 12
    assert 0 < max(starts) < right_margin_pt - 20


def test_lines_are_full_and_units_stay_whole(pdf, texts):
    (index,) = [i for i, text in enumerate(texts) if "Filler" in text]
    lines = [line for line in pdf.pages[index].extract_text().splitlines() if "iller" in line]
    assert len(lines) > 12
    assert all(len(line) > 70 for line in lines[:-1])
    assert texts[index].count("EUR/MWh") >= 30


def test_an_odd_name_stays_text(texts):
    (page,) = [text for text in texts if "Three units" in text]
    # Twice in the prose, and in the headline, the chart and the table.
    assert page.replace(" ", "").count(ODD.replace(" ", "")) == 5


def test_a_missing_subsetter_is_recorded_without_a_warning_for_each_font(monkeypatch, caplog):
    for module in ("weasyprint.text.ffi", "weasyprint.pdf.fonts"):
        monkeypatch.setattr(f"{module}.harfbuzz_subset", None)
    printed = lay_out("<html lang=en><title>A</title><p>Plain <b>bold</b> <i>slanted</i>", {})
    assert printed.tools["harfbuzz-subset"] == "no"
    assert "HarfBuzz" not in caplog.text

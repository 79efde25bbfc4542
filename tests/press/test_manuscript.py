import pytest

from scarcity_monitor.errors import InputError
from scarcity_monitor.paths import book_folder
from scarcity_monitor.press.book import find_book, read_book
from scarcity_monitor.press.manuscript import read_manuscript
from scarcity_monitor.press.subset import unsupported

NESTED = """\
# Title

::: {.needs inputs="held"}
Kept.

::: {.needs inputs="held absent"}
```{python}
print(":::")
```
::: {.callout-note}
Dropped.
:::
:::

::: {.needs .quiet inputs="absent"}
Dropped quietly.
:::
:::
After.
"""


def manuscript(folder):
    book = read_book(folder)
    return read_manuscript(book, book.chapters[0], {"held": [], "absent": ["a_b.csv"]}.get)


def test_a_block_without_its_inputs_becomes_a_note(make_book):
    (prose,) = manuscript(make_book(NESTED)).pieces
    assert "Kept." in prose.text
    assert "After." in prose.text
    assert "Dropped" not in prose.text
    assert prose.text.count(r"This part needs a\_b\.csv.") == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("::: {.callout-note}\ntext", "index.qmd:3: this ::: block is never closed"),
        (":::", "index.qmd:3: this ::: closes no block"),
        ("```{python}\n1", "index.qmd:3: this ``` block is never closed"),
        ("::: {.needs}\n:::", "must have inputs="),
        ("```{python}\n#| fig-cap: a: b\n```", "quote a value that holds a colon"),
        ("{{< include absent.qmd >}}", "no file absent.qmd"),
        ("{{< include index.qmd >}}", "includes itself"),
    ],
)
def test_faults_name_their_line(make_book, text, message):
    with pytest.raises(InputError, match=message):
        manuscript(make_book(f"# Title\n\n{text}\n"))


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("```{r}\n1\n```", "{r} cells"),
        ("```{python}\n#| fig-subcap: a\n```", "fig-subcap"),
        ("```{python}\n#| echo: true\n```", "echo"),
        ("{{< video x >}}", "video"),
        ("::: {.panel-tabset}\n:::", "panel-tabset"),
        ("::: {#thm-one}\n:::", "#thm-one"),
        ("::: {layout-ncol=2}\n:::", "layout-ncol"),
        ("---\ntitle: x\n---", "front matter"),
    ],
)
def test_the_built_in_engine_refuses_the_rest_of_quarto_by_name(make_book, text, named):
    (fault,) = unsupported(manuscript(make_book(text)))
    assert fault.startswith("index.qmd:1: ")
    assert named in fault


def test_the_book_nearest_the_edition_is_used(make_book, tmp_path, monkeypatch):
    folder = make_book()
    monkeypatch.chdir(tmp_path)
    assert find_book(folder / "editions" / "2025.toml") == folder
    assert find_book(None) == book_folder()
    monkeypatch.chdir(folder)
    assert find_book(None) == folder


def test_a_book_is_checked_whole(make_book):
    folder = make_book(search="# Search\n", gone="")
    (folder / "gone.qmd").unlink()
    with pytest.raises(InputError, match=r"(?s)gone.qmd does not exist.*search.html"):
        read_book(folder)

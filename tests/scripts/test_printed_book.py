"""The parts of the PDF's build that need neither TeX nor the site."""

import json
import re
import subprocess
import sys

import pandas as pd
import pytest
from printed_book import engine
from printed_book.edition import Edition, Page
from printed_book.figures import Figures
from printed_book.markup import Writer, plain
from printed_book.tables import data_frame

from ckm_core.teaching import Buttons, Slider, moving
from ckm_core.teaching.style import figure

TOC = """
root: book/welcome
parts:
  - caption: All
    chapters:
      - file: book/cities
      - file: notebooks/04_kriging
      - file: book/teaching
      - file: book/bibliography
"""
CHOICES = """
[pages]
unnumbered = ["book/bibliography"]
site_only = ["book/teaching"]
[controls]
unstated = []
[stills]
"4.1" = { rows = [2, 1], side = "<b>" }
[swaps."04_*"]
"Drag…now." = 'See $\\lambda$.'
"Press it." = ""
"""
CHAPTER = Page("notebooks/04_kriging", "4", "All")


@pytest.fixture
def book(tmp_path):
    (tmp_path / "book").mkdir()
    (tmp_path / "_toc.yml").write_text(TOC, encoding="utf-8")
    (tmp_path / "book" / "print.toml").write_text(CHOICES, encoding="utf-8")
    return tmp_path


@pytest.fixture
def drawn(book, monkeypatch):
    """Shows figure 4.1 as the site's build does, and returns what sets it for print."""
    monkeypatch.setenv("CKM_STATIC_FIGURES", "1")
    monkeypatch.setenv("CKM_PICTURES", str(book / "html"))
    monkeypatch.setenv("CKM_PRINT", str(book / "print"))
    monkeypatch.setenv("CKM_PRINT_CHOICES", str(book / "book" / "print.toml"))

    def draw(values):
        controls = {"side": Buttons("Side", ["a", "<b>"]), "rows": Slider("Rows (%)", values)}
        words = {"alt": "Axes.", "caption": "Figure 4.1. Axes. Press it."}
        moving(lambda side, rows: figure(height=rows)[0], **controls, **words)
        return Figures(Edition(book), book / "print", book)

    return draw


def test_with_no_tex_the_check_says_at_once_how_to_get_it(root):
    script = root / "scripts" / "printed_book" / "engine.py"
    run = subprocess.run([sys.executable, "-S", script], env={"PATH": ""}, capture_output=True)
    assert run.returncode == 1
    for word in (b"xelatex", b"apt-get", b"macOS", b"Windows"):
        assert word in run.stderr


def test_a_swap_stays_in_its_pages_and_paragraph_and_an_unused_one_is_named(book):
    edition = Edition(book)
    assert edition.on_paper(Page("book/cities"), "Press it.") == "Press it."
    assert edition.on_paper(CHAPTER, "Drag it.\n\nRead now.") == "Drag it.\n\nRead now."
    assert edition.on_paper(CHAPTER, "Drag it now. Read now.") == r"See $\lambda$. Read now."
    assert edition.unused_swaps() == ["In 04_*, no text matches the swap 'Press it.'."]


def test_the_chosen_frames_are_printed_in_order_under_their_settings(drawn, book):
    tex = drawn([1, 2]).figure(CHAPTER, "4.1")
    stills = re.findall(r"Side: <b>\. Rows \(\\%\): (\d)\}\{(.*?\.pdf)\}", tex)
    assert [rows for rows, _ in stills] == ["2", "1"]
    for rows, file in stills:
        height = re.search(rb"MediaBox \[ 0 0 \S+ (\S+)", (book / file).read_bytes())[1]
        assert float(height) / 72 == pytest.approx(int(rows), abs=0.2)
    assert len(list(book.glob("print/*.pdf"))) == 2
    assert tex.strip().endswith("{Axes.}")


def test_a_still_that_is_gone_spares_the_site_and_is_named_for_the_pdf(drawn):
    figures = drawn([1, 3])
    figures.figure(CHAPTER, "4.1")
    (problem,) = figures.problems
    assert "figure 4.1" in problem
    assert "'rows': ['1', '3']" in problem


def test_a_still_chosen_after_the_build_asks_for_another(drawn, book):
    figures = drawn([1, 2])
    path = book / "print" / "4.1.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"saved": [[1, 0]]}))
    with pytest.raises(ValueError, match=r"figure 4\.1\. Run `make book`"):
        figures.figure(CHAPTER, "4.1")


@pytest.mark.parametrize(
    ("link", "ending"),
    [
        ("[chapter 4](04_kriging.ipynb)", "{chapter~4}"),
        ("[Kriging](04_kriging.ipynb)", "(chapter~4)"),
        ("[above](#noise)", r"(page~\pageref{04_kriging:noise})"),
        ("[cities](../book/cities.md)", "(appendix~A)"),
        ("[Li (2022)](../book/bibliography.md#li-2022)", "{Li (2022)}"),
        ("[it](../book/bibliography.md#li-2022)", "(Li, 2022)"),
        ("[Li and others](../book/bibliography.md#li-2022)", "(2022)"),
        ("[guide](../book/teaching.md)", "guide (see the book’s website)"),
        ("[this](../a.py)", r"this (\code{a.py})"),
    ],
)
def test_a_link_can_be_followed_on_paper(book, link, ending):
    assert Writer(CHAPTER, Edition(book).printed, set()).markdown(link).strip().endswith(ending)


@pytest.mark.parametrize("source", ["![](a.svg)", "<div>a</div>", "```{note}\na\n```"])
def test_markdown_that_would_be_lost_is_refused(source):
    with pytest.raises(ValueError, match=r"04_kriging has Markdown.*print\.toml"):
        Writer(CHAPTER, {}, set()).markdown(source)


def test_plain_text_stays_text():
    assert plain(r"*a* \b $5 & 9%") == r"*a* \textbackslash{}b \$5 \& 9\%"


def test_a_data_frame_keeps_each_number_under_its_heading():
    index = pd.MultiIndex.from_product([["lines"], [50, 75]], names=["pattern", "size"])
    tex = data_frame(pd.DataFrame({"mae_db": [-1.5, 2.5]}, index).to_html())
    assert re.findall(r"em\}\{(.*?)\} ", tex) == ["pattern", "size", r"mae\_db"]
    assert "\nlines & 50 & −1.5 " in tex
    assert "\n & 75 & 2.5 " in tex


def test_the_log_s_faults_are_found_and_a_hair_s_breadth_is_not():
    faults = [
        "Missing character: There is no ∎ (U+220E) in font",
        "LaTeX Warning: Reference `a' on page 1 undefined on input line 3.",
        r"Overfull \hbox (12.5pt too wide) in paragraph at lines 1--2",
    ]
    log = "\n".join([*faults, r"Overfull \hbox (0.5pt too wide) in paragraph at lines 3--4"])
    assert engine.blemishes(log) == faults


def test_the_choices_may_have_a_byte_order_mark_and_a_slip_names_their_file(book):
    stills = Edition(book).stills
    (book / "book" / "print.toml").write_text(CHOICES, encoding="utf-8-sig")
    assert Edition(book).stills == stills
    (book / "book" / "print.toml").write_text("[stills", encoding="utf-8")
    with pytest.raises(ValueError, match=r"book/print\.toml is not TOML"):
        Edition(book)

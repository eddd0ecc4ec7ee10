"""How a lecturer's Markdown is read, against a made-up chapter 1."""

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat import v4
from PIL import Image
from slide_deck import read_deck
from slide_parts import Book

DECK = """# A title

Notes (1 min): Say hello.

## A step

The error is {{1: is off by # dB}} dB.

. . .

{{equation 1.1}}

Notes (2 min): Go slowly.
"""


def write_chapter(build, error="3.5"):
    prose = f"The map is off by {error} dB. One link gets 4 bits, and the other gets 5 bits."
    cells = [
        v4.new_markdown_cell(prose + "\n\n$$r = \\log_2(1 + s). \\tag{1.1}$$"),
        v4.new_code_cell("def twice(x):\n    return 2 * x\n\n\nprint(twice(3))"),
        v4.new_code_cell("secret = 42", metadata={"tags": ["solution"]}),
    ]
    folder = build / "jupyter_execute" / "notebooks"
    folder.mkdir(parents=True, exist_ok=True)
    nbformat.write(v4.new_notebook(cells=cells), folder / "01_story.ipynb")


@pytest.fixture
def read(tmp_path):
    write_chapter(tmp_path)

    def sections(text):
        path = tmp_path / "deck.md"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return BeautifulSoup("".join(read_deck(path, Book(tmp_path)).sections), "html.parser")

    return sections


def test_a_slide_has_its_steps_its_notes_and_its_time(read):
    _, slide = read(DECK).select("section")
    assert slide.h2.text == "A step"
    assert slide.select_one(".words p").text == "The error is 3.5 dB."
    assert slide.select_one(".fragment .math").text.split() == [
        r"\[r",
        "=",
        r"\log_2(1",
        "+",
        "s)",
        r"\](1.1)",
    ]
    assert [p.text for p in slide.select(".notes p")] == ["At 0:01, for 2 min.", "Go slowly."]


def test_a_number_follows_its_chapter(read, tmp_path):
    write_chapter(tmp_path, error="-12.25")
    assert "The error is −12.25 dB." in read(DECK).text


def test_code_is_quoted_by_the_whole_statement(read):
    page = read("# T\n\n```python\n{{code 1: return 2}}\n```")
    assert page.pre.text == "def twice(x):\n    return 2 * x\n"


@pytest.mark.parametrize(
    "saved",
    [
        DECK.replace("\n", "\r\n").encode("utf-8-sig"),
        DECK.replace("\n", "\r").encode(),
        DECK.replace("\n", " \n").encode(),
        DECK.encode("utf-16"),
        DECK.replace("# ", "#\xa0", 2).encode(),
        f"\n\n{DECK}".rstrip().encode(),
        DECK.replace("\n. . .", "\n…").encode(),
        DECK.replace("\n. . .", "\n...").encode(),
    ],
)
def test_a_deck_reads_the_same_however_it_was_saved(read, saved):
    assert read(saved) == read(DECK)


def test_a_lecturer_s_text_stays_text(read):
    words = "<script>alert(1)</script> costs $5 & more"
    page = read(f"# {words}\n\n{words}\n\nNotes: {words}")
    assert page.script is None
    assert page.text.count(words) == 3


def test_a_block_of_code_may_hold_what_looks_like_a_heading_a_pause_or_notes(read):
    code = "# a comment\n...\nNotes: none\n"
    (slide,) = read(f"# T\n\n```\n{code}```").select("section")
    assert slide.pre.text == code


def test_a_lecturer_s_picture_goes_with_the_slides(tmp_path):
    Image.new("RGB", (4, 4)).save(tmp_path / "my site.png")
    (tmp_path / "deck.md").write_text("# T\n\n![Our site](<my site.png>)", encoding="utf-8")
    book = Book(tmp_path)
    (slide,) = read_deck(tmp_path / "deck.md", book).sections
    source = BeautifulSoup(slide, "html.parser").img["src"]
    assert book.pictures == {source: tmp_path / "my site.png"}


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("{{figure 1.9}}", "chapter 1 has no figure 1.9"),
        ("{{figure 2.1}}", "has no chapter 2"),
        ("{{figuer 1.1}}", "a reference must look like"),
        ("{{figure 1.1", "must end on its own line"),
        ("{{equation 1.2}}", r"has no \(1.2\)"),
        ("{{quiz 1.99}}", "has no question Q1.99"),
        ("Try {{quiz 1.1}}", "needs a line of its own"),
        ("{{1: is wrong by # dB}}", "has no number in"),
        ("{{1: gets # bits}}", "more than one number"),
        ("{{1: is off by}}", "just one #"),
        ("{{code 1: secret}}", "has no code with"),
        ("![A map](gone.png)", "gone.png is not a file"),
        ("Notes (1.5 min): Hurry.", "in whole minutes"),
    ],
)
def test_a_fault_is_named_with_its_line(read, line, cause):
    with pytest.raises(ValueError, match=rf"deck\.md:3: .*{cause}"):
        read(f"# T\n\n{line}")


def test_every_fault_is_listed_at_once(read):
    with pytest.raises(ValueError, match=r"(?s):2: .*:4: "):
        read("# T\n{{figure 1.8}}\n## U\n{{figure 1.9}}")


@pytest.mark.parametrize(
    ("saved", "cause"),
    [(b"", "must start with its title"), (b"Text\n# T", "its title"), (b"# Caf\xe9", "UTF-8")],
)
def test_a_file_that_is_no_deck_is_refused(read, saved, cause):
    with pytest.raises(ValueError, match=cause):
        read(saved)

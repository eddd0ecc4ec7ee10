"""The printed book, read back page by page with Poppler."""

import os
import re
import shutil
import subprocess
import sys
import unicodedata
from pathlib import Path

import nbformat
import pytest
import yaml
from printed_book import engine
from printed_book.edition import Edition

from ckm_core.teaching.quizzes import questions

ROOT = Path(__file__).parents[2]
CHAPTERS = {
    int(path.name[:2]): nbformat.read(path, 4).cells
    for path in sorted(ROOT.glob("notebooks/[0-9][0-9]_*.ipynb"))
}
SCREEN_ONLY = re.compile(
    r"\b(drag(s|ged|ging)?|press(es|ed)?(?! ?[,.])|click\w*|sliders?|buttons?|mouse|tap|unfold\w*"
    r"|folded(?!\()|step through|opens on|once you show|decide, (and )?then (?!look)\w+)\b",
    re.IGNORECASE,
)
# These are about a screen, so they may speak of one.
ABOUT_SCREENS = ("Setting up", "Speed")
MARKUP = re.compile(
    r"</?(details|summary|br|small|div|p|t[dhr])\b|\\[a-z]{3,}|\]\(|\*\*[A-Z][a-z]|\?\?"
)
WINDOWS_PATH = r"(py scripts|\.venv)\\\S+"


def squeezed(text):
    """Letters and digits alone, which no line break, hyphen or ligature changes."""
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKC", text).lower())


def output_of(*command):
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout


@pytest.fixture(scope="module")
def folder(request, tmp_path_factory):
    """Where the PDF was built. The script fails on a missing character or an overfull line."""
    poppler = "" if shutil.which("pdftotext") else "Reading the PDF needs Poppler's pdftotext."
    if reason := engine.missing() or poppler:
        (pytest.fail if os.environ.get("CKM_REQUIRE_TEX") else pytest.skip)(reason)
    out = tmp_path_factory.mktemp("pdf")
    build = request.getfixturevalue("site").parent
    command = [sys.executable, ROOT / "scripts" / "build_pdf.py", "--build", build, "--out", out]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return out


@pytest.fixture(scope="module")
def sheets(folder):
    return output_of("pdftotext", "-raw", folder / "book.pdf", "-").split("\f")


@pytest.fixture(scope="module")
def pages(sheets):
    """The text on one line, under the number that is printed on its page."""
    first = next(n for n, text in enumerate(sheets) if text.startswith("Chapter 1\n"))
    return {number: " ".join(text.split()) for number, text in enumerate(sheets[first:], 1)}


def page_of(pages, text):
    (number,) = [number for number, page in pages.items() if text in page]
    return number


def around(pages, number):
    return squeezed(pages[number] + pages[number + 1])


def running_text(sheet):
    """Without the page's heading, which would come in the middle of a sentence."""
    return sheet.partition("\n")[2]


def sources(kind):
    cells = [cell for chapter in CHAPTERS.values() for cell in chapter]
    return [cell.source for cell in cells if cell.cell_type == kind]


def markdown_for_paper():
    edition = Edition(ROOT)
    return "".join(
        edition.on_paper(page, cell.source)
        for page in edition.chapters
        for cell in CHAPTERS[int(page.number)]
        if cell.cell_type == "markdown"
    )


def longest_words(markdown):
    """The longest run of plain words in the first paragraph."""
    runs = re.split(r"\$.*?\$|\[.*?\]\(.*?\)|[.?]", markdown.strip().split("\n\n")[0])
    return squeezed(max(runs, key=len))[:30]


def test_the_first_pages_give_the_title_the_licences_and_the_credit(sheets):
    title = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))["title"]
    assert squeezed(sheets[0]).startswith(squeezed(title))
    for words in ("CC BY 4.0", "MIT", "OpenStreetMap contributors", "ODbL", "simulated"):
        assert squeezed(words) in squeezed(sheets[1])


def test_each_chapter_has_its_own_number_once_and_starts_where_the_contents_say(sheets, pages):
    contents = " ".join(" ".join(sheets[2:12]).split())
    for number, cells in CHAPTERS.items():
        title = cells[0].source.splitlines()[0].removeprefix(f"# {number}. ")
        start = int(re.search(rf" {number} {title} (\d+) ", contents)[1])
        assert pages[start].startswith(f"Chapter {number} {title} ")


def test_every_figure_is_printed_once_with_its_caption_and_near_its_place(folder, pages):
    labels = (folder / "pdf" / "book.aux").read_text(encoding="utf-8")
    captions = re.findall(r'caption=\s*f?"Figure (\d+\.\d+)\. (.{12})', "\n".join(sources("code")))
    assert len(captions) > 100
    found = []
    for number, _ in captions:
        (page,) = [n for n in pages if re.search(rf"Figure {re.escape(number)}\. \S", pages[n])]
        place = re.search(rf"\\newlabel{{place:{re.escape(number)}}}{{{{.*?}}{{(\d+)}}", labels)
        assert 0 <= page - int(place[1]) <= 1, number
        found.append(page)
    assert found == sorted(found)


def test_no_picture_is_coarse_or_lossy_and_every_font_is_embedded(folder):
    images = output_of("pdfimages", "-list", folder / "book.pdf").splitlines()[2:]
    assert len(images) > 100
    assert not [row for row in images if "jpeg" in row or min(map(int, row.split()[-4:-2])) < 300]
    fonts = output_of("pdffonts", folder / "book.pdf").splitlines()[2:]
    assert {row.split()[-5] for row in fonts} == {"yes"}


def test_every_numbered_equation_is_there(pages):
    numbers = re.findall(r"\\tag\{(.*?)\}", "\n".join(sources("markdown")))
    text = " ".join(pages.values())
    assert numbers
    for number in numbers:
        assert re.search(rf"(?<!quation )\({re.escape(number)}\)", text), number


def test_hints_and_solutions_are_at_the_back_with_page_numbers_both_ways(pages):
    back = page_of(pages, "Prediction 1a (page")
    front = squeezed("".join(text for number, text in pages.items() if number < back))
    solutions = [source for source in sources("code") if source.startswith("# Solution ")]
    assert len(solutions) >= 60
    for source in solutions:
        number = source.split()[2]
        asked = min(n for n in pages if f"Exercise {number}: " in pages[n])
        hinted = page_of(pages, f"Hint {number} (page {asked})")
        solved = page_of(pages, f"Solution {number}: ")
        assert asked < back < hinted < solved
        assert re.search(rf"Solution {number}: [^:]*? \(page {asked}\)", pages[solved])
        assert squeezed(f"Hint on page {hinted}. Solution on page {solved}") in around(pages, asked)
        definition = squeezed(re.search(r"\w+_solved.*|\w+ = .*", source)[0])
        assert definition in around(pages, solved)
        assert definition not in front


def test_whatever_the_site_folds_is_printed_only_at_the_back(sheets, pages):
    back = page_of(pages, "Prediction 1a (page")
    front = " ".join(text for number, text in pages.items() if number < back)
    rest = squeezed("".join(running_text(sheet) for sheet in sheets[back - len(pages) - 1 :]))
    folds = re.findall(r"<summary>(.*?)</summary>(.*?)</details>", markdown_for_paper(), re.S)
    assert not [text for _, text in folds if longest_words(text) not in rest]
    pointers = re.findall(r"Check your prediction (\d+[a-z]) on page (\d+)", front)
    assert len(pointers) == sum(label == "Check your prediction" for label, _ in folds) > 0
    for number, page in pointers:
        asked = page_of(pages, f"Check your prediction {number} on")
        assert f"Prediction {number} (page {asked})" in pages[int(page)]


def test_each_quiz_is_in_its_chapter_and_explained_at_the_back(pages):
    for question in [question for number in CHAPTERS for question in questions(number)]:
        asked = page_of(pages, f"{question.id}. ")
        answered = page_of(pages, f"{question.id} (page {asked})")
        assert squeezed(f"{question.text} Answer on page {answered}") in squeezed(pages[asked])
        for letter, choice in zip("ABCDEF", question.choices, strict=False):
            verdict = "Right" if choice.right else "Not this one"
            assert squeezed(letter + choice.text) in squeezed(pages[asked])
            assert squeezed(letter + verdict + choice.why) in squeezed(pages[answered])


def test_no_text_asks_the_reader_to_use_a_screen(sheets):
    left = []
    is_about_screens = False
    for text in sheets:
        if opening := re.match(r"Appendix \w\n(.*)", text):
            is_about_screens = opening[1] in ABOUT_SCREENS
        line = " ".join(text.replace("-\n", "").split())
        found = [] if is_about_screens else SCREEN_ONLY.finditer(line)
        left += [line[max(word.start() - 40, 0) : word.end() + 40] for word in found]
    left = [words for words in left if not re.search(r"import |teaching", words)]
    assert not left, "Swap these in book/print.toml:\n" + "\n".join(left)


def test_nothing_of_the_making_shows(folder, sheets):
    text = "\n".join(sheets)
    assert not [match[0] for match in MARKUP.finditer(re.sub(WINDOWS_PATH, "", text))]
    for words in ("# Figure ", "Tests of the numbers", "not answered yet", "moving("):
        assert words not in text
    addresses = [
        row.split()[-1]
        for row in output_of("pdfinfo", "-url", folder / "book.pdf").splitlines()[1:]
    ]
    assert addresses
    assert all(address.startswith("http") for address in addresses)
    everything = text + output_of("pdfinfo", folder / "book.pdf")
    assert not [path for path in (ROOT, folder, sys.prefix) if str(path) in everything]

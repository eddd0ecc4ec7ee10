"""What the student edition holds. test_widgets.py runs its chapters against its wheel."""

import re
import zipfile
from pathlib import Path

import nbformat
import pytest
from collect_checks import CALL
from handouts import write_folder
from leaks import calls_for_the_repository
from student_book import as_page, relinked, student_book
from student_passages import CLOSE, OPEN, student_text

CHAPTERS = sorted(Path(__file__).parents[2].glob("notebooks/*.ipynb"))
each_chapter = pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
# What a solution or a claim looks like, whatever its tags.
GIVEAWAY = re.compile(r"# Solution|_solved\b|<summary>(?!Hint|Check your)|# Tests of the numbers")


def texts(edition):
    """The text of every page and of every cell, by file."""
    found = {p: p.read_text(encoding="utf-8") for p in edition.rglob("*.md")}
    for path in edition.rglob("*.ipynb"):
        found[path] = "\n".join(cell.source for cell in nbformat.read(path, 4).cells)
    return found


def is_private(cell):
    return bool({"solution", "claims"} & set(cell.metadata.get("tags", [])))


@each_chapter
def test_a_chapter_keeps_its_hints_and_checks_and_no_output(path, edition):
    full, student = (nbformat.read(p, 4) for p in (path, edition / "notebooks" / path.name))
    nbformat.validate(student)
    assert [cell.id for cell in student.cells] == [c.id for c in full.cells if not is_private(c)]
    code = [cell for cell in student.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in code)
    before, after = ("\n".join(cell.source for cell in n.cells) for n in (full, student))
    assert after.count("<summary>Hint") == before.count("<summary>Hint") > 0
    assert set(CALL.findall(after)) == set(CALL.findall(before))


@each_chapter
def test_no_solution_leaks(path, edition):
    handed_out = texts(edition)
    assert not GIVEAWAY.findall(handed_out[edition / "notebooks" / path.name])
    everything = " ".join(" ".join(handed_out.values()).split())
    solutions = [
        c for c in nbformat.read(path, 4).cells if "solution" in c.metadata.get("tags", [])
    ]
    assert solutions
    for cell in solutions:
        # A single line may fairly recur in a chapter; a paragraph or a function's body may not.
        for passage in re.split(r"\n\n|^def .*\n", cell.source, flags=re.MULTILINE):
            if len(passage := " ".join(passage.split())) > 60:
                assert passage not in everything


def test_the_wheel_is_the_one_required_and_holds_no_notebook(edition):
    (wheel,) = edition.glob("*.whl")
    assert f"./{wheel.name}\n" in (edition / "requirements.txt").read_text(encoding="utf-8")
    assert "-e ." not in (edition / "constraints.txt").read_text(encoding="utf-8")
    with zipfile.ZipFile(wheel) as archive:
        assert not [name for name in archive.namelist() if name.endswith(".ipynb")]
        assert not [name for name in archive.namelist() if b"# Solution " in archive.read(name)]


def test_no_link_dangles(edition):
    links = [
        path.parent / target
        for path, text in texts(edition).items()
        for target in re.findall(r"\]\((?!http)([^)#\s]+\.[a-z]{2,5})[)#]", text)
    ]
    assert edition / "notebooks/../book/bibliography.md" in links
    assert not [link for link in links if not link.is_file()]


def test_nothing_calls_for_what_the_edition_lacks(root, edition):
    assert calls_for_the_repository((root / "book/setting-up.md").read_text(encoding="utf-8"))
    for path, text in texts(edition).items():
        assert not calls_for_the_repository(text), path
        assert "{eval-rst}" not in text


def test_the_files_that_the_pages_point_to_are_there_to_read(root, edition):
    chapter = texts(edition)[edition / "notebooks" / CHAPTERS[0].name]
    assert "](../code/survey.py)" in chapter
    assert (edition / "code/survey.py").read_bytes() == (root / "ckm_core/survey.py").read_bytes()
    assert (edition / "book/flow.svg").is_file()
    assert 'help("ckm_core.place")' in texts(edition)[edition / "book/reference.md"]


def test_a_link_to_a_page_that_is_left_out_keeps_its_text():
    text = "[a](../book/in.md#part), [b](../book/out.md#part), [c](https://example.org/c.md)"
    kept = relinked(text, "notebooks/01.ipynb", {"book/in.md": "book/in.md"}, set())
    assert kept == "[a](../book/in.md#part), b, [c](https://example.org/c.md)"


def test_no_link_leads_to_a_cut_section_or_to_a_judge():
    first = f"# A\n\n[Own](#the-rest)\n{OPEN}\n## The rest\n{CLOSE}\n"
    second = "[a](a.md#a) [rest](a.md#the-rest) [judge](../ckm_core/teaching/answers/story.py)"
    book = student_book({"book/a.md": as_page(first), "book/b.md": as_page(second)})
    assert book == {"book/a.md": b"# A\n\nOwn\n\n", "book/b.md": b"[a](a.md#a) rest judge"}


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        (f"A hint{OPEN} and a folded solution{CLOSE}. Try.", "A hint. Try."),
        (f"One.\n\n{OPEN}\n## Two\n\nThree.\n{CLOSE}\n\nFour.", "One.\n\n\n\nFour."),
        ("A hint<!--Full Book--> and more<!-- / full-book -->.", "A hint."),
        ("It is 3.5 dB. Run `make study`. It resumes.\n\nNext.", "It is 3.5 dB.\n\nNext."),
        ("**Do it.** Each has a folded solution.", "**Do it.**"),
        ("One. In [3. Maps](a.md), see [this](../book/teaching.md#plans).", "One."),
        ("- one\n- see `tests/test_a.py`\n- three\n", "- one\n- three\n"),
        ("| a |\n|---|\n| [b](teaching.md) |\n| c |\n", "| a |\n|---|\n| c |\n"),
        ("One.\n\nThis trains it.\n\n```\npy scripts\\a.py\n```\nTwo.", "One.\n\n\nTwo."),
        ("# One\n\n```bash\nmake lab\n```\n", "# One\n\n"),
        ("One. After `make book`, try:\n\n```\nx = 1\n```\n", "One.\n\n"),
    ],
)
def test_what_a_student_cannot_use_is_cut(text, kept):
    assert student_text(text, "a.md", ["book/teaching.md"]) == kept


def test_what_only_looks_like_a_call_is_kept():
    text = "We\nmake maps. [Its tests](https://example.org/tests/a.py), [b](on-teaching.md)."
    assert student_text(text, "a.md", ["book/teaching.md"]) == text


@pytest.mark.parametrize(
    "text", [f"a {OPEN} b", f"a {CLOSE}", f"a {OPEN} b {OPEN} c {CLOSE}", f"{OPEN}*a*{CLOSE}"]
)
def test_a_stray_marker_is_refused(text):
    with pytest.raises(ValueError, match=r"In a\.md, a .*marker"):
        student_text(text, "a.md", [])


def test_a_folder_of_its_own_is_replaced(tmp_path):
    write_folder(tmp_path, {"notebooks/old.ipynb": b"old"})
    write_folder(tmp_path, {"new.txt": b"new"})
    assert sorted(path.name for path in tmp_path.iterdir()) == [".manifest.json", "new.txt"]


@pytest.mark.parametrize("name", ["notebooks/a.ipynb", "notebooks/mine.ipynb", ".manifest.json"])
@pytest.mark.parametrize("ours", [True, False])
def test_somebody_s_work_is_never_deleted(tmp_path, name, ours):
    if ours:
        write_folder(tmp_path, {"notebooks/a.ipynb": b"as written"})
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("my work")
    before = sorted(tmp_path.rglob("*"))
    with pytest.raises(ValueError, match="nothing was replaced"):
        write_folder(tmp_path, {"notebooks/a.ipynb": b"new"})
    assert (tmp_path / name).read_text() == "my work"
    assert sorted(tmp_path.rglob("*")) == before

"""The two sites that are published: the full one, and the one without solutions."""

import io
import json
import posixpath
import re
import shutil
import zipfile
from urllib.parse import unquote, urlsplit

import full_site
import leaks
import nbformat
import pytest
import student_site
import yaml
from downloads import PART, zipped_edition
from handouts import read_folder
from reader import assert_it_answers_mouse_touch_and_keys
from sphinx.search.en import SearchEnglish

# The checks run on a student's computer, so the edition's wheel has to hold their judges.
JUDGES = re.compile(r"student\.zip/student/[^/]+\.whl/ckm_core/teaching/answers/")


@pytest.fixture(scope="module")
def folder(site, edition, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sites") / "student-site"
    student_site.write_site(site.parent, edition, folder)
    return folder


@pytest.fixture(scope="module")
def students(folder):
    return read_folder(folder)


@pytest.fixture(scope="module")
def full(site):
    return read_folder(site)


@pytest.fixture(scope="module")
def cells(site):
    return leaks.cells_of(site.parent)


@pytest.fixture(scope="module")
def public(cells):
    """What the chapters say outside their solutions and claims."""
    return "\n".join(leaks.shown_by(c) for c in cells if not leaks.tagged([c], leaks.PRIVATE))


@pytest.fixture(scope="module")
def library(root):
    paths = [path for path in root.glob("ckm_core/**/*.py") if path.parent.name != "answers"]
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


@pytest.fixture(scope="module")
def solutions(cells, public):
    return leaks.distinctive_lines(leaks.tagged(cells, {"solution"}), public)


@pytest.fixture(scope="module")
def claims(cells, public, library):
    return leaks.distinctive_lines(leaks.tagged(cells, {"claims"}), f"{public}\n{library}")


@pytest.fixture
def build(site, edition, tmp_path):
    """The book's build, with stand-ins for the PDF and the slides."""
    (tmp_path / "html").symlink_to(site)
    (tmp_path / "student").symlink_to(edition)
    (tmp_path / "book.pdf").write_bytes(b"%PDF")
    (tmp_path / "slides" / "one").mkdir(parents=True)
    (tmp_path / "slides" / "index.html").write_text('<a href="one/deck.html">One</a>')
    (tmp_path / "slides" / "one" / "deck.html").write_text("A slide")
    return tmp_path


def under(prefix, files):
    return {name: content for name, content in files.items() if name.startswith(prefix)}


def pages_of(files):
    names = [name for name in files if name.endswith(".html") and not name.startswith("_static/")]
    return {name: files[name].decode() for name in names}


def links_of(name, page):
    """Each local address in a page, as a file of the site and an anchor."""
    for link in map(urlsplit, set(re.findall(r'<\w+ [^<>]*?\b(?:href|src)="([^"]+)"', page))):
        if not link.scheme:
            path = posixpath.join(posixpath.dirname(name), link.path) if link.path else name
            yield posixpath.normpath(path), unquote(link.fragment)


def dead_links(files):
    anchors = {name: set(re.findall(r'\bid="([^"]+)"', p)) for name, p in pages_of(files).items()}
    return {
        (name, target, anchor)
        for name, page in pages_of(files).items()
        for target, anchor in links_of(name, page)
        if target not in files or (anchor and anchor not in anchors[target])
    }


def assert_every_page_offers(files, downloads):
    pages = {n: p for n, p in pages_of(files).items() if n != "index.html" and n[:7] != "slides/"}
    assert {"book/welcome.html", "search.html", "notebooks/04_kriging.html"} <= set(pages)
    for name, page in pages.items():
        menu = re.search(r"<ul [^>]*ckm-downloads.*?</ul>", page)[0]
        assert {target for target, _ in links_of(name, menu)} == downloads
    buttons = re.search(r'(?s)<p class="ckm-downloads">.*?</p>', pages["book/welcome.html"])[0]
    assert {target for target, _ in links_of("book/welcome.html", buttons)} == downloads


def test_the_search_finds_every_solution_in_the_full_site(full, cells, solutions, claims):
    def found(lines, files):
        return set().union(*leaks.search(lines, files).values())

    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in under("_sources/notebooks/", full).items():
            archive.writestr(name, json.dumps(json.loads(content)))  # with \u escapes
    private = leaks.tagged(cells, leaks.PRIVATE)
    typed = leaks.distinctive_lines([nbformat.from_dict(c | {"outputs": []}) for c in private], "")
    assert len(solutions) > 3 * len(leaks.tagged(cells, {"solution"}))
    assert len(claims) > 100
    assert found(solutions, under("notebooks/", full)) == solutions
    assert found(typed, {"sources.zip": file.getvalue()}) == typed


def test_no_file_holds_a_line_of_a_solution_or_of_a_claim(students, solutions, claims):
    # MathJax is copied from its package, and is most of the text.
    ours = {name: file for name, file in students.items() if "_static/mathjax/" not in name}
    found = leaks.search(solutions | claims, ours)
    assert not {name: lines for name, lines in found.items() if not JUDGES.match(name)}


def test_no_page_shows_a_judge_and_no_file_is_a_doctree(students):
    assert under("code/", students)
    assert not [name for name in students if re.search(r"answers|\.doctree|\.pickle", name)]
    code = under("_downloads/", students).values()
    assert not [content for content in code if b"@judge_of" in content]


def test_the_index_has_no_word_that_only_solutions_use(full, students, cells, public, library):
    def stems(text):
        language = SearchEnglish({})
        return {language.stem(word) for word in set(language.split(text))}

    def terms(files):
        index = json.loads(files["searchindex.js"].removeprefix(b"Search.setIndex(")[:-1])
        return {*index["terms"], *index["titleterms"]}

    manual = b"\n".join(under("_sources/book/", students).values()).decode()
    own = stems("\n".join(map(leaks.shown_by, leaks.tagged(cells, {"solution"}))))
    own -= stems(f"{public}\n{library}\n{manual}")
    assert len(own & terms(full)) > 100
    assert not own & terms(students)


def test_the_instructors_pages_are_left_out(root, full, students):
    toc = yaml.safe_load((root / "_toc.yml").read_text(encoding="utf-8"))
    (part,) = [part for part in toc["parts"] if part["caption"] == "For instructors"]
    hidden = {f"{page['file']}.html" for page in part["chapters"]}
    assert set(pages_of(under("book/", full))) - set(students) == hidden
    indexes = dict(leaks.unpacked({n: students[n] for n in ("objects.inv", "searchindex.js")}))
    for page in part["chapters"]:
        assert f"_sources/{page['file']}.md" not in students
        assert not any(page["file"].encode() in index for index in indexes.values())


def test_no_page_promises_a_solution_or_calls_for_the_repository(full, students):
    def calls(files):
        pages = pages_of(under("book/", files) | under("notebooks/", files))
        texts = {n: leaks.without_tags(re.sub(r"<code", "`<code", p)) for n, p in pages.items()}
        return {name for name, text in texts.items() if leaks.calls_for_the_repository(text)}

    assert {"book/setting-up.html", "notebooks/04_kriging.html"} <= calls(full)
    assert not calls(students)


def test_the_chapters_keep_all_else(full, students):
    marks = ["<summary>Hint", "<summary>Check your", "ckm-quiz", "ckm-controls", "data-live="]
    marks += ["<figure", "your code here", "not answered yet"]
    for name, page in pages_of(under("notebooks/", full)).items():
        kept = students[name].decode()
        assert [kept.count(mark) for mark in marks] == [page.count(mark) for mark in marks]
        frames = set(re.findall(r"_figures/\w+\.\w+", kept))
        assert frames
        assert all(students[frame] == full[frame] for frame in frames)


def test_its_notebooks_are_the_edition_s_which_are_run_elsewhere(students, edition):
    offered = under("_sources/notebooks/", students)
    chapters = under("notebooks/", read_folder(edition))
    assert offered == {f"_sources/{name}": content for name, content in chapters.items()}


def test_it_offers_the_edition_alone_and_has_no_dead_link(students):
    assert_every_page_offers(students, {"student.zip"})
    assert not dead_links(students)
    assert dead_links({n: content for n, content in students.items() if n != "student.zip"})


def test_its_figures_move_in_a_browser(browser, folder):
    page = browser.new_page(offline=True, has_touch=True)
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("requestfailed", lambda request: faults.append(request.url))
    page.goto((folder / "notebooks/03_variograms.html").as_uri())
    assert page.locator(".bd-sidebar-primary .ckm-downloads a").is_visible()
    assert_it_answers_mouse_touch_and_keys(page.locator(".ckm-live").first)
    figure = page.locator("figure:has(.ckm-controls input)").first
    frames = set()
    for key in ("Home", "End"):
        figure.locator("input").first.press(key)
        frames.add(figure.locator("img").evaluate("i => i.decode().then(() => i.src)"))
    assert len(frames) == 2
    assert not faults


def test_a_figure_that_a_solution_drew_is_left_behind(site, build, monkeypatch):
    shutil.copytree(site.parent / "jupyter_execute", build / "jupyter_execute")
    path = build / "jupyter_execute/notebooks/01_whole_story.ipynb"
    chapter = nbformat.read(path, 4)
    cell = next(cell for cell in chapter.cells if "_figures/" in str(cell.get("outputs")))
    drawn = re.findall(r"_figures/\w+\.\w+", str(cell.outputs))
    cell.metadata.tags = ["solution"]
    nbformat.write(chapter, path)
    monkeypatch.setattr(student_site, "build_pages", lambda _: {"a.html": PART.encode()})
    student_site.write_site(build, build / "student", build / "out")
    assert any((build / "out/_figures").iterdir())
    assert not (build / "out" / drawn[0]).exists()


def test_no_button_leads_to_the_repository(root, tmp_path, monkeypatch):
    config = yaml.safe_load((root / "_config.yml").read_text(encoding="utf-8"))
    config["repository"] = {"url": "https://example.org/owner/book"}
    config["launch_buttons"]["colab_url"] = "https://example.org/colab"
    (tmp_path / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")
    monkeypatch.setattr(student_site, "ROOT", tmp_path)
    assert "example.org" not in student_site.configuration()


def test_the_full_site_offers_all_three_and_a_plain_build_none(build, full, edition):
    full_site.write_site(build, build / "site")
    files = read_folder(build / "site")
    assert_every_page_offers(files, {"book.pdf", "slides/index.html", "student.zip"})
    assert not dead_links(files)
    assert not [page for page in pages_of(full).values() if "ckm-downloads" in page]
    with zipfile.ZipFile(build / "site/student.zip") as archive:
        zipped = {name.removeprefix("student/"): archive.read(name) for name in archive.namelist()}
        assert "student/README.md" in archive.namelist()
    assert zipped == read_folder(edition)


@pytest.mark.parametrize(("name", "target"), [("book.pdf", "pdf"), ("slides/index.html", "slides")])
def test_a_missing_part_is_named_with_its_command(build, name, target):
    (build / name).unlink()
    with pytest.raises(ValueError, match=f"`make {target}` writes it"):
        full_site.write_site(build, build / "site")
    assert not (build / "site").exists()


def test_an_edition_that_someone_has_worked_in_is_not_published(edition, tmp_path):
    copy = shutil.copytree(edition, tmp_path / "student")
    (copy / "notebooks/01_whole_story.ipynb").write_text("my answers")
    with pytest.raises(ValueError, match=r"01_whole_story\.ipynb, which has been changed"):
        zipped_edition(copy)

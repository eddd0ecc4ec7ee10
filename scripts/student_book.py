"""The book as students get it, in the student edition and in the site without solutions."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat
import yaml
from handouts import ROOT, for_students
from myst_parser.mdit_to_docutils.base import default_slugify
from nbformat import NotebookNode
from student_passages import student_text

INSTRUCTORS = "For instructors"
SETTING_UP = "book/setting-up.md"
README = Path(__file__).with_name("student_readme.md")
# A Markdown link or picture whose target is a path, an anchor, or both.
LINK = re.compile(
    r"!?\[(?P<text>[^\[\]]*)\]\((?=[\w.#])(?P<path>[\w./-]+\.\w+)?(?:#(?P<anchor>[^)\s]*))?\)"
)
# What a link may bring along: a picture, or a file of the library that is not an exercise's judge.
ATTACHMENT = re.compile(r"book/.*\.(?:svg|png|jpg)|ckm_core/(?!teaching/answers/).*\.py")

# A page is held as a notebook of one cell, so that pages and chapters are treated alike.
Sources = dict[str, NotebookNode]


def contents() -> dict[str, Any]:
    """The table of contents, without the instructors' part."""
    toc = _full_contents()
    parts = [part for part in toc["parts"] if part.get("caption") != INSTRUCTORS]
    if parts == toc["parts"]:
        raise ValueError(
            f'_toc.yml has no part "{INSTRUCTORS}", so it is not known which pages to keep from '
            "students. Give that caption to the part that holds them."
        )
    return toc | {"parts": parts}


def read_sources(chapters_root: Path) -> Sources:
    """What students may read, uncut. The chapters come from ``chapters_root / "notebooks"``."""
    return {
        name: nbformat.read(chapters_root / name, as_version=4)
        if name.endswith(".ipynb")
        else as_page((ROOT / name).read_text(encoding="utf-8"))
        for name in _files_of(contents())
    }


def as_page(text: str) -> NotebookNode:
    return nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(text)])


def student_book(
    sources: Sources, *, library: str = "ckm_core", outputs: bool = False
) -> dict[str, bytes]:
    """The cut pages and chapters, and the files that they link to, by their path from the root.

    The library's files go in the folder ``library``. A link to anything else becomes plain text.
    """
    hidden = set(_files_of(_full_contents())) - set(_files_of(contents()))
    book = {name: for_students(source, outputs=outputs) for name, source in sources.items()}
    prose = [(n, cell) for n in book for cell in book[n].cells if cell.cell_type == "markdown"]
    for name, cell in prose:
        cell.source = student_text(cell.source, name, hidden)
    lost = {f"{n}#{a}" for n in book for a in _anchors(sources[n]) - _anchors(book[n])}
    linked = {target_of(link, name) for name, cell in prose for link in LINK.finditer(cell.source)}
    attached = {
        name: re.sub("^ckm_core", library, name) for name in filter(ATTACHMENT.fullmatch, linked)
    }
    places = {name: name for name in book} | attached
    for name, cell in prose:
        cell.source = relinked(cell.source, name, places, lost)
    files = {place: (ROOT / name).read_bytes() for name, place in sorted(attached.items())}
    for name, page in book.items():
        text = nbformat.writes(page) if name.endswith(".ipynb") else page.cells[0].source
        files[name] = text.encode()
    return files


def target_of(link: re.Match[str], name: str) -> str:
    """Where a link in the file ``name`` leads, from the root."""
    if not link["path"]:
        return name
    return posixpath.normpath(posixpath.join(posixpath.dirname(name), link["path"]))


def relinked(text: str, name: str, places: Mapping[str, str], lost: set[str]) -> str:
    """Point each link to its target's place. One with no place, or to a lost section, is text."""

    def mend(link: re.Match[str]) -> str:
        target = target_of(link, name)
        if target not in places or f"{target}#{link['anchor']}" in lost:
            return link["text"]
        if places[target] == target:
            return link[0]
        path = posixpath.relpath(places[target], posixpath.dirname(name))
        return link[0].replace(f"]({link['path']}", f"]({path}")

    return LINK.sub(mend, text)


def _full_contents() -> dict[str, Any]:
    return yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))


def _files_of(entry: Mapping[str, Any]) -> list[str]:
    """The files of the table of contents, or of an entry in it, with their endings."""
    files = []
    if page := entry.get("root") or entry.get("file"):
        stem = page.removesuffix(".md").removesuffix(".ipynb")
        files.append(f"{stem}.md" if (ROOT / f"{stem}.md").is_file() else f"{stem}.ipynb")
    for level in ("parts", "chapters", "sections"):
        files += [file for child in entry.get(level, []) for file in _files_of(child)]
    return files


def _anchors(page: NotebookNode) -> set[str]:
    text = "\n".join(cell.source for cell in page.cells if cell.cell_type == "markdown")
    return set(map(default_slugify, re.findall(r"^#+ (.+)", text, re.MULTILINE)))

"""Put downloads beside a built site, and link to them from its pages."""

from __future__ import annotations

import io
import posixpath
import zipfile
from collections.abc import Mapping
from pathlib import Path

from handouts import read_folder, require_replaceable

LABELS = {
    "book.pdf": "The book as a PDF",
    "slides/index.html": "Lecture slides",
    "student.zip": "Student edition (zip)",
}
# A page shows buttons in place of this comment. In a site with no downloads, it shows nothing.
PLACE = "<!-- downloads -->"
# How the sidebar starts a part. The downloads become its first.
PART = '<p aria-level="2" class="caption" role="heading">'


def require(path: Path, target: str) -> None:
    if not path.is_file():
        raise ValueError(f"{path} is missing. `make {target}` writes it.")


def zipped_edition(folder: Path) -> bytes:
    """The student edition, if nobody has worked in it since it was written."""
    require(folder / "README.md", "student")
    require_replaceable(folder)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in read_folder(folder):
            archive.write(folder / name, f"student/{name}")
    return file.getvalue()


def with_downloads(site: Mapping[str, bytes], downloads: Mapping[str, bytes]) -> dict[str, bytes]:
    """The files of both. Each page links to those of the downloads that have a label."""
    offered = [name for name in LABELS if name in downloads]
    pages = {
        name: _linked(content.decode(), name, offered).encode()
        for name, content in site.items()
        if name.endswith(".html") and PART.encode() in content
    }
    if not pages:
        raise ValueError(
            "No page has the sidebar in which the downloads are listed. "
            "Build the book with the version of sphinx-book-theme in requirements.txt."
        )
    return {**site, **pages, **downloads}


def _linked(page: str, name: str, offered: list[str]) -> str:
    buttons = items = ""
    for download in offered:
        address = posixpath.relpath(download, posixpath.dirname(name) or ".")
        link = f'href="{address}">{LABELS[download]}</a>'
        buttons += f'<a class="sd-btn sd-btn-outline-primary sd-mb-2" {link}\n'
        items += f'<li class="toctree-l1"><a class="reference internal" {link}</li>'
    caption = f'{PART}<span class="caption-text">Downloads</span></p>'
    menu = f'<ul class="nav bd-sidenav ckm-downloads">{items}</ul>'
    page = page.replace(PLACE, f'<p class="ckm-downloads">{buttons}</p>')
    return page.replace(PART, caption + menu + PART, 1)

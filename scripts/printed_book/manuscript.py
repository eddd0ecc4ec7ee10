"""Put the pages in order, as one LaTeX file."""

from __future__ import annotations

import shutil
from pathlib import Path

import matplotlib as mpl
import yaml

from ckm_core import __version__
from ckm_core.teaching.printing import OPENING

from .chapters import BACK, Chapter
from .edition import CHOICES, Edition, Page
from .engine import TEMPLATE
from .figures import Figures
from .markup import Writer, plain

_OPENING_PLACE = "<!-- live figure -->"
# Matplotlib brings these, so the labels match the figures, and code has every Greek letter.
_FONTS = ("DejaVuSansMono.ttf", "DejaVuSansMono-Bold.ttf", "DejaVuSans.ttf", "DejaVuSans-Bold.ttf")


def write_manuscript(root: Path, build: Path, folder: Path) -> Path:
    """Write ``book.tex``, its figures and its fonts into ``folder``, from the site's ``build``."""
    edition = Edition(root)
    notebooks = [build / "jupyter_execute" / f"{page.file}.ipynb" for page in edition.chapters]
    if absent := [file for file in notebooks if not file.exists()]:
        raise ValueError(f"{absent[0]} is missing. Run `make book` first.")
    folder.mkdir(parents=True, exist_ok=True)
    figures = Figures(edition, build / "print", folder)
    labels: set[str] = set()

    def prose_page(page: Page) -> str:
        source = (root / f"{page.file}.md").read_text(encoding="utf-8")
        writer = Writer(page, edition.printed, labels)
        texts = [writer.markdown(edition.on_paper(page, t)) for t in source.split(_OPENING_PLACE)]
        figure = figures.figure(page, OPENING) if len(texts) > 1 else ""
        return figure.join(texts) + "\\closepage\n\n"

    chapters = [
        Chapter(file, Writer(page, edition.printed, labels), edition, figures)
        for page, file in zip(edition.chapters, notebooks, strict=True)
    ]
    parts = [
        prose_page(edition.preface),
        "\\mainmatter\n",
        *_with_parts(chapters),
        "\\bookpart{Appendices}\n",
        *map(prose_page, edition.appendices),
        "\\bookpart{Answers}\n",
        *(_answers(chapters, part) for part in BACK),
        "\\bookpart{Reference}\n",
        *map(prose_page, edition.unnumbered),
    ]
    if problems := [*edition.unused_swaps(), *figures.problems, *figures.unused_stills()]:
        raise ValueError("\n  ".join([f"Bring {CHOICES} up to date:", *problems]))

    for font in _FONTS:
        shutil.copyfile(Path(mpl.get_data_path()) / "fonts" / "ttf" / font, folder / font)
    config = yaml.safe_load((root / "_config.yml").read_text(encoding="utf-8"))
    facts = {"booktitle": config["title"], "bookyear": config["copyright"], "release": __version__}
    defined = "".join(f"\\def\\{name}{{{plain(str(fact))}}}\n" for name, fact in facts.items())
    defined += f"\\def\\cover{{{figures.cover}}}\n"
    template = TEMPLATE.read_text(encoding="utf-8")
    source = folder / "book.tex"
    source.write_text(defined + template.replace("%PAGES\n", "".join(parts)), encoding="utf-8")
    return source


def _with_parts(chapters: list[Chapter]) -> list[str]:
    texts = []
    part = ""
    for chapter in chapters:
        if chapter.writer.page.part != part:
            part = chapter.writer.page.part
            texts.append(f"\\bookpart{{{plain(part)}}}\n")
        texts.append(chapter.text + "\\closepage\n\n")
    return texts


def _answers(chapters: list[Chapter], part: str) -> str:
    text = f"\\bookpage{{answers}}{{}}{{{BACK[part]}}}\n\n"
    for chapter in chapters:
        if entries := chapter.back[part]:
            text += f"\\answersfor{{{chapter.writer.page.number}}}{{{chapter.writer.title}}}\n\n"
            text += "".join(entries)
    return text + "\\closepage\n\n"

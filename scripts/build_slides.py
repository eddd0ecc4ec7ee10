"""Build the lectures in slides/ into a folder that works with no network."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from html import escape
from pathlib import Path
from string import Template
from urllib.parse import quote

from handouts import ROOT, write_folder
from slide_deck import read_deck
from slide_parts import Book

THEME = ROOT / "slides" / "theme"
REVEAL = ROOT / "node_modules" / "reveal.js"
NO_REVEAL = (
    "The slides need reveal.js. Install npm, which comes with Node.js, and run `make slides`."
)
FROM_REVEAL = ["LICENSE", "dist/reset.css", "dist/reveal.css", "dist/reveal.js"]
FROM_REVEAL += ["dist/plugin/notes.js"]
FONTS = "css/theme/fonts/source-sans-pro"
# This build of MathJax is one file, with its fonts and all its extensions inside.
FROM_SITE = ["live.js", "moving.js", "mathjax/tex-svg-full.js"]


def slide_files(source: Path, build: Path) -> dict[str, bytes]:
    """Every file of the folder, by name. Raises a ValueError that lists all the decks' faults."""
    static = build / "html" / "_static"
    if not REVEAL.is_dir():
        raise ValueError(NO_REVEAL)
    if not static.is_dir() or not (build / "jupyter_execute").is_dir():
        raise ValueError(f"{build} holds no build of the book. Run `make book`.")
    paths = sorted(source.glob("[!.]*.md"))
    if not paths:
        raise ValueError(f"{source} holds no deck: no file there ends in .md.")

    book = Book(build)
    pages = {}
    links = ""
    faults = []
    for path in paths:
        name = f"{path.stem}.html"
        try:
            if name.lower() == "index.html":
                raise ValueError(f"{path}: the list of lectures has this name. Choose another.")
            deck = read_deck(path, book)
        except ValueError as error:
            faults.append(str(error))
            continue
        title = escape(deck.title)
        pages[name] = _page("deck.html", title=title, slides="\n".join(deck.sections))
        count = f"<small>{len(deck.sections)} slides</small>"
        links += f'<li><a href="{quote(name)}">{title}</a> {count}</li>\n'
    if faults:
        raise ValueError("\n".join(faults))
    pages["index.html"] = _page("index.html", lectures=links)

    copies = dict(book.pictures)
    copies |= {f"reveal.js/{Path(name).name}": REVEAL / name for name in FROM_REVEAL}
    copies |= {f"fonts/{font.name}": font for font in (REVEAL / FONTS).iterdir()}
    copies |= {f"static/{Path(name).name}": static / name for name in FROM_SITE}
    copies |= {f"static/{file.name}": file for file in THEME.glob("slides*.*")}
    return pages | {name: file.read_bytes() for name, file in copies.items()}


def _page(template: str, **parts: str) -> bytes:
    return Template((THEME / template).read_text(encoding="utf-8")).substitute(parts).encode()


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    build = ROOT / "_build"
    parser.add_argument("--source", type=Path, default=ROOT / "slides", help="the decks: slides")
    parser.add_argument("--build", type=Path, default=build, help="the book's build: _build")
    parser.add_argument("--out", type=Path, default=build / "slides", help="_build/slides")
    args = parser.parse_args(arguments)
    try:
        write_folder(args.out, slide_files(args.source, args.build))
    except (OSError, ValueError) as error:
        sys.exit(str(error))
    print(f"Wrote the slides. Open {args.out / 'index.html'}")


if __name__ == "__main__":
    main()

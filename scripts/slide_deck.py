"""Turn one lecture's Markdown into the sections of a reveal.js deck."""

from __future__ import annotations

import codecs
import hashlib
import re
from dataclasses import dataclass
from html import escape
from itertools import groupby
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from bs4 import BeautifulSoup
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer
from slide_parts import EXAMPLES, REFERENCE, Block, Book

PAUSE = re.compile(r" *(\. ?\. ?\.|…)\s*$")  # some editors join the three dots
NOTES = re.compile(r"Notes? ?(\(.*?\))?:", re.IGNORECASE)  # loose, so that a slip is not projected
Line = tuple[int, str]  # with its number in the file


@dataclass(frozen=True)
class Deck:
    title: str
    sections: list[str]


def read_deck(path: Path, book: Book) -> Deck:
    """Raises a ValueError that lists every fault, each with its file and line."""
    text = _text_of(path)
    if not text.lstrip().startswith("# "):
        raise ValueError(f'{path}:1: a deck must start with its title, as "# Title".')
    lines = list(enumerate(text.split("\n"), start=1))
    starts = []
    code_lines: set[int] = set()
    for token in MARKDOWN.parse(text):
        first, last = token.map or (0, 0)
        if token.type == "heading_open" and token.markup in ("#", "##") and not token.level:
            starts.append(first)
        elif token.type == "fence":
            code_lines.update(range(first + 1, last + 1))
    if not starts:
        raise ValueError(f"{path}:1: the title must not be indented.")
    writer = _Writer(path, book, code_lines)
    ends = [*starts[1:], len(lines)]
    sections = [writer.slide(lines[start:end]) for start, end in zip(starts, ends, strict=True)]
    if writer.faults:
        raise ValueError("\n".join(writer.faults))
    return Deck(lines[starts[0]][1].strip("# \t"), sections)


def _text_of(path: Path) -> str:
    is_utf_16 = path.read_bytes().startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = path.read_text(encoding="utf-16" if is_utf_16 else "utf-8-sig")
    except UnicodeDecodeError:
        raise ValueError(f"{path}: it is not in UTF-8. Save it in that encoding.") from None
    # Some keyboards type a no-break space after a #, and Markdown would see no heading.
    return re.sub(r"(?m)^(#+)\xa0", r"\1 ", text)


class _Writer:
    def __init__(self, path: Path, book: Book, code_lines: set[int]) -> None:
        self.path = path
        self.book = book
        self.code_lines = code_lines
        self.faults: list[str] = []
        self.clock = 0  # minutes into the lecture

    def slide(self, lines: list[Line]) -> str:
        """A heading, steps with a pause between them, and then the notes."""
        end = next((i for i, line in enumerate(lines) if self._marks(NOTES, line)), len(lines))
        heading, *body = lines[:end]
        shown = self._steps(body)
        minutes, spoken = self._notes(lines[end:])
        figures = [block for _, block in shown if block.figure]
        if len(figures) > 1:
            self._fault(heading[0], "a slide has room for one figure. Start another with ##")

        look = 'class="plain"' if heading[1].lstrip().startswith("##") else 'class="cover"'
        source = ""
        for figure in figures:
            look = f'class="{figure.layout}" style="--shape: {figure.shape:.3f}"'
            source = f'<p class="source">Figure {figure.figure}</p>'
        picture = "".join(_after(presses, block) for presses, block in shown if block.figure)
        words = "".join(_after(presses, block) for presses, block in shown if not block.figure)
        time = f"At {self.clock // 60}:{self.clock % 60:02}, for {minutes} min."
        self.clock += minutes
        quoted = "".join(block.notes for _, block in shown)
        return (
            f'<section {look} data-timing="{60 * minutes}">{self._html([heading])}'
            f'<div class="body">{picture}<div class="words">{words}</div></div>{source}'
            f'<aside class="notes"><p><strong>{time}</strong></p>{spoken}{quoted}</aside></section>'
        )

    def _marks(self, mark: re.Pattern[str], line: Line) -> bool:
        number, text = line
        return number not in self.code_lines and mark.match(text) is not None

    def _steps(self, lines: list[Line]) -> list[tuple[int, Block]]:
        """Each block, with the number of key presses that shows it."""
        shown = []
        presses = 0
        for is_pause, step in groupby(lines, key=lambda line: self._marks(PAUSE, line)):
            if is_pause:
                presses += 1
                continue
            for block in self._blocks(list(step)):
                shown.append((presses, block))
                presses += block.answered
        return shown

    def _notes(self, lines: list[Line]) -> tuple[int, str]:
        """The minutes that a slide takes, and what to say."""
        if not lines:
            return 0, ""
        number, first = lines[0]
        label, _, text = first.partition(":")
        timing = re.fullmatch(r"Notes(?: \((\d+) min\))?", label)
        if timing is None:
            self._fault(number, 'notes must start like "Notes (2 min):", in whole minutes')
            return 0, ""
        return int(timing[1] or 0), self._html([(number, text.strip()), *lines[1:]])

    def _html(self, lines: list[Line]) -> str:
        return "".join(block.html for block in self._blocks(lines))

    def _blocks(self, lines: list[Line]) -> list[Block]:
        """Runs of Markdown, and between them the references that take a line of their own."""
        blocks = []
        run: list[str] = []
        for number, line in lines:
            try:
                filled = self._fill(line)
            except ValueError as error:
                self._fault(number, str(error))
                continue
            if isinstance(filled, Block):
                blocks += [Block(MARKDOWN.render("\n".join(run))), filled]
                run = []
            else:
                run.append(filled)
        blocks.append(Block(MARKDOWN.render("\n".join(run))))
        return [block for block in blocks if block.html]

    def _fill(self, line: str) -> str | Block:
        if re.search(r"\{\{ *(\w+ \d|\d+:)", REFERENCE.sub("", line)):
            raise ValueError(f"a reference must end on its own line, and look like {EXAMPLES}")
        filled = re.sub(r"(!\[[^\]]*\])\(([^)]*)\)", self._own_picture, line)
        for reference in REFERENCE.finditer(line):
            try:
                part = self.book.fetch(reference)
            except ValueError as error:
                raise ValueError(f"{reference[0]}: {error}") from None
            if isinstance(part, str):
                filled = filled.replace(reference[0], part)
            elif reference[0] == line.strip():
                return part
            else:
                raise ValueError(f"{reference[0]} needs a line of its own")
        return filled

    def _own_picture(self, image: re.Match[str]) -> str:
        """A lecturer's picture is copied too, or the folder would not work elsewhere."""
        file = self.path.parent / unquote(image[2].strip("<>"))
        if not file.is_file():
            raise ValueError(f"{image[2]} is not a file. Put the picture in {self.path.parent}")
        name = f"figures/{hashlib.sha256(file.read_bytes()).hexdigest()[:16]}{file.suffix}"
        self.book.pictures[name] = file
        return f"{image[1]}({name})"

    def _fault(self, number: int, cause: str) -> None:
        self.faults.append(f"{self.path}:{number}: {cause}.")


def _after(presses: int, block: Block) -> str:
    """A block that appears after so many key presses. A quiz's answer takes one more."""
    page = BeautifulSoup(block.html, "html.parser")
    for part in page.select(".right, .reason"):
        part["class"] = f"{part['class'][0]} fragment custom"
        part["data-fragment-index"] = str(presses + 1)
    for code in page.select("pre"):  # the theme makes it as large as will fit
        rows = code.get_text().splitlines() or [""]
        code["style"] = f"--rows: {len(rows)}; --columns: {max(map(len, rows))}"
    waiting = f' class="fragment" data-fragment-index="{presses}"' if presses else ""
    return f"<div{waiting}>{page}</div>"


def _maths(tex: str, options: dict[str, Any]) -> str:
    """MathJax would balance an equation's number with as much space on the left."""
    if not options["display_mode"]:
        return rf"\({escape(tex)}\)"
    tag = re.search(r"\\tag\{(.*?)\}", tex)
    label = f'<span class="tag">({escape(tag[1])})</span>' if tag else ""
    return rf"\[{escape(tex.replace(tag[0], '') if tag else tex)}\]{label}"


def _coloured(code: str, language: str, _: str) -> str:
    if language != "python":
        return ""
    return highlight(code, PythonLexer(), HtmlFormatter(nowrap=True))


MARKDOWN = (
    MarkdownIt("commonmark", {"html": False, "highlight": _coloured})
    .enable("table")
    .use(dollarmath_plugin, renderer=_maths, allow_space=False, double_inline=True)
)

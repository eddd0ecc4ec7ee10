"""Look up what a slide quotes, in the chapters as the book's build ran them."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

import nbformat
from bs4 import BeautifulSoup, Tag
from handouts import for_students

NUMBER = r"[−+-]?\d+(?:,\d{3})*(?:\.\d+)?"


class Chapter:
    """Each look-up returns Markdown or HTML, or raises a ValueError that says what is missing."""

    def __init__(self, build: Path, number: int) -> None:
        self.number = number
        paths = list(build.glob(f"jupyter_execute/notebooks/{number:02}_*.ipynb"))
        if not paths:
            raise ValueError(f"the book's build has no chapter {number}")
        self.blocks: list[str] = []  # the Markdown cells and the HTML outputs, in order
        self.sources: list[str] = []
        self.outputs: list[str] = []
        texts = []
        for cell in for_students(nbformat.read(paths[0], as_version=4), outputs=True).cells:
            if cell.cell_type == "markdown":
                texts.append(_without_links(cell.source))
                self.blocks.append(texts[-1])
            elif cell.cell_type == "code":
                self.sources.append(cell.source)
            for page in _outputs_of(cell):
                (self.blocks if 'class="ckm-' in page else self.outputs).append(page)
        self.prose = "\n\n".join(texts)

    def figure(self, label: str) -> Tag:
        figure = BeautifulSoup(self.blocks[self._place_of(label)], "html.parser").figure
        assert figure is not None
        return figure

    def answer(self, label: str) -> str:
        """The text under "Check your prediction", before the next figure or question."""
        rest = "\n".join(self.blocks[self._place_of(label) + 1 :])
        after = re.split(r"<figure|\*\*Predict", rest)[0]
        answers = re.findall(r"Check your prediction</summary>(.*?)</details>", after, re.DOTALL)
        return " ".join(self._one(answers, f"prediction for figure {label}").split())

    def equation(self, label: str) -> str:
        displays = re.findall(r"\$\$(.*?)\$\$", self.prose, re.DOTALL)
        tex = self._one([tex for tex in displays if rf"\tag{{{label}}}" in tex], f"({label})")
        # The book breaks long lines for a phone, and a slide has room for them.
        joined = re.sub(r"\\\\\s*&(\\q?quad( \{\})?| (?=\+))", "", tex)
        # Nor is an equation on a slide part of a sentence.
        bare = re.sub(r"[.,](?=\s*(\\end\{aligned\})?\}?\s*\\tag)", "", joined)
        return f"$${' '.join(bare.split())}$$"

    def exercises(self) -> str:
        titles = re.findall(r"^#+ Exercise (\d+\.\d+): (.+)", self.prose, re.MULTILINE)
        if not titles:
            raise ValueError(f"chapter {self.number} has no exercises")
        return "\n".join(f"- **{label}** {title}" for label, title in titles)

    def code(self, phrase: str) -> str:
        """The statement, such as a whole function, that holds a phrase."""
        statements = [
            "\n".join(source.splitlines()[node.lineno - 1 : node.end_lineno])
            for source in self.sources
            if phrase in source
            for node in ast.parse(source).body
        ]
        return self._one([code for code in statements if phrase in code], f'code with "{phrase}"')

    def output(self, phrase: str) -> str:
        """The table or the printed text that holds a phrase."""
        pattern = _pattern(phrase)
        found = [page for page in self.outputs if pattern.search(_words(page))]
        soup = BeautifulSoup(self._one(found, f'output with "{phrase}"'), "html.parser")
        return str(soup.table or soup)

    def value(self, phrase: str) -> str:
        """The number that stands at the # of a phrase, in the prose or in an output."""
        if phrase.count("#") != 1:
            raise ValueError("the phrase needs just one #, where the number stands")
        values = _pattern(phrase).findall(self._everything)
        signed = [value.replace("-", "−") for value in values]
        return self._one(signed, f'number in "{phrase}"')

    @cached_property
    def _everything(self) -> str:
        bare = self.prose.replace("*", "").replace("{,}", ",")  # TeX's comma for thousands
        prose = " ".join(re.sub(r"[|$`]", " ", bare).split())
        return "\n".join([prose, *map(_words, self.outputs)])

    def _place_of(self, label: str) -> int:
        anchor = f'id="figure-{label.replace(".", "-")}"'
        for place, block in enumerate(self.blocks):
            if anchor in block:
                return place
        raise ValueError(f"chapter {self.number} has no figure {label}")

    def _one(self, found: Iterable[str], wanted: str) -> str:
        different = list(dict.fromkeys(found))
        if not different:
            raise ValueError(f"chapter {self.number} has no {wanted}")
        if len(different) > 1:
            starts = ", ".join(repr(text[:30]) for text in different[:4])
            raise ValueError(f"chapter {self.number} has more than one {wanted}: {starts}")
        return different[0]


def _pattern(phrase: str) -> re.Pattern[str]:
    """In a phrase, # is the number wanted and ? any other number. Capitals do not matter."""
    literal = re.escape(" ".join(phrase.split()))
    whole = rf"(?<![\d.−+-]){NUMBER}(?![.,]?\d)"
    return re.compile(literal.replace(r"\?", whole).replace(r"\#", f"({whole})"), re.IGNORECASE)


def _without_links(markdown: str) -> str:
    return re.sub(r"\[([^\]]*)\]\([^)\s]*(?:\.md|\.ipynb|\.py|#)[^)\s]*\)", r"\1", markdown)


def _outputs_of(cell: dict[str, Any]) -> list[str]:
    """As HTML."""
    outputs = cell.get("outputs", [])
    pages = [_preformatted(output["text"]) for output in outputs if "text" in output]
    for data in (output["data"] for output in outputs if "data" in output):
        page = data.get("text/html", "")
        pages.append(page or _preformatted(data.get("text/plain", "")))
    return pages


def _preformatted(text: str) -> str:
    block = Tag(name="pre")
    block.string = text.rstrip()
    return str(block)


def _words(page: str) -> str:
    return " ".join(BeautifulSoup(page, "html.parser").get_text(" ").split())

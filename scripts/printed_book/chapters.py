"""A chapter as LaTeX. Whatever the site keeps behind a fold goes to the back of the book."""

from __future__ import annotations

import re
import string
from pathlib import Path
from typing import Any

import nbformat

from ckm_core.teaching.quizzes import questions

from .edition import Edition
from .figures import Figures
from .markup import Writer, plain
from .tables import data_frame
from .text import listing

# The parts at the back, in order: each one's name in a label, and its title.
BACK = {
    "prediction": "Check your predictions",
    "quiz": "Answers to the quizzes",
    "hint": "Hints",
    "solution": "Solutions",
}
_FOLD = re.compile(r"<details>\s*<summary>(.*?)</summary>(.*?)</details>", re.DOTALL)
_FIGURE = re.compile(r'<figure class="ckm-figure" id="figure-(\d+)-(\d+)"')
_UNANSWERED = re.compile(r"Exercise [\d.]+: not answered yet\.\n?")


class Chapter:
    """``text`` is the chapter itself, and ``back`` its entries in each part at the back."""

    def __init__(self, file: Path, writer: Writer, edition: Edition, figures: Figures) -> None:
        self.back: dict[str, list[str]] = {part: [] for part in BACK}
        self.writer = writer
        self._edition = edition
        self._figures = figures
        self._hinted = ""
        self._solved = ""
        self.text = "".join(map(self._cell, nbformat.read(file, 4).cells))

    def _cell(self, cell: Any) -> str:
        tags = set(cell.metadata.get("tags", []))
        if tags & {"claims", "remove-cell"} or cell.cell_type == "raw":
            return ""
        is_solution = "solution" in tags
        if cell.cell_type == "markdown":
            text = self._markdown(cell.source)
        else:
            source = re.sub(r"\A# Solution [\d.]+\n", "", cell.source)
            is_shown = source.strip() and not tags & {"hide-input", "remove-input"}
            text = listing(source, "python") if is_shown else ""
            text += self._outputs(cell.outputs)
        return self._solution(text) if is_solution else text

    def _markdown(self, source: str) -> str:
        first, *rest = _FOLD.split(self._edition.on_paper(self.writer.page, source))
        text = self.writer.markdown(first)
        for label, folded, after in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
            inside = self.writer.markdown(folded)
            if label == "Hint":
                self._hinted = self.writer.exercise
                self.back["hint"].append(rf"\hint{{{self._hinted}}}{inside}")
            elif label == "Check your prediction" and self.writer.predictions:
                number = self.writer.predictions[-1]
                self.back["prediction"].append(rf"\prediction{{{number}}}{inside}")
            else:
                text += rf"\foldlabel{{{plain(label)}}}{inside}"
            text += self.writer.markdown(after)
        return text

    def _solution(self, text: str) -> str:
        """Send a cell to the back. The first of an exercise leaves the page numbers behind."""
        number = self.writer.exercise
        if number == self._solved:
            self.back["solution"][-1] += text
            return ""
        self._solved = number
        self.back["solution"].append(f"\\solution{{{number}}}\n\n{text}")
        hint = rf"\seehint{{{number}}}" if self._hinted == number else ""
        return f"\\seesolution{{{number}}}{{{hint}}}\n\n"

    def _outputs(self, outputs: list[Any]) -> str:
        text = ""
        printed = ""
        for output in outputs:
            data = output.get("data", {})
            if output.output_type == "stream":
                printed += output.text
            elif data.keys() == {"text/plain"}:
                printed += data["text/plain"] + "\n"
            else:
                text += _printed(printed) + self._rich_output(data)
                printed = ""
        return text + _printed(printed)

    def _rich_output(self, data: dict[str, Any]) -> str:
        html = data.get("text/html", "")
        if figure := _FIGURE.match(html):
            return self._figures.figure(self.writer.page, f"{figure[1]}.{figure[2]}")
        if 'class="ckm-quiz"' in html:
            return self._quiz()
        if 'class="dataframe"' in html:
            return data_frame(html)
        raise ValueError(
            f"{self.writer.page.file} has an output that the PDF cannot show: {str(data)[:80]}. "
            "Print it, or make it a pandas table, or a numbered figure with show()."
        )

    def _quiz(self) -> str:
        text = ""
        for question in questions(int(self.writer.page.number)):
            asked = ""
            explained = ""
            for letter, choice in zip(string.ascii_uppercase, question.choices, strict=False):
                asked += f"\\item {plain(choice.text)}\n"
                verdict = r"\textbf{Right.}" if choice.right else r"\emph{Not this one.}"
                explained += f"\\item[{letter}.] {verdict} {plain(choice.why)}\n"
            text += f"\\question{{{question.id}}}{{{plain(question.text)}}}{{{asked}}}\n\n"
            self.back["quiz"].append(f"\\answer{{{question.id}}}{{{explained}}}\n\n")
        return text


def _printed(text: str) -> str:
    text = _UNANSWERED.sub("", text)
    return listing(text, kind="output") if text.strip() else ""

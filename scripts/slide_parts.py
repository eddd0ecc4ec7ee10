"""Turn a reference, such as {{figure 4.1}}, into a part of a slide."""

from __future__ import annotations

import json
import re
import string
from dataclasses import dataclass
from html import escape
from pathlib import Path

from bs4 import Tag
from PIL import Image
from slide_chapters import Chapter

from ckm_core.teaching.quizzes import questions

REFERENCE = re.compile(r"\{\{ *([A-Za-z]{4,}|\d+:)(.*?)\}\}")
FORMS = {
    "figure": r"\d+\.\d+(: .+)?",
    "quiz": r"\d+\.\d+",
    "equation": r"\d+\.\d+",
    "answer": r"\d+\.\d+",
    "exercises": r"\d+",
    "code": r"\d+: .+",
    "output": r"\d+: .+",
    "number": r"\d+: .+",
}
EXAMPLES = (
    "{{figure 4.1}}, {{quiz 4.1}}, {{equation 4.4}}, {{answer 4.1}}, {{exercises 4}}, "
    "{{code 4: phrase}}, {{output 4: phrase}} or {{4: phrase with #}}"
)
# By its width over its height, a picture goes above the words, beside them, or beside all text.
WIDE = 1.8
TALL = 1.11


@dataclass(frozen=True)
class Block:
    """HTML that takes a line of its own. A figure also sets the slide's layout."""

    html: str
    notes: str = ""
    layout: str = ""
    figure: str = ""
    shape: float = 1
    answered: bool = False  # whether one more key press shows an answer


class Book:
    """The book's build. It keeps, in ``pictures``, the files that the slides have asked for."""

    def __init__(self, build: Path) -> None:
        self.build = build
        self.pictures: dict[str, Path] = {}
        self._chapters: dict[int, Chapter] = {}

    def fetch(self, reference: re.Match[str]) -> str | Block:
        """Markdown, or a block."""
        kind = reference[1]
        rest = reference[2].strip()
        if kind.endswith(":"):
            rest = f"{kind} {rest}"
            kind = "number"
        if kind not in FORMS or not re.fullmatch(FORMS[kind], rest):
            raise ValueError(f"a reference must look like {EXAMPLES}")
        label, _, phrase = rest.partition(": ")
        chapter = self._chapter(int(label.split(".")[0]))
        match kind:
            case "figure":
                return self._figure(chapter.figure(label), label, phrase)
            case "quiz":
                return _quiz(chapter.number, label)
            case "output":
                return Block(chapter.output(phrase))
            case "equation":
                return chapter.equation(label)
            case "answer":
                return chapter.answer(label)
            case "exercises":
                return chapter.exercises()
            case "code":
                return chapter.code(phrase)
        return chapter.value(phrase)

    def _chapter(self, number: int) -> Chapter:
        if number not in self._chapters:
            self._chapters[number] = Chapter(self.build, number)
        return self._chapters[number]

    def _figure(self, figure: Tag, label: str, settings: str) -> Block:
        """The site's own markup, which live.js and moving.js bring to life."""
        (image,) = figure.select("img")
        (caption,) = figure.select("figcaption")
        caption.extract()
        del figure["id"]  # a deck may show a figure twice
        del image["style"]
        figure["data-prevent-swipe"] = ""
        image["src"] = self._picture(str(image["src"]))
        for panel in figure.select(".ckm-controls"):
            frames = json.loads(str(panel["data-frames"]))
            panel["data-frames"] = json.dumps([self._picture(frame) for frame in frames])
        for setting in filter(None, settings.split(";")):
            _set_control(figure, setting)
        with Image.open(self.pictures[str(image["src"])]) as picture:
            shape = picture.width / picture.height
        notes = f"<p>{caption.decode_contents()}</p>"
        return Block(str(figure), notes, _layout(figure, shape), label, shape)

    def _picture(self, address: str) -> str:
        name = f"figures/{Path(address).name}"
        self.pictures[name] = self.build / "html" / "notebooks" / address
        if not self.pictures[name].is_file():
            raise ValueError(f"the book's build lacks {address}. Run `make book`")
        return name


def _layout(figure: Tag, shape: float) -> str:
    """The classes of the slide, which slides-figures.css lays out."""
    if figure.script:
        return "live"
    if shape >= WIDE:
        return "wide"
    return "beside tall" if shape <= TALL else "beside"


def _set_control(figure: Tag, setting: str) -> None:
    """Open a figure at "Label = value", where the book's own start would give an answer away."""
    label, _, value = (part.strip() for part in setting.partition("="))
    controls = {span.get_text(): span.parent for span in figure.select(".ckm-control > span")}
    control = controls.get(label)
    if control is None:
        raise ValueError(f'the figure has no control "{label}". It has {list(controls)}')
    slider = control.input
    buttons = control.select("button")
    texts = json.loads(str(slider["data-texts"])) if slider else [b.get_text() for b in buttons]
    if value not in texts:
        raise ValueError(f'"{label}" cannot be "{value}". It can be {texts}')
    if slider:
        slider["value"] = str(texts.index(value))
    for button in buttons:
        button["aria-pressed"] = str(button.get_text() == value).lower()


def _quiz(chapter: int, label: str) -> Block:
    """The reason goes under all the choices: a gap under one would mark it as the right one."""
    asked = {question.id: question for question in questions(chapter)}
    question = asked.get(f"Q{label}")
    if question is None:
        raise ValueError(f"chapter {chapter} has no question Q{label}")
    items = ""
    reason = ""
    notes = ""
    for letter, choice in zip(string.ascii_uppercase, question.choices, strict=False):
        mark = ' class="right"' if choice.right else ""
        items += f"<li{mark}>{escape(choice.text)}</li>"
        if choice.right:
            reason = f"<strong>{letter}.</strong> {escape(choice.why)}"
        verdict = "is right" if choice.right else "is wrong"
        notes += f"<p><strong>{letter} {verdict}.</strong> {escape(choice.why)}</p>"
    page = f'<p>{escape(question.text)}</p><ol>{items}</ol><p class="reason">{reason}</p>'
    return Block(f'<div class="quiz">{page}</div>', notes, answered=True)

"""Cut from Markdown what a student cannot use: marked passages, and calls for the repository."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import accumulate, pairwise

from markdown_it import MarkdownIt

OPEN = "<!-- full book -->"
CLOSE = "<!-- /full book -->"
AS_TYPED = re.compile(r"<!--\s*(/?)\s*full[\s-]*book\s*-->", re.IGNORECASE)
MARKED = re.compile(f"{OPEN}(?:(?!{OPEN}).)*?{CLOSE}", re.DOTALL)
# Markdown takes a line that starts with a comment for HTML, and would not typeset the rest of it.
MISPLACED = re.compile(r"^ *<!-- /?full book --> *\S.*", re.MULTILINE)
CALLS = [
    r"`make [a-z]",
    r"(?:(?<![\w/.-])|\.\./)(?:scripts|tests)[/\\]",  # but not in a web address
    r'pip install "?\.',
    r"folded solution",
]
MAKE = re.compile(r"^make [a-z]", re.MULTILINE)  # in a block of code
# Links, code and formulas are matched too, so that a full stop inside one ends no sentence.
STOP = re.compile(r"\[[^\]]*\]\([^)]*\)|`[^`]*`|\$[^$]*\$|(?P<stop>[.?!]\**)(?=\s+[^a-z\s])")


def student_text(text: str, name: str, hidden_pages: Iterable[str]) -> str:
    """The text without what only the full book has. ``name`` is its file, for messages."""
    links = [rf"[(/]{re.escape(page.rpartition('/')[2])}[)#]" for page in hidden_pages]
    call = re.compile("|".join(CALLS + links))
    text = _without_marked(text, name)
    for start, end in reversed(_cuts(text, call)):
        text = text[:start] + text[end:]
    return text


def _without_marked(text: str, name: str) -> str:
    text = AS_TYPED.sub(lambda marker: CLOSE if marker[1] else OPEN, text)
    if line := MISPLACED.search(text):
        raise ValueError(
            f"In {name}, a line starts with a marker: {line[0][:60]!r}. "
            "Put the marker on a line of its own, or after some text."
        )
    text = MARKED.sub("", text)
    if OPEN in text or CLOSE in text:
        raise ValueError(
            f"In {name}, a marker has no partner. Close each {OPEN} with {CLOSE}, "
            "in the same cell and before the next one opens."
        )
    return text


def _cuts(text: str, call: re.Pattern[str]) -> list[tuple[int, int]]:
    """The spans to remove, in order.

    A table loses the row, and a paragraph its end, from the sentence that makes the call. A code
    block goes whole, and it and the paragraph that introduces it go together.
    """
    offsets = [0, *accumulate(len(line) + 1 for line in text.split("\n"))]
    blocks = [
        (token.type, offsets[token.map[0]], offsets[token.map[1]])
        for token in MarkdownIt().enable("table").parse(text)
        if token.map and token.type in ("paragraph_open", "tr_open", "fence", "heading_open")
    ]
    cuts: dict[int, tuple[int, int]] = {}
    for number, (kind, start, end) in enumerate(blocks):
        found = call.search(text[start:end])
        if kind == "paragraph_open" and found:
            stops = [s.end() for s in STOP.finditer(text[start:end]) if s["stop"]]
            kept = max((stop for stop in stops if stop <= found.start()), default=0)
            cuts[number] = (start + kept, end - 1) if kept else (start, end)
        elif found or (kind == "fence" and MAKE.search(text[start:end])):
            cuts[number] = (start, end)
    for number, ((kind, start, end), following) in enumerate(pairwise(blocks)):
        if kind == "paragraph_open" and following[0] == "fence":
            if number + 1 in cuts:
                cuts[number] = (start, end)
            elif number in cuts and text[start:end].rstrip().endswith(":"):
                cuts[number + 1] = following[1:]
    return sorted(cuts.values())

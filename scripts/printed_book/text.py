"""Plain text and code as LaTeX."""

from __future__ import annotations

import re

from pygments.lexers import get_lexer_by_name
from pygments.token import Comment, Keyword, Number, Operator, String

_SPECIAL = {sign: f"\\{sign}" for sign in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "[": "{[}",  # or the command before it may take it for an option
}
# The text's font lacks these, or draws them unlike the formulas.
_SYMBOLS = {
    "∎": r"\ensuremath{\blacksquare}",
    "⁻¹": r"\textsuperscript{−1}",
    "≠": r"\ensuremath{\ne}",
    **{chr(ord("₀") + digit): rf"\textsubscript{{{digit}}}" for digit in range(10)},
}
_UNIT = re.compile(r"(?<=\d) (?=(?:dB[m²]?|[kc]?m|m?s|[kMG]Hz|[kMG]B|Mbit|bit|m?W)\b)")
_NAME = re.compile(r"\b(Algorithm|UAV|[Cc]hapters?|[Ss]tations?|[Ll]inks?|[Ss]tep) (?=\d)")
_COLOURS = (
    (Comment, "comment"),
    (String, "string"),
    (Number, "number"),
    (Keyword, "keyword"),
    (Operator.Word, "keyword"),
)
# A page may not end within this many lines of either end of a listing.
_LINES_TOGETHER = 3


def escaped(text: str) -> str:
    return "".join(_SPECIAL.get(sign, sign) for sign in text)


def prose(text: str) -> str:
    """Text in which a number stays on the line of its unit, or of what it numbers."""
    tex = _NAME.sub(r"\1~", _UNIT.sub("~", escaped(text)))
    for symbol, command in _SYMBOLS.items():
        tex = tex.replace(symbol, command)
    return tex


def with_minus(text: str) -> str:
    """A true minus sign before each negative number."""
    return re.sub(r"(?<![\w)])-(?=\d)", "−", text)


def code_span(text: str) -> str:
    """Code within a sentence. A long name may break after its punctuation, with no hyphen."""
    parts = re.split(r"(?<=\w\w[/_.(=])(?=[^\d\s)]{4})", text)
    return r"\code{" + r"\codebreak{}".join(map(escaped, parts)) + "}"


def listing(source: str, language: str = "text", kind: str = "code") -> str:
    """Lines of code, or with ``kind="output"``, what they print."""
    lines = [""]
    for token, text in get_lexer_by_name(language).get_tokens(source.rstrip().expandtabs()):
        colour = next((name for family, name in _COLOURS if token in family), None)
        for n, part in enumerate(text.split("\n")):
            if n:
                lines.append("")
            tex = escaped(part).replace(" ", "\\ ")
            lines[-1] += rf"\textcolor{{{colour}}}{{{tex}}}" if colour and part else tex
    lines.pop()  # the lexer ends the text with a new line
    rows = []
    for n, line in enumerate(lines, 1):
        rows.append(rf"\{kind}line{{{line}}}")
        if _LINES_TOGETHER <= n <= len(lines) - _LINES_TOGETHER and lines[n]:
            rows.append(r"\listingbreak" if line else r"\penalty100")
        elif n < len(lines):
            rows.append(r"\nobreak")
    return "\n".join([rf"\start{kind}", *rows, rf"\stop{kind}", ""])

"""Tables as LaTeX, with columns that share the page's width by what they hold."""

from __future__ import annotations

import re
from collections.abc import Sequence

from bs4 import BeautifulSoup

from .text import prose, with_minus

Row = Sequence[str]
# All widths are in ems of the table's type.
_PAGE_WIDTH = 46.0
_COLUMN_GAP = 1.2
_NEW_LINE = r"\newline{}"
_NUMBER = re.compile(r"[-−+]?[\d.,]+%?(?: ?[(±].*| to .*)?|[-–]?")
# A longer table may run on to the next page.
_MAX_UNBROKEN_LINES = 12


def table(head: Sequence[Row], body: Sequence[Row], may_break: bool = True) -> str:
    """Rows of cells, which are already LaTeX."""
    head = [row for row in head if any(row)]
    columns = list(zip(*body, strict=True))
    titles = list(zip(*head, strict=True)) or [()] * len(columns)
    widths = _widths(titles, columns)
    kinds = [
        "R" if n and all(_NUMBER.fullmatch(_letters(cell)) for cell in column) else "L"
        for n, column in enumerate(columns)
    ]
    layout = "".join(f"{kind}{{{width:.2f}em}}" for kind, width in zip(kinds, widths, strict=True))
    lines = sum(
        max(1 + _width(cell) // width for cell, width in zip(row, widths, strict=True))
        for row in body
    )
    top = [r"\toprule"]
    for row in head:
        cells = zip(kinds, widths, row, strict=True)
        top.append(_row([rf"\tablehead{{{k}}}{{{w:.2f}em}}{{{cell}}}" for k, w, cell in cells]))
    if head:
        top.append(r"\midrule")
    rows = [_row(row) for row in body]
    if lines > len(body):  # some cells have several lines, so the rows need telling apart
        rows[:-1] = [rf"{row}\rowgap" for row in rows[:-1]]
    name = "shorttable"
    if may_break and lines > _MAX_UNBROKEN_LINES:
        name = "runningtable"
        top.append(r"\endhead\bottomrule\endfoot")
    else:
        rows.append(r"\bottomrule")
    return "\n".join([rf"\begin{{{name}}}{{{layout}}}", *top, *rows, rf"\end{{{name}}}", "", ""])


def _row(cells: Row) -> str:
    return " & ".join(cells) + r" \tabularnewline"


def _widths(titles: Sequence[Row], columns: Sequence[Row]) -> list[float]:
    """Headings wrap first, and then the widest columns."""
    room = _PAGE_WIDTH - _COLUMN_GAP * (len(columns) - 1)
    whole = [(*title, *column) for title, column in zip(titles, columns, strict=True)]
    least = [max(_width(word) for cell in cells for word in _words(cell)) for cells in whole]
    plain = [max(low, *map(_width, cells)) for low, cells in zip(least, columns, strict=True)]
    full = [max(map(_width, cells)) for cells in whole]
    low, high = (plain, full) if sum(plain) <= room else (least, plain)
    widths = list(low)
    step = 0.1
    while sum(widths) + step <= room:
        short = [n for n, width in enumerate(widths) if width < high[n]]
        if not short:
            break
        # In proportion to the root of the need, a short column fills before a long one.
        widths[min(short, key=lambda n: widths[n] / high[n] ** 0.5)] += step
    return widths


def _words(cell: str) -> list[str]:
    cell = re.sub(r"\\\(.*?\\\)", lambda formula: formula[0].replace(" ", ""), cell)
    cell = re.sub(r"\\code\{(\S*)\}", lambda code: code[0].replace(r"\codebreak{}", ""), cell)
    return cell.split() or [""]


def _letters(tex: str) -> str:
    """Roughly what the LaTeX prints."""
    tex = re.sub(r"\\hyperref\[.*?\]|\\label\{.*?\}", "", tex)
    tex = re.sub(r"\\pageref\{.*?\}", "000", tex)
    tex = re.sub(r"\\(?:code|text|math|bold|emph|newline|smaller|operator|hat|bar)[a-z]*", "", tex)
    tex = re.sub(r"\\[()]|[{}]", "", tex)
    return re.sub(r"\\[a-zA-Z]+", "M", tex).replace("\\", "").replace("~", " ")


def _width(tex: str) -> float:
    """A generous guess at the width of a cell's longest line."""
    if _NEW_LINE in tex:
        return max(map(_width, tex.split(_NEW_LINE)))
    ems = 0.0
    for sign in _letters(tex):
        if sign.isupper() or sign in "mw%+=−×±":
            ems += 0.82
        else:
            ems += 0.33 if sign in " .,;:()fijlt" and r"\code" not in tex else 0.53
    return 0.2 + ems * (0.85 if r"\smaller" in tex else 1)


def data_frame(html: str) -> str:
    """A table as pandas shows it. A label that spans rows is printed in the first of them."""
    page = BeautifulSoup(html, "html.parser")
    head = _grid(page, "thead")
    body = _grid(page, "tbody")
    # pandas gives the names of the index a row of their own, which is empty over the data.
    if len(head) > 1 and not any(a and b for a, b in zip(*head[-2:], strict=True)):
        head[-2:] = [[a or b for a, b in zip(*head[-2:], strict=True)]]
    return table(head, body, may_break=False)


def _grid(page: BeautifulSoup, part: str) -> list[list[str]]:
    rows = page.select(f"{part} tr")
    cells: dict[tuple[int, int], str] = {}
    for i, row in enumerate(rows):
        j = 0
        for cell in row.select("th, td"):
            while (i, j) in cells:
                j += 1
            for down in range(int(str(cell.get("rowspan", "1")))):
                for across in range(int(str(cell.get("colspan", "1")))):
                    cells[i + down, j + across] = ""
            cells[i, j] = prose(with_minus(cell.get_text().strip()))
    count = 1 + max(j for _, j in cells)
    return [[cells.get((i, j), "") for j in range(count)] for i in range(len(rows))]

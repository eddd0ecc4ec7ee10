"""The book's Markdown as LaTeX, with links that work on paper."""

from __future__ import annotations

import posixpath
import re
import string
from collections.abc import Iterable, Mapping
from urllib.parse import unquote

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode as Node
from mdit_py_plugins.dollarmath import dollarmath_plugin
from myst_parser.mdit_to_docutils.base import default_slugify as slug

from .edition import Page
from .tables import table
from .text import code_span, escaped, listing, prose

_MARKDOWN = MarkdownIt("commonmark", {"typographer": True}).enable(["table", "smartquotes"])
_MARKDOWN.use(dollarmath_plugin)
_PLAIN = MarkdownIt("zero", {"typographer": True}).enable("smartquotes")
_WRAPPERS = {
    "root": "%s",
    "inline": "%s",
    "th": "%s",
    "td": "%s",
    "strong": r"\textbf{%s}",
    "list_item": r"\item %s",
    "bullet_list": "\\begin{itemize}\n%s\\end{itemize}\n\n",
    "blockquote": "\\begin{quote}\n%s\\end{quote}\n\n",
}
_TAGS = {"<br>": r"\newline{}", "<small>": r"\smaller{", "</small>": "}"}
_NUMBERED = re.compile(r"\b(figure|exercise|equation)(s?) (\(?(\d+\.\d+)\)?)", re.IGNORECASE)
_PREDICT = r"\textbf{Predict.}"
_EXERCISE = re.compile(r"Exercise (\d+\.\d+): ")
# The site breaks a formula like this to fit a phone.
_CONTINUATION = re.compile(r"\\\\\s*&\\q?quad(?: \{\})?(?= *(?:[-+=]|\\le\b))")


def plain(text: str) -> str:
    """Text with no markup, such as a caption."""
    return _linked("".join(part.content for part in _PLAIN.parseInline(text)[0].children or []))


def _linked(text: str) -> str:
    return _NUMBERED.sub(
        lambda m: rf"\hyperref[{m[1].lower()}:{m[4]}]{{{m[1]}{m[2]}~{m[3]}}}", prose(text)
    )


def _words(node: Node) -> str:
    return "".join(leaf.content for leaf in node.walk() if not leaf.children)


def _room_after(heading: Node) -> str:
    is_over_table = heading.next_sibling and heading.next_sibling.type == "table"
    return "\\roomfortable\n" if is_over_table else ""


class Writer:
    """Writes one page. ``labels`` holds those that the whole book has set so far."""

    def __init__(self, page: Page, printed: Mapping[str, Page], labels: set[str]) -> None:
        self.page = page
        self.title = ""
        self.exercise = ""
        self.predictions: list[str] = []
        self._printed = printed
        self._labels = labels

    def markdown(self, source: str) -> str:
        return self._node(Node(_MARKDOWN.parse(source)))

    def _all(self, nodes: Iterable[Node]) -> str:
        return "".join(map(self._node, nodes))

    def _node(self, node: Node) -> str:
        match node.type:
            case "text":
                return _linked(node.content)
            case "softbreak":
                return "\n"
            case "code_inline":
                return code_span(node.content)
            case "math_inline":
                return rf"\({node.content}\)"
            case "math_block":
                return _equation(node.content) + self._gap_after_equation(node)
            case "html_inline" if node.content in _TAGS:
                return _TAGS[node.content]
            case "fence" if not node.info.startswith("{"):
                return listing(node.content, node.info or "text")
            case "em":
                label = self._label(f"term:{self.page.name}:{slug(_words(node))}")
                return rf"\emph{{{self._all(node.children)}}}{label}"
            case "paragraph":
                return self._paragraph(node)
            case "ordered_list":
                start = node.attrs.get("start", 1)
                items = self._all(node.children)
                return f"\\begin{{enumerate}}[start={start}]\n{items}\\end{{enumerate}}\n\n"
            case "heading":
                return self._heading(node)
            case "link":
                return self._link(node)
            case "table":
                rows = [row for part in node.children for row in part.children]
                cells = [[self._node(cell) for cell in row.children] for row in rows]
                return table(cells[:1], cells[1:], may_break=not self.page.is_chapter)
            case kind if kind in _WRAPPERS:
                return _WRAPPERS[kind] % self._all(node.children)
        raise ValueError(
            f"{self.page.file} has Markdown that the PDF cannot show: {node.type} "
            f"{node.content[:60]!r}. Swap it, or list the page as site_only, in book/print.toml."
        )

    def _label(self, name: str) -> str:
        """Only the first of two headings or terms that are alike gets the label."""
        if name in self._labels:
            return ""
        self._labels.add(name)
        return rf"\label{{{name}}}"

    def _paragraph(self, node: Node) -> str:
        text = self._all(node.children)
        if _PREDICT in text:
            self.predictions.append(
                self.page.number + string.ascii_lowercase[len(self.predictions)]
            )
            number = self.predictions[-1]
            text = text.replace(_PREDICT, rf"\predict{{{number}}}") + rf"\seeprediction{{{number}}}"
        following = node.next_sibling.type if node.next_sibling else ""
        if following == "math_block":
            return f"{text}\n"
        leads_on = text.endswith(":") or (following.endswith("list") and len(text) < 80)
        if text.startswith(r"\textbf") and len(text) < 80:  # it serves as a heading
            text = _room_after(node) + text
        return text + ("\\leadson\n\n" if leads_on else "\n\n")

    def _gap_after_equation(self, node: Node) -> str:
        """A sentence that runs on after its equation starts no new paragraph."""
        runs_on = node.next_sibling and _words(node.next_sibling)[:1].islower()
        return "" if runs_on else "\n"

    def _heading(self, node: Node) -> str:
        title = self._all(node.children)
        words = _words(node)
        label = self._label(f"{self.page.name}:{slug(words)}")
        if node.tag == "h1":
            self.title = re.sub(r"^\d+\. ", "", title)
            return rf"\bookpage{{{self.page.name}}}{{{self.page.number}}}{{{self.title}}}" + label
        if exercise := _EXERCISE.match(words):
            self.exercise = exercise[1]
            section = "\\section{Exercise}\n" if node.tag == "h2" else ""
            name = title.partition(": ")[2]
            return rf"{section}\exercise{{{self.exercise}}}{{{name}}}{label}" + "\n\n"
        command = {"h2": "section", "h3": "subsection"}.get(node.tag, "subsubsection")
        return f"{_room_after(node)}\\{command}{{{title}}}{label}\n\n"

    def _link(self, node: Node) -> str:
        """The link's text, and then whatever a reader of paper needs to follow it."""
        address = str(node.attrs["href"])
        text = self._all(node.children)
        words = _words(node)
        if re.match(r"[a-z]+:", address):
            url = rf"\href{{{escaped(address)}}}{{\address{{{_breakable(address)}}}}}"
            return url if words == address else rf"{text}\webpage{{{url}}}"
        path, _, anchor = unquote(address).partition("#")
        name, suffix = posixpath.splitext(posixpath.basename(path or self.page.file))
        if suffix not in ("", ".md", ".ipynb"):
            file = posixpath.normpath(posixpath.join(posixpath.dirname(self.page.file), path))
            return text if file.endswith(words) else f"{text} ({code_span(file)})"
        if name not in self._printed:
            return f"{text} (see the book’s website)"
        target = self._printed[name]
        label = f"{name}:{anchor}" if anchor else name
        where = self._where(node, target, anchor, label)
        if where:
            before = node.previous_sibling.content if node.previous_sibling else ""
            where = f", {where}" if before.endswith("(") else f" ({where})"
        return rf"\hyperref[{label}]{{{text}}}{where}"

    def _where(self, link: Node, target: Page, anchor: str, label: str) -> str:
        words = _words(link)
        if target.name == "bibliography" and anchor:
            return _citation(words, anchor)
        if anchor or not target.number:
            return rf"page~\pageref{{{label}}}"
        if not target.is_chapter:
            return f"appendix~{target.number}"
        if not re.search(rf"\b{target.number}\b", words):
            return f"chapter~{target.number}"
        return self._page_of_term(link, target)

    def _page_of_term(self, link: Node, chapter: Page) -> str:
        """The glossary serves as the index: it gives the page that has its term in italics."""
        if self.page.name != "glossary" or link.parent is None:
            return ""
        entry = re.match(r"([^.(]*)(?:\((.*?)\))?", _words(link.parent))
        for name in [entry[1], *(entry[2] or "").split(";")] if entry else []:
            for ending in ("", "s"):
                label = f"term:{chapter.name}:{slug(name.strip())}{ending}"
                if label in self._labels:
                    return rf"p.~\pageref{{{label}}}"
        return ""


def _citation(words: str, anchor: str) -> str:
    """What the words lack of the heading of their entry in the bibliography."""
    author, _, year = anchor.rpartition("-")
    if re.search(r"\b\d{4}\b", words) or slug(words) == anchor:
        return ""
    if not year.isdigit():
        return rf"bibliography, page~\pageref{{bibliography:{anchor}}}"
    return year if slug(words).startswith(author) else f"{author.title()}, {year}"


def _breakable(address: str) -> str:
    return r"\allowbreak{}".join(map(escaped, re.split(r"(?<=[^/:][/.\-_])", address)))


def _equation(source: str) -> str:
    tag = re.search(r"\\tag\{(.*?)\}", source)
    formula = source.replace(tag[0], "").strip() if tag else source.strip()
    joined = _CONTINUATION.sub("", formula)
    if joined != formula:
        formula = rf"\ifitfits{{{joined}}}{{{formula}}}"
    number = rf"{tag[0]}\label{{equation:{tag[1]}}}" if tag else ""
    return f"\\begin{{equation*}}\n{formula}{number}\n\\end{{equation*}}\n"

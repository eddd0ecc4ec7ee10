"""What ``_toc.yml`` and ``book/print.toml`` say about the printed book."""

from __future__ import annotations

import re
import string
import tomllib
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path, PurePosixPath

import yaml

CHOICES = "book/print.toml"
# In a swap, "…" stands for any text within a paragraph.
_ANY_TEXT = r"(?:(?!\n\n).)*?"


@dataclass(frozen=True)
class Page:
    """A page of the site. Its number is a chapter's, an appendix's letter, or nothing."""

    file: str
    number: str = ""
    part: str = ""

    @property
    def name(self) -> str:
        return PurePosixPath(self.file).name

    @property
    def is_chapter(self) -> bool:
        return self.number.isdigit()


class Edition:
    """The pages to print, the stills to show, and the sentences to swap."""

    def __init__(self, root: Path) -> None:
        toc = yaml.safe_load((root / "_toc.yml").read_text(encoding="utf-8"))
        try:
            choices = tomllib.loads((root / CHOICES).read_text(encoding="utf-8-sig"))
        except ValueError as error:
            raise ValueError(f"{CHOICES} is not TOML in UTF-8: {error}") from None
        self.stills = choices["stills"]
        self.unstated = choices["controls"]["unstated"]
        self._swaps: dict[str, dict[str, str]] = choices["swaps"]
        self._unused = [(pages, old) for pages, swaps in self._swaps.items() for old in swaps]

        parts = {
            page["file"]: part["caption"] for part in toc["parts"] for page in part["chapters"]
        }
        unnumbered = choices["pages"]["unnumbered"]
        listed = [*unnumbered, *choices["pages"]["site_only"]]
        if unknown := [file for file in listed if file not in parts]:
            raise ValueError(f"{CHOICES} lists pages that _toc.yml does not: {unknown}.")
        numbers = {file: re.match(r"notebooks/0*(\d+)_", file) for file in parts}
        others = [file for file in parts if not numbers[file] and file not in listed]
        self.preface = Page(toc["root"])
        self.chapters = [Page(file, n[1], parts[file]) for file, n in numbers.items() if n]
        self.appendices = list(map(Page, others, string.ascii_uppercase))
        self.unnumbered = list(map(Page, unnumbered))
        pages = [self.preface, *self.chapters, *self.appendices, *self.unnumbered]
        self.printed = {page.name: page for page in pages}

    def on_paper(self, page: Page, text: str) -> str:
        """A page's Markdown, or a caption, with its comments cut and its swaps made."""
        text = re.sub(r"<!--.*?-->", "", text, flags=re.DOTALL)
        for pages, swaps in self._swaps.items():
            for old, new in swaps.items() if fnmatch(page.name, pages) else ():
                pattern = _ANY_TEXT.join(map(re.escape, old.split("…")))
                text, count = re.subn(pattern, new.replace("\\", r"\\"), text, flags=re.DOTALL)
                if count and (pages, old) in self._unused:
                    self._unused.remove((pages, old))
        return text

    def unused_swaps(self) -> list[str]:
        return [f"In {pages}, no text matches the swap {old!r}." for pages, old in self._unused]

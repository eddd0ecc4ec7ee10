"""Figures as LaTeX, from the files that ``ckm_core.teaching.printing`` saved."""

from __future__ import annotations

import json
import re
import shutil
import string
from pathlib import Path

from ckm_core.teaching.printing import OPENING, Controls, Steps, chosen_steps, frame_name

from .edition import CHOICES, Edition, Page
from .markup import plain
from .text import with_minus

_REBUILD = "Run `make book` first."
# In points, before the page shrinks them: the most that a column of frames may measure.
_MAX_COLUMN_HEIGHT = 640


class Figures:
    """Copies each frame from the folder ``saved`` to ``folder``, where LaTeX will run."""

    def __init__(self, edition: Edition, saved: Path, folder: Path) -> None:
        self.problems: list[str] = []
        self.cover = ""
        self._edition = edition
        self._saved = saved
        self._folder = folder
        self._shown: set[str] = set()

    def figure(self, page: Page, name: str) -> str:
        self._shown.add(name)
        path = self._saved / f"{name}.json"
        if not path.exists():
            raise ValueError(f"The build has no printed version of figure {name}. {_REBUILD}")
        record = json.loads(path.read_text(encoding="utf-8"))
        caption = self._edition.on_paper(page, record["caption"].removeprefix(f"Figure {name}."))
        try:
            chosen = chosen_steps(self._edition.stills.get(name, {}), record["controls"])
        except ValueError as error:
            self.problems.append(f"The stills of figure {name} do not fit. {error}")
            return ""
        if any(list(steps) not in record["saved"] for steps in chosen):
            raise ValueError(f"{CHOICES} has new stills for figure {name}. {_REBUILD}")
        files = [self._saved / frame_name(name, steps) for steps in chosen]
        frames = []
        for letter, steps, file in zip(string.ascii_lowercase, chosen, files, strict=False):
            shutil.copyfile(file, self._folder / file.name)
            setting = plain(_setting(record["controls"], steps, self._edition.unstated))
            label = rf"\textbf{{({letter})}} {setting}" if len(chosen) > 1 else setting
            frames.append(rf"\still{{{label}}}{{{file.name}}}")
        across = 1 if sum(map(_height, files)) <= _MAX_COLUMN_HEIGHT else 2
        rows = [frames[n : n + across] for n in range(0, len(frames), across)]
        body = "\\nextrow\n".join(r"\stillgap".join(row) for row in rows)
        number = "" if name == OPENING else name
        if name == OPENING:
            self.cover = files[-1].name
        return f"\\bookfigure{{{number}}}{{{body}}}{{{plain(caption.strip())}}}\n\n"

    def unused_stills(self) -> list[str]:
        unused = [name for name in self._edition.stills if name not in self._shown]
        return [f"There are stills for figure {name}, but no such figure." for name in unused]


def _setting(controls: Controls, steps: Steps, unstated: list[str]) -> str:
    parts = []
    for (label, texts), step in zip(controls.values(), steps, strict=True):
        value = with_minus(texts[step])
        if label not in unstated:
            parts.append(f"{label}: {value}" if label else value)
    return ". ".join(parts)


def _height(file: Path) -> float:
    box = re.search(rb"/MediaBox\s*\[([\d.\s]+)\]", file.read_bytes())
    if box is None:
        raise ValueError(f"{file} is not a figure's PDF. {_REBUILD}")
    return float(box[1].split()[3])

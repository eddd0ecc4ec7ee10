"""Hand one JavaScript module, with its data, to a notebook or to a page of the site."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

_FOLDER = Path(__file__).parent
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./(\w+)\.js";\n', re.MULTILINE)


@dataclass(frozen=True, eq=False, repr=False)
class LiveFigure:
    """What :func:`~ckm_core.teaching.show` needs to show a live figure.

    Attributes:
        module: The name of a JavaScript module in this folder, without ``.js``.
        data: What the module is given. It must be JSON, with no NaN.
        still: The picture for print, and for viewers with no widgets.
        views: Pictures that the printed book may show instead, each under its label.
    """

    module: str
    data: dict[str, Any]
    still: Figure
    views: Mapping[str, Callable[[], Figure]] = field(default_factory=dict)

    def widget(self) -> Any:
        import anywidget
        import traitlets

        class Widget(anywidget.AnyWidget):
            _esm = _source(self.module)
            _css = _styles()
            data = traitlets.Dict().tag(sync=True)

        return Widget(data=self.data)

    def script_tag(self) -> str:
        """The module and its data, for ``book/_static/live.js``.

        They are inline because a page opened from a folder may neither import nor fetch a file.
        """
        parts = {"source": _source(self.module), "styles": _styles(), "data": self.data}
        text = json.dumps(parts, separators=(",", ":"), allow_nan=False)
        inert = text.replace("<", "\\u003c")
        return f'<script type="application/json" data-live="{self.module}">{inert}</script>'


def _source(module: str) -> str:
    """A module after those that it imports, as one text. So they share their top-level names."""
    texts: dict[str, str] = {}

    def gather(name: str) -> None:
        text = (_FOLDER / f"{name}.js").read_text(encoding="utf-8")
        for imported in _IMPORT.findall(text):
            gather(imported)
        texts.setdefault(name, _IMPORT.sub("", text))

    gather(module)
    return "\n".join(texts.values())


def _styles() -> str:
    return (_FOLDER / "live.css").read_text(encoding="utf-8")

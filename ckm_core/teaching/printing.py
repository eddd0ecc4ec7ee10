"""Keep each figure for the printed book, as the site's build draws it.

That build names a folder in CKM_PRINT, and in CKM_PRINT_CHOICES the file whose table ``stills``
says which settings of a moving figure are printed.
"""

from __future__ import annotations

import contextlib
import itertools
import json
import os
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

# The name of the welcome page's figure, which has no number.
OPENING = "opening"
# Only images have pixels. A page shrinks a figure to 70% or less, which makes this 300.
_DPI = 210
_MARGIN_INCHES = 0.04
# Each control's label, and the texts of its values, under the name that it sets.
Controls = Mapping[str, tuple[str, Sequence[str]]]
# The place of each control among its values.
Steps = tuple[int, ...]


def chosen_steps(choice: Mapping[str, Any], controls: Controls) -> list[Steps]:
    """Every combination of the values that ``choice`` gives to the controls."""
    offered = {name: list(texts) for name, (_, texts) in controls.items()}
    wanted = {name: _texts(values) for name, values in choice.items()}
    if wanted.keys() != offered.keys() or not all(
        texts and set(texts) <= set(offered[name]) for name, texts in wanted.items()
    ):
        raise ValueError(f"Choose one value or more for each of {offered}.")
    settings = (dict(zip(wanted, one, strict=True)) for one in itertools.product(*wanted.values()))
    return [tuple(offered[name].index(one[name]) for name in offered) for one in settings]


def _texts(values: Any) -> list[str]:
    listed = values if isinstance(values, list) else [values]
    return [f"{value:g}" if isinstance(value, float) else str(value) for value in listed]


def frame_name(figure: str, steps: Steps) -> str:
    return "_".join([figure.replace(".", "-"), *map(str, steps)]) + ".pdf"


def announce(figure: str, caption: str, controls: Controls) -> dict[Steps, Path]:
    """Record what a figure offers, and return the file for each frame that is to be printed."""
    if not figure or not os.environ.get("CKM_PRINT"):
        return {}
    folder = Path(os.environ["CKM_PRINT"])
    chosen: list[Steps] = []
    with contextlib.suppress(ValueError):  # the PDF's build reports it, and the site needs none
        choices = Path(os.environ["CKM_PRINT_CHOICES"]).read_text(encoding="utf-8-sig")
        chosen = chosen_steps(tomllib.loads(choices).get("stills", {}).get(figure, {}), controls)
    record = {"caption": caption, "controls": controls, "saved": chosen}
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"{figure}.json").write_text(json.dumps(record), encoding="utf-8")
    return {steps: folder / frame_name(figure, steps) for steps in chosen}


def save(fig: Figure, path: Path) -> None:
    """Write a figure that has been drawn once. Its layout is kept, which halves the time."""
    engine = fig.get_layout_engine()
    fig.set_layout_engine(None)
    ink = fig.get_tightbbox().padded(_MARGIN_INCHES)
    fig.savefig(path, dpi=_DPI, bbox_inches=ink, metadata={"CreationDate": None})
    fig.set_layout_engine(engine)

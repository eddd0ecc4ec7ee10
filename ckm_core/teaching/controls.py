"""A Matplotlib figure that its controls redraw.

With a kernel, a control is an ipywidget, and Python draws each frame. The site has no kernel, so
its build draws every frame to a file, for ``book/_static/moving.js`` to choose from.
"""

from __future__ import annotations

import asyncio
import contextlib
import html
import itertools
import json
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import ipywidgets as widgets
from IPython.display import display
from matplotlib.figure import Figure

from . import printing
from .display import number_of, page_html, show_in_notebook
from .pictures import address, image_tag, is_static, site_folder
from .printing import Steps

_MAX_FRAMES = 200


class Slider:
    """A control of :func:`moving`, for an amount.

    Args:
        label: What it sets, with the unit.
        values: The numbers or names that it steps through.
        start: The value that it starts at; by default the first.
    """

    def __init__(self, label: str, values: Iterable[Any], start: Any = None) -> None:
        self._label = label
        self._values = list(values)
        self._texts = [v if isinstance(v, str) else f"{v:g}" for v in self._values]
        name = f"The {'choice' if isinstance(self, Buttons) else 'slider'} {label!r}"
        if len(set(self._texts)) < max(len(self._values), 2):
            raise ValueError(f"{name} needs two values or more, all different.")
        if start is not None and start not in self._values:
            raise ValueError(f"{name} cannot start at {start!r}: it is not a value.")
        self._start = 0 if start is None else self._values.index(start)

    def _html(self) -> str:
        return (
            f'<label class="ckm-control"><span>{html.escape(self._label)}</span>'
            f'<input type="range" min="0" max="{len(self._values) - 1}" value="{self._start}" '
            f'autocomplete="off" data-texts="{html.escape(json.dumps(self._texts))}">'
            f"<output>{html.escape(self._texts[self._start])}</output></label>"
        )

    def _widget(self) -> widgets.Widget:
        return widgets.SelectionSlider(
            description=self._label,
            options=self._texts,
            index=self._start,
            continuous_update=False,
            style={"description_width": "initial"},
            layout={"width": "min(40em, 95%)"},
        )


class Buttons(Slider):
    """A control of :func:`moving`, for a category. It takes the arguments of :class:`Slider`."""

    def _html(self) -> str:
        label = html.escape(self._label)
        buttons = "".join(
            f'<button type="button" aria-pressed="{json.dumps(step == self._start)}">'
            f"{html.escape(text)}</button>"
            for step, text in enumerate(self._texts)
        )
        return (
            f'<div class="ckm-control" role="group" aria-label="{label}">'
            f'<span>{label}</span><div class="ckm-buttons">{buttons}</div></div>'
        )

    def _widget(self) -> widgets.Widget:
        return widgets.ToggleButtons(
            description=self._label,
            options=self._texts,
            index=self._start,
            style={"description_width": "initial", "button_width": "auto"},
        )


def moving(draw: Callable[..., Figure], *, alt: str, caption: str, **sliders: Slider) -> None:
    """Show the figure that ``draw`` returns.

    Each named argument of ``draw`` gets a :class:`Slider` or :class:`Buttons`.
    """
    if not sliders or not all(isinstance(slider, Slider) for slider in sliders.values()):
        raise ValueError("Give each argument of draw a slider: name=Slider(label, values).")

    def frame(steps: Steps) -> Figure:
        chosen = zip(sliders.items(), steps, strict=True)
        return draw(**{name: slider._values[step] for (name, slider), step in chosen})

    controls = list(sliders.values())
    first = frame(tuple(control._start for control in controls))
    if is_static():
        offered = {name: (slider._label, slider._texts) for name, slider in sliders.items()}
        printed = printing.announce(number_of(caption), caption, offered)
        panel = _site_panel(frame, controls, printed) if site_folder() else ""
        display({"text/html": page_html(first, alt, caption, panel)}, raw=True)
    else:
        show_in_notebook(first, alt, caption, _notebook_panel(frame, controls, first, alt))


def _site_panel(
    frame: Callable[[Steps], Figure], controls: list[Slider], printed: dict[Steps, Path]
) -> str:
    settings = list(itertools.product(*(range(len(control._values)) for control in controls)))
    if len(settings) > _MAX_FRAMES:
        raise ValueError(
            f"These sliders need {len(settings)} frames, and a page holds {_MAX_FRAMES} at most "
            "for one figure. Give them fewer values."
        )
    addresses = []
    for steps in settings:
        fig = frame(steps)
        addresses.append(address(fig))
        if steps in printed:
            printing.save(fig, printed[steps])
    frames = html.escape(json.dumps(addresses))
    inputs = "".join(control._html() for control in controls)
    return f'<div class="ckm-controls" data-frames="{frames}">{inputs}</div>'


def _notebook_panel(
    frame: Callable[[Steps], Figure], controls: list[Slider], first: Figure, alt: str
) -> widgets.VBox:
    """The picture and its controls. After each move, the likely next frame is drawn ahead."""
    picture = widgets.HTML(image_tag(first, alt))
    inputs = [control._widget() for control in controls]
    ahead: dict[Steps, str] = {}

    def setting() -> Steps:
        return tuple(widget.index for widget in inputs)

    def draw_ahead(current: Steps, following: Steps) -> None:
        if setting() == current:
            with contextlib.suppress(Exception):  # redraw reports it, if the reader gets there
                ahead[following] = image_tag(frame(following), alt)

    def redraw(change: Any) -> None:
        current = setting()
        try:
            picture.value = ahead.get(current) or image_tag(frame(current), alt)
        except Exception as error:
            # A callback's traceback goes to a log that few readers know of.
            picture.value = f"<pre>Cannot draw this setting: {html.escape(repr(error))}</pre>"
            raise
        finally:
            ahead.clear()
        onward = change.new + (1 if change.new > change.old else -1)
        if 0 <= onward < len(change.owner.options):
            following = tuple(onward if w is change.owner else w.index for w in inputs)
            with contextlib.suppress(RuntimeError):  # outside a kernel there is no event loop
                asyncio.get_running_loop().call_later(0.05, draw_ahead, current, following)

    for widget in inputs:
        widget.observe(redraw, "index")
    return widgets.VBox([picture, *inputs])

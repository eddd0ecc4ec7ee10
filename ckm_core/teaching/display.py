"""Show a figure with its caption, in a notebook and in the built site."""

from __future__ import annotations

import html
import re
from typing import Any

from IPython.display import display
from matplotlib.figure import Figure

from . import printing
from .live.embedding import LiveFigure
from .pictures import image_tag, is_static, page_width, png_text, site_folder

_NUMBER = re.compile(r"^Figure (\d+)\.(\d+)\.")


def show(fig: Figure | LiveFigure, *, alt: str, caption: str) -> None:
    """Show a figure, with a description for screen readers and a caption, both plain text.

    ``fig`` is a Matplotlib figure, or one of the book's live figures. A caption that starts
    with a number, such as ``"Figure 4.2."``, has it set in bold.
    """
    if is_static():
        display({"text/html": page_html(fig, alt, caption)}, raw=True)
        keep_for_print(fig, number_of(caption), caption)
    elif isinstance(fig, LiveFigure):
        show_in_notebook(fig.still, alt, caption, fig.widget())
    else:
        show_in_notebook(fig, alt, caption)


def page_html(fig: Figure | LiveFigure, alt: str, caption: str, controls: str = "") -> str:
    """A figure for a page with no kernel. Only the site has the script that makes it live."""
    if isinstance(fig, LiveFigure):
        body = image_tag(fig.still, alt) + (fig.script_tag() if site_folder() else "")
    else:
        body = image_tag(fig, alt) + controls
    number = number_of(caption).replace(".", "-")
    anchor = f' id="figure-{number}"' if number else ""
    ending = f"<figcaption>{_caption_html(caption)}</figcaption>"
    return f'<figure class="ckm-figure"{anchor}>{body}{ending}</figure>'


def number_of(caption: str) -> str:
    """The figure's number, such as ``"4.2"``, or nothing."""
    number = _NUMBER.match(caption)
    return f"{number[1]}.{number[2]}" if number else ""


def keep_for_print(fig: Figure | LiveFigure, name: str, caption: str) -> None:
    """Save a figure that ``page_html`` has drawn, or the chosen views of a live one."""
    if isinstance(fig, LiveFigure) and fig.views:
        labels = list(fig.views)
        for (step,), path in printing.announce(name, caption, {"view": ("", labels)}).items():
            view = fig.views[labels[step]]()
            view.draw_without_rendering()
            printing.save(view, path)
    else:
        for path in printing.announce(name, caption, {}).values():
            printing.save(fig.still if isinstance(fig, LiveFigure) else fig, path)


def show_in_notebook(fig: Figure, alt: str, caption: str, widget: Any = None) -> None:
    """A viewer shows the widget if it can, and otherwise the picture stored beside it."""
    bundle: dict[str, Any] = {"image/png": png_text(fig), "text/plain": alt}
    if widget is not None:
        view = {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}
        bundle["application/vnd.jupyter.widget-view+json"] = view
    display(bundle, metadata={"image/png": {"alt": alt, "width": page_width(fig)}}, raw=True)
    display({"text/html": f"<p><em>{_caption_html(caption)}</em></p>"}, raw=True)


def _caption_html(caption: str) -> str:
    return _NUMBER.sub(r"<strong>\g<0></strong>", html.escape(caption))

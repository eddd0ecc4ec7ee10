"""What chapter_runs.py does inside a chapter's kernel."""

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from matplotlib.text import Text

from ckm_core.teaching import controls, pictures
from ckm_core.teaching.style import WIDTH

panels = []


def begin(folder, installed):
    assert Path(controls.__file__).is_relative_to(installed)
    os.chdir(folder)
    record_panels()
    refuse_small_text()


def record_panels():
    """Keep the widget of each moving figure shown."""
    make = controls._notebook_panel

    def recorded(*arguments):
        panels.append(make(*arguments))
        return panels[-1]

    controls._notebook_panel = recorded


def refuse_small_text():
    """A phone shrinks a figure to its own width, and every label must still be legible."""
    draw = pictures._pixels

    def checked(fig):
        pixels = draw(fig)
        for text in fig.findobj(Text):
            if text.get_visible() and text.get_text():
                assert text.get_fontsize() / fig.get_figwidth() >= 11 / WIDTH, text
        return pixels

    pictures._pixels = checked


def move_the_sliders():
    assert panels
    # Away from the kernel's event loop, no frame is drawn ahead for a move that never comes.
    with ThreadPoolExecutor(1) as thread:
        list(thread.map(move_and_move_back, panels))


def move_and_move_back(panel):
    picture, *sliders = panel.children
    before = picture.value
    for slider in sliders:
        start, last = slider.index, len(slider.options) - 1
        assert slider.description
        slider.index = 0 if start == last else last
        assert picture.value.startswith("<img")
        assert picture.value != before, slider.description
        slider.index = start
        # Otherwise a later cell has reused a name that the figure still needs.
        assert picture.value == before, slider.description

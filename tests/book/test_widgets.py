"""The controls in a notebook, driven through their callbacks. See also chapter_runs.py."""

import re

import pytest

from ckm_core.teaching import Slider, controls, moving
from ckm_core.teaching.style import figure


def test_a_drawing_that_fails_says_so_in_place(monkeypatch):
    panels, make = [], controls._notebook_panel
    monkeypatch.delenv("CKM_STATIC_FIGURES", raising=False)
    monkeypatch.setattr(controls, "_notebook_panel", lambda *a: panels.append(make(*a)))
    moving(lambda n: figure(n)[0], n=Slider("Rows", [1, 0]), alt="Axes.", caption="Axes.")
    picture, slider = panels[0].children
    with pytest.raises(ValueError, match="rows"):
        slider.index = 1
    assert re.match(r"<pre>Cannot draw.*rows", picture.value)


@pytest.mark.parametrize(("values", "start"), [([1], None), ([1, 1], None), ([1, 2], 3)])
def test_a_slider_that_cannot_work_is_refused(values, start):
    with pytest.raises(ValueError, match="The slider 'Rows'"):
        Slider("Rows", values, start)

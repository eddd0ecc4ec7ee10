"""Drag the gradient and the radius of the trust-region subproblem: a figure of chapter 7."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from ...common.checks import Array
from ..figures import trust_step as drawing
from ..style import figure
from .embedding import LiveFigure

_GRADIENT = (0.8, 1.2)
_RADIUS = 1.0
_LARGE_RADIUS = 1.8


def drag_trust_step() -> LiveFigure:
    """The best step of a quadratic model in a ball, for four shapes of model."""
    colours = drawing.RISE_COLOURS(np.linspace(0, 1, 5), bytes=True)[:, :3]
    data = {
        "shapes": [{"name": name, "curvatures": pair} for name, pair in drawing.SHAPES.items()],
        "gradient": _GRADIENT,
        "radius": _RADIUS,
        "halfWidth": drawing.HALF_WIDTH,
        "scale": {"stops": colours.tolist(), "limits": [-drawing.RISE_LIMIT, drawing.RISE_LIMIT]},
        "gradientColour": drawing.GRADIENT_COLOUR,
        "stepColour": drawing.STEP_COLOUR,
    }
    north = (0.0, float(np.hypot(*_GRADIENT)))
    views = {
        "The top is out of reach": _still,
        "The top is inside": lambda: _still("Dome", _LARGE_RADIUS),
        "There is no top": lambda: _still("Saddle", _LARGE_RADIUS),
        "The gradient points north": lambda: _still("Saddle", _LARGE_RADIUS, north),
    }
    return LiveFigure("trust_step", data, _still(), views)


def _still(
    shape: str = "Dome", radius: float = _RADIUS, gradient: tuple[float, float] = _GRADIENT
) -> Figure:
    g = np.array(gradient)
    hessian = np.diag(drawing.SHAPES[shape])

    def best_step(length: float) -> Array:
        """Of two that tie, the eastern one. No best step here has a part to the south."""
        return np.abs(drawing.ball_step(g, hessian, length))

    fig, ax = figure(height=4.8)
    fig.set_layout_engine("compressed")
    image = drawing.draw_model(ax, g, hessian, radius, best_step(radius))
    path = [best_step(length) for length in np.linspace(0.01, 2, 40)]
    ax.plot(*np.transpose(path), ":", color="black")
    ax.set_title(f"A {shape.lower()}, with Δ = {radius:g}")
    fig.colorbar(image, label="Rise of the model", extend="both")
    return fig

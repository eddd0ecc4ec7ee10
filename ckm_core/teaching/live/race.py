"""Race a survey route against lines and the planner: the figure of chapter 14."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ... import ChannelMaps, Placement, Site, Survey, explore, place
from ...common.checks import Array
from ...common.routes import step_lengths
from ...study.estimates import measured_maps
from ..figures.exploring import MARGIN_COLOURS, MARGIN_LIMITS, before_the_flight, draw_margin
from ..maps import HALO
from ..style import figure, style
from .city import city_data, colour_stops
from .embedding import LiveFigure
from .route import crossed_cells

LIMITS = {"metres": 2500, "readings": 1000, "waypoints": 30}
# The first route, as parts of the map's width and height.
_START = np.array([[0.15, 0.75], [0.85, 0.75], [0.85, 0.25], [0.15, 0.25]])


def race_a_route(truth: ChannelMaps) -> LiveFigure:
    """A route to redraw over the maps of two stations, which its readings and its rivals' use."""
    if len(truth.gain_db) != 2:
        count = len(truth.gain_db)
        raise ValueError(f"This figure takes 2 stations, not {count}. Use maps.select([...]).")
    site = truth.site
    optimum = place(truth, "exact")
    expected = before_the_flight(site)
    margin = expected.gain_db[0] - expected.gain_db[1]
    south_west, north_east = site.bounds
    start = site.nearest_flyable(south_west + _START * (north_east - south_west))
    _, survey = explore(site, truth.lookup, LIMITS["metres"], progress=False)
    data = {
        "city": city_data(truth),
        "priorMarginDb": margin.ravel().round().astype(int).tolist(),
        "marginScale": {"stops": colour_stops(MARGIN_COLOURS), "limits": list(MARGIN_LIMITS)},
        "optimum": {"sumRate": optimum.sum_rate, "positions": optimum.positions.tolist()},
        "start": start.tolist(),
        "planner": survey.points.tolist(),
        "rivalColour": style("refine")["color"],
        "limits": LIMITS,
    }
    metres = step_lengths(start).sum()
    flown = np.cumsum([0, *step_lengths(survey.points)])
    views = {
        "Before the flight": lambda: _still(expected, start),
        "That route": lambda: _result(truth, start, optimum),
        "The lines": lambda: _result(truth, _lines_of_length(site, metres), optimum),
        "The planner": lambda: _result(truth, survey.points[flown <= metres + 1e-6], optimum),
    }
    return LiveFigure("race", data, _still(expected, start), views)


def _lines_of_length(site: Site, metres: float) -> Array:
    """The waypoints of the fewest evenly spaced lines that are this long, as in ``race.js``."""
    for count in itertools.count(1):
        x = site.x[((np.arange(count) + 0.5) * len(site.x) / count).astype(int)]
        if np.ptp(x) + count * np.ptp(site.y) >= metres:
            break
    rows = max(int((metres - np.ptp(x)) / count / site.cell_size[1]), 0)
    south = (len(site.y) - 1 - rows) // 2
    ends = site.y[[south, south + rows]]
    return np.array([(x[n], y) for n in range(count) for y in (ends[::-1] if n % 2 else ends)])


def _result(truth: ChannelMaps, waypoints: Array, optimum: Placement) -> Figure:
    """A route over the true margin, and the best two cells that it has read."""
    points = crossed_cells(truth.site, waypoints)
    survey = Survey(truth.site, points, truth.lookup(points))
    best = place(measured_maps(survey, (0, 1)), "exact")
    fig, ax = figure(height=5.0)
    fig.colorbar(draw_margin(ax, truth), label="True margin (dB)", extend="both", shrink=0.8)
    ax.plot(*waypoints.T, color="0.15", path_effects=HALO)
    marks: dict[str, Any] = {"markersize": 19, "clip_on": False, "zorder": 6}
    ax.plot(*optimum.positions.T, "o", color="black", fillstyle="none", path_effects=HALO, **marks)
    ax.plot(*best.positions.T, "*", color="gold", markeredgecolor="black", **marks)
    ax.set_title(f"{best.sum_rate / optimum.sum_rate:.1%} of the optimum")
    return fig


def _still(expected: ChannelMaps, waypoints: Array) -> Figure:
    fig, ax = figure(height=5.0)
    image = draw_margin(ax, expected)
    fig.colorbar(image, label="Expected margin (dB)", extend="both", shrink=0.8)
    ax.plot(*waypoints.T, "o-", color="0.15", path_effects=HALO)
    length = step_lengths(waypoints).sum()
    ax.set_title(f"A route of {length:.0f} m. Can you draw a better one?")
    return fig

"""Draw a survey route, and see the placement that it leads to: the figure of chapter 5."""

from __future__ import annotations

from itertools import pairwise

import gstools as gs
import numpy as np
from matplotlib.figure import Figure

from ...common.checks import Array
from ...common.routes import step_lengths
from ...mapping import build_maps, fit_variogram
from ...maps import ChannelMaps
from ...placement import place, sum_rate
from ...site import Site
from ...survey import Survey, fly_lines
from ..maps import HALO, draw_map, mark_stations
from ..style import LINK_COLOURS, figure
from .city import city_data
from .embedding import LiveFigure
from .uavs import BANDWIDTH_MHZ

# Kriging's time grows as the cube of the readings, and a slanting leg takes more for each metre.
LIMITS = {"metres": 3000, "readings": 550, "waypoints": 30}
_LINE_SPACING = 50
# The first route, as parts of the map's width and height.
_START = np.array([[0.25, 0.7], [0.8, 0.7], [0.8, 0.3], [0.35, 0.3]])


def draw_a_route(truth: ChannelMaps, tuning: Survey) -> LiveFigure:
    """A route to redraw over the maps of two stations.

    Args:
        truth: The maps that the route reads, and that score its placement.
        tuning: A survey of other stations. It sets the one variogram that every route uses.
    """
    if len(truth.gain_db) != 2:
        count = len(truth.gain_db)
        raise ValueError(f"This figure takes 2 stations, not {count}. Use maps.select([...]).")
    site = truth.site
    model = _typical_variogram(tuning)
    optimum = place(truth, "exact")
    south_west, north_east = site.bounds
    start = site.nearest_flyable(south_west + _START * (north_east - south_west))
    data = {
        "city": city_data(truth),
        "variogram": {"nugget": model.nugget, "partialSill": model.var, "scale": model.len_scale},
        "optimum": {"sumRate": optimum.sum_rate, "positions": optimum.positions.tolist()},
        "start": start.tolist(),
        "lines": _ends_of_lines(truth).tolist(),
        "limits": LIMITS,
        "bandwidthMhz": BANDWIDTH_MHZ,
    }
    views = {
        "A short route": lambda: _still(truth, start, model, optimum.sum_rate),
        "The paper's lines": lambda: _still(truth, _ends_of_lines(truth), model, optimum.sum_rate),
    }
    return LiveFigure("route", data, views["A short route"](), views)


def _typical_variogram(survey: Survey) -> gs.CovModel:
    """The exponential model whose parameters are the medians of those of a survey's stations."""
    models = [fit_variogram(survey.points, readings) for readings in survey.gain_db]
    medians = {
        name: float(np.median([getattr(model, name) for model in models]))
        for name in ("nugget", "var", "len_scale")
    }
    return gs.Exponential(dim=2, **medians)


def _ends_of_lines(truth: ChannelMaps) -> Array:
    """The waypoints of the paper's survey, in the order flown."""
    points = fly_lines(truth, _LINE_SPACING).points
    lines = [points[points[:, 0] == x] for x in np.unique(points[:, 0])]
    return np.concatenate([line[[0, -1]] for line in lines])


def crossed_cells(site: Site, waypoints: Array) -> Array:
    """The centres of the flyable cells that a route enters, each once."""
    cells = site.flyable_cells
    crossed = np.zeros(len(cells), dtype=bool)
    for start, end in pairwise(waypoints):
        normal = (end - start)[::-1] * [1, -1]
        half_width = np.abs(normal) @ site.cell_size / 2
        on_line = np.abs((cells - start) @ normal) <= half_width * (1 - 1e-9)
        between = (cells >= np.minimum(start, end)) & (cells <= np.maximum(start, end))
        crossed |= on_line & between.all(axis=1)
    return cells[crossed]


def _still(truth: ChannelMaps, waypoints: Array, model: gs.CovModel, optimum: float) -> Figure:
    site = truth.site
    points = crossed_cells(site, waypoints)
    maps = build_maps(Survey(site, points, truth.lookup(points)), model=model)
    positions = place(maps, "exact").positions
    true_rate = sum_rate(truth, positions)
    length = step_lengths(waypoints).sum()

    fig, ax = figure(height=5.2)
    image = draw_map(ax, site, maps.gain_db[1])
    fig.colorbar(image, label="Kriged gain to station 1 (dB)", extend="both", shrink=0.8)
    ax.plot(*waypoints.T, "o-", color="0.15", path_effects=HALO, label="Route")
    mark_stations(ax, site, size=12)
    for k, position in enumerate(positions):
        look = {"color": LINK_COLOURS[k], "markeredgecolor": "white", "markersize": 19}
        ax.plot(*position, "*", clip_on=False, zorder=6, label=f"UAV {k}", **look)
    ax.set_title(
        f"{length:.0f} m flown, {len(points)} readings\n"
        f"True rate {BANDWIDTH_MHZ * true_rate:.0f} Mbit/s: "
        f"{true_rate / optimum:.0%} of the optimum"
    )
    fig.legend(loc="outside lower center", ncols=4)
    return fig

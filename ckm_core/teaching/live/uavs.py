"""Drag UAVs over a city: the figure of the welcome page and of chapter 1."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ...maps import ChannelMaps
from ...placement import place
from ..maps import draw_map, mark_stations
from ..style import LINK_COLOURS, figure
from .city import city_data
from .embedding import LiveFigure

BANDWIDTH_MHZ = 10
MAX_MARGIN_DB = 50
_MARGINS = [
    LinearSegmentedColormap.from_list("margin", ["white", colour]) for colour in LINK_COLOURS
]


def drag_uavs(maps: ChannelMaps) -> LiveFigure:
    """Two UAVs that start above their stations, and a button for a third if there is one."""
    count = len(maps.gain_db)
    if count not in (2, 3):
        raise ValueError(f"This figure takes 2 or 3 stations, not {count}. Use maps.select([...]).")
    optima: dict[str, Any] = {}
    for flying in range(2, count + 1):
        best = place(maps.select(np.arange(flying)), "exact")
        optima[str(flying)] = {"sumRate": best.sum_rate, "positions": best.positions.tolist()}
    data = {
        "city": city_data(maps),
        "optima": optima,
        "bandwidthMhz": BANDWIDTH_MHZ,
        "maxMarginDb": MAX_MARGIN_DB,
        "marginColours": [
            margin([0.0, 1.0], bytes=True)[:, :3].tolist() for margin in _MARGINS[:count]
        ],
    }
    pair = maps.select([0, 1])
    views = {
        "Hovering": lambda: _still(pair),
        "The optimum": lambda: _still(pair, "exact", "In the best cells"),
    }
    return LiveFigure("uavs", data, _still(pair), views)


def _still(maps: ChannelMaps, method: str = "hover", where: str = "Above their stations") -> Figure:
    placement = place(maps, method)
    fig, ax = figure(height=5.9)
    draw_placement(ax, maps, placement.positions)
    ax.set_title(f"{where}: {BANDWIDTH_MHZ * placement.sum_rate:.0f} Mbit/s together")
    margin_bars(fig, len(maps.gain_db))
    return fig


def draw_placement(ax: Axes, maps: ChannelMaps, positions: ArrayLike) -> None:
    """Colour each cell by the station that hears it best, and draw every link over that."""
    site = maps.site
    ranked = np.sort(maps.gain_db, axis=0)
    margin_db = ranked[-1] - ranked[-2]
    loudest = maps.gain_db.argmax(axis=0)
    for k in range(len(maps.gain_db)):
        own_margin = np.where(loudest == k, margin_db, np.nan)
        draw_map(ax, site, own_margin, limits=(0, MAX_MARGIN_DB), cmap=_MARGINS[k], outlines=k == 0)
    gain_db = maps.lookup(positions)
    for j, uav in enumerate(np.asarray(positions)):
        for k, station in enumerate(site.stations):
            width = 0.7 + max(gain_db[k, j] + 130, 0) / 18
            line = "-" if j == k else "--"
            ends = np.column_stack([uav, station[:2]])
            ax.plot(*ends, color="white", linewidth=width + 2)
            ax.plot(*ends, line, color=LINK_COLOURS[j], linewidth=width)
        ax.plot(*uav, "o", color="white", markersize=16, markeredgecolor="black", zorder=6)
        ax.plot(*uav, "o", color=LINK_COLOURS[j], markersize=10, zorder=6)
    mark_stations(ax, site, size=24)


def margin_bars(fig: Figure, count: int) -> None:
    """A colour bar for each station, in a row under the figure's axes."""
    strip = 0.95 / fig.get_figheight()
    fig.set_layout_engine("constrained", rect=(0, strip, 1, 1 - strip))
    for k in range(count):
        bar = fig.add_axes(((k + 0.12) / count, 0.62 * strip, 0.76 / count, 0.14 * strip))
        scale = ScalarMappable(Normalize(0, MAX_MARGIN_DB), _MARGINS[k])
        fig.colorbar(scale, bar, orientation="horizontal", label=f"Margin of station {k} (dB)")

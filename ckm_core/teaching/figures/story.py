"""The drawings of chapter 1."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ...maps import ChannelMaps
from ...site import Site
from ...survey import Survey
from ..maps import GAIN_LIMITS, draw_map, map_panels, mark_stations
from ..style import figure, style
from .map_building import sampled


def city(site: Site, placements: Mapping[str, ArrayLike] | None = None) -> Figure:
    """Roof heights and stations, with a panel for each method in ``placements``."""
    if site.buildings is None:
        raise ValueError("This site has no buildings to draw.")
    roofs = Site(site.buildings.x, site.buildings.y, 0, site.stations)
    titles = [style(method)["label"] for method in placements or {}] or [""]
    panels = dict.fromkeys(titles, site.buildings.heights)
    # The scale stops short of black, so that a marker shows on the tallest roof.
    greys = LinearSegmentedColormap.from_list("roofs", ["white", "0.45"])
    limits = (0, site.altitude)
    fig, axes = map_panels(roofs, panels, label="Roof height (m)", limits=limits, cmap=greys)
    for ax in axes:
        mark_stations(ax, site)
    for ax, (method, positions) in zip(axes, (placements or {}).items(), strict=False):
        look = style(method, markeredgecolor="white", markersize=15 if method == "exact" else 9)
        for station, uav in zip(site.stations, np.asarray(positions), strict=True):
            ax.plot(*zip(station[:2], uav, strict=True), ":", color=look["color"])
            ax.plot(*uav, clip_on=False, zorder=5, **look)
    return fig


def gain_map(maps: ChannelMaps, station: int) -> Figure:
    """One station's map."""
    fig, (ax,) = map_panels(maps.site, {f"Gain to station {station}": maps.gain_db[station]})
    mark_stations(ax, maps.site, [station])
    return fig


def survey_to_map(survey: Survey, maps: ChannelMaps, truth: ChannelMaps, station: int) -> Figure:
    """The survey's readings, what Kriging makes of them, the truth, and the difference."""
    site = truth.site
    estimate = maps.gain_db[station]
    true = truth.gain_db[station]
    fig, axes = figure(2, 2, 5.1, sharex=True, sharey=True)
    panels = {"Readings": sampled(survey, station), "Estimate": estimate, "Truth": true}
    for ax, (title, values) in zip(axes.flat, panels.items(), strict=False):
        gains = draw_map(ax, site, values, limits=GAIN_LIMITS)
        ax.set_title(title)
    errors = draw_map(axes[1, 1], site, estimate - true, limits=(-20, 20), cmap="RdBu_r")
    axes[1, 1].set_title("Estimate − truth")
    axes[0, 0].set_facecolor("white")
    for ax in axes.flat:
        mark_stations(ax, site, [station])
        ax.label_outer()
    fig.colorbar(gains, ax=axes[0], label="Channel gain (dB)", extend="both", aspect=14)
    fig.colorbar(errors, ax=axes[1], label="Error (dB)", extend="both", aspect=14)
    return fig


def scoreboard(rows: Mapping[str, tuple[str, ArrayLike]], optimum: float) -> Figure:
    """Each row's sum rates as shares of the optimum; a row is ``label: (method, rates)``.

    A row with no rates is left blank, for the reader to predict.
    """
    fig, ax = figure(height=0.7 * len(rows) + 0.9)
    for height, (method, rates) in enumerate(rows.values()):
        shares = 100 * np.atleast_1d(rates) / optimum
        if not len(shares):
            ax.text(2, height, "?", va="center")
            continue
        spread = np.linspace(-0.2, 0.2, len(shares)) * (len(shares) > 1)
        look = style(method, linestyle="", markersize=10 if len(shares) == 1 else 4)
        ax.plot(shares, height + spread, **look)
        text = f"{'median ' * (len(shares) > 1)}{np.median(shares):.0f}%"
        ax.text(shares.min() - 3, height, text, ha="right", va="center")
    ax.set_yticks(range(len(rows)), [label.replace(" on ", "\non ") for label in rows])
    ax.set(xlim=(0, 104), ylim=(len(rows) - 0.5, -0.5), xlabel="True sum rate (% of the optimum)")
    ax.grid(axis="x", color="0.92")
    return fig

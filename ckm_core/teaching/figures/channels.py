"""The drawings of chapter 2."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from matplotlib.figure import Figure

from ...common.checks import Array, Indices, Mask
from ...maps import ChannelMaps
from ...site import Site, cell_numbers
from ..maps import HALO, draw_map, mark_stations, station_panels
from ..style import figure, style

_IN_SIGHT = "#E6A800"
_BLOCKED = "#3B528B"
_ROUTE = "#D7191C"
_FREE_SPACE = {"color": style("los")["color"], "label": "Free space"}


def circle(truth: ChannelMaps, station: int, radius: float, flown: int = 360) -> Figure:
    """A circle around a station on its map, and the gain along its first ``flown`` degrees."""
    bearings = np.arange(361.0)
    route = truth.site.stations[station, :2] + radius * _heading(bearings)
    fig, (above, along) = figure(1, 2, 3.4, width_ratios=(1, 1.1))
    image = draw_map(above, truth.site, truth.gain_db[station])
    fig.colorbar(image, label="Channel gain (dB)", extend="both", location="top")
    above.plot(*route.T, color=_ROUTE, linestyle=":")
    above.plot(*route[: flown + 1].T, color=_ROUTE)
    mark_stations(above, truth.site, [station])
    gain_db = truth.lookup(route)[station]
    along.plot(bearings, gain_db, alpha=0)  # so that the axes stay the same all the way round
    along.plot(bearings[: flown + 1], gain_db[: flown + 1], color=_ROUTE)
    along.set_xticks(range(0, 361, 90), list("NESWN"))
    along.set(xlabel="Direction from the station", ylabel="Channel gain (dB)")
    return fig


def section(
    truth: ChannelMaps,
    station: int,
    bearing: float,
    in_sight: Callable[[Array, Array], Mask],
    free_space_db: Callable[[Array], Array],
) -> Figure:
    """A vertical cut from a station along a bearing, over the gain at the flight level."""
    site = truth.site
    roofs = truth.site.buildings
    if roofs is None:
        raise ValueError("This site has no buildings to draw.")
    foot = site.stations[station]
    out = np.arange(0, 200.0, 0.5)
    route = foot[:2] + out[:, None] * _heading(bearing)
    inside = ((route > site.bounds[0]) & (route < site.bounds[1])).all(axis=1)
    route = route[inside]
    out = out[inside]
    heights = roofs.heights[_nearest(roofs.y, route[:, 1]), _nearest(roofs.x, route[:, 0])]
    seen = in_sight(foot, route)
    gain_db = truth.lookup(route)[station]
    gain_db[~site.flyable.ravel()[cell_numbers(site, route)]] = np.nan

    fig, (cut, gains) = figure(2, 1, 4.6, sharex=True, height_ratios=(1, 1.3))
    edge = out[seen].max()
    cut.fill([0, 0, edge], [foot[2], site.altitude, site.altitude], color=_IN_SIGHT, alpha=0.2)
    cut.fill_between(out, heights, step="mid", color="0.55", linewidth=0)
    cut.plot(0, foot[2], "^", color="white", markeredgecolor="black", markersize=9, clip_on=False)
    for part, colour, name in ((seen, _IN_SIGHT, "In sight"), (~seen, _BLOCKED, "Blocked")):
        cut.plot(out, np.where(part, site.altitude, np.nan), color=colour, linewidth=3)
        gains.plot(out, np.where(part, gain_db, np.nan), color=colour, linewidth=2.5, label=name)
    gains.plot(out, free_space_db(np.hypot(out, site.altitude - foot[2])), "--", **_FREE_SPACE)
    cut.set(ylim=(0, 60), ylabel="Height (m)", title=f"From station {station}, bearing {bearing}°")
    gains.set(xlim=(0, 200), ylim=(-118, -68), ylabel="Channel gain (dB)")
    gains.set_xlabel("Distance along the ground (m)")
    gains.legend(loc="lower left")
    return fig


def fading(power_at: Callable[[Array], Array]) -> Figure:
    """Power over one square metre, relative to the paths' sum, and along a line across it."""
    axis = np.linspace(-0.5, 0.5, 201)
    points = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
    level = 10 * np.log10(np.maximum(power_at(points), 1e-9)).reshape(len(axis), -1)
    fig, (above, along) = figure(1, 2, 3.5, width_ratios=(1, 1.2))
    label = "Relative power (dB)"
    image = above.imshow(level, origin="lower", extent=(-0.5, 0.5) * 2, vmin=-20, vmax=10)
    fig.colorbar(image, label=label, extend="both", location="top")
    above.axhline(0, color=_ROUTE)
    above.set(xlabel="x (m)", ylabel="y (m)", xticks=(-0.5, 0, 0.5), yticks=(-0.5, 0, 0.5))
    along.plot(axis, level[len(axis) // 2], color=_ROUTE)
    along.axhline(0, color="black", linestyle=":", linewidth=1)
    along.set(xlabel="x (m), along the red line", ylabel=label, ylim=(-30, 10))
    return fig


def traced(site: Site, station: int, traced_db: Array, formula_db: Array) -> Figure:
    """A map made by counting rays, beside the formula that it should match."""
    panels = {"By counting rays": traced_db, "By the formula": formula_db}
    return station_panels(site, station, panels, limits=(-95, -70), outlines=False)


def against_distance(
    distance: Array, gain_db: Array, seen: Mask, free_space_db: Callable[[Array], Array]
) -> Figure:
    """Each cell's gain against its distance, with free space and the paper's model."""
    fig, ax = figure(height=4.4)
    for part, colour, name in ((~seen, _BLOCKED, "Blocked"), (seen, _IN_SIGHT, "In sight")):
        label = f"{name}: {part.mean():.0%} of cells"
        ax.plot(distance[part], gain_db[part], ".", color=colour, markersize=2.5, label=label)
    ends = np.array([45.0, 430.0])
    ax.plot(ends, free_space_db(ends), "--", **_FREE_SPACE)
    paper = {"color": _FREE_SPACE["color"], "label": r"The paper's $\beta_0$ = −30 dB"}
    ax.plot(ends, -30 - 20 * np.log10(ends), ":", **paper)
    ax.text(47, -140, "floor", va="center", path_effects=HALO)
    ax.axhline(-140, color="0.7", linewidth=1, zorder=0)
    ax.set(xscale="log", xlim=ends, ylim=(-144, -60), ylabel="Channel gain (dB)")
    ax.set_xlabel("Distance d (m), on a logarithmic scale")
    ax.set_xticks([50, 100, 200, 400], ["50", "100", "200", "400"])
    ax.minorticks_off()
    fig.legend(loc="outside upper center", ncols=2, markerscale=4)
    return fig


def _heading(bearing: float | Array) -> Array:
    """Unit vectors for bearings in degrees, clockwise from north."""
    return np.stack([np.sin(np.radians(bearing)), np.cos(np.radians(bearing))], axis=-1)


def _nearest(axis: Array, values: Array) -> Indices:
    return np.abs(values[:, None] - axis).argmin(axis=1)

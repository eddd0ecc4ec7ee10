"""The drawings of chapter 14, and the states of a flight that they show."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.ticker import NullFormatter
from scipy import stats

from ... import ChannelMaps, Placement, Site, Survey, sum_rate
from ...common.checks import Array
from ...common.routes import step_lengths
from ...placement.limits import Limits
from ...placement.rates import Problem
from ...refining.evidence import Evidence
from ...refining.planner import Planner
from ...refining.policy import conclude
from ...refining.prior import prior_map
from ...refining.worth import expected_improvement
from ...site import cell_numbers
from ..maps import HALO, draw_map, mark_stations, mark_uavs
from ..style import figure, style
from . import refining

MARGIN_COLOURS = "RdBu"  # blue suits UAV 0, as in chapters 1 and 6
MARGIN_LIMITS = (-60.0, 60.0)
_WORTH_COLOURS = "YlOrBr"
_BLUE = style("kriging")["color"]
_SHARE = "True sum rate (% of the optimum)"
_WAYS: dict[str, dict[str, Any]] = {
    "explore": style("explore", label="Planner, with buildings"),
    "no buildings": style("explore", label="Planner, without", linestyle="--", mfc="white"),
    "lines": style("kriging", label="Lines"),
    "scattered": style("random", label="Random cells"),
    "refine from lines": style("refine", label="Refined, from lines", linestyle="--", mfc="white"),
    "refine from scattered": style("refine", label="Refined, from cells"),
}


class Moment(NamedTuple):
    """What the planner knows at one point of a flight, and where it would place the UAVs."""

    route: Array
    maps: ChannelMaps
    worth: Array
    placement: Placement


def _evidence_of(site: Site, points: Array, gain_db: Array) -> Evidence:
    return Evidence(Survey(site, points, gain_db), prior_map)


def before_the_flight(site: Site) -> ChannelMaps:
    """The maps that ``explore`` starts from."""
    no_gains = np.empty((len(site.stations), 0))
    return _evidence_of(site, np.empty((0, 2)), no_gains).channel_maps()


def moment(survey: Survey, metres: float) -> Moment:
    """The state of an ideal flight of ``explore``, after so many metres."""
    steps = step_lengths(survey.points)
    count = 1 + np.count_nonzero(steps.cumsum() <= metres)
    route = survey.points[:count]
    evidence = _evidence_of(survey.site, route, survey.gain_db[:, :count])
    worth = Planner(evidence, None, Limits(), drift=0, seed=0).worth()
    return Moment(route, evidence.channel_maps(), worth, conclude(evidence, None))


def improvement_by_library(now: Moment, errors: Array) -> Array:
    """The library's equation (14.3) in each flyable cell, with the others at the incumbent."""
    site = now.maps.site
    count = len(site.stations)
    measured = np.zeros((count, len(site.cells)), dtype=bool)
    measured[:, cell_numbers(site, now.route)] = True
    gain_db = now.maps.gain_db.reshape(count, -1)
    std_db = np.reshape(np.asarray(now.maps.std_db), (count, -1))
    incumbent = cell_numbers(site, now.placement.positions)
    problem = Problem(now.maps, None)
    worth = expected_improvement(problem, incumbent, gain_db, std_db, measured, errors)
    return worth[site.flyable.ravel()]


def draw_margin(ax: Axes, maps: ChannelMaps) -> AxesImage:
    """The gain to station 0 less that to station 1, under the stations."""
    margin = maps.gain_db[0] - maps.gain_db[1]
    image = draw_map(ax, maps.site, margin, limits=MARGIN_LIMITS, cmap=MARGIN_COLOURS)
    mark_stations(ax, maps.site)
    return image


def one_cell(estimate: float, std: float, best: float) -> Figure:
    """What a cell might deliver, and what each outcome would add to the best so far."""
    rates = np.linspace(best - 9, best + 9, 400)
    density = stats.norm.pdf(rates, estimate, std)
    fig, (above, below) = figure(2, 1, 4.6, sharex=True)
    above.plot(rates, density, color=_BLUE)
    above.fill_between(rates, density, where=rates >= best, color=_BLUE, alpha=0.3, linewidth=0)
    above.set(ylabel="Probability\ndensity", ylim=(0, 0.5))
    above.set_title(f"Chance of an improvement: {stats.norm.sf(best, estimate, std):.0%}")
    above.text(best + 0.2, 0.44, "the best so far", fontsize=12)
    weighted = np.maximum(rates - best, 0) * density
    improvement = stats.norm(estimate, std).expect(lambda rate: rate - best, lb=best)
    below.fill_between(rates, weighted, color=style("explore")["color"], alpha=0.6, linewidth=0)
    below.set(
        xlabel="Sum rate with the UAV in this cell (bit/s/Hz)", ylabel="Improvement\n× density"
    )
    below.set(ylim=(0, 0.6), title=f"Expected improvement, the area: {improvement:.2f} bit/s/Hz")
    for ax in (above, below):
        ax.axvline(best, color="black", linestyle="--", linewidth=1.2)
    return fig


def _draw_route(ax: Axes, route: Array) -> None:
    ax.plot(*route.T, color="0.15", linewidth=1.1, label="Route so far")
    ax.plot(*route[-1], "o", color="white", mec="black", mew=2, clip_on=False, label="Survey UAV")


def a_leg(now: Moment, worth: Array, end: Array) -> Figure:
    """The worth of each flyable cell, and the straight leg from the UAV to ``end``."""
    site = now.maps.site
    grid = np.zeros(site.shape)
    grid[site.flyable] = worth
    fig, ax = figure(height=5.3)
    image = draw_map(ax, site, grid, limits=(0, worth.max()), cmap=_WORTH_COLOURS)
    fig.colorbar(image, label="Worth of a reading (bit/s/Hz)", shrink=0.8)
    _draw_route(ax, now.route)
    leg = np.array([now.route[-1], end])
    look: dict[str, Any] = {"color": _BLUE, "linewidth": 3, "path_effects": HALO, "clip_on": False}
    ax.plot(*leg.T, marker="o", markevery=[1], zorder=1.9, label="Best leg", **look)
    ax.set_title(f"The best leg is {np.linalg.norm(end - leg[0]):.0f} m long")
    fig.legend(loc="outside upper center", ncols=3)
    return fig


def replay(now: Moment, truth: ChannelMaps, optimum: Placement) -> Figure:
    """The planner's map of the margin beside the truth, its doubt, and the worth of a reading."""
    site = truth.site
    fig, grid = figure(2, 2, 5.6, sharex=True, sharey=True)
    estimated, true, doubt, worth = grid.flat
    doubt_db = np.hypot(*np.asarray(now.maps.std_db))
    images = {
        "Estimated margin (dB)": draw_margin(estimated, now.maps),
        "True margin (dB)": draw_margin(true, truth),
        "Error bar (dB)": draw_map(doubt, site, doubt_db, limits=(0, 20), cmap="Purples"),
        "Worth (bit/s/Hz)": draw_map(worth, site, now.worth.clip(1e-9), cmap=_WORTH_COLOURS),
    }
    worth.images[0].set_norm(LogNorm(1e-4, 10))
    for ax, (title, image) in zip(grid.flat, images.items(), strict=True):
        fig.colorbar(image, ax=ax, shrink=0.75, extend="both" if ax in grid[0] else "max")
        ax.set_title(title)
        ax.label_outer()
    for ax in (estimated, doubt, worth):
        _draw_route(ax, now.route)
    mark_uavs(estimated, now.placement.positions, "explore", "Chosen")
    mark_uavs(true, optimum.positions, "exact")
    share = sum_rate(truth, now.placement.positions) / optimum.sum_rate
    fig.supxlabel(f"If it stopped here: {share:.1%} of the optimum", fontsize=13)
    handles = [*worth.lines, estimated.lines[-1], true.lines[-1]]
    fig.legend(handles=handles, loc="outside upper center", ncols=4, columnspacing=0.8)
    return fig


def every_run(rows: Mapping[str, pd.DataFrame]) -> Figure:
    """Chapter 11's figure of every run. All but the lines are flights of the planner."""
    return refining.every_run(rows, style("explore"))


def by_distance(study: pd.DataFrame, uav_counts: Sequence[int] = (2, 3)) -> Figure:
    """The mean share of the optimum against the distance, for every way of surveying."""
    ideal = study[study["conditions"] == "ideal"]
    fig, axes = figure(1, len(uav_counts), 5.0, sharey=True)
    ticks = sorted(ideal["distance"].unique() / 1000)
    for ax, uavs in zip(axes, uav_counts, strict=True):
        for method, look in _WAYS.items():
            rows = ideal[(ideal["uavs"] == uavs) & (ideal["method"] == method)]
            mean = rows.groupby("distance")[["metres", "share"]].mean()
            ax.plot(mean["metres"] / 1000, 100 * mean["share"], **look)
        ax.set(xlabel="Distance flown (km)", xscale="log", title=f"{uavs} UAVs")
        ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        ax.xaxis.set_minor_formatter(NullFormatter())
        ax.grid(color="0.93")
    axes[0].set_ylabel(_SHARE)
    fig.legend(handles=axes[0].lines, loc="outside upper center", ncols=2)
    return fig

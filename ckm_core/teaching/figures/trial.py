"""The drawings of chapter 8."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ...maps import ChannelMaps
from ...placement import Placement
from ...survey import Survey
from ..maps import map_panels, mark_stations, mark_uavs, station_panels
from ..style import figure, style

_SHARE = "Share of the optimum (%)"
_HOLLOW = {"linestyle": "--", "markerfacecolor": "white"}
# By (maps, method), as in the study's table of placements.
_SCHEMES = {
    ("truth", "exact"): style("exact"),
    ("truth", "restarts"): style("restarts", label="Restarted, on the truth"),
    ("truth", "dfo"): style("dfo", label="Algorithm 1 on the truth"),
    ("kriging", "exact"): style("exact", label="Exact on Kriging"),
    ("kriging", "dfo"): style("kriging", label="Algorithm 1 on Kriging"),
    ("knn", "exact"): style("exact", label="Exact on KNN"),
    ("knn", "dfo"): style("knn", label="Algorithm 1 on KNN"),
    ("none", "los"): style("los"),
    ("none", "hover"): style("hover"),
}
_LINES = {
    "exponential": style("kriging", label="Kriging, exponential", markersize=8),
    "spherical": style("spherical", markersize=4),
    "knn": style("knn", label="KNN, k = 5"),
    "tuned knn": style("knn", label="KNN, k tuned", **_HOLLOW),
    "untuned dfo": style("dfo", label="Algorithm 1, untuned", **_HOLLOW),
}


def _look(name: str) -> dict[str, Any]:
    return _LINES.get(name) or style(name)


def _for_each_count(height: float, xlabel: str, ylabel: str) -> tuple[Figure, dict[int, Axes]]:
    """Two panels, by the number of UAVs."""
    fig, axes = figure(1, 2, height, sharey=True)
    for count, ax in zip((2, 3), axes, strict=True):
        ax.set(title=f"K = {count}", xlabel=xlabel)
        ax.grid(color="0.92")
    axes[0].set_ylabel(ylabel)
    return fig, dict(zip((2, 3), axes, strict=True))


def _legend(fig: Figure, columns: int = 2) -> Figure:
    fig.legend(*fig.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=columns)
    return fig


def four_maps(maps: Mapping[str, ChannelMaps], station: int) -> Figure:
    """One station's map from each source."""
    site = next(iter(maps.values())).site
    panels = {name: each.gain_db[station] for name, each in maps.items()}
    return station_panels(site, station, panels, limits=(-130, -60))


def error_curves(rows: pd.DataFrame) -> Figure:
    """Mean error against the number of samples, for each pattern of survey."""
    fig, axes = figure(1, 2, 3.9, sharey=True, sharex=True)
    means = rows.groupby(["pattern", "method", "size"])[["samples", "error_db"]].mean()
    for ax, pattern in zip(axes, ("lines", "scattered"), strict=True):
        for method in ("exponential", "spherical", "knn", "tuned knn"):
            curve = means.loc[pattern, method]
            ax.plot(curve["samples"], curve["error_db"], **_look(method))
        ax.set(title=pattern.capitalize(), xlabel="Number of samples", xlim=(0, 2250), ylim=(0, 8))
        ax.grid(color="0.92")
    axes[0].set_ylabel("MAE (dB)")
    return _legend(fig)


def convergence(runs: Mapping[int, Sequence[Placement]], optima: Mapping[int, float]) -> Figure:
    """The sum rate at each iteration of each run, by the number of UAVs."""
    fig, axes = _for_each_count(3.6, "Iteration", "Sum rate (bit/s/Hz)")
    for (count, ax), reported in zip(axes.items(), (36, 19), strict=True):
        ax.axhline(optima[count], color="black", linewidth=1, label="Optimum")
        ax.axvline(reported, color="black", linestyle=":", label="The paper's count")
        for number, run in enumerate(runs[count]):
            values = [state.value for state in run.history]
            look = style("dfo", marker="", linewidth=1, alpha=0.7)
            ax.step(range(1, len(values) + 1), values, **look | {"label": "_"} if number else look)
        ax.set_xscale("log")
        ax.set_xticks([1, 10, 100, 500], ["1", "10", "100", "500"])
    return _legend(fig, 3)


def placements(truth: ChannelMaps, chosen: Mapping[str, ArrayLike], station: int) -> Figure:
    """A station's true map, with the UAVs where Algorithm 1 put them on each kind of map."""
    title = f"True gain to station {station}"
    fig, (ax,) = map_panels(truth.site, {title: truth.gain_db[station]})
    fig.set_figheight(5.2)
    ax.set_title(title, pad=18)  # clear of the numbers of UAVs at the north edge
    mark_stations(ax, truth.site)
    for maps, positions in chosen.items():
        look = "dfo" if maps == "truth" else maps
        mark_uavs(ax, positions, look, _SCHEMES[maps, "dfo"]["label"])
    return _legend(fig)


def power_curves(rows: pd.DataFrame) -> Figure:
    """The mean true sum rate of the paper's six schemes against the transmit power."""
    fig, axes = _for_each_count(4.6, "Transmit power (dBm)", "True sum rate (bit/s/Hz)")
    means = rows.groupby(["uavs", "maps", "method", "power_dbm"])["sum_rate"].mean()
    for count, ax in axes.items():
        for (maps, method), look in _SCHEMES.items():
            if method != "restarts" and (method != "exact" or maps == "truth"):
                ax.plot(means[count, maps, method], **look)
        ax.set_ylim(0, 40)
    return _legend(fig)


def shares(rows: pd.DataFrame) -> Figure:
    """Each scheme's shares: the median, the middle half, and the 5th to 95th percentile."""
    fig, axes = _for_each_count(4.2, "% of the optimum", "")
    runs = rows.groupby(["uavs", "maps", "method"])["share"]
    schemes = {key: look for key, look in _SCHEMES.items() if key != ("truth", "exact")}
    for count, ax in axes.items():
        for height, (key, look) in enumerate(schemes.items()):
            levels = np.percentile(100 * runs.get_group((count, *key)), [5, 25, 50, 75, 95])
            for ends, width in ((levels[[0, 4]], 1), (levels[[1, 3]], 7)):
                ax.hlines(height, *ends, color=look["color"], linewidth=width, alpha=0.5)
            size = 15 if look["marker"] == "*" else 9
            ax.plot(levels[2], height, **look, markersize=size, markeredgecolor="white")
        ax.set_yticks(range(len(schemes)), [look["label"] for look in schemes.values()])
        ax.set(xlim=(0, 103), ylim=(len(schemes) - 0.5, -0.5), xticks=[0, 50, 100])
        ax.set_xticks([25, 75], minor=True)
        ax.grid(which="minor", axis="x", color="0.92")
    return fig


def against_noise(rows: pd.DataFrame, measured: bool = True) -> Figure:
    """The mean share of exact search on each kind of map, against the measurement noise.

    ``measured`` says whether to draw the search of the measured cells alone.
    """
    fig, axes = figure(1, 2, 3.8, sharey=True)
    means = 100 * rows.groupby(["pattern", "maps", "noise_db"])["share"].mean()
    for ax, pattern in zip(axes, ("lines", "scattered"), strict=True):
        for maps in ("knn", "tuned knn", "kriging"):
            ax.plot(means[pattern, maps], **_look(maps))
        if measured:
            ax.plot(means[pattern, "measured"], **_look("measured"))
        ax.set(title=pattern.capitalize(), xlabel="Noise τ (dB)", xticks=[0, 2, 4])
        ax.grid(color="0.92")
    axes[0].set(ylabel=_SHARE, ylim=(65, 95))
    return _legend(fig)


def margin_cut(x: ArrayLike, true: ArrayLike, kriged: ArrayLike, measured: ArrayLike) -> Figure:
    """A difference of two maps along a west-east cut; ``measured`` marks the lines."""
    x = np.asarray(x)
    estimate = np.asarray(kriged)
    on_lines = np.asarray(measured)
    fig, ax = figure(height=3.2)
    ax.plot(x, true, color="0.55", linewidth=1.2, drawstyle="steps-mid", label="Truth")
    ax.plot(x, estimate, **style("kriging", marker=""))
    ax.plot(x[on_lines], estimate[on_lines], **style("measured", linestyle="", label="Measured"))
    ax.set(xlabel="x (m)", ylabel="Margin, Z₀ − Z₁ (dB)", ylim=(-40, 70))
    return _legend(fig, 3)


def cut_across(truth: ChannelMaps, estimate: ChannelMaps, survey: Survey, y: float) -> Figure:
    """The margin of station 0 over station 1, true and estimated, across a survey's lines."""
    x = truth.site.x
    cut = np.column_stack([x, np.full(len(x), y)])
    true_margin = np.subtract(*truth.lookup(cut))
    kriged_margin = np.subtract(*estimate.lookup(cut))
    return margin_cut(x, true_margin, kriged_margin, np.isin(x, survey.points[:, 0]))


def race(rows: pd.DataFrame) -> Figure:
    """Each optimiser's mean best share against the evaluations spent."""
    fig, axes = _for_each_count(4.6, "Evaluations", _SHARE)
    means = 100 * rows.groupby(["uavs", "method", "evaluations"])["share"].mean()
    for count, ax in axes.items():
        for method in ("dfo", "untuned dfo", "cobyqa", "cma", "evolution", "random"):
            ax.plot(means[count, method], markersize=5, **_look(method))
        ax.set(xscale="log", xlim=(8, 600), ylim=(40, 100))
        ax.set_xticks([10, 25, 100, 500], ["10", "25", "100", "500"])
    return _legend(fig)

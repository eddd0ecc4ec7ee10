"""The drawings of chapter 11."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import gstools as gs
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch
from matplotlib.ticker import NullFormatter

from ... import ChannelMaps, OrdinaryKriging, Placement, Survey, sum_rate
from ...common.checks import Array
from ..maps import map_panels, mark_stations, mark_uavs
from ..style import figure, style

_LOOKS: dict[str, dict[str, Any]] = {
    "refine": style("refine"),
    "refine from lines": style("refine", label="Refined from lines", linestyle="--", mfc="white"),
    "lines": style("kriging", label="Lines"),
    "scattered": style("random", label="Random cells"),
}
_BLUE = style("kriging")["color"]
_GREEN = style("refine")["color"]
# For each column of costs: its label, its unit and its ticks.
_COSTS = {
    "measurements": ("Measurements", 1, (150, 300, 450, 1000)),
    "metres": ("Distance flown (km)", 1000, (1, 2, 5, 10, 20)),
}


def loop() -> Figure:
    """One round of measuring and moving, as four sketches of a field on a line."""
    x = np.arange(101.0)
    line = np.column_stack([x, np.zeros_like(x)])
    field = np.interp(x, [0, 5, 22, 40, 58, 82, 100], [-7, -6, 0, 4, 9, 1, -6])
    kriging = OrdinaryKriging(gs.Gaussian(dim=2, var=30, len_scale=20))
    read = [4, 20, 36, 80, 97]
    estimate, std = kriging.fit(line[read], field[read]).predict(line, return_std=True)
    optimistic = estimate + 1.25 * std
    chosen = int(optimistic.argmax())
    more = [*read, chosen]
    new_estimate, new_std = kriging.fit(line[more], field[more]).predict(line, return_std=True)

    fig, sheet = figure(height=6.0)
    sheet.set(xlim=(0, 100), ylim=(0, 100))
    sheet.set_axis_off()
    mapping = _step(sheet, (1, 53), "1. Map", "an estimate, with an error bar")
    choosing = _step(sheet, (56, 53), "2. Choose", "the cell that might be best")
    measuring = _step(sheet, (56, 12), "3. Move and measure", "one new reading")
    updating = _step(sheet, (1, 12), "4. Update", "the band closes there")
    for ax in (mapping, choosing, measuring):
        _sketch(ax, estimate, std, read, field)
    _sketch(updating, new_estimate, new_std, read, field)
    choosing.plot(x, optimistic, "--", color=_GREEN)
    choosing.plot(chosen, optimistic[chosen] + 2.2, "v", color=_GREEN, markersize=10)
    for ax in (measuring, updating):
        ax.plot(chosen, field[chosen], "o", color="gold", markersize=9, markeredgecolor="black")
    measuring.axvline(chosen, color=_GREEN, linestyle=":", zorder=0)
    measuring.text(3, -12.5, "UAV", color=_GREEN, va="center", fontsize=12)
    _arrow(measuring, (22, -12.5), (chosen, -12.5), _GREEN)

    _arrow(sheet, (44.5, 70), (55.5, 70))
    _arrow(sheet, (77.5, 52.5), (77.5, 46.5))
    _arrow(sheet, (55.5, 29), (44.5, 29))
    _arrow(sheet, (22.5, 46.5), (22.5, 52.5))
    sheet.text(25, 49.5, "next round", va="center", fontsize=12, style="italic")
    sheet.text(1, 96, "Start: a small first survey", va="center")
    _arrow(sheet, (22.5, 93.5), (22.5, 87.5))
    _arrow(sheet, (22.5, 11.5), (22.5, 5.5))
    sheet.text(1, 3, "After the last round: stay in the best measured cells", va="center")
    return fig


def _step(sheet: Axes, corner: tuple[float, float], title: str, remark: str) -> Axes:
    """A titled box of the loop, and the axes of its sketch."""
    left, bottom = corner
    box: dict[str, Any] = {
        "facecolor": "0.97",
        "edgecolor": "0.5",
        "boxstyle": "round,pad=0,rounding_size=1.5",
    }
    sheet.add_patch(FancyBboxPatch(corner, 43, 34, **box))
    sheet.text(left + 21.5, bottom + 30.5, title, ha="center", va="center", weight="bold")
    sheet.text(left + 21.5, bottom + 26.3, remark, ha="center", va="center", fontsize=12)
    ax = sheet.inset_axes((left + 2, bottom + 1.5, 39, 22.5), transform=sheet.transData)
    ax.set(xlim=(0, 100), ylim=(-15, 15))
    ax.set_axis_off()
    return ax


def _sketch(ax: Axes, estimate: Array, std: Array, read: list[int], field: Array) -> None:
    x = np.arange(len(field))
    reach = 1.25 * std
    ax.fill_between(x, estimate - reach, estimate + reach, color=_BLUE, alpha=0.2, linewidth=0)
    ax.plot(x, estimate, color=_BLUE)
    ax.plot(read, field[read], "ko", markersize=5)


def _arrow(
    ax: Axes, start: tuple[float, float], end: tuple[float, float], colour: str = "black"
) -> None:
    look = {"arrowstyle": "-|>", "color": colour, "linewidth": 2, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", end, start, arrowprops=look | {"mutation_scale": 18})


def flight(truth: ChannelMaps, optimum: Placement, best: Placement, survey: Survey) -> Figure:
    """Old and new readings and the placement, over the true margin between two stations.

    The optimum is marked from the first round on, so that a reader can guess before that.
    """
    share = sum_rate(truth, best.positions) / optimum.sum_rate
    title = f"{len(survey.points)} measurements: {share:.1%} of the optimum"
    margin = {title: truth.gain_db[0] - truth.gain_db[1]}
    label = "True margin, Z₀ − Z₁ (dB)"
    fig, (ax,) = map_panels(truth.site, margin, label=label, limits=(-80, 80), cmap="RdBu")
    fig.set_figheight(5.4)
    old, new = np.split(survey.points, [len(survey.points) - sum(map(len, best.history))])
    ax.plot(*old.T, ".", color="0.35", markersize=3, label="First survey")
    ax.plot(*new.T, "o", color="gold", markersize=3.5, mec="black", mew=0.4, label="Added")
    mark_stations(ax, truth.site)
    frame: dict[str, Any] = _LOOKS["refine"] | {
        "markersize": 16,
        "mfc": "none",
        "mew": 2,
        "label": "Chosen",
    }
    ax.plot(*best.positions.T, linestyle="", clip_on=False, zorder=3, **frame)
    if len(new):
        mark_uavs(ax, optimum.positions, "exact")
    fig.legend(loc="outside upper center", ncols=3)
    return fig


def along_a_row(
    x: Array, true: Array, read: list[int], estimate: Array, std: Array, optimism: float
) -> Figure:
    """The estimate on one row, its optimistic version, and the cell that this one picks."""
    fig, ax = figure(height=4.2)
    hope = estimate + optimism * std
    ax.plot(x, true, color="0.6", linewidth=1.2, label="Truth")
    ax.plot(x, estimate, color=_BLUE, label="Estimate")
    ax.fill_between(
        x, estimate - std, estimate + std, color=_BLUE, alpha=0.15, label="± 1 standard deviation"
    )
    ax.plot(x, hope, "--", color=_GREEN, label="Upper bound")
    ax.plot(x[read], true[read], "o", color="black", markersize=5, label="Samples")
    ax.axvline(x[hope.argmax()], color="black", linestyle=":", linewidth=1.2, label="Next cell")
    ax.set(xlabel="x (m)", ylabel="Margin (dB)", ylim=(true.min() - 15, true.max() + 35))
    ax.set_title(f"Best reading: {true[read].max():.1f} dB, of a possible {true.max():.1f}")
    fig.legend(loc="outside upper center", ncols=3)
    return fig


def costs(
    study: pd.DataFrame, uavs: int, noise_db: float, columns: Sequence[str] = tuple(_COSTS)
) -> Figure:
    """The mean share of the optimum against each cost: ``"measurements"`` or ``"metres"``."""
    rows = study[(study["uavs"] == uavs) & (study["noise_db"] == noise_db)]
    fig, (axes,) = figure(1, len(columns), 4.3, sharey=True, squeeze=False)
    for ax, column in zip(axes, columns, strict=True):
        label, unit, ticks = _COSTS[column]
        for method, look in _LOOKS.items():
            own = rows[rows["method"] == method].groupby("size")
            mean = own[["measurements", "metres", "share"]].mean().sort_values("measurements")
            ax.plot(mean[column] / unit, 100 * mean["share"], **look)
        ax.set(xlabel=label, xscale="log")
        ax.set_xticks(ticks, map(str, ticks))
        ax.xaxis.set_minor_formatter(NullFormatter())
        ax.grid(color="0.93")
    axes[0].set(ylabel="True sum rate (% of the optimum)", ylim=(73, 100.5))
    fig.legend(handles=axes[0].lines, loc="outside upper center", ncols=2)
    return fig


def every_run(rows: Mapping[str, pd.DataFrame], other: dict[str, Any] | None = None) -> Figure:
    """A dot for the share of each run, in one labelled row for each part of the table.

    ``other`` is the look of any method that chapter 11 does not have.
    """
    fig, ax = figure(height=0.55 * len(rows) + 0.8)
    for height, runs in enumerate(rows.values()):
        method = runs["method"].iloc[0]
        look = other if other and method not in _LOOKS else _LOOKS[method]
        look = look | {"markersize": 3, "alpha": 0.6, "linestyle": ""}
        ax.plot(100 * runs["share"], height + np.linspace(-0.3, 0.3, len(runs)), **look)
        ax.vlines(100 * runs["share"].mean(), height - 0.4, height + 0.4, color="black", zorder=3)
    ax.set_yticks(range(len(rows)), list(rows))
    ax.set(ylim=(len(rows) - 0.5, -0.5), xlabel="True sum rate (% of the optimum)")
    ax.grid(axis="x", color="0.92")
    return fig

"""The drawings of chapter 13."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from scipy import stats

from ... import ChannelMaps, Placement, Survey
from ...mapping.censoring import stand_in
from ..maps import draw_map
from ..style import LINK_COLOURS, figure, style

_BLUE = style("kriging")["color"]
_ORANGE = style("dfo")["color"]
_RATE = "Sum rate (bit/s/Hz)"


def under_the_cap(placements: Mapping[str, Placement], top_rate: float) -> Figure:
    """Each link's rate in each placement, hatched where the radio cannot carry it."""
    fig, axes = figure(1, len(placements), sharey=True)
    for ax, (name, placement) in zip(axes, placements.items(), strict=True):
        links = [f"Link {k}" for k in range(len(placement.rates))]
        carried = np.minimum(placement.rates, top_rate)
        ax.bar(links, placement.rates, fill=False, hatch="///", edgecolor="0.6")
        ax.bar(links, carried, color=LINK_COLOURS)
        ax.axhline(top_rate, color="black", linestyle="--", linewidth=1.2)
        ax.set_title(f"{name}\ncarries {carried.sum():.1f} in all")
    axes[0].set_ylabel("Rate (bit/s/Hz)")
    axes[-1].text(1, top_rate + 0.5, "the radio's top rate", ha="center", fontsize=12)
    return fig


def promises(runs: Mapping[str, pd.DataFrame]) -> Figure:
    """For each method, a dot for each run: what it delivered against what it promised."""
    fig, axes = figure(1, len(runs), 3.9, sharex=True, sharey=True)
    for ax, (method, rows) in zip(axes, runs.items(), strict=True):
        look = style(method, marker="o", markersize=2.5, alpha=0.5, linestyle="")
        ax.plot(rows["promised"], rows["sum_rate"], **look)
        ax.axline((20, 20), slope=1, color="0.5", linewidth=1)
        excess = rows["promised"].sum() / rows["sum_rate"].sum() - 1
        ax.set_title(f"{method.capitalize()}\npromises {excess:+.0%}")
        ax.set(xlabel="Promised (bit/s/Hz)", aspect="equal")
    axes[0].set_ylabel("Delivered (bit/s/Hz)")
    return fig


def along_a_line(truth: ChannelMaps, survey: Survey, maps: ChannelMaps, x: float) -> Figure:
    """The first station's map, and its estimate along the survey line at ``x``."""
    site = truth.site
    floor_db = np.min(survey.floor_db or -np.inf)
    on_line = survey.points[:, 0] == x
    y = survey.points[on_line, 1]
    readings = survey.gain_db[0, on_line]
    heard = readings > floor_db
    column = np.abs(site.x - x).argmin()
    estimate = maps.gain_db[0, :, column]
    reach = stats.norm.ppf(0.95) * np.asarray(maps.std_db)[0, :, column]

    fig, (plan, ax) = figure(2, 1, 6.6, height_ratios=(1, 1.1))
    image = draw_map(plan, site, maps.gain_db[0], limits=(-140, -70))
    fig.colorbar(image, ax=plan, label="Estimated gain (dB)", extend="both")
    plan.axvline(x, color="white", linestyle="--")
    plan.plot(*site.stations[0, :2], "^", color="white", markeredgecolor="black", markersize=9)
    ax.axhspan(-160, floor_db, color="0.93")
    ax.text(site.y[0], -153, " too weak to hear", fontsize=12)
    ax.plot(site.y, truth.gain_db[0, :, column], color="0.45", linewidth=1.2, label="Truth")
    ax.plot(site.y, estimate, color=_BLUE, label="Estimate")
    ax.fill_between(site.y, estimate - reach, estimate + reach, color=_BLUE, alpha=0.2, lw=0)
    ax.plot(y[heard], readings[heard], "ko", markersize=3, label="Heard")
    ax.plot(y[~heard], readings[~heard], "v", color=_ORANGE, markersize=5, label="Not heard")
    ax.set(xlabel="y along the dashed line (m)", ylabel="Gain (dB)", ylim=(-155, -75))
    ax.margins(x=0)
    ax.legend(loc="lower center", bbox_to_anchor=(0.47, 1), ncols=4, columnspacing=1)
    return fig


def cut_bell(mean: float, deviation: float, floor_db: float) -> Figure:
    """A bell curve, what is left when it is cut at the floor, and the stand-in reading."""
    gain_db = np.linspace(-145, -95, 501)
    before = stats.norm(mean, deviation)
    after = stats.truncnorm(-np.inf, (floor_db - mean) / deviation, mean, deviation)
    value, variance = stand_in(np.array(mean), np.array(deviation**2), floor_db)

    fig, ax = figure(height=4.2)
    ax.plot(gain_db, before.pdf(gain_db), "--", color="0.4", label="From the others")
    ax.fill_between(gain_db, after.pdf(gain_db), color=_BLUE, alpha=0.5, label="Cut at the floor")
    look: dict[str, Any] = {"fmt": "o", "color": _ORANGE, "capsize": 4, "label": "Stand-in"}
    ax.errorbar(value, 0.6, xerr=np.sqrt(variance), **look)
    ax.axvline(floor_db, color="black", linewidth=1.2)
    ax.text(floor_db + 0.5, 0.45, "floor", fontsize=12)
    ax.set(xlim=(-145, -95), ylim=(0, 0.65), xlabel="Gain (dB)", ylabel="Density (1/dB)")
    title = f"{mean:.0f} ± {deviation:.0f} dB becomes {after.mean():.1f} ± {after.std():.1f} dB"
    ax.set_title(title.replace("-", "−"))
    fig.legend(loc="outside upper center", ncols=3, columnspacing=1)
    return fig


def ladder(steps: Mapping[str, tuple[float, float]]) -> Figure:
    """For each imperfection in turn, the mean sum rate without its cure and with it."""
    ignored, cured = np.transpose(list(steps.values()))
    heights = np.arange(len(steps))
    fig, ax = figure(height=0.62 * len(steps) + 1.2)
    for offset, rates, label, colour in (
        (-0.2, ignored, "Ignored", "0.7"),
        (0.2, cured, "Planned for", style("robust")["color"]),
    ):
        bars = ax.barh(heights[1:] + offset, rates[1:], 0.4, color=colour, label=label)
        ax.bar_label(bars, fmt="%.1f", padding=3, fontsize=12)
    ax.bar_label(ax.barh(0, cured[0], 0.5, color="black"), fmt="%.1f", padding=3, fontsize=12)
    ax.set_yticks(heights, list(steps))
    ax.set(ylim=(len(steps) - 0.5, -0.5), xlim=(0, 1.13 * cured[0]), xlabel=_RATE)
    fig.legend(loc="outside upper center", ncols=2)
    return fig


def ways_to_share() -> Figure:
    """Three links on a chart of time and frequency, shared out in three ways."""
    fig, axes = figure(1, 3, 2.6, sharey=True)
    for ax, title in zip(axes, ("Share the band", "Split the band", "Take turns"), strict=True):
        ax.set(title=title, xlabel="Time", xticks=[], yticks=[])
    axes[0].set_ylabel("Frequency")
    text: dict[str, Any] = {"ha": "center", "va": "center", "color": "white", "weight": "bold"}
    axes[0].add_patch(Rectangle((0, 0), 1, 1, color="0.35"))
    axes[0].text(0.5, 0.5, "0, 1 and 2\nat once", **text)
    for link, colour in enumerate(LINK_COLOURS):
        start = link / 3
        axes[1].add_patch(Rectangle((0, start), 1, 1 / 3, color=colour))
        axes[1].text(0.5, start + 1 / 6, link, **text)
        axes[2].add_patch(Rectangle((start, 0), 1 / 3, 1, color=colour))
        axes[2].text(start + 1 / 6, 0.5, link, **text)
    return fig


def every_run(schemes: Mapping[str, pd.DataFrame]) -> Figure:
    """A dot for the share of each run, and the mean, in a labelled row for each scheme."""
    fig, ax = figure(height=0.55 * len(schemes) + 0.8)
    for height, runs in enumerate(schemes.values()):
        if runs.empty:  # for the reader to predict
            ax.text(2, height, "?", va="center")
            continue
        shares = 100 * runs["share"]
        look = style(runs["method"].iloc[0], markersize=3, alpha=0.6, linestyle="")
        ax.plot(shares, height + np.linspace(-0.3, 0.3, len(runs)), **look)
        ax.vlines(shares.mean(), height - 0.4, height + 0.4, color="black", zorder=3)
        ax.text(103, height, f"{shares.mean():.0f}%", va="center")
    ax.set_yticks(range(len(schemes)), list(schemes))
    ax.set(xlim=(0, 102), ylim=(len(schemes) - 0.5, -0.5))
    ax.set_xlabel("Sum rate (% of the best known)")
    ax.grid(axis="x", color="0.92")
    return fig


def replays(runs: pd.DataFrame, names: Mapping[str, str]) -> Figure:
    """The mean promise of each method, the mean that it delivered, and a dot for each replay."""
    fig, ax = figure(height=0.72 * len(names) + 1.2)
    for height, method in enumerate(names):
        own = runs[runs["method"] == method]
        ax.barh(height - 0.2, own["promised"].mean(), 0.36, color="0.75")
        ax.barh(height + 0.2, own["delivered"].mean(), 0.36, color=_BLUE, alpha=0.5)
        spread = np.linspace(0.08, 0.32, len(own))
        ax.plot(own["delivered"], height + spread, "k.", markersize=3)
    ax.set_yticks(range(len(names)), list(names.values()))
    ax.set(ylim=(len(names) - 0.5, -0.5), xlabel=_RATE)
    ax.grid(axis="x", color="0.92")
    ax.set_axisbelow(True)
    keys = [Patch(color="0.75", label="Promised"), Patch(color=_BLUE, alpha=0.5, label="Delivered")]
    fig.legend(handles=keys, loc="outside upper center", ncols=2)
    return fig

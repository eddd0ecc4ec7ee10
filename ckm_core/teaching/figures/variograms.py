"""The drawings of chapter 3."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import gstools as gs
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...common.checks import Array
from ...mapping import EmpiricalVariogram
from ...maps import ChannelMaps
from ...site import Site
from ..maps import draw_map, map_panels, mark_stations
from ..style import figure, style

_MODEL = style("kriging")["color"]
_ACCENT = "#B2182B"
_COVARIANCE = "#009E73"
FIELD_LIMITS = (-120.0, -80.0)
# How far the mean of field A rises from the middle of the map to its east edge.
TREND_DB = 15


def lag_scatter(pairs: Mapping[int, tuple[Array, Array]], lag: int) -> Figure:
    """The two readings of each pair at one lag, and the spread at each lag up to that one."""
    fig, (left, right) = figure(1, 2, 3.3)
    limits = (-145, -68)
    left.plot(limits, limits, color="0.6", linewidth=1)
    left.plot(*pairs[lag], ".", color=_ACCENT, markersize=4, alpha=0.6)
    left.set(xlim=limits, ylim=limits, xlabel="Gain here (dB)", aspect="equal")
    left.set(ylabel=f"Gain {lag} m north (dB)", title=f"{len(pairs[lag][0])} pairs")
    left.set(xticks=[-140, -110, -80], yticks=[-140, -110, -80])
    spread = {h: np.mean((here - there) ** 2) / 2 for h, (here, there) in pairs.items() if h <= lag}
    right.plot(list(spread), list(spread.values()), "ko", markersize=4)
    right.plot(lag, spread[lag], "o", color=_ACCENT, markersize=10, clip_on=False)
    _variogram_axes(right, 1.08 * max(pairs), max(280, 1.1 * max(spread.values())))
    right.set(ylabel="Half the mean squared\ndifference (dB²)", title=f"{spread[lag]:.0f} dB²")
    return fig


def fields(site: Site, panels: Mapping[str, Array]) -> Figure:
    """Random fields on one colour scale."""
    return map_panels(_open(site), panels, limits=FIELD_LIMITS, outlines=False)[0]


def four_fields(site: Site, model: gs.CovModel, seed: int) -> Figure:
    """Fields with a trend (A), anisotropy (B) and a changing variance (C), and a plain one (D)."""
    scales = [3 * model.len_scale, model.len_scale / 3]
    stretched = gs.Exponential(dim=2, nugget=model.nugget, var=model.var, len_scale=scales)
    east = site.cells[:, 0] / site.x.max()  # from -1 at the west edge to 1 at the east
    plain = gs.SRF(model, seed=seed)(site.cells.T)
    streaky = gs.SRF(stretched, seed=seed)(site.cells.T)
    kinds = {"A": plain + TREND_DB * east, "B": streaky, "C": plain * (1 + east), "D": plain}
    return fields(site, {name: field - 100 for name, field in kinds.items()})


def covariance_and_variogram() -> Figure:
    """The two curves of one field, with the nugget, the sill and the range marked."""
    model = gs.Exponential(dim=2, nugget=8, var=32, len_scale=30)
    reach = 3 * model.len_scale
    lags = np.linspace(0, 150, 200)
    fig, ax = figure(height=4.3)
    ax.plot(lags, model.variogram(lags), color=_MODEL, linewidth=2.5)
    ax.plot(lags, model.covariance(lags), color=_COVARIANCE, linewidth=2.5, linestyle="-.")
    # Each curve jumps at 0: a full dot is its value there, and a hollow one its limit.
    ends = {_MODEL: (0, model.nugget), _COVARIANCE: (model.sill, model.var)}
    for colour, (value, limit) in ends.items():
        ax.plot(0, value, "o", color=colour, markersize=8, clip_on=False, zorder=4)
        ax.plot(0, limit, "o", color=colour, markersize=8, markerfacecolor="white", zorder=4)
    ax.text(148, 35, "Semivariogram γ(h):\nhow different", color=_MODEL, ha="right", va="top")
    ax.text(148, 3, "Covariance C(h):\nhow alike", color=_COVARIANCE, ha="right", va="bottom")

    guide = {"color": _ACCENT, "linestyle": "--", "linewidth": 1.2}
    ax.plot([0, 150], [model.sill, model.sill], **guide)
    ax.plot([reach, reach], [0, model.variogram(reach)], **guide)
    ax.text(75, model.sill + 1, "Sill: the variance, C(0)", color=_ACCENT, ha="center")
    span = {"arrowstyle": "<->", "color": _ACCENT, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", (5, 0), (5, model.nugget), arrowprops=span)
    ax.text(8, model.nugget / 2, "Nugget", color=_ACCENT, va="center")
    ax.annotate("", (0, -3), (reach, -3), arrowprops=span)
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 2}
    ax.text(reach / 2, -3, "Range", color=_ACCENT, ha="center", va="center", bbox=backing)
    ax.axhline(0, color="0.75", linewidth=0.8, zorder=0)
    ax.set(xlim=(-4, 150), ylim=(-6, 45), xlabel="Lag h (m)", ylabel="γ(h) and C(h) (dB²)")
    ax.set_xticks(range(0, 151, 30))
    return fig


def cloud(lags: Array, half_squares: Array, binned: EmpiricalVariogram) -> Figure:
    """Every pair within reach of the bins, and the bins' means on two scales."""
    fig, (left, right) = figure(1, 2, 3.2)
    reach = binned.lags[-1] * (1 + 0.5 / len(binned.lags))
    near = lags <= reach
    left.plot(lags[near], half_squares[near], ".", color="0.55", markersize=1.5, alpha=0.4)
    for ax, top in ((left, half_squares[near].max()), (right, 1.3 * binned.semivariance.max())):
        ax.plot(binned.lags, binned.semivariance, "ko", markersize=4)
        _variogram_axes(ax, reach, top)
    left.set(title=f"{near.sum():,} pairs", ylabel="Half squared\ndifference (dB²)")
    right.set_title(f"Their means in {len(binned.lags)} bins")
    return fig


def parameters(
    site: Site, binned: EmpiricalVariogram, model: gs.CovModel, sampled: Array, drawn: Array
) -> Figure:
    """A model against the bins, over the field that was sampled and one drawn from the model."""
    fig, placeholder = figure(height=5.5)
    placeholder.remove()
    upper, lower = fig.subfigures(2, 1, squeeze=False, hspace=0.06).flat
    ax = upper.subplots()
    maps = lower.subplots(1, 2, sharey=True)
    ax.plot(binned.lags, binned.semivariance, "ko", markersize=5, zorder=3, label="Bins")
    _curve(ax, model, 160, color=_MODEL)
    _variogram_axes(ax, 160, 90)
    ax.plot(0, model.nugget, "D", color=_ACCENT, clip_on=False, zorder=4, label="Nugget")
    ax.axhline(model.sill, color=_ACCENT, linestyle="--", linewidth=1, label="Sill")
    reach = 3 * model.len_scale
    ax.vlines(reach, 0, model.variogram(reach), _ACCENT, ":", linewidth=1.5, label="Range")
    upper.legend(loc="outside upper center", ncols=4, handletextpad=0.4)
    panels = {"The sampled field": sampled, "A field with this curve": drawn}
    for panel, (title, values) in zip(maps, panels.items(), strict=True):
        image = draw_map(panel, _open(site), values, limits=FIELD_LIMITS)
        panel.set_title(title)
        panel.label_outer()
    lower.colorbar(image, ax=maps, label="Channel gain (dB)", extend="both", aspect=14)
    return fig


def shapes(models: Mapping[str, gs.CovModel]) -> Figure:
    """Each model's curve, and a cut through a field of each, made from the same random numbers."""
    fig, axes = figure(len(models), 2, 4.4, sharex="col", sharey="col", width_ratios=(1, 2))
    x = np.arange(0.0, 301.0)
    white = np.random.default_rng(0).normal(size=len(x))
    for (left, right), (name, model) in zip(axes, models.items(), strict=True):
        _curve(left, model, 150, color=_MODEL)
        left.set(xlim=(0, 150), ylim=(0, 1.1 * model.sill))
        variances, directions = np.linalg.eigh(model.cov_nugget(np.abs(x[:, None] - x)))
        profile = directions @ (np.sqrt(variances.clip(0)) * (white @ directions))
        right.plot(x, profile - 100, color=_MODEL, linewidth=1.2)
        right.set(xlim=(0, 300), title=name)
    axes[-1, 0].set_xlabel("Lag h (m)")
    axes[-1, 1].set_xlabel("x (m)")
    axes[len(models) // 2, 0].set_ylabel("Semivariance (dB²)")
    axes[len(models) // 2, 1].set_ylabel("Channel gain (dB)")
    return fig


def recovery(fits: Mapping[str, Sequence[gs.CovModel]], true_model: gs.CovModel) -> Figure:
    """For each criterion, the curve fitted to every field, and the true curve."""
    fig, axes = figure(1, len(fits), 3.3, sharey=True)
    for ax, (criterion, models) in zip(axes, fits.items(), strict=True):
        for model in models:
            _curve(ax, model, 150, color=_MODEL, linewidth=0.8, alpha=max(0.4, 1 / len(models)))
        ax.lines[0].set_label("Fitted to one field")
        _curve(ax, true_model, 150, color="black", linestyle="--", label="True")
        _variogram_axes(ax, 150, 2 * true_model.sill)
        ax.set(title=criterion.replace("_", " ").capitalize(), xticks=range(0, 150, 40))
        ax.label_outer()
    axes[-1].legend(loc="upper left")
    return fig


def city_fit(
    truth: ChannelMaps, station: int, binned: EmpiricalVariogram, model: gs.CovModel
) -> Figure:
    """A station's true map, beside the bins of its survey and the fitted model."""
    fig, (left, right) = figure(1, 2, 3.5)
    image = draw_map(left, truth.site, truth.gain_db[station])
    mark_stations(left, truth.site, [station])
    fig.colorbar(image, location="top", label="Channel gain (dB)", extend="both")
    right.plot(binned.lags, binned.semivariance, "ko", markersize=4, label="Survey", zorder=3)
    _curve(right, model, 150, color=_MODEL, label="Fitted")
    _variogram_axes(right, 150, 280)
    right.set_title(f"b = {model.var:.0f} dB², c = {model.len_scale:.0f} m")
    right.legend(loc="upper left")
    return fig


def changes(site: Site, panels: Mapping[str, Array]) -> Figure:
    """For each ``(ny, nx)`` map, the change in gain to the next cell north, and its histogram.

    Building outlines are left off, since they would pass for cliffs.
    """
    fig, axes = figure(2, len(panels), 5.2, sharey="row", height_ratios=(1.25, 1))
    edges = np.arange(-31, 32, 2.0)
    for (upper, lower), (title, values) in zip(axes.T, panels.items(), strict=True):
        change = np.diff(np.where(site.flyable, values, np.nan), axis=0, append=np.nan)
        image = draw_map(
            upper, site, np.abs(change), limits=(0, 15), cmap="magma_r", outlines=False
        )
        upper.set_title(title)
        change = change[np.isfinite(change)]
        lower.hist(change, edges, color="0.7", log=True)
        x = np.linspace(edges[0], edges[-1], 200)
        bell = np.exp(-(x**2) / (2 * change.var())) / np.sqrt(2 * np.pi * change.var())
        lower.plot(x, 2 * len(change) * bell, "k", linewidth=1.2, label="Gaussian")
        lower.set(ylim=(0.7, 3e4), xlabel="Change over 5 m (dB)")
    for upper in axes[0, 1:]:
        upper.set_ylabel("")
    axes[1, 0].set_ylabel("Cells")
    axes[1, 0].legend(loc="upper left", handlelength=1, borderaxespad=0.2)
    fig.colorbar(image, ax=axes[0], label="Size of change (dB)", extend="max", aspect=14)
    return fig


def _open(site: Site) -> Site:
    """The same grid with no towers, for fields that have no city under them."""
    return Site(site.x, site.y, site.altitude, site.stations)


def _curve(ax: Axes, model: gs.CovModel, reach: float, **look: object) -> None:
    lags = np.linspace(0, reach, 150)
    ax.plot(lags, model.variogram(lags))[0].set(**look)


def _variogram_axes(ax: Axes, reach: float, top: float) -> None:
    ax.set(xlim=(0, reach), ylim=(0, top), xlabel="Lag h (m)", ylabel="Semivariance (dB²)")

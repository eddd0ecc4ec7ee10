"""Fit a variogram by hand: the live figure of chapter 3."""

from __future__ import annotations

from typing import Any

import gstools as gs
import numpy as np
from matplotlib.figure import Figure

from ...common.checks import Array, Indices
from ...mapping import EmpiricalVariogram, empirical_variogram, fit_variogram
from ...site import Site
from ..figures.variograms import FIELD_LIMITS, parameters
from .city import colour_stops
from .embedding import LiveFigure

_START = {"nugget": 30, "sill": 58, "range": 60}
_LIMITS = {"nugget": [0, 65], "sill": [0, 65], "range": [6, 180]}
_BANDS = 24
_WAVES_IN_A_BAND = 40


def fit_by_hand(site: Site, field: Array, chosen: Indices) -> LiveFigure:
    """A curve to drag over the bins of a field's samples, scored against the library's fit.

    ``field`` has a value for each of ``site.cells``, and ``chosen`` indexes the sampled ones.
    The axes suit chapter 3's field, with a sill near 40 dB² and a range near 100 m.
    """
    points = site.cells[chosen]
    values = field[chosen]
    binned = empirical_variogram(points, values)
    fitted = fit_variogram(points, values)
    width, height = np.ptp(site.bounds, axis=0).tolist()
    rng = np.random.default_rng(0)
    data = {
        "bins": _bins(binned),
        "fitted": {"a": fitted.nugget, "b": fitted.var, "c": fitted.len_scale},
        "start": _START,
        "limits": _LIMITS,
        "maxLag": 200,
        "maxSemivariance": 70,
        "map": {"x": [0, width], "y": [0, height], "xLabel": "East (m)", "yLabel": "North (m)"},
        "gainScale": {"stops": colour_stops("viridis"), "limits": list(FIELD_LIMITS)},
        "sampled": field.round(1).tolist(),
        "mean": float(values.mean()),
        "grain": rng.normal(size=len(field)).round(2).tolist(),
        "texture": _texture(site, rng),
    }
    start = gs.Exponential(
        dim=2,
        nugget=_START["nugget"],
        var=_START["sill"] - _START["nugget"],
        len_scale=_START["range"] / 3,
    )

    def still(model: gs.CovModel) -> Figure:
        drawn = gs.SRF(model, mean=values.mean(), seed=1)(site.cells.T)
        return parameters(site, binned, model, field, drawn)

    views = {"A poor fit": lambda: still(start), "The library's fit": lambda: still(fitted)}
    return LiveFigure("variogram", data, still(start), views)


def _bins(binned: EmpiricalVariogram) -> list[dict[str, float]]:
    rows = zip(binned.lags, binned.semivariance, binned.pairs, strict=True)
    return [
        {"lag": float(lag), "gamma": float(gamma), "weight": float(pairs / lag**2)}
        for lag, gamma, pairs in rows
    ]


def _texture(site: Site, rng: np.random.Generator) -> dict[str, Any]:
    """Bands of waves, from far longer than the map to shorter than a cell.

    Their edges are wavenumbers, in radians a metre.
    """
    return {
        "x": site.x.tolist(),
        "y": site.y.tolist(),
        "edges": np.geomspace(0.003, 5, _BANDS + 1).round(6).tolist(),
        "phases": rng.uniform(0, 2 * np.pi, (_BANDS, _WAVES_IN_A_BAND)).round(2).tolist(),
    }

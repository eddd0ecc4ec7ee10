"""Map 100,000 samples onto 500 x 500 cells. Prints two tables of book/speed.md.

Times are processor times on one thread. Each timed run has a process of its own, whose peak
memory includes Python, the libraries and the simulated field.
"""

from __future__ import annotations

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from itertools import product

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits
from timing import print_machine, print_table

import ckm_core as ckm

Array = NDArray[np.float64]
Truth = Callable[[Array], Array]

METHODS = ("kriging", "station_kriging")
PATTERNS = ("scattered", "lines")
# Samples, and cells along a side. The tenth has the same density on a tenth of the area.
WHOLE = (100_000, 500)
TENTH = (10_000, 158)
# Metres: a cell, the grid of the simulated field, and the scale of its shadowing.
CELL = 5.0
STEP = 1.25
SCALE = 60.0
SHADOWING_DB = 8.0
NOISE_DB = 2.0


def simulate(pattern: str, count: int, cells: int) -> tuple[ckm.Survey, Truth]:
    """A noisy survey of free space with exponential shadowing, and the truth as a function."""
    rng = np.random.default_rng(0)
    side = cells * CELL
    nodes = round(side / STEP)
    lag = STEP * np.minimum(np.arange(nodes), nodes - np.arange(nodes))
    spectrum = np.fft.rfft2(np.exp(-np.hypot(lag, lag[:, None]) / SCALE)).real
    white = np.fft.rfft2(rng.normal(size=(nodes, nodes)))
    shadowing = SHADOWING_DB * np.fft.irfft2(np.sqrt(np.maximum(spectrum, 0)) * white)
    station = np.array([0.3 * side, 0.4 * side, 10])

    def truth(points: Array) -> Array:
        column, row = np.round(points / STEP).astype(int).T % nodes
        squared = ((points - station[:2]) ** 2).sum(axis=1) + 40**2
        return -40 - 10 * np.log10(squared) + shadowing[row, column]

    if pattern == "scattered":
        at = np.divmod(rng.choice(nodes**2, count, replace=False), nodes)
    else:  # 50 m apart, with a sample every 1.25 m
        line, along = np.divmod(np.arange(count), nodes)
        at = 20 + 40 * line, along
    points = STEP * np.column_stack(at)
    axis = CELL * (np.arange(cells) + 0.5)
    gain_db = truth(points) + rng.normal(0, NOISE_DB, count)
    site = ckm.Site(axis, axis, 50, [station])
    return ckm.Survey(site, points, gain_db[None], NOISE_DB), truth


def score(maps: ckm.ChannelMaps, truth: Truth) -> tuple[float, float]:
    """The mean absolute error, and the coverage of the 90% interval."""
    assert maps.std_db is not None
    error = np.abs(maps.gain_db.ravel() - truth(maps.site.cells))
    return error.mean(), float(np.mean(error <= 1.645 * maps.std_db.ravel()))


def run(method: str, pattern: str, size: tuple[int, int]) -> tuple[float, ...]:
    """Seconds, peak gigabytes of this process, error and coverage."""
    survey, truth = simulate(pattern, *size)
    with threadpool_limits(1):
        start = time.process_time()
        maps = ckm.build_maps(survey, method)
        seconds = time.process_time() - start
    unit = 1 if sys.platform == "darwin" else 1024
    peak = unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9
    return seconds, peak, *score(maps, truth)


def scaling(method: str, pattern: str) -> dict[str, str]:
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        tenth = pool.apply(run, (method, pattern, TENTH))
        whole = pool.apply(run, (method, pattern, WHOLE))
    return {
        "Time": f"{whole[0]:.1f} s",
        "Time of a tenth": f"{tenth[0]:.1f} s",
        "Ratio": f"{whole[0] / tenth[0]:.1f}",
        "Peak memory": f"{whole[1]:.2f} GB",
        "Error": f"{whole[2]:.2f} dB",
        "Coverage": f"{whole[3]:.0%}",
    }


def accuracy(method: str, pattern: str) -> dict[str, str]:
    """Local against full on the tenth. Larger cells keep the full solve short."""
    survey, truth = simulate(pattern, *TENTH)
    axis = np.arange(CELL / 2, TENTH[1] * CELL + 1, 3.5 * CELL)
    site = ckm.Site(axis, axis, 50, survey.site.stations)
    survey = ckm.Survey(site, survey.points, survey.gain_db, survey.noise_db)
    local = ckm.build_maps(survey, method, local=True)
    full = ckm.build_maps(survey, method, local=False)
    assert local.std_db is not None
    assert full.std_db is not None
    gap = np.abs(local.gain_db - full.gain_db)
    ratio = local.std_db / full.std_db
    return {
        "Error of the full solve": f"{score(full, truth)[0]:.3f} dB",
        "Error of the local solve": f"{score(local, truth)[0]:.3f} dB",
        "Between the maps: mean (largest)": f"{gap.mean():.3f} dB ({gap.max():.2f})",
        "Local deviation over full": f"{ratio.min():.3f} to {ratio.max():.3f}",
    }


def main() -> None:
    with threadpool_limits(1):
        print_machine("numpy", "scipy")
        for measure in (scaling, accuracy):
            print_table({f"`{m}`, {p}": measure(m, p) for m, p in product(METHODS, PATTERNS)})


if __name__ == "__main__":
    main()

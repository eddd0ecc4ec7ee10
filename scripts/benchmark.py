"""Race Kriging against its peers. Prints a table of book/speed.md.

Run it on an idle machine. Every figure is a ratio to something timed in the same run.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import gstools as gs
import numpy as np
import pykrige
from numpy.typing import NDArray
from scipy.linalg import blas
from sklearn.gaussian_process import GaussianProcessRegressor, kernels
from timing import print_machine, print_table, timed

import ckm_core as ckm

Array = NDArray[np.float64]
Estimate = tuple[Array, Array]

NUGGET = 1.0
PARTIAL_SILL = 100.0
SCALE = 60.0
MODEL = gs.Exponential(dim=2, nugget=NUGGET, var=PARTIAL_SILL, len_scale=SCALE)
AGREEMENT_DB = 1e-3
TURNS = 5


def ours(points: Array, values: Array, targets: Array) -> Estimate:
    return ckm.OrdinaryKriging(MODEL).fit(points, values).predict(targets, return_std=True)


def with_pykrige(points: Array, values: Array, targets: Array) -> Estimate:
    parameters = {"psill": PARTIAL_SILL, "range": 3 * SCALE, "nugget": NUGGET}
    kriging = pykrige.OrdinaryKriging(*points.T, values, "exponential", parameters)
    estimate, variance = kriging.execute("points", *targets.T)
    return estimate, np.sqrt(np.abs(variance))


def with_scikit_learn(points: Array, values: Array, targets: Array) -> Estimate:
    # A very large constant in the kernel stands for the unknown mean.
    kernel = PARTIAL_SILL * kernels.Matern(SCALE, nu=0.5) + kernels.WhiteKernel(NUGGET) + 1e7
    process = GaussianProcessRegressor(kernel, optimizer=None).fit(points, values)
    return process.predict(targets, return_std=True)


def with_gstools(points: Array, values: Array, targets: Array) -> Estimate:
    kriging = gs.krige.Ordinary(MODEL, points.T, values, exact=True, pseudo_inv=False)
    estimate, variance = kriging(targets.T)
    return estimate, np.sqrt(np.abs(variance))


PEERS = {"PyKrige": with_pykrige, "scikit-learn": with_scikit_learn, "GSTools": with_gstools}


def timed_at_rest(call: Callable[[], Any]) -> tuple[float, Any]:
    time.sleep(0.3)  # lets the threads of the last call's BLAS stop spinning
    return timed(call, patience=1)


def race_kriging(count: int, shift: float) -> dict[str, str]:
    """Samples lie ``shift`` metres east of the centres of random cells."""
    truth = ckm.load_maps("munich").select([0])
    survey = ckm.sample_cells(truth, count)
    cells = truth.site.cells
    problem = survey.points + np.array([shift, 0]), survey.gain_db[0], cells
    square = np.asfortranarray(np.random.default_rng(0).random((2000, 2000)))
    calls = {name: partial(peer, *problem) for name, peer in ({"ours": ours} | PEERS).items()}
    calls["product"] = partial(blas.dgemm, 1.0, square, square)

    # They take turns, so that a busy spell of the machine falls on all alike.
    least = dict.fromkeys(calls, np.inf)
    answers = {}
    for _ in range(TURNS):
        for name, call in calls.items():
            if name not in answers or least[name] < 10:
                seconds, answers[name] = timed_at_rest(call)
                least[name] = min(least[name], seconds)

    # On a sample, scikit-learn takes the nugget for noise and the others do not.
    unmeasured = answers["ours"][1] > 0
    column = {"`ckm_core`": f"{1000 * least['ours']:.0f} ms"}
    for name in PEERS:
        gap = np.abs(np.subtract(answers[name], answers["ours"]))[:, unmeasured].max()
        if not gap < AGREEMENT_DB:
            raise SystemExit(f"{name} differs from ckm_core by {gap:.2g} dB, so the race is void.")
        column[f"{name}'s time over ours"] = f"{least[name] / least['ours']:.1f}"
    rate = 2 * len(square) ** 3 / least["product"]
    limit = (count**3 / 3 + len(cells) * count**2) / rate
    return column | {
        "our time over the machine's limit": f"{least['ours'] / limit:.1f}",
        "matrix product, in Gflop/s": f"{rate / 1e9:.0f}",
    }


def main() -> None:
    print_machine("numpy", "scipy", "pykrige", "scikit-learn", "gstools")
    print_table(
        {
            f"{count:,} {where} the grid": race_kriging(count, shift)
            for where, shift in (("on", 0), ("off", 1))
            for count in (450, 2000)
        }
    )


if __name__ == "__main__":
    main()

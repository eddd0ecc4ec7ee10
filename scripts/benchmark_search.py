"""Time the searches. Prints tables of book/speed.md.

Times are processor time on one thread. The unit is one vectorised NumPy brute force for two UAVs
on the same grid, timed in the same run.
"""

from __future__ import annotations

import time
import warnings
from collections.abc import Callable
from functools import partial
from itertools import combinations
from typing import Any

import gstools as gs
import numpy as np
from threadpoolctl import threadpool_limits
from timing import print_machine, print_table, timed

import ckm_core as ckm

# Groups of stations in each city.
GROUPS = 10
FEW_GROUPS = 3
LEVELS_DBM = (-np.inf, 10, 20, 30)
CAPPED = ckm.Network(max_sinr_db=30)
LIMITS: dict[str, dict[str, Any]] = {
    "no limit": {},
    "`max_sinr_db=30`": {"network": CAPPED},
    "`min_rate=1`": {"min_rate": 1},
    "`separation=20`": {"separation": 20},
    "those three": {"network": CAPPED, "min_rate": 1, "separation": 20},
    "`separation=100`": {"separation": 100},
    '`objective="min"`': {"objective": "min"},
}


def cost(call: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    return timed(call, repeats, clock=time.process_time)


def brute_force(maps: ckm.ChannelMaps) -> float:
    """The best sum rate of two UAVs, from one table of every pair of cells."""
    first, second = 10 ** ((maps.gain_db[:, maps.site.flyable] + 130) / 10)  # over the noise
    rates = np.log2(1 + first[:, None] / (1 + first)) + np.log2(1 + second / (1 + second[:, None]))
    return float(rates.max())


def time_the_unit() -> float:
    pair = ckm.load_maps("munich").select([0, 1])
    seconds, best = cost(partial(brute_force, pair), 10)
    if not np.isclose(best, ckm.place(pair).sum_rate):
        raise SystemExit("Brute force and exact search disagree, so nothing is timed.")
    return seconds


def median_and_worst(units: list[float]) -> str:
    return f"{np.median(units):.2f} ({max(units):.2f})"


def time_other_searches(uavs: int, unit: float) -> dict[str, str]:
    """The cost of each method but plain exact search, on the groups of its proofs."""
    cases = groups_of(uavs, GROUPS).values()
    searches = {
        "`exact`, four powers": partial(ckm.place, power_levels_dbm=LEVELS_DBM, progress=False),
        "`best_response`": partial(ckm.place, method="best_response"),
        "`dfo`": partial(ckm.place, method="dfo"),
    }
    if uavs == 2:
        searches["`exhaustive`"] = partial(ckm.place, method="exhaustive")
    column = {}
    for name, search in searches.items():
        column[name] = median_and_worst([cost(partial(search, maps))[0] / unit for maps in cases])
    return column | {"`exhaustive`": column.get("`exhaustive`", "refused")}


def groups_of(uavs: int, each: int) -> dict[str, ckm.ChannelMaps]:
    """In every city, the first groups in a seeded random order of all groups of its stations."""
    groups = {}
    rng = np.random.default_rng(0)
    for city in ckm.CITIES:
        truth = ckm.load_maps(city)
        every = list(combinations(range(len(truth.gain_db)), uavs))
        for number in rng.permutation(len(every))[:each]:
            group = every[number]
            groups[f"{city} {'+'.join(map(str, group))}"] = truth.select(group)
    return groups


def solve(maps: ckm.ChannelMaps, **options: Any) -> tuple[float, ckm.Placement]:
    """The time and result of exact search. Whether it is proven is for the caller to report."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return cost(partial(ckm.place, maps, progress=False, **options))


def time_proofs(uavs: int, unit: float) -> dict[str, str]:
    """What a proof costs, and how near best response comes to what was proven."""
    units = []
    optima = []
    shares = []
    for maps in groups_of(uavs, GROUPS).values():
        seconds, best = solve(maps)
        units.append(seconds / unit)
        if best.proven:
            optima.append(best)
            found = [ckm.place(maps, "best_response", seed=seed).sum_rate for seed in range(3)]
            shares += [sum_rate / best.sum_rate for sum_rate in found]
    return {
        "groups proven": f"{len(optima)} of {len(units)}",
        "time": median_and_worst(units),
        "most work, in millions": f"{max(best.evaluations or 0 for best in optima) / 1e6:.2g}",
        "optima that starve a link": f"{np.mean([bool(best.starved) for best in optima]):.0%}",
        "`best_response` finds the optimum": f"{np.mean(np.array(shares) > 1 - 1e-9):.0%}",
        "its mean share": f"{np.mean(shares):.1%}",
        "its worst share": f"{min(shares):.1%}",
    }


def time_limits(uavs: int, unit: float) -> dict[str, str]:
    """Median and worst cost under each limit. A refusal counts as a proof that none meets it."""
    column = {}
    for name, options in LIMITS.items():
        units = []
        unproven = 0
        for maps in groups_of(uavs, FEW_GROUPS).values():
            started = time.process_time()
            try:
                unproven += not solve(maps, **options)[1].proven
            except ValueError as refusal:
                unproven += not str(refusal).startswith("No placement")
            units.append((time.process_time() - started) / unit)
        note = f", {unproven} unproven" if unproven else ""
        column[name] = median_and_worst(units) + note
    return column


def time_growth(uavs: int, unit: float) -> dict[str, str]:
    """The first stations of each city, at the default work limit."""
    column = {}
    for city in ckm.CITIES:
        seconds, best = solve(ckm.load_maps(city).select(range(uavs)))
        gap = (best.upper_bound or 0) / best.sum_rate - 1
        outcome = "proven" if best.proven else f"gap {gap:.0%}"
        column[city.title()] = f"{seconds / unit:.0f}, {outcome}"
    return column


def simulated_fields(uavs: int, seed: int) -> ckm.ChannelMaps:
    """Free space and 8 dB of shadowing, on the cities' grid, around stations placed at random."""
    rng = np.random.default_rng(seed)
    x = 5.0 * np.arange(69)
    y = 5.0 * np.arange(63)
    site = ckm.Site(x, y, 50, rng.uniform((0, 0, 2), (x[-1], y[-1], 2), (uavs, 3)))
    squared = ((site.cells - site.stations[:, None, :2]) ** 2).sum(axis=-1) + 48**2
    field = gs.SRF(gs.Exponential(dim=2, var=8**2, len_scale=40), mode_no=200)
    shadows = [field(site.cells.T, seed=int(rng.integers(2**31))) for _ in range(uavs)]
    return ckm.ChannelMaps(site, (-40 - 10 * np.log10(squared) + shadows).reshape(-1, *site.shape))


def time_best_response(uavs: int, unit: float) -> dict[str, str]:
    """Three sets of simulated fields, with the default 20 restarts."""
    runs = [
        cost(partial(ckm.place, simulated_fields(uavs, seed), "best_response")) for seed in range(3)
    ]
    seconds = max(seconds for seconds, _ in runs)
    first = np.mean([best.history[0] / best.sum_rate for _, best in runs])
    return {
        "`best_response`, worst of three": f"{seconds / unit:.2f}",
        "first start's share of the best": f"{first:.0%}",
    }


def main() -> None:
    with threadpool_limits(1):
        print_machine("numpy")
        unit = time_the_unit()
        print(f"One unit: {unit:.3f} s")
        print_table({f"K = {uavs}": time_proofs(uavs, unit) for uavs in range(2, 9)})
        print_table({f"K = {uavs}": time_other_searches(uavs, unit) for uavs in (2, 3, 4)})
        print_table({f"K = {uavs}": time_limits(uavs, unit) for uavs in (3, 4, 5)})
        print("\nA gap is the upper bound's excess over the best placement found.")
        print_table({f"K = {uavs}": time_growth(uavs, unit) for uavs in (8, 9, 10)})
        print_table({f"K = {uavs}": time_best_response(uavs, unit) for uavs in (5, 10, 20)})


if __name__ == "__main__":
    main()

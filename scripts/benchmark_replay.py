"""Place two UAVs by the readings of one real flight, and score them by those of another.

book/extending.md says where to get the data. This prints the tables of book/measurements.md, and
writes scores alone: no reading and no position.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from itertools import combinations, permutations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from outside_data import folder_holding
from timing import print_table
from tqdm import tqdm

import ckm_core as ckm

Array = NDArray[np.float64]
Row = dict[str, Any]
Flights = dict[str, ckm.Survey]

CELL = 20
HEIGHTS = (85, 90, 95, 100, 105, 110)
LTE_CELLS = (409, 420, 110)
FILES = [f"lte_drone/{height}m.csv.gz" for height in HEIGHTS]
FILES += ["powder/single_tx.csv", "powder/stations.csv"]
# A replay counts if there are this many grid cells to choose among.
LEAST_CHOICES = 50
METHODS = {
    "random": "Random cells",
    "paper": "The paper's method",
    "measured": "The best measured cells",
    "exact_plain": "`exact`, on plain Kriging",
    "robust_plain": "`robust`, on plain Kriging",
    "exact": "`exact`",
    "robust": "`robust`",
    "hindsight": "The scoring flight's own best",
}


def read_lte(folder: Path) -> Flights:
    logs = {height: folder / f"{height}m.csv.gz" for height in HEIGHTS}
    # The masts' positions are not published. These only fix the grid, as Kriging ignores them.
    start = pd.read_csv(logs[HEIGHTS[0]])[["Latitude", "Longitude"]].dropna().iloc[0]
    stations = pd.DataFrame({"name": LTE_CELLS, "height": 30, **start})
    return {
        f"{height} m": ckm.read_log(log, stations, 15, CELL, altitude=height)
        for height, log in logs.items()
    }


def read_powder_days(folder: Path) -> Flights:
    """A survey for each day, of the receivers that logged on every day."""
    log = pd.read_csv(folder / "single_tx.csv")
    stations = pd.read_csv(folder / "stations.csv")
    day = log["timestamp"].str[:10]
    always_on = (log[stations["name"]] != -101).groupby(day).any().all().to_numpy()
    return {
        str(date): ckm.read_log(
            rows,
            stations[always_on],
            transmit_dbm=30,
            cell=CELL,
            columns={"latitude": "tx_x_coord", "longitude": "tx_y_coord"},
            quantity="power",
            missing=[-101],
            altitude=1.5,  # carried by hand
        )
        for date, rows in log.groupby(day)
    }


def readings_on(site: ckm.Site, survey: ckm.Survey) -> Array:
    """A survey's mean readings in the cells of a site with the same origin; NaN elsewhere."""
    column, row = np.floor((survey.points - [site.x[0], site.y[0]]) / CELL + 0.5).astype(int).T
    inside = (column >= 0) & (column < len(site.x)) & (row >= 0) & (row < len(site.y))
    gain_db = np.full((len(survey.gain_db), *site.shape), np.nan)
    gain_db[:, row[inside], column[inside]] = survey.gain_db[:, inside]
    return gain_db


def mean_of_all_pairs(gain_db: Array) -> float:
    """The mean sum rate of two UAVs in cells drawn at random, from gains ``(2, cells)``."""
    radio = ckm.Network()
    snr = 10 ** ((gain_db + np.asarray(radio.power_dbm) - np.asarray(radio.noise_dbm)) / 10)
    return float(sum(np.log2(1 + own[:, None] / (1 + own)).mean() for own in snr))


def replay(choosing: ckm.Survey, scoring: ckm.Survey, seed: int) -> Iterator[Row]:
    """What each method promises from one survey of two stations, and delivers on the other."""
    site = choosing.site
    before, after = readings_on(site, choosing), readings_on(site, scoring)
    no_fly = np.isnan(before + after).any(axis=0)
    choices = site.cells[~no_fly.ravel()]
    if len(choices) < LEAST_CHOICES:
        return
    # No UAV may go where a reading is missing, so any gain will do there.
    measured, truth = (ckm.ChannelMaps(site, np.nan_to_num(g, nan=-200)) for g in (before, after))
    maps = ckm.build_maps(choosing)
    # A survey that is made by hand knows nothing of passes.
    plain = ckm.build_maps(ckm.Survey(site, choosing.points, choosing.gain_db, noise_db=None))
    start = np.random.default_rng(seed).choice(choices, 2, replace=False)
    placements = {
        "paper": ckm.place(plain, "dfo", no_fly=no_fly, start=start),
        "measured": ckm.place(measured, "exact", no_fly=no_fly),
        "exact_plain": ckm.place(plain, "exact", no_fly=no_fly),
        "robust_plain": ckm.place(plain, "robust", no_fly=no_fly),
        "exact": ckm.place(maps, "exact", no_fly=no_fly),
        "robust": ckm.place(maps, "robust", no_fly=no_fly),
        "hindsight": ckm.place(truth, "exact", no_fly=no_fly),
    }
    about = {"stations": " ".join(site.names or ()), "cells": len(choices)}
    by_chance = mean_of_all_pairs(after[:, ~no_fly])
    yield about | {"method": "random", "promised": np.nan, "delivered": by_chance}
    for method, placement in placements.items():
        delivered = ckm.sum_rate(truth, placement.positions)
        promised = np.nan if method == "hindsight" else placement.sum_rate
        row = about | {"method": method, "promised": promised, "delivered": delivered}
        if placement.interval is not None:
            low, high = placement.interval
            row["promised"] = placement.expected_sum_rate
            row |= {"low": low, "high": high, "held": float(low <= delivered <= high)}
        yield row


def replays(data: str, flights: Flights, orders: list[tuple[str, str]]) -> Iterator[Row]:
    """For each order of two flights, every pair of stations."""
    count = len(next(iter(flights.values())).gain_db)
    cases = [(*order, pair) for order in orders for pair in combinations(range(count), 2)]
    for seed, (first, second, pair) in enumerate(tqdm(cases, desc=data)):
        for row in replay(flights[first].select(pair), flights[second].select(pair), seed):
            yield {"data": data, "chosen_on": first, "scored_on": second} | row


def scores(folder: Path) -> pd.DataFrame:
    lte = read_lte(folder / "lte_drone")
    next_heights = [(f"{a} m", f"{b} m") for a, b in permutations(HEIGHTS, 2) if abs(a - b) == 5]
    days = read_powder_days(folder / "powder")
    rows = [*replays("LTE", lte, next_heights)]
    rows += replays("POWDER", days, list(permutations(days, 2)))
    return pd.DataFrame(rows)


def print_summary(table: pd.DataFrame) -> None:
    """Means over the replays."""
    for data, rows in table.groupby("data", sort=False):
        means = rows.groupby("method").mean(numeric_only=True).loc[list(METHODS)].rename(METHODS)
        columns = {
            "Promised": (means["promised"], ".2f"),
            "Delivered": (means["delivered"], ".2f"),
            "Promise off by": (means["promised"] / means["delivered"] - 1, "+z.0%"),
            "Interval held": (means["held"], ".0%"),
            "Its width": (means["high"] - means["low"], ".1f"),
        }
        print(f"\n{data}: {len(rows) // len(METHODS)} replays, in bit/s/Hz")
        print_table(
            {
                heading: {name: "" if np.isnan(v) else f"{v:{form}}" for name, v in values.items()}
                for heading, (values, form) in columns.items()
            }
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folder", type=Path, nargs="?", help="holds lte_drone/ and powder/ (CKM_DATA)"
    )
    parser.add_argument("--table", type=Path, help="a CSV file for the scores")
    given = parser.parse_args()
    folder = folder_holding(FILES, given.folder, parser)
    if given.table and not given.table.parent.is_dir():
        parser.error(f"There is no folder {given.table.parent} for the table.")

    table = scores(folder).round(4)
    if given.table:
        table.to_csv(given.table, index=False, lineterminator="\n")
    print_summary(table)


if __name__ == "__main__":
    main()

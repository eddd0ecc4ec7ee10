"""Compare the mapping methods on real measurements, and by the same protocol on the cities.

book/extending.md says where to get the data. This prints the tables of book/measurements.md, and
writes scores alone: no reading and no position. If the folder also holds lte_drone/, it goes on
to the replays of benchmark_replay.py.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import benchmark_replay
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from outside_data import folder_holding
from scipy import io, stats
from scipy.spatial import KDTree
from timing import print_table
from tqdm import tqdm

import ckm_core as ckm
from ckm_core.mapping import fit_variogram
from ckm_core.mapping.build import METHODS as ESTIMATORS

Array = NDArray[np.float64]
Folds = NDArray[np.intp]
Row = dict[str, Any]
# The name of the data, its kind, the name of the station, and its survey.
Case = tuple[str, str, str, ckm.Survey]

FLIGHTS = {"AERPAW 50 m": "plotdata2.mat", "AERPAW 70 m": "plotdata3.mat"}
FILES = [f"aerpaw/{name}" for name in (*FLIGHTS.values(), "stations.csv")]
FILES += ["powder/single_tx.csv", "powder/stations.csv"]
# The tower sends 10 dBm, and its readings are 98 dB above dBm.
AERPAW_OFFSET_DB = 108
# A receiver counts if it was heard in this many cells.
LEAST_CELLS = 1000
GRIDS: dict[str, list[dict[str, Any]]] = {
    "knn": [{"k": k} for k in (1, 2, 5, 10, 20, 50, 100, 200)],
    "idw": [{"power": power} for power in (1, 2, 3, 4, 6)],
}
# As many samples as station_kriging gives its own likelihood.
LIKELIHOOD_SAMPLES = 500
LIKELIHOOD = "kriging by likelihood"
METHODS = ("los", "knn", "idw", "kriging", LIKELIHOOD, "station_kriging", "building_kriging")


def read_flight(folder: Path, name: str) -> ckm.Survey:
    arrays = io.loadmat(folder / name)
    headings = {"mY": "latitude", "mX": "longitude", "mZ": "altitude", "RSRP": "rsrp"}
    log = pd.DataFrame({heading: arrays[key].ravel() for key, heading in headings.items()})
    return ckm.read_log(log, folder / "stations.csv", AERPAW_OFFSET_DB)


def read_powder(folder: Path) -> ckm.Survey:
    """The fixed receivers with enough readings, in the order of a seeded shuffle."""
    survey = ckm.read_log(
        folder / "single_tx.csv",
        folder / "stations.csv",
        transmit_dbm=30,
        columns={"latitude": "tx_x_coord", "longitude": "tx_y_coord"},
        quantity="power",
        missing=[-101],
        altitude=1.5,  # carried by hand
    )
    enough = np.flatnonzero(np.isfinite(survey.gain_db).sum(axis=1) >= LEAST_CELLS)
    return survey.select(np.random.default_rng(0).permutation(enough))


def part(survey: ckm.Survey, kept: NDArray[Any]) -> ckm.Survey:
    return replace(survey, points=survey.points[kept], gain_db=survey.gain_db[:, kept])


def each_station(data: str, kind: str, survey: ckm.Survey, count: int) -> Iterator[Case]:
    names = survey.site.names or [str(k) for k in range(len(survey.gain_db))]
    for k, name in enumerate(names[:count]):
        yield data, kind, name, part(survey.select([k]), np.isfinite(survey.gain_db[k]))


def tuned(method: str, training: ckm.Survey, folds: Folds) -> dict[str, Any]:
    """A method's options, chosen from the training folds alone."""
    if method == LIKELIHOOD:
        some = part(training, np.random.default_rng(0).permutation(len(folds))[:LIKELIHOOD_SAMPLES])
        return {"model": fit_variogram(some.points, some.gain_db[0], criterion="likelihood")}
    fewest = len(folds) - np.bincount(folds).max()
    grid = [options for options in GRIDS[method] if options.get("k", 1) <= fewest]
    errors = [np.abs(ckm.cross_validate(training, folds, method, **o)).mean() for o in grid]
    return grid[np.argmin(errors)]


def held_out(survey: ckm.Survey, folds: Folds, method: str) -> tuple[Array, Array]:
    """The error of each reading, and its expected deviation, or NaN if the method has none."""
    errors, std = np.full((2, *survey.gain_db.shape), np.nan)
    if method == "los":  # with no frequency its level is fitted, as uncalibrated readings need
        unknown = replace(survey, site=replace(survey.site, frequency=None))
        return ckm.cross_validate(unknown, folds, method), std
    if method.endswith("kriging"):
        return ckm.cross_validate(survey, folds, method, return_std=True)
    for fold in np.unique(folds):
        held = folds == fold
        options = tuned(method, part(survey, ~held), folds[~held])
        # Each fold has its own options, which cross_validate cannot take, so we go one level down.
        estimator = ESTIMATORS[method.split()[0]](part(survey, ~held), **options)
        estimate = estimator(0, survey.points[held])
        errors[0, held] = estimate.gain_db - survey.gain_db[0, held]
        if estimate.std_db is not None:
            std[0, held] = np.hypot(estimate.std_db, estimate.noise_db)
    return errors, std


def describe(survey: ckm.Survey) -> Row:
    """What the readings are like, whatever the method."""
    points = survey.points
    values = survey.gain_db[0]
    site = survey.site
    across = np.hypot(*(points - site.stations[0, :2]).T)
    distance = np.hypot(across, site.altitude - site.stations[0, 2])
    nearest = KDTree(points).query(points, 2)[1][:, 1]
    model = fit_variogram(points, values)
    return {
        "deviation_db": values.std(),
        "about_trend_db": np.std(values + 20 * np.log10(distance)),
        "neighbour_db": np.sqrt(np.mean((values - values[nearest]) ** 2) / 2),
        "nugget_db": np.sqrt(model.nugget),
        "scale_m": model.len_scale,
    }


def median_gap(points: Array, folds: Folds) -> float:
    """From a held-out point to the nearest training point, in metres."""
    gaps = [KDTree(points[folds != f]).query(points[folds == f])[0] for f in np.unique(folds)]
    return float(np.median(np.concatenate(gaps)))


def scores(case: Case, deals: int) -> Iterator[Row]:
    data, kind, station, survey = case
    about = describe(survey)
    for seed in range(deals):
        folds = ckm.block_folds(survey, size=100, count=5, seed=seed)
        for method in METHODS if survey.site.buildings else METHODS[:-1]:
            errors, std = held_out(survey, folds, method)
            inside = np.abs(errors) <= stats.norm.ppf(0.95) * std
            yield {
                "data": data,
                "kind": kind,
                "station": station,
                "seed": seed,
                "method": method,
                "points": errors.size,
                "error_db": np.abs(errors).mean(),
                "rmse_db": np.sqrt(np.mean(errors**2)),
                "coverage": np.nan if np.isnan(std).all() else inside.mean(),
                "gap_m": median_gap(survey.points, folds),
            } | about


def print_summary(table: pd.DataFrame) -> None:
    """Means over stations and deals. A range is that of the deals' means."""
    table = table.assign(data=table["data"].where(table["kind"] == "measured", "Cities"))
    deals = table.groupby(["data", "method", "seed"], sort=False).mean(numeric_only=True)
    errors = deals["error_db"].unstack("method")
    deals["ratio"] = errors.div(errors["kriging"], axis=0).stack().swaplevel()
    formats = {"error_db": ".2f", "ratio": ".3f", "rmse_db": ".2f", "coverage": ".0%"}
    for score, form in formats.items():
        summary = deals[score].dropna().groupby(["data", "method"]).agg(["mean", "min", "max"])
        text = summary.map(f"{{:{form}}}".format)
        cells = (text["mean"] + " (" + text["min"] + " to " + text["max"] + ")").unstack("data")
        cells = cells.loc[[m for m in METHODS if m in cells.index], table["data"].unique()]
        print(f"\n{score}")
        print_table(cells.fillna("").to_dict())
    about = table.groupby("data", sort=False)[["points", *table.columns[-6:]]].median()
    print("\nmedians over the stations")
    print_table(about.T.map("{:,.1f}".format).to_dict())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="holds aerpaw/ and powder/ (CKM_DATA)")
    parser.add_argument("--table", type=Path, help="a CSV file for the scores")
    parser.add_argument("--deals", type=int, default=3, help="deals of the blocks (3)")
    parser.add_argument("--receivers", type=int, default=6, help="of POWDER's, at most (6)")
    parser.add_argument("--cities", nargs="*", default=ckm.CITIES, choices=ckm.CITIES)
    given = parser.parse_args()
    folder = folder_holding(FILES, given.folder, parser)
    if min(given.deals, given.receivers) < 1:
        parser.error("--deals and --receivers must be at least 1.")
    if given.table and not given.table.parent.is_dir():
        parser.error(f"There is no folder {given.table.parent} for the table.")

    cases: list[Case] = []
    for data, name in FLIGHTS.items():
        cases += each_station(data, "measured", read_flight(folder / "aerpaw", name), 1)
    powder = read_powder(folder / "powder")
    cases += each_station("POWDER", "measured", powder, given.receivers)
    for city in given.cities:
        cases += each_station(city, "simulated", ckm.fly_lines(ckm.load_maps(city), 50), 8)

    table = pd.DataFrame(row for case in tqdm(cases) for row in scores(case, given.deals))
    if given.table:
        table.round(4).to_csv(given.table, index=False, lineterminator="\n")
    print_summary(table)
    if all((folder / name).is_file() for name in benchmark_replay.FILES):
        benchmark_replay.print_summary(benchmark_replay.scores(folder))


if __name__ == "__main__":
    main()

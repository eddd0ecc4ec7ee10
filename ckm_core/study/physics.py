"""The experiment of chapter 10: maps that know the station's position, or the buildings too."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import ndimage, stats

from .. import Buildings, ChannelMaps, Site, Survey, place
from ..mapping.physics.propagation import BuriedStationWarning
from ..site import cell_numbers
from .estimates import StationMap, maps_of, on_measured, placement_score, station_map
from .protocol import Group, Row, Settings, survey_of, truth_of

METHODS = ("kriging", "station_kriging", "building_kriging")
SURVEYS = (("lines", 75), ("scattered", 300))
# The survey on which chapter 8 places UAVs.
PLACEMENT_SURVEY = ("lines", 50)
PLACEMENT_METHODS = ("kriging", "building_kriging")
# Metres. Anything lower is ground.
_LOWEST_ROOF = 2


def _wrong_heights(
    right: Buildings, station: complex, rng: np.random.Generator, *, metres: float
) -> Buildings:
    """Each block, a set of buildings that touch, is too high or too low by this deviation."""
    built = right.heights > _LOWEST_ROOF
    block, count = ndimage.label(built)
    error = rng.normal(0, metres, count + 1)[block]
    return replace(right, heights=np.maximum(right.heights + built * error, 0))


def _shifted(
    right: Buildings, station: complex, rng: np.random.Generator, *, metres: float
) -> Buildings:
    """All the buildings have moved this far, in one random direction."""
    shift = metres * np.exp(2j * np.pi * rng.random())
    return replace(right, x=right.x + shift.real, y=right.y + shift.imag)


def _block_missing(right: Buildings, station: complex, rng: np.random.Generator) -> Buildings:
    """The block that is nearest to the station is gone."""
    built = right.heights > _LOWEST_ROOF
    block, _ = ndimage.label(built)
    distance = np.abs(right.x + 1j * right.y[:, None] - station)
    nearest = block[built][distance[built].argmin()]
    return replace(right, heights=np.where(block == nearest, 0, right.heights))


# What can be wrong with building data, by its name in the table.
Fault = Callable[[Buildings, complex, np.random.Generator], Buildings]
FAULTS: dict[str, Fault] = {
    "heights 3 m": partial(_wrong_heights, metres=3),
    "shifted 3 m": partial(_shifted, metres=3),
    "shifted 10 m": partial(_shifted, metres=10),
    "block missing": _block_missing,
}


def with_fault(site: Site, fault: str, stations: Iterable[int], rng: np.random.Generator) -> Site:
    """The site with wrong buildings: the fault strikes once for each of these stations."""
    assert site.buildings is not None
    buildings = site.buildings
    for station in stations:
        buildings = FAULTS[fault](buildings, complex(*site.stations[station, :2]), rng)
    return replace(site, buildings=buildings)


def physics(city: str, group: Group, seed: int, settings: Settings) -> Iterator[Row]:
    """For one station, the error of its maps; for a group, the exact placement on them.

    Each row holds one ``quantity`` and its ``value``.
    """
    one_station = len(group) == 1
    trials = [(*kind, method, "right") for kind in SURVEYS for method in METHODS]
    if one_station:
        trials += [(*SURVEYS[0], "building_kriging", fault) for fault in FAULTS]
    else:
        trials += [(*PLACEMENT_SURVEY, method, "right") for method in PLACEMENT_METHODS]
    for pattern, size, method, buildings in trials:
        survey = survey_of(city, pattern, size, seed)
        if one_station:
            estimate = _estimate(survey, group[0], method, buildings, seed)
            scores = _map_scores(estimate, truth_of(city).select(group), survey)
        else:
            # With the deviations, these are the maps that the single stations have built.
            chosen = place(maps_of(survey, group, method, with_std=True), "exact")
            scores = {
                "share": placement_score(city, group, chosen)["share"],
                "on_measured": on_measured(chosen, survey).mean(),
            }
        row = {"pattern": pattern, "size": size, "maps": method, "buildings": buildings}
        for quantity, value in scores.items():
            yield row | {"quantity": quantity, "value": float(value)}


def _estimate(survey: Survey, station: int, method: str, buildings: str, seed: int) -> StationMap:
    """One station's map, from the right buildings or from those that a fault has spoilt."""
    if buildings == "right":
        return station_map(survey, station, method, with_std=True)
    rng = np.random.default_rng([seed, station])
    survey = replace(survey, site=with_fault(survey.site, buildings, [station], rng))
    # A shift may bury the station: that is part of the fault.
    with warnings.catch_warnings(action="ignore", category=BuriedStationWarning):
        return station_map(survey, station, method, with_std=True)


def _map_scores(estimate: StationMap, truth: ChannelMaps, survey: Survey) -> Row:
    """The mean absolute error, and the coverage of the 90% interval, on unmeasured cells."""
    assert estimate.std_db is not None
    unmeasured = truth.site.flyable.copy()
    unmeasured.flat[cell_numbers(truth.site, survey.points)] = False
    error = np.abs(estimate.gain_db - truth.gain_db[0])[unmeasured]
    inside = error <= stats.norm.ppf(0.95) * estimate.std_db[unmeasured]
    return {"unmeasured_error_db": error.mean(), "coverage": inside.mean()}

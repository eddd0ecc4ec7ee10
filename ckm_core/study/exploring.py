"""The experiment of chapter 14: every way of surveying, at the same four distances.

Metres are counted as in ``refining.py``. The planner takes off from a random flyable cell.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from .. import Placement, Site, Survey, explore, fly_lines, place, sum_rate
from ..common.checks import Array
from ..common.routes import step_lengths
from ..mapping.physics.propagation import BuriedStationWarning
from ..refining.evidence import Evidence
from ..refining.loop import fly
from ..refining.policy import OPTIMISM, Policy, conclude
from .estimates import maps_of, measured_maps, placement_score
from .field_conditions import (
    DRIFT,
    FLOOR_DB,
    RADIOS,
    SURVEY_FAULTS,
    best_known,
    field_readings,
    field_survey,
    maps_with_std,
)
from .physics import FAULTS, with_fault
from .protocol import Group, Row, Settings, optimum_of, survey_of, truth_of, truth_of_group
from .refining import length, metres_of_rounds, short_route

# For each distance in metres, the planned surveys that come near it: lines, and random cells.
LINE_COUNTS = {800: 2, 1250: 3, 2500: 7, 5000: 15}
CELL_COUNTS = {800: 10, 1250: 22, 2500: 90, 5000: 360}
DISTANCES = tuple(LINE_COUNTS)
# That of the paper's lines, at which the faults and the field are tried.
USUAL_DISTANCE = 2500


@cache
def _planned(city: str, pattern: str, distance: int, seed: int) -> Survey:
    """A survey of all the city's stations, in the order flown. The seed shifts centred lines."""
    truth = truth_of(city)
    if pattern == "scattered":
        points = short_route(survey_of(city, pattern, CELL_COUNTS[distance], seed).points)
        return Survey(truth.site, points, truth.lookup(points))
    width = np.ptp(truth.site.bounds[:, 0])
    spacing = width / LINE_COUNTS[distance]
    return fly_lines(truth, spacing, offset=spacing / 2 - 7.5 + 5 * seed)


def _row(city: str, group: Group, method: str, distance: int, metres: float, at: Placement) -> Row:
    promised = at.sum_rate / optimum_of(city, group)
    return {
        "conditions": "ideal",
        "method": method,
        "distance": distance,
        "metres": round(metres),
        "share": placement_score(city, group, at)["share"],
        "promised": promised,
        "low": promised,
        "high": promised,
    }


def _refined(city: str, group: Group, pattern: str, distance: int) -> Row:
    """Refinement from the next shorter survey, for as many rounds as the distance allows."""
    truth = truth_of_group(city, group)
    shorter = DISTANCES[max(DISTANCES.index(distance) - 1, 0)]
    start = _planned(city, pattern, shorter, 0).select(group)
    evidence = Evidence(start)
    rounds = []
    metres = length(start.points)
    for points in Policy(evidence, None, 0, OPTIMISM).rounds(distance):
        rounds.append(points)
        further = length(start.points) + metres_of_rounds(start.points[-1], rounds, len(group))
        if further > distance:
            break
        fly(evidence, [points], truth.lookup)
        metres = further
    return _row(city, group, f"refine from {pattern}", distance, metres, conclude(evidence, None))


def _explored(city: str, group: Group, method: str, site: Site, longest: int) -> Iterator[Row]:
    """What ``explore`` returns at each distance. A longer flight begins with the shorter ones."""
    truth = truth_of_group(city, group)
    # A shift may bury a station: that is part of the fault.
    with warnings.catch_warnings(action="ignore", category=BuriedStationWarning):
        _, survey = explore(
            site, truth.lookup, longest, start=_take_off(group, site), progress=False
        )
    steps = step_lengths(survey.points)
    flown = np.r_[0, steps.cumsum()]
    for distance in DISTANCES[: DISTANCES.index(longest) + 1]:
        count = np.count_nonzero(flown <= distance)
        part = Survey(site, survey.points[:count], survey.gain_db[:, :count])
        best = place(measured_maps(part, tuple(range(len(group)))), "exact")
        yield _row(city, group, method, distance, flown[count - 1], best)


def _take_off(group: Group, site: Site) -> Array:
    return np.random.default_rng(group).choice(site.flyable_cells)


def _field_row(city: str, group: Group, method: str, survey: Survey, at: Placement) -> Row:
    rate = sum_rate(truth_of_group(city, group), at.positions, RADIOS, drift=DRIFT)
    best = best_known(city, group)
    assert at.interval is not None
    assert at.expected_sum_rate is not None
    low, high = at.interval
    return {
        "conditions": "field",
        "method": method,
        "distance": USUAL_DISTANCE,
        "metres": round(length(survey.points)),
        "share": rate / best,
        "promised": at.expected_sum_rate / best,
        "low": low / best,
        "high": high / best,
    }


def _in_the_field(city: str, group: Group) -> Iterator[Row]:
    """The planner, and lines with the buildings. Lines without them are in the table ``field``."""
    truth = truth_of_group(city, group)
    rng = np.random.default_rng(group)
    chosen, survey = explore(
        truth.site,
        lambda points: field_readings(truth, points, rng),
        USUAL_DISTANCE,
        noise_db=SURVEY_FAULTS["noise_db"],
        floor_db=FLOOR_DB,
        network=RADIOS,
        drift=DRIFT,
        start=_take_off(group, truth.site),
        progress=False,
    )
    yield _field_row(city, group, "explore", survey, chosen)
    survey = field_survey(city, 0, "censored")
    chosen = place(maps_with_std(survey, group, "building_kriging"), "robust", RADIOS, drift=DRIFT)
    yield _field_row(city, group, "lines with buildings", survey, chosen)


def exploring(city: str, group: Group, seed: int, settings: Settings) -> Iterator[Row]:
    """The planned surveys for every seed. The others take long, and run for seed 0 alone."""
    for pattern in ("lines", "scattered"):
        for distance in DISTANCES:
            survey = _planned(city, pattern, distance, seed)
            # A few cells may show no correlation. The search then takes the best of them.
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                best = place(maps_of(survey, group, "kriging"), "exact")
                refined = [] if seed else [_refined(city, group, pattern, distance)]
            yield _row(city, group, pattern, distance, length(survey.points), best)
            yield from refined
    if seed:
        return
    site = truth_of_group(city, group).site
    yield from _explored(city, group, "explore", site, DISTANCES[-1])
    yield from _explored(city, group, "no buildings", replace(site, buildings=None), DISTANCES[-1])
    for fault in FAULTS:
        # A missing block is missing beside every station.
        stations = range(len(group) if fault == "block missing" else 1)
        wrong = with_fault(site, fault, stations, np.random.default_rng(group))
        yield from _explored(city, group, fault, wrong, USUAL_DISTANCE)
    yield from _in_the_field(city, group)

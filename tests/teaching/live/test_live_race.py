"""The race of a reader's route against lines and the planner, against ckm_core."""

import numpy as np
import pytest
from reader import assert_it_answers_mouse_touch_and_keys, numbers

import ckm_core as ckm
from ckm_core.study.estimates import measured_maps
from ckm_core.teaching.live import race, route


@pytest.fixture(scope="module")
def truth():
    return ckm.load_maps("munich").select([0, 1])


@pytest.fixture(scope="module")
def figure(truth):
    return race.race_a_route(truth)


def press(live, name):
    live.get_by_role("button", name=name, exact=True).click()


def assert_agrees(live, truth):
    racers = numbers(live)
    optimum = ckm.place(truth, "exact").sum_rate
    rows = live.locator("tbody tr").all_inner_texts()
    for racer, row in zip(racers, rows, strict=True):
        waypoints = np.array(racer["waypoints"], dtype=float)
        points = route.crossed_cells(truth.site, waypoints)
        assert sorted(racer["samples"]) == sorted(points.tolist())
        read = measured_maps(ckm.Survey(truth.site, points, truth.lookup(points)), (0, 1))
        rate = ckm.place(read, "exact").sum_rate
        assert racer["rate"] == pytest.approx(rate, abs=1e-4)
        assert float(row.split()[-1].rstrip("%")) == pytest.approx(100 * rate / optimum, abs=0.051)
        length = np.linalg.norm(np.diff(waypoints, axis=0), axis=1).sum()
        assert 0.97 * racers[0]["length"] < length <= racers[0]["length"] + 1e-6
    return racers


def test_the_rivals_fly_as_far_and_are_scored_alike(start, figure, truth):
    live = start(figure)
    yours, lines, planner = assert_agrees(live, truth)
    best, survey = ckm.explore(truth.site, truth.lookup, yours["length"])
    assert planner["waypoints"] == survey.points.tolist()
    assert planner["rate"] == pytest.approx(best.sum_rate, abs=1e-4)

    assert (round(yours["length"]), planner["rate"] > lines["rate"]) == (640, True)
    printed = [figure.views[name]() for name in ("That route", "The lines", "The planner")]
    for view, row in zip(printed, live.locator("tbody tr").all_inner_texts(), strict=True):
        assert view.axes[0].get_title() == f"{row.split()[-1]} of the optimum"

    for _ in range(5):
        press(live, "Add a waypoint")
    for name in ("Lines", "Planner", "Truth"):
        press(live, name)
    assert assert_agrees(live, truth)[0]["length"] > yours["length"] + 300
    press(live, "Start again")
    assert numbers(live)[0] == yours


def test_it_answers_mouse_touch_and_keys(start, figure):
    assert_it_answers_mouse_touch_and_keys(start(figure))


def test_it_takes_two_stations():
    with pytest.raises(ValueError, match="2 stations"):
        race.race_a_route(ckm.load_maps("munich"))

"""The survey route that a reader draws, against ckm_core."""

import numpy as np
import pytest
from reader import assert_it_answers_mouse_touch_and_keys, drag, middle, numbers
from scipy.spatial.distance import cdist

import ckm_core as ckm
from ckm_core.teaching.live import route


@pytest.fixture(scope="module")
def truth():
    return ckm.load_maps("munich").select([0, 1])


@pytest.fixture(scope="module")
def tuning():
    return ckm.fly_lines(ckm.load_maps("munich").select([8, 9, 10, 11]), 50)


@pytest.fixture(scope="module")
def figure(truth, tuning):
    return route.draw_a_route(truth, tuning)


@pytest.fixture(scope="module")
def assert_agrees(truth, tuning):
    model = route._typical_variogram(tuning)
    optimum = ckm.place(truth, "exact").sum_rate
    cells = truth.site.flyable_cells

    def compare(live, station=1):
        shown = numbers(live)
        waypoints = np.array(shown["waypoints"], dtype=float)
        points = route.crossed_cells(truth.site, waypoints)
        assert sorted(shown["samples"]) == sorted(points.tolist())
        maps = ckm.build_maps(ckm.Survey(truth.site, points, truth.lookup(points)), model=model)
        assert np.allclose(shown["shownDb"], maps.lookup(cells)[station], rtol=0, atol=1e-3)

        # Placements can tie, so it is the rates that must agree.
        promised = ckm.place(maps, "exact").sum_rate
        true = ckm.sum_rate(truth, shown["positions"])
        assert ckm.sum_rate(maps, shown["positions"]) == pytest.approx(promised, abs=1e-4)
        assert shown["promisedRate"] == pytest.approx(promised, abs=1e-3)
        assert shown["trueRate"] == pytest.approx(true, abs=1e-4)

        texts = live.locator("tbody :is(td, th)").all_inner_texts()
        printed = [float(text.rstrip("%")) for text in texts if text[0].isdigit()]
        length = np.linalg.norm(np.diff(waypoints, axis=0), axis=1).sum()
        flight = [length, len(points), cdist(cells, points).min(axis=1).max()]
        rates = [10 * promised, 100 * promised / optimum, 10 * true, 100 * true / optimum]
        mae = ckm.mean_absolute_error(maps, truth, skip=points)
        assert printed.pop(3) == pytest.approx(mae, abs=0.051)
        assert printed == pytest.approx(flight + rates, abs=0.51)
        if "flown" in status(live):
            assert status(live) == f"{length:.0f} m flown: {true / optimum:.0%} of the optimum"

    return compare


def status(live):
    return live.get_by_role("status").inner_text()


def press(live, name):
    live.get_by_role("button", name=name, exact=True).click()


def pixel_of(live, site, point):
    plot = live.locator(".ckm-marks")
    middle(plot)
    box = plot.bounding_box()
    across, up = (point - site.bounds[0]) / np.ptp(site.bounds, axis=0)
    return np.array([box["x"] + across * box["width"], box["y"] + (1 - up) * box["height"]])


def move_waypoint(live, site, n, point):
    now = numbers(live)["waypoints"][n]
    shift = pixel_of(live, site, point) - pixel_of(live, site, now)
    handle = live.locator("[data-handle]").nth(n)
    handle.focus()  # brings it to the front
    drag(handle, *shift)


@pytest.mark.parametrize(
    ("end", "crossed"),
    [
        ([0, 0], [[0, 0]]),
        ([10, 0], [[0, 0], [5, 0], [10, 0]]),
        ([10, 10], [[0, 0], [5, 5], [10, 10]]),
        ([10, 5], [[0, 0], [5, 0], [5, 5], [10, 5]]),
    ],
)
def test_a_leg_reads_the_cells_that_it_enters(truth, end, crossed):
    assert route.crossed_cells(truth.site, np.array([[0, 0], end])).tolist() == crossed


def test_it_agrees_wherever_the_route_goes(start, figure, truth, assert_agrees):
    live = start(figure)
    assert_agrees(live)
    assert status(live).split(": ")[1] in figure.still.axes[0].get_title()
    on_route = []
    for n, shift in enumerate(np.random.default_rng(0).uniform(-130, 130, (8, 2))):
        drag(live.locator("[data-handle]").nth(n % 4), *shift)
        assert_agrees(live)
        shown = numbers(live)
        on_route += [position in shown["samples"] for position in shown["positions"]]
    assert np.mean(on_route) > 0.7  # as the chapter says
    press(live, "0")
    assert_agrees(live, station=0)
    press(live, "Truth")
    assert np.allclose(numbers(live)["shownDb"], truth.lookup(truth.site.flyable_cells)[0])


def test_the_papers_lines_hold_the_papers_survey(start, figure, truth, assert_agrees):
    live = start(figure)
    press(live, "The paper's lines")
    assert_agrees(live)
    samples = numbers(live)["samples"]
    assert all(point in samples for point in ckm.fly_lines(truth, 50).points.tolist())


def test_waypoints_are_added_and_undone(start, figure, truth, assert_agrees):
    live = start(figure, width=390)
    states = [numbers(live)]
    live.page.touchscreen.tap(*pixel_of(live, truth.site, [-100, -100]))
    assert numbers(live)["waypoints"][4:] == [[-100, -100]]
    states.append(numbers(live))
    press(live, "Add a waypoint")
    assert_agrees(live)
    gaps = cdist(truth.site.flyable_cells, states[-1]["samples"]).min(axis=1)
    added = numbers(live)["waypoints"][5:]
    assert cdist(added, states[-1]["samples"]).min() == pytest.approx(gaps.max())
    for _ in range(2):
        states.append(numbers(live))
        drag(live.locator("[data-handle]").nth(1), -30, 30)
    states.append(numbers(live))
    press(live, "Start again")
    assert numbers(live) == states[0]
    for state in reversed(states):
        press(live, "Undo")
        assert numbers(live) == state
        assert live.locator("[data-handle]").count() == len(state["waypoints"])
    assert live.get_by_role("button", name="Undo").is_disabled()


def test_a_route_of_one_or_two_cells_still_gives_a_placement(start, figure, truth, assert_agrees):
    live = start(figure)
    for n in range(4):
        move_waypoint(live, truth.site, n, [0, 0])
    assert numbers(live)["samples"] == [[0, 0]]
    assert_agrees(live)
    live.locator("[data-handle]").last.press("ArrowRight")
    assert len(numbers(live)["samples"]) == 2
    assert_agrees(live)
    assert "NaN" not in live.inner_html()


@pytest.mark.parametrize(
    ("taps", "notice"),
    [
        ([[-160 + 40 * n, [-150, 150][n % 2]] for n in range(9)], "550 readings"),
        ([[[-170 + 20 * n, 170 - 20 * n][n % 2], 0] for n in range(8)] * 3, "3000 m"),
        ([[-160 + 20 * (n % 15), -140 + 25 * (n // 15)] for n in range(30)], "30 waypoints"),
    ],
)
def test_it_says_when_a_limit_is_met(start, figure, truth, assert_agrees, taps, notice):
    live = start(figure)
    for point in taps:
        x, y = pixel_of(live, truth.site, point)
        # Straight to the plot, since a waypoint may lie there already.
        live.locator(".ckm-marks").dispatch_event("click", {"clientX": x, "clientY": y})
        if "at most" in status(live):
            break
    assert notice in status(live)
    shown = numbers(live)
    assert shown["length"] <= route.LIMITS["metres"]
    assert len(shown["samples"]) <= route.LIMITS["readings"]
    assert len(shown["waypoints"]) <= route.LIMITS["waypoints"]
    assert_agrees(live)
    press(live, "Undo")
    assert "flown" in status(live)


def test_it_works_on_a_phone(start, figure):
    assert_it_answers_mouse_touch_and_keys(start(figure, width=390))


def test_three_stations_are_refused(munich, tuning):
    with pytest.raises(ValueError, match="2 stations, not 3"):
        route.draw_a_route(munich, tuning)

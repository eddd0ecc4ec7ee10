"""The UAVs that a reader shakes, against ckm_core."""

import numpy as np
import pytest
from matplotlib.text import Text
from reader import assert_it_answers_mouse_touch_and_keys, drag, numbers
from scipy.stats import norm

import ckm_core as ckm
from ckm_core.teaching.live.shake import REACH, shake_uavs

NETWORKS = {
    "plain": ckm.Network(),
    "capped": ckm.Network(max_sinr_db=30),
    "uneven": ckm.Network([20, 30], [-100, -90], [1, 2], [np.inf, 25]),
}
# A UAV may drift over a tower, and the library warns of a rate that is read there.
pytestmark = pytest.mark.filterwarnings("ignore:The cell at .* is not flyable")


@pytest.fixture(scope="module")
def pair(munich):
    return munich.select([0, 1])


@pytest.fixture(scope="module")
def placements(pair):
    return {"Perfect optimum": ckm.place(pair), "Hovering": ckm.place(pair, "hover")}


@pytest.fixture
def figure(pair, placements):
    return shake_uavs(pair, ckm.Network(), placements)


def press(live, label):
    live.get_by_role("button", name=label).press("Enter")


def rate_when_blown(maps, positions, shifts, network=None):
    return ckm.sum_rate(maps, np.clip(np.add(positions, shifts), *maps.site.bounds), network)


def changes_round(maps, positions, network=None):
    """``[k, row, column]``, one placement at a time."""
    steps = np.arange(-REACH, REACH + 1)
    shifts = [(x, y) * maps.site.cell_size for y in steps for x in steps]
    rates = [
        rate_when_blown(maps, positions, np.outer(moves, shift), network)
        for moves in np.eye(2)
        for shift in shifts
    ]
    return np.reshape(rates, (2, len(steps), -1)) - ckm.sum_rate(maps, positions, network)


def assert_agrees(live, maps, network):
    shown = numbers(live)
    positions = shown["positions"]
    still = ckm.sum_rate(maps, positions, network)
    mean = ckm.sum_rate(maps, positions, network, drift=shown["drift"])
    changes = changes_round(maps, positions, network)
    assert shown["still"] == pytest.approx(still, abs=1e-4)
    assert shown["mean"] == pytest.approx(mean, rel=0.005)  # the library samples the drift
    assert np.ravel(shown["changes"]) == pytest.approx(changes.ravel(), abs=1e-4)
    row = live.get_by_role("row", name=shown["name"]).locator("td").all_inner_texts()
    assert [float(text) for text in row] == pytest.approx([still, shown["mean"]], abs=0.051)


@pytest.mark.parametrize("network", NETWORKS.values(), ids=NETWORKS)
def test_it_agrees_at_any_drift_wherever_the_uavs_go(start, pair, placements, network):
    live = start(shake_uavs(pair, network, placements))
    assert numbers(live)["drift"] == 0
    for name, placement in placements.items():
        press(live, name)
        assert numbers(live)["positions"] == placement.positions.tolist()
        assert_agrees(live, pair, network)
        live.get_by_role("slider").fill("2.5")
        assert_agrees(live, pair, network)
    for k, drift in enumerate(["0.5", "4", "7.5", "10"]):
        drag(live.locator("[data-handle]").nth(k % 2), *np.random.default_rng(k).normal(0, 50, 2))
        live.get_by_role("slider").fill(drift)
        assert numbers(live)["name"] == "Your placement"
        assert_agrees(live, pair, network)


def test_a_uav_drifts_off_the_map_and_over_closed_cells(start, random_maps):
    maps = random_maps(0)
    maps = ckm.ChannelMaps(maps.site, maps.gain_db.round(2))
    assert not maps.site.flyable.all()
    live = start(shake_uavs(maps, ckm.Network(), {"Best": ckm.place(maps)}))
    live.get_by_role("slider").press("End")
    shown = numbers(live)
    site = maps.site

    def chances(centres, target):
        """An edge cell takes all that falls beyond it."""
        borders = [-np.inf, *(centres[1:] + centres[:-1]) / 2, np.inf]
        return np.diff(norm.cdf(borders, target, 10))

    first, second = (
        np.outer(chances(site.y, y), chances(site.x, x)).ravel() for x, y in shown["positions"]
    )
    rates = [[ckm.sum_rate(maps, [a, b]) for b in site.cells] for a in site.cells]
    assert shown["mean"] == pytest.approx(first @ rates @ second, rel=3e-4)
    changes = changes_round(maps, shown["positions"])
    assert np.ravel(shown["changes"]) == pytest.approx(changes.ravel(), abs=1e-4)


def test_the_status_says_what_is_lost_or_gained(start, figure, pair, placements):
    live = start(figure)
    live.get_by_role("slider").fill("5")
    for (name, placement), verb in zip(placements.items(), ["costs", "adds"], strict=True):
        press(live, name)
        change = ckm.sum_rate(pair, placement.positions, drift=5) / placement.sum_rate - 1
        assert f"{verb} {abs(change):.0%}" in live.locator(".ckm-status").inner_text()


@pytest.mark.parametrize(("motion", "count"), [("no-preference", 8), ("reduce", 1)])
def test_a_shake_plays_its_gusts_and_stops(browser, start, figure, pair, motion, count):
    # A stopped clock stops every tab of its window, so this test needs one of its own.
    live = start(figure, window=browser.new_context(offline=True))
    live.page.emulate_media(reduced_motion=motion)
    live.page.clock.install(time=0)
    live.page.clock.pause_at(3600)
    press(live, "Shake")
    assert numbers(live)["drift"] == 5
    gusts = set()
    for _ in range(20):
        shown = numbers(live)
        rate = rate_when_blown(pair, shown["positions"], shown["gust"])
        assert shown["gustRate"] == pytest.approx(rate, abs=1e-4)
        gusts.add(str(shown["gust"]))
        live.page.clock.run_for(200)
    assert len(gusts) == count

    press(live, "Shake")
    press(live, "Hovering")
    live.page.clock.run_for(1000)
    assert numbers(live)["gust"] is None


def test_it_works_on_a_phone(start, figure):
    live = start(figure, width=390)
    assert_it_answers_mouse_touch_and_keys(live)
    assert live.page.evaluate("document.documentElement.scrollWidth") <= 390


def test_the_still_shows_each_placement_in_large_type(figure, pair, placements):
    for column, placement in enumerate(placements.values()):
        axes = figure.still.axes[column:4:2]
        drawn = np.array([ax.images[0].get_array() for ax in axes])
        assert drawn == pytest.approx(changes_round(pair, placement.positions))
        assert f"{ckm.sum_rate(pair, placement.positions, drift=5):.1f}" in axes[0].get_title()
    assert min(text.get_fontsize() for text in figure.still.findobj(Text) if text.get_text()) >= 11


def test_what_it_cannot_show_is_refused(munich, pair, placements):
    network = ckm.Network()
    with pytest.raises(ValueError, match="2 stations, not 3"):
        shake_uavs(munich, network, placements)
    with pytest.raises(ValueError, match="1 to 3 placements, not 0"):
        shake_uavs(pair, network, {})
    with pytest.raises(ValueError, match="at most 10 m"):
        shake_uavs(pair, network, placements, drift=11)

import importlib
import itertools
import math
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

import ckm_core as ckm

METHODS = ["exact", "exhaustive", "dfo", "los", "hover", "best_response"]
EXACT = importlib.import_module("ckm_core.placement.exact")


def random_network(seed, count):
    rng = np.random.default_rng([seed, 1])
    weights = rng.uniform(0.1, 3, count) * np.r_[1, rng.random(count - 1) > 0.1]
    return ckm.Network(rng.uniform(0, 40, count), rng.uniform(-110, -80, count), weights)


def brute_force(maps, network):
    """The best sum rate, from the formula and with none of the library's code."""
    gain, count = 10 ** (maps.gain_db[:, maps.site.flyable] / 10), len(maps.gain_db)
    cells = np.array(list(itertools.product(range(gain.shape[1]), repeat=count)))
    total = 0
    for k in range(count):
        heard = gain[k, cells] * 10 ** (np.array(network.power_dbm) / 10)
        unwanted = np.delete(heard, k, axis=1).sum(axis=1) + 10 ** (network.noise_dbm[k] / 10)
        total += network.weights[k] * np.log2(1 + heard[:, k] / unwanted)
    return total.max()


def test_rates_by_hand():
    site = ckm.Site([0, 5], [0], 50, [[0, 0, 2], [5, 0, 2]])
    maps = ckm.ChannelMaps(site, [[[-70, -100]], [[-90, -80]]])
    network = ckm.Network([30, 20], [-80, -60], [1, 2])
    sinr = np.array([1e-4 / (1e-8 + 1e-8), 1e-6 / (1e-6 + 1e-6)])
    positions = [[0, 0], [5, 0]]
    assert_allclose(ckm.link_rates(maps, positions, network), np.log2(1 + sinr))
    assert_allclose(ckm.link_rates(maps, [positions] * 3, network), [np.log2(1 + sinr)] * 3)
    assert ckm.sum_rate(maps, positions, network) == pytest.approx(math.log2(5001 * 1.5**2))


@pytest.mark.parametrize("method", ["exact", "exhaustive"])
@pytest.mark.parametrize("step", [0, 10], ids=["distinct", "ties"])
@pytest.mark.parametrize(
    ("count", "nx", "ny"), [(1, 5, 4), (2, 12, 9), (3, 6, 5), (4, 4, 3), (5, 3, 2)]
)
def test_the_optimum_is_that_of_brute_force(random_maps, method, step, count, nx, ny):
    for seed in range(40):
        maps, network = random_maps(seed, count, nx, ny, step), random_network(seed, count)
        best = ckm.place(maps, method, network)
        assert best.sum_rate == pytest.approx(brute_force(maps, network), rel=1e-11), seed
        assert best.proven


@pytest.mark.parametrize("city", ckm.CITIES)
def test_exact_matches_exhaustive_search_in_a_city(city):
    maps, network = ckm.load_maps(city).select([3, 6]), ckm.Network([30, 22], weights=[1, 1.5])
    tracemalloc.start()
    wanted = ckm.place(maps, "exhaustive", network)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert ckm.place(maps, "exact", network).sum_rate == pytest.approx(wanted.sum_rate, rel=1e-12)
    assert peak < wanted.evaluations  # under a byte for each placement, so never all at once


def test_exhaustive_refuses_a_long_job(munich):
    with pytest.raises(ValueError, match="method='exact'"):
        ckm.place(munich, "exhaustive")


@pytest.mark.parametrize("max_work", [1, 3000, 10000])
def test_a_search_cut_short_brackets_the_optimum(max_work):
    maps = ckm.load_maps("munich").select([0, 1, 2, 3])
    with pytest.warns(UserWarning, match="unproven") as caught:
        partial = ckm.place(maps, max_work=max_work)
    assert [warning.filename for warning in caught] == [__file__]
    assert partial.sum_rate <= ckm.place(maps).sum_rate <= partial.upper_bound < np.inf
    assert "unproven" in repr(partial)


@pytest.mark.filterwarnings("ignore:The search reached its work limit")
@pytest.mark.parametrize("short_search", [1, 2000, 10**9])
def test_every_stage_of_a_long_search_keeps_the_bracket(random_maps, monkeypatch, short_search):
    monkeypatch.setattr(EXACT, "_SHORT_SEARCH", short_search)
    proofs = set()
    for seed in range(12):
        maps, network = random_maps(seed, 4, 5, 4), random_network(seed, 4)
        optimum = brute_force(maps, network)
        for max_work in (1, 2500, 5000, 8000, 12000, 20000, 10**6):
            result = ckm.place(maps, "exact", network, max_work=max_work)
            assert result.sum_rate <= optimum * (1 + 1e-11)
            assert optimum <= result.upper_bound * (1 + 1e-11)
            assert result.proven == (result.stop_reason == "proven")
            assert (np.diff(result.history) > 0).all()
            proofs.add(result.proven)
    assert proofs == {True, False}


@pytest.mark.parametrize("city", ckm.CITIES)
def test_the_two_bounds_prove_the_same_optimum(city, monkeypatch):
    maps = ckm.load_maps(city).select(range(3, 8))
    priced = ckm.place(maps, progress=False)
    monkeypatch.setattr(EXACT, "_PRICED_FROM", 99)
    simple = ckm.place(maps, progress=False)
    assert (priced.proven, simple.proven) == (True, True)
    assert priced.sum_rate == pytest.approx(simple.sum_rate, rel=1e-12)


def test_seven_uavs_are_proven_with_a_tenth_of_the_default_work():
    maps = ckm.load_maps("munich").select(range(7))
    assert ckm.place(maps, max_work=20_000_000, progress=False).proven


def test_a_long_search_is_no_worse_than_best_response():
    maps = ckm.load_maps("paris").select(range(7))
    with pytest.warns(UserWarning, match="unproven"):
        result = ckm.place(maps, max_work=3_000_000, progress=False)
    assert result.sum_rate >= ckm.place(maps, "best_response").sum_rate


def test_progress_is_for_long_searches_and_changes_nothing(munich, monkeypatch, capsys):
    monkeypatch.setattr(EXACT, "_QUIET_SECONDS", 1e-9)  # as on a very slow machine
    monkeypatch.setattr("tqdm.std.time", itertools.count().__next__)
    short = ckm.place(munich)
    monkeypatch.setattr(EXACT, "_QUIET_WORK", 0)
    hidden = ckm.place(munich, progress=False)
    assert capsys.readouterr() == ("", "")
    shown = ckm.place(munich)
    assert f"best {shown.sum_rate:.2f}" in capsys.readouterr().err
    assert short.history == hidden.history == shown.history


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shape", [(5, 4), (1, 6), (1, 1)])
def test_positions_are_flyable_cells_with_the_rates_reported(random_maps, method, shape):
    for seed in range(4):
        maps, network = random_maps(seed, 2, *shape), random_network(seed, 2)
        if seed == 0:  # a station off the map
            site = replace(maps.site, stations=maps.site.stations + np.diag([300, 0, 0])[:2])
            maps = replace(maps, site=site)
        result = ckm.place(maps, method, network)
        allowed = maps.site.flyable_cells.tolist()
        assert all(position in allowed for position in result.positions.tolist())
        assert_allclose(result.rates, ckm.link_rates(maps, result.positions, network))
        assert result.sum_rate == pytest.approx(result.rates @ network.weights)


@pytest.mark.parametrize("method", METHODS)
def test_flat_maps(random_maps, method):
    maps = replace(random_maps(0), gain_db=np.full((2, 4, 5), -130.0))
    assert ckm.place(maps, method).sum_rate == pytest.approx(2 * math.log2(1.5))


def test_a_placement_names_starved_and_shared():
    site = ckm.Site([0], [0], 50, [[0, 0, 2], [0, 0, 2]])
    result = ckm.place(ckm.ChannelMaps(site, [[[-70]], [[-70]]]), network=ckm.Network([30, 0]))
    assert (result.starved, result.shared) == ([1], [(0, 1)])
    assert "UAV 1 at (0, 0) m: 0.00 bit/s/Hz (starved)" in repr(result)
    assert "UAVs 0 and 1 share a cell" in repr(result)


def test_hover_is_above_the_stations(munich):
    assert_allclose(ckm.place(munich, "hover").positions, munich.site.stations[:, :2], atol=2.5)


def test_dfo_is_seeded_and_restarts_keep_the_best(munich):
    first, again, other = (ckm.place(munich, "dfo", seed=seed) for seed in (1, 1, 2))
    assert first.positions.tolist() == again.positions.tolist()
    assert first.history[0].points.tolist() != other.history[0].points.tolist()
    assert first.sum_rate > ckm.place(munich, "hover").sum_rate
    assert (first.evaluations, first.upper_bound) == (500, None)
    restarted = ckm.place(munich, "dfo", seed=1, restarts=2)
    assert restarted.evaluations == restarted.history[-1].evaluations == 1500
    assert restarted.sum_rate == max(max(i.value, i.trial_value) for i in restarted.history)
    assert restarted.sum_rate >= first.sum_rate


@pytest.mark.parametrize("stations", [[0, 1], [0, 2], [3, 4, 5], [4, 5, 6, 7]])
def test_los_climbs_to_a_local_optimum_of_its_model(stations):
    maps = ckm.load_maps("munich").select(stations)
    site, weights = maps.site, np.linspace(1, 1.5, len(stations))

    def model_rate(flat):
        offsets = np.reshape(flat, (-1, 2)) - site.stations[:, None, :2]
        heard = 1e3 * 1e-3 / (48**2 + (offsets**2).sum(axis=-1))
        signal = heard.diagonal()
        return weights @ np.log2(1 + signal / (heard.sum(axis=1) - signal + 1e-10))

    history = ckm.place(maps, "los", ckm.Network(weights=weights), beta0_db=-30).history
    values = [model_rate(positions) for positions in history]
    assert len(values) > 2
    assert (np.diff(values) > 0).all()
    bounds = optimize.Bounds(*np.tile(site.bounds, len(stations)))
    polished = optimize.minimize(lambda q: -model_rate(q), history[-1].ravel(), bounds=bounds)
    assert values[-1] == pytest.approx(-polished.fun, rel=1e-3)


def test_scoring_a_closed_cell_warns(munich):
    tower = munich.site.cells[~munich.site.flyable.ravel()][0]
    with pytest.warns(UserWarning, match="not flyable"):
        ckm.sum_rate(munich, [tower, [0, 0], [50, 50]])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda maps: ckm.sum_rate(maps, [[0, 0], [0, 0], [0, 999]]), "off the map"),
        (lambda maps: ckm.sum_rate(maps, np.zeros((2, 3))), "transposed"),
        (lambda maps: ckm.sum_rate(maps, np.zeros((2, 2))), "3 stations"),
        (lambda maps: ckm.link_rates(maps, np.zeros((4, 2, 2))), "3 stations"),
        (lambda maps: ckm.link_rates(maps, np.zeros((0, 2, 2))), "3 stations"),
        (lambda maps: ckm.link_rates(maps, 0), "shape"),
        (lambda maps: ckm.place(maps, network=ckm.Network([30, 30])), "power_dbm has 2"),
        (lambda maps: ckm.Network(weights=[1, -1]), "negative"),
        (lambda maps: ckm.Network(noise_dbm=np.nan), "finite"),
        (lambda maps: ckm.place(maps, "newton"), "exact, dfo"),
        (lambda maps: ckm.place(maps, "hover", radius=3), "no option 'radius'"),
        (lambda maps: ckm.place(maps, "dfo", start=np.full((3, 2), 999)), "off the map"),
        (lambda maps: ckm.place(ckm.fly_lines(maps)), "must be a ChannelMaps"),
    ],
)
def test_bad_input_is_refused(munich, call, message):
    with pytest.raises(ValueError, match=message):
        call(munich)

"""Kriging against its peers, against published answers, and on awkward samples."""

import json

import gstools as gs
import numpy as np
import pandas as pd
import pykrige
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist
from sklearn.gaussian_process import GaussianProcessRegressor, kernels

from ckm_core import OrdinaryKriging
from ckm_core.mapping import empirical_variogram, fit_variogram

KINDS = {"exponential": gs.Exponential, "spherical": gs.Spherical}
seeds, names = st.integers(0, 10**6), st.sampled_from(list(KINDS))


def model(name="exponential", a=0.0, b=25.0, c=40.0, **options):
    return KINDS[name](dim=2, nugget=a, var=b, len_scale=c, **options)


def samples(seed=0, count=80, targets=30):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 200, (count, 2))
    values = -90 + 8 * np.sin(points / 45).sum(axis=1) + rng.normal(0, 0.5, count)
    return points, values, rng.uniform(-20, 220, (targets, 2))


@pytest.mark.parametrize(
    "given",
    [
        model(),
        model(a=4),
        model("spherical", a=2, c=90),
        model(anis=0.3, angles=0.7),
        model(rescale=3),
        gs.Matern(dim=2, var=9, len_scale=30, nu=1.5, nugget=0.5),
    ],
    ids=repr,
)
def test_agrees_with_gstools(given):
    points, values, targets = samples(targets=1200)  # more than one chunk
    targets[-3:] = points[:3]
    wanted, variance = gs.krige.Ordinary(given, points.T, values, exact=True)(targets.T)
    estimate, std = OrdinaryKriging(given).fit(points, values).predict(targets, return_std=True)
    assert_allclose(estimate, wanted, atol=1e-7, rtol=0)
    assert_allclose(std**2, variance, atol=1e-7, rtol=0)


@pytest.mark.parametrize(("name", "reach"), [("exponential", 120), ("spherical", 40)])
@pytest.mark.parametrize("by_name", [False, True])
def test_agrees_with_pykrige(name, reach, by_name):
    """Also checks the spellings in chapter 3's table."""
    points, values, targets = samples()
    parameters = {"psill": 25, "range": reach, "nugget": 3} if by_name else [28, reach, 3]
    peer = pykrige.OrdinaryKriging(*points.T, values, name, parameters)
    wanted, variance = peer.execute("points", *targets.T)
    ours = OrdinaryKriging(model(name, a=3)).fit(points, values)
    estimate, std = ours.predict(targets, return_std=True)
    assert_allclose(estimate, wanted, atol=1e-8, rtol=0)
    assert_allclose(std**2, variance, atol=1e-8, rtol=0)
    assert_allclose(ours.predict(targets), estimate, atol=1e-10, rtol=0)


def test_chapter_3_spells_the_kernel_of_scikit_learn():
    points, _, _ = samples()
    kernel = 25 * kernels.Matern(40, nu=0.5) + kernels.WhiteKernel(3)
    assert_allclose(kernel(points), model(a=3).cov_nugget(cdist(points, points)))


@pytest.mark.parametrize("noise", [2.0, None])
def test_noise_is_filtered_as_a_gaussian_process_does(noise):
    points, values, targets = samples()
    targets[:5] = points[:5]
    kernel = 25 * kernels.Matern(40, nu=0.5) + 1e8  # a huge constant is an unknown mean
    peer = GaussianProcessRegressor(kernel, alpha=4, optimizer=None).fit(points, values)
    ours = OrdinaryKriging(model(a=4), noise=noise).fit(points, values)
    assert_allclose(ours.predict(targets, True), peer.predict(targets, True), atol=1e-4, rtol=0)


@pytest.mark.parametrize(
    ("a", "b", "c", "estimate", "variance"),
    [
        (0, 10, 10 / 3, 593, 8.96),
        (0, 20, 10 / 3, 593, 17.91),
        (5, 5, 10 / 3, 597, 10.31),
        (0, 10, 20 / 3, 572, 5.76),
    ],
)
def test_seven_points_of_isaaks_and_srivastava(a, b, c, estimate, variance):
    points = [[61, 139], [63, 140], [64, 129], [68, 128], [71, 140], [73, 141], [75, 128]]
    kriging = OrdinaryKriging(model(a=a, b=b, c=c)).fit(points, [477, 696, 227, 646, 606, 791, 783])
    (value,), (std,) = kriging.predict([[65, 137]], return_std=True)
    assert (round(value), round(std**2, 2)) == (estimate, variance)


@pytest.fixture
def meuse(outside):
    table = pd.read_csv(outside("kriging/meuse.csv"))
    answers = json.loads(outside("kriging/answers.json").read_text())["meuse_log_zinc"]
    return table[["x", "y"]], np.log(table["zinc"]), answers


@pytest.mark.parametrize("name", KINDS)
def test_meuse_as_gstat_kriges_it(meuse, name):
    points, values, answers = meuse
    wanted = answers[name]
    kriging = OrdinaryKriging(model(name, *(wanted[key] for key in "abc"))).fit(points, values)
    estimate, std = kriging.predict(answers["targets"], return_std=True)
    assert_allclose([estimate, std**2], [wanted["estimate"], wanted["variance"]], rtol=1e-6)


def test_meuse_as_gstat_bins_and_fits_it(meuse):
    points, values, answers = meuse
    binned, wanted = empirical_variogram(points, values), answers["sample_variogram"]
    assert binned.pairs.tolist() == wanted["pairs"]
    assert_allclose([binned.lags, binned.semivariance], [wanted["lag"], wanted["gamma"]], 1e-6)
    fitted = fit_variogram(points, values, "spherical")
    wanted = [answers["spherical"][key] for key in "abc"]
    assert_allclose([fitted.nugget, fitted.var, fitted.len_scale], wanted, rtol=1e-3)


def test_grid_as_kt3d_kriges_it(outside):
    table = np.loadtxt(outside("kriging/kt3d_samples.txt"))
    wanted = np.loadtxt(outside("kriging/kt3d_answer.asc"), skiprows=7, max_rows=100)[::-1]
    x, y = np.meshgrid(1067275 + 50 * np.arange(100), 241459 + 25 * np.arange(100))
    kriging = OrdinaryKriging(model(b=500, c=1000)).fit(table[:, :2], table[:, 2])
    assert_allclose(kriging.predict(np.c_[x.ravel(), y.ravel()]), wanted.ravel(), rtol=1e-5)


@given(seeds, names, st.floats(0, 10), st.floats(1, 300), st.integers(1, 40))
def test_weights_solve_the_papers_equations(seed, name, a, c, count):
    points, values, targets = samples(seed, count)
    given = model(name, a=a, c=c)
    system = np.ones((count + 1, count + 1))
    system[:-1, :-1], system[-1, -1] = given.vario_nugget(cdist(points, points)), 0
    right = np.vstack([given.variogram(cdist(points, targets)), np.ones(len(targets))])
    kriging = OrdinaryKriging(given).fit(points, values)
    weights = kriging.weights(targets)
    assert_allclose(weights, np.linalg.solve(system, right)[:-1].T, atol=1e-8)
    assert_allclose(weights.sum(axis=1), 1)
    assert_allclose(weights @ values, kriging.predict(targets))


@given(seeds, names, st.floats(0, 10))
def test_samples_are_honoured(seed, name, a):
    points, values, _ = samples(seed)
    kriging = OrdinaryKriging(model(name, a=a)).fit(points, values)
    estimate, std = kriging.predict(points, return_std=True)
    assert estimate.tolist() == values.tolist()
    assert not std.any()
    assert_allclose(kriging.weights(points), np.eye(len(points)), atol=1e-8)


@given(seeds, names, st.floats(-5e6, 5e6), st.floats(-100, 100))
def test_shifting_coordinates_and_values_changes_nothing(seed, name, shift, lift):
    points, values, targets = samples(seed)
    here = OrdinaryKriging(name).fit(points, values).predict(targets, True)
    there = OrdinaryKriging(name).fit(points + shift, values + lift).predict(targets + shift, True)
    assert_allclose([there[0] - lift, there[1]], here, atol=1e-4, rtol=0)


@pytest.mark.parametrize("gap", [0, 1e-12, 1e-9, 1e-6, 1e-3])
@pytest.mark.parametrize("given", ["exponential", "spherical", model()], ids=str)
def test_duplicate_points_count_once(gap, given):
    points, values, targets = samples()
    doubled = OrdinaryKriging(given).fit(np.r_[points, points[:1] + gap], np.r_[values, values[0]])
    single = OrdinaryKriging(doubled.variogram).fit(points, values)
    atol = 1e-3 if gap < 1e-4 else 0.1
    assert_allclose(doubled.predict(targets, True), single.predict(targets, True), atol=atol)
    assert_allclose(doubled.weights(targets).sum(axis=1), 1)


def test_disagreeing_duplicates_give_their_mean():
    kriging = OrdinaryKriging(model()).fit([[0, 0], [0, 0], [30, 0]], [-80, -90, -70])
    assert kriging.predict([[0, 0]]).tolist() == [-85]
    assert_allclose(kriging.weights([[0, 0]]), [[0.5, 0.5, 0]], atol=1e-12)


@pytest.mark.parametrize("criterion", ["least_squares", "likelihood"])
@pytest.mark.parametrize("name", KINDS)
class TestAwkwardSamples:
    def test_equal_values(self, name, criterion):
        points, _, targets = samples()
        kriging = OrdinaryKriging(name, criterion=criterion).fit(points, np.full(80, -140.0))
        estimate, std = kriging.predict(targets, return_std=True)
        assert_allclose(estimate, -140)
        assert_allclose(std, 0, atol=1e-9)

    def test_one_line(self, name, criterion):
        y = np.arange(0, 300, 5.0)
        kriging = OrdinaryKriging(name, criterion=criterion).fit(np.c_[0 * y, y], np.sin(y / 40))
        estimate, std = kriging.predict([[0, 102.5], [30, 102.5], [-30, 102.5]], return_std=True)
        assert estimate[0] == pytest.approx(np.sin(102.5 / 40), abs=0.01)
        assert estimate[1] == pytest.approx(estimate[2])
        assert std[1] > 2 * std[0] > 0

    def test_white_noise_warns_and_gives_the_mean(self, name, criterion):
        points, _, targets = samples(count=300)
        values = np.random.default_rng(1).normal(-90, 5, 300)
        with pytest.warns(UserWarning, match="no spatial correlation"):
            kriging = OrdinaryKriging(name, criterion=criterion).fit(points, values)
        estimate, std = kriging.predict(targets, return_std=True)
        assert np.abs(estimate - values.mean()).mean() < 1
        assert_allclose(std, values.std(), rtol=0.15)


def test_a_singular_model_warns_and_stays_finite():
    points, _, targets = samples()
    with pytest.warns(UserWarning, match="singular"):
        kriging = OrdinaryKriging(gs.Gaussian(dim=2, len_scale=500)).fit(points, points[:, 0])
    estimate, std = kriging.predict(targets, return_std=True)
    assert_allclose(estimate, targets[:, 0], atol=0.5)
    assert (std >= 0).all()


def test_one_sample_needs_a_given_model():
    assert OrdinaryKriging(model()).fit([[0, 0]], [-80]).predict([[9, 9]]).tolist() == [-80]
    with pytest.raises(ValueError, match="one sample"):
        OrdinaryKriging().fit([[0, 0]], [-80])


def test_changing_a_model_after_the_fit_leaves_the_fit_alone():
    points, values, targets = samples()
    given = model()
    kriging = OrdinaryKriging(given).fit(points, values)
    before = kriging.predict(targets, True)
    given.len_scale = 5
    assert_allclose(kriging.predict(targets, True), before)


@pytest.mark.parametrize(
    ("points", "values", "message"),
    [
        (np.ones((2, 5)), np.ones(5), "transposed"),
        (np.ones((0, 2)), [], "no samples"),
        ([[0, 0], [1, 1]], [1, 2, 3], "one for each point"),
        ([[0, 0], [1, 1]], [1, np.nan], r"nan at index \[1\]"),
        ([[0, 0], [1, 1]], [-np.inf, 1], "-inf"),
        ([[0, 0], [1, 1]], np.ma.array([1, 2], mask=[0, 1]), "finite"),
        ([[0, np.nan], [1, 1]], [1, 2], "points must be finite"),
        (np.broadcast_to(1, (2_000_001, 2)), [], "limit"),
    ],
)
def test_bad_samples_are_refused(points, values, message):
    with pytest.raises(ValueError, match=message):
        OrdinaryKriging().fit(points, values)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: OrdinaryKriging("cubic"), "exponential, spherical"),
        (lambda: OrdinaryKriging(criterion="best"), "least_squares, likelihood"),
        (lambda: OrdinaryKriging(gs.Exponential(dim=3)), "dim=2"),
        (lambda: OrdinaryKriging(noise=-1), "noise"),
        (lambda: OrdinaryKriging().predict([[0, 0]]), "call fit"),
    ],
)
def test_bad_settings_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()

"""The replays on real flights: on made-up surveys and files, and against the stored table."""

import importlib
from itertools import product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ckm_core as ckm
from ckm_core.study import load_table

STATIONS = pd.DataFrame({"name": ["a", "b"], "x": [0, 100], "y": 0, "height": 10})


@pytest.fixture
def script(root, monkeypatch):
    monkeypatch.syspath_prepend(root / "scripts")
    module = importlib.import_module("benchmark_replay")
    monkeypatch.setattr(module, "LEAST_CHOICES", 20)
    return module


def fly(seed, west=0):
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(west, 140, 20), np.arange(0, 100, 20)))
    a, b = np.array([-80 - x / 10, -94 + x / 10]) + np.random.default_rng(seed).normal(
        size=(2, len(x))
    )
    log = pd.DataFrame({"x": x, "y": y, "z": 50, "gain_a": a, "gain_b": b})
    return ckm.read_log(log, STATIONS, cell=20)


def rates_of_all_pairs(survey, points):
    gain_db = survey.gain_db[:, [survey.points.tolist().index(point) for point in points]]
    a, b = 10 ** ((gain_db + 130) / 10)
    pairs = product(range(len(points)), repeat=2)
    return np.array([np.log2((1 + a[i] / (1 + a[j])) * (1 + b[j] / (1 + b[i]))) for i, j in pairs])


def test_a_replay_chooses_on_one_flight_and_scores_on_the_other(script):
    choosing, scoring = fly(0), fly(1, west=20)
    table = pd.DataFrame(script.replay(choosing, scoring, seed=0)).set_index("method")
    assert list(table.index) == list(script.METHODS)
    assert (table["cells"] == 30).all()
    before, after = (rates_of_all_pairs(s, scoring.points.tolist()) for s in (choosing, scoring))
    assert_allclose(table.loc["measured", "promised"], before.max())
    expected = [after.mean(), after[before.argmax()], after.max()]
    assert_allclose(table.loc[["random", "measured", "hindsight"], "delivered"], expected)

    # Other readings on the scoring flight change no promise.
    other = pd.DataFrame(script.replay(choosing, fly(2, west=20), seed=0))
    assert_allclose(other["promised"], table["promised"])
    assert not list(script.replay(choosing, fly(1, west=80), seed=0))


def test_a_folder_without_the_data_is_refused(script, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["", str(tmp_path)])
    with pytest.raises(SystemExit):
        script.main()
    assert "lacks lte_drone/85m.csv.gz" in capsys.readouterr().err


def test_the_stored_scores_of_a_replay_are_current(script, outside):
    (folder,) = {outside(f"lte_drone/{height}m.csv.gz").parent for height in script.HEIGHTS}
    flights = {name: survey.select([0, 1]) for name, survey in script.read_lte(folder).items()}
    fresh = pd.DataFrame(script.replays("LTE", flights, [("85 m", "90 m")]))
    fresh = fresh[fresh["method"] != "paper"]  # another processor's rounding can change its path
    stored = fresh[["chosen_on", "scored_on", "stations", "method"]].merge(load_table("replay"))
    numbers = ["cells", "promised", "delivered"]
    assert_allclose(fresh[numbers], stored[numbers], rtol=0.02)


def test_the_measurements_page_shows_the_stored_scores(script, root, capsys):
    script.print_summary(load_table("replay"))
    rows = [line for line in capsys.readouterr().out.splitlines() if line.startswith("| ")]
    page = (root / "book" / "measurements.md").read_text(encoding="utf-8")
    assert len(rows) > 2 * len(script.METHODS)
    assert set(rows) <= set(page.splitlines())

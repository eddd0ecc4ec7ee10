"""The benchmark on real measurements: on a mock of its folder, and against the stored table."""

import importlib
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import io

import ckm_core as ckm
from ckm_core.study import load_table

DEGREE_M = 111_200


@pytest.fixture
def script(root, monkeypatch):
    monkeypatch.syspath_prepend(root / "scripts")
    return importlib.import_module("benchmark_real")


@pytest.fixture
def folder(tmp_path):
    """Lines near the equator, in the layout of both data sets."""
    rng = np.random.default_rng(0)
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(0, 300, 70), np.arange(0, 280, 10)))
    lat, lon = 1 + y / DEGREE_M, 10 + x / DEGREE_M

    def gain_db(east):
        law = -40 - 10 * np.log10((x - east) ** 2 + y**2 + 1600)
        return law + 3 * np.sin(y / 40) + rng.normal(0, 1, len(x))

    aerpaw, powder = tmp_path / "aerpaw", tmp_path / "powder"
    aerpaw.mkdir()
    powder.mkdir()
    (aerpaw / "stations.csv").write_text("name,lat,lon,height_m\nLW1,1,10,10\n")
    for number, level in ((2, 50), (3, 70)):
        height, rsrp = np.where(np.arange(len(x)) < 2, 3, level), gain_db(0) + 108
        rsrp[5] = -np.inf
        arrays = {"mX": lon[:, None], "mY": lat[:, None], "mZ": height[:, None], "RSRP": rsrp}
        io.savemat(aerpaw / f"plotdata{number}.mat", arrays)
    (powder / "stations.csv").write_text("name,lat,lon\nwest,1,10\neast,1,10.002\nrare,1,10.001\n")
    log = {"bus-1_rss": -101, "bus-1_x": -1, "bus-1_y": -1, "tx_x_coord": lat, "tx_y_coord": lon}
    log |= {"west": gain_db(0) + 30, "east": np.where(y > 0, gain_db(222) + 30, -101)}
    log |= {"rare": np.where(y < 30, gain_db(111) + 30, -101)}
    pd.DataFrame(log).to_csv(powder / "single_tx.csv", index=False)
    return tmp_path


def test_the_script_scores_a_folder(script, folder, monkeypatch):
    monkeypatch.setattr(script, "LEAST_CELLS", 100)
    path = folder / "scores.csv"
    monkeypatch.setattr("sys.argv", ["", str(folder), f"--table={path}", "--deals=1", "--cities"])
    script.main()
    table = pd.read_csv(path)
    assert list(table.columns) == list(load_table("held_out").columns)
    assert dict(zip(table["station"], table["points"], strict=True)) == {
        "LW1": 137,
        "west": 140,
        "east": 135,
    }
    assert len(table) == 4 * 6
    assert_array_equal(table["coverage"].notna(), table["method"].str.contains("kriging"))
    assert table["error_db"].between(0.7, table["rmse_db"]).all()
    assert table.query("method == 'station_kriging'")["error_db"].max() < 2.5


@pytest.mark.parametrize("method", ["knn", "idw", "kriging by likelihood"])
def test_tuning_never_sees_the_fold_held_out(script, folder, method):
    survey = script.read_flight(folder / "aerpaw", "plotdata2.mat")
    folds = ckm.block_folds(survey)
    held = folds == 0
    lifted = ckm.Survey(survey.site, survey.points, survey.gain_db + 5 * held, survey.noise_db)
    before, after = (script.held_out(each, folds, method)[0] for each in (survey, lifted))
    assert_allclose(after[:, held], before[:, held] - 5)


def test_a_folder_without_the_data_is_refused(script, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["", str(tmp_path)])
    with pytest.raises(SystemExit):
        script.main()
    assert "lacks aerpaw/plotdata2.mat" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "cause"), [("", "lacks aerpaw/plotdata2.mat"), ("typo", "which is not a folder")]
)
def test_the_setting_names_the_folder(script, tmp_path, monkeypatch, capsys, name, cause):
    monkeypatch.setenv("CKM_DATA", str(tmp_path / name))
    monkeypatch.setattr("sys.argv", [""])
    with pytest.raises(SystemExit):
        script.main()
    refusal = capsys.readouterr().err.splitlines()[-1]
    assert all(part in refusal for part in (cause, "CKM_DATA", tmp_path.name))


def check_stored(script, case):
    fresh = pd.DataFrame(script.scores(case, deals=1))
    stored = fresh[["data", "station", "seed", "method"]].merge(load_table("held_out"))
    numbers = ["points", "error_db", "rmse_db", "gap_m", "deviation_db", "neighbour_db"]
    assert_allclose(fresh[numbers], stored[numbers], rtol=0.02)
    assert_allclose(fresh["coverage"], stored["coverage"], atol=0.02)


def test_the_stored_scores_of_a_city_are_current(script):
    survey = ckm.fly_lines(ckm.load_maps("munich"), 50)
    check_stored(script, next(script.each_station("munich", "simulated", survey, 1)))


def test_the_stored_scores_of_a_flight_are_current(script, outside):
    flight = outside("aerpaw/plotdata3.mat")
    outside("aerpaw/stations.csv")
    survey = script.read_flight(flight.parent, flight.name)
    check_stored(script, next(script.each_station("AERPAW 70 m", "measured", survey, 1)))


def test_the_measurements_page_shows_the_stored_scores(script, root, capsys):
    script.print_summary(load_table("held_out"))
    printed = capsys.readouterr().out.splitlines()
    page = (root / "book" / "measurements.md").read_text(encoding="utf-8")
    page = re.sub("`|</?small>", "", page).replace("<br>", " ")
    section = page[page.index("## Held-out blocks") : page.index("## One flight against the next")]
    rows = [line for line in section.splitlines() if line.startswith("| ")]
    assert len(rows) > len(script.METHODS)
    assert set(rows) <= set(printed)

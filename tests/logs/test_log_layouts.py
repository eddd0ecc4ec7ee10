"""Other ways to lay out a position, and other scales for a level."""

import numpy as np
import pandas as pd
import pytest
from flights import GAINS, NAMES, POINTS, STATIONS, assert_is_the_flight, flight, wide
from numpy.testing import assert_allclose

import ckm_core as ckm

LOG = flight()
POWER = LOG["rsrp_dbm"]
REST = LOG.drop(columns=["lat", "lon"])
ORDER = np.lexsort(POINTS.T)


@pytest.mark.parametrize(
    ("heading", "form"),
    [
        ("GPS", "{lat:.8f} {lon:.8f}"),
        ("Position", "{lat:.8f},{lon:.8f}"),
        ("GPS (lat lon)", "{lat:.8f} {lon:.8f}"),
        ("lat/lon", "{lat:.8f} / {lon:.8f}"),
        ("LatLng", "({lat:.8f}, {lon:.8f})"),
        ("lon_lat", "[{lon:.8f}, {lat:.8f}]"),
        ("geometry", "POINT ({lon:.8f} {lat:.8f})"),
        ("Ort", "{lat:.8f}°N {lon:.8f}°E"),
    ],
)
def test_latitude_and_longitude_in_one_cell(heading, form, tmp_path):
    def joined(table):
        cells = [form.format(**row) for _, row in table.iterrows()]
        return table.drop(columns=["lat", "lon"]).assign(**{heading: cells})

    log = pd.concat([REST.head(3), joined(LOG)])
    for separator in ",;\t":
        log.to_csv(tmp_path / "log.csv", sep=separator)
        assert_is_the_flight(ckm.read_log(tmp_path / "log.csv", joined(STATIONS), 20))


def test_a_handset_s_log_and_a_cell_in_the_other_order():
    cells = LOG["lon"].astype(str) + " " + LOG["lat"].astype(str)
    log = REST.assign(GPS=cells, Ele=range(len(LOG)), Rud=3, acceleration="0.12 0.34 9.81")
    with pytest.raises(ValueError, match=r"look swapped.*'longitude': 'GPS latitude'"):
        ckm.read_log(log, STATIONS, 20)
    columns = {"latitude": "GPS longitude", "longitude": "GPS latitude"}
    assert_is_the_flight(ckm.read_log(log, STATIONS, 20, columns=columns))


@pytest.mark.parametrize(
    ("moving", "fixed"),
    [
        ("rx {}", "sender {}"),
        ("tx_{}", "rx_{}"),
        ("node_{}", "gateway_{}"),
        ("{}", "mast_{}"),
        ("uav_{}", "{}"),
        ("{}2", "{}1"),
    ],
)
def test_of_two_ends_the_one_that_moves_is_the_uav(moving, fixed):
    jitter = np.random.default_rng(0).normal(0, 2e-5, len(LOG))
    masts = STATIONS.set_index("name").loc[LOG["station"]].reset_index()
    ends = {fixed.format(axis): masts[axis] + jitter for axis in ("lat", "lon")}
    ends[fixed.format("alt")] = masts["height_m"]
    ends |= {moving.format(axis[:3]): LOG[axis] for axis in ("lat", "lon", "alt_m")}
    log = LOG[["station", "rsrp_dbm"]].assign(**ends)
    assert_is_the_flight(ckm.read_log(log, STATIONS, 20))


def test_two_ends_that_both_move():
    with pytest.raises(ValueError, match="'lat', 'tx_lat' could each be"):
        ckm.read_log(LOG.assign(tx_lat=LOG["lat"], tx_lon=LOG["lon"]), STATIONS, 20)
    with pytest.warns(UserWarning, match="'gateway_l..', a station moves"):
        ckm.read_log(LOG.assign(gateway_lat=LOG["lat"], gateway_lon=LOG["lon"]), STATIONS, 20)


@pytest.mark.parametrize(("separator", "top"), [(",", ""), (" ", "# Flight 3\n"), ("\t", "\n")])
def test_a_file_with_no_header(tmp_path, separator, top):
    log = LOG.reset_index().assign(state="3D-fix", receiver="node_1")
    path = tmp_path / "log.txt"
    path.write_text(top + log.to_csv(index=False, header=False, sep=separator), "utf-8")
    with pytest.raises(ValueError, match=r"no header.*0: '0', 1: '52.2', 2: '0.12'"):
        ckm.read_log(path, STATIONS, 20)
    columns = {"lat": 1, "lon": 2, "altitude": 3, "station": 4, "signal": 5}
    survey = ckm.read_log(path, STATIONS, 20, columns=columns)
    assert_is_the_flight(survey)
    assert survey.report.rows == len(LOG)


def test_a_workbook_with_no_header_and_a_column_for_each_station(tmp_path):
    wide().to_excel(tmp_path / "log.xlsx", index=False, header=False)
    columns = {"lat": 0, "lon": 1, "altitude": 2, "signal": dict(zip(NAMES, (3, 4), strict=True))}
    assert_is_the_flight(ckm.read_log(tmp_path / "log.xlsx", STATIONS, 20, columns=columns))


def test_a_survey_on_the_ground_keeps_every_row():
    hill = flight(altitude=np.where(POINTS[:, 0] < 100, 530, 570))
    with pytest.raises(ValueError, match='altitude="ground"'):
        ckm.read_log(hill, STATIONS, 20)
    survey = ckm.read_log(hill.assign(baro_alt=np.nan, z=1), STATIONS, 20, altitude="ground")
    assert survey.site.altitude == 1.5
    assert_allclose(survey.gain_db, GAINS[:, ORDER])
    with pytest.raises(ValueError, match='unless it is "ground"'):
        ckm.read_log(hill, STATIONS, 20, altitude="car")


SENT = np.resize([20, 20, 14, 27, 10], len(LOG))


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("TPWR(mW)", 10 ** (SENT / 10)),
        ("tx_power", SENT),
        ("TxPwr", SENT),
        ("Transmit power [W]", 10 ** (SENT / 10 - 3)),
        ("tx_dbm", SENT),
        ("EIRP (dBW)", SENT - 30),
        ("output power", [f"{power} dBm" for power in SENT]),
    ],
)
def test_a_transmit_power_that_changes(heading, values):
    log = LOG.assign(rsrp_dbm=POWER + SENT - 20, **{heading: values})
    with pytest.warns(UserWarning, match="transmit power that changes") as caught:
        ckm.read_log(log, STATIONS, 20)
    assert f"transmit_dbm={heading!r}" in str(caught[0].message)
    unknown = log.head(1).assign(rsrp_dbm=-30, **{heading: np.nan})
    assert_is_the_flight(ckm.read_log(pd.concat([log, unknown]), STATIONS, heading))


def test_a_transmit_power_that_cannot_be_used():
    log = LOG.assign(tx_power=np.resize([20, 100], len(LOG)))
    with pytest.raises(ValueError, match="100, which is no transmit power in dBm"):
        ckm.read_log(log, STATIONS, "tx_power")
    with pytest.raises(ValueError, match="cannot be a column"):
        ckm.read_log(log, STATIONS, "tx_power", sensitivity_dbm=-100)
    with pytest.raises(ValueError, match="no column 'ptx'"):
        ckm.read_log(log, STATIONS, "ptx")
    assert_is_the_flight(ckm.read_log(LOG, STATIONS, "20"))


@pytest.mark.parametrize(
    "heading", ["lna_gain", "Channel no", "Antenna", "NetworkTech", "freq_MHz"]
)
def test_a_setting_that_changes_is_named(heading):
    with pytest.warns(UserWarning, match=f"'{heading}' was not used"):
        ckm.read_log(LOG.assign(**{heading: np.arange(len(LOG)) // 100}), STATIONS, 20)


def test_readings_with_no_minus_sign():
    log = pd.concat([LOG.assign(rsrp_dbm=-POWER), LOG.head(20).assign(rsrp_dbm=0)])
    with pytest.raises(ValueError, match="no minus sign, pass quantity='unsigned'"):
        ckm.read_log(log, STATIONS, 20)
    with pytest.warns(UserWarning, match="no minus sign"):
        ckm.read_log(log, STATIONS, 60, missing=0)
    assert_is_the_flight(ckm.read_log(log, STATIONS, 20, quantity="unsigned", missing=0))


@pytest.mark.parametrize("offset", [72, 95, 115])
def test_an_uncalibrated_receiver_keeps_its_strongest_readings(offset):
    log = pd.concat([LOG.assign(rsrp_dbm=POWER + offset), LOG.head(1).assign(rsrp_dbm=255)])
    with pytest.warns(UserWarning, match=f"transmit_dbm, by {offset - 70} dB at least"):
        survey = ckm.read_log(log, STATIONS, 20)
    assert_allclose(survey.gain_db - offset, GAINS[:, ORDER])
    assert_is_the_flight(ckm.read_log(log, STATIONS, 20 + offset))


@pytest.mark.parametrize("markers", [[0], [-1], [0, -1]])
@pytest.mark.parametrize("rows", [10, len(LOG)])
def test_a_lone_marker_is_named(markers, rows):
    log = pd.concat([LOG[:rows], LOG.head(len(markers)).assign(rsrp_dbm=markers)])
    with pytest.warns(UserWarning, match="exactly") as caught:
        ckm.read_log(log, STATIONS, 20)
    assert f"missing={markers}" in str(caught[0].message)


def test_a_true_reading_of_zero_is_no_marker():
    assert ckm.read_log(LOG.assign(rsrp_dbm=(POWER + 70).round()), STATIONS, 90).report.notes == ()


def test_the_shared_layouts(outside):
    folder = outside("logs/layouts")
    both = folder.parent / "stations.csv"
    clean = ckm.read_log(folder.parent / "clean.csv", both, 20)
    one = {"stations": folder / "stations_101.csv"}
    cases = {
        "neighbours.csv": {},
        "shared_id.txt": {"stations": folder / "shared_id_stations.csv"},
        "one_listed.csv": one,
        "two_ends.csv": {},
        "one_cell_position.csv": one,
        "two_files_radio.csv": {"track": folder / "two_files_track.csv"},
        "per_station": {"log": {path.stem: path for path in folder.glob("per_station/*")}},
        "no_header.csv": {"columns": {"lon": 1, "lat": 2, "alt": 3, "station": 6, "signal": 7}},
        "on_foot.txt": {"altitude": "ground"},
        "tx_by_row.csv": one | {"transmit_dbm": "TPWR(mW)"},
        "unsigned.csv": one | {"quantity": "unsigned"},
        "uncalibrated.csv": {"transmit_dbm": 102},
        "lone_marker.csv": {"missing": [0]},
    }
    for name, options in cases.items():
        usual = {"log": folder / name, "stations": both, "transmit_dbm": 20}
        survey = ckm.read_log(**usual | options)
        assert_allclose(survey.points, clean.points, atol=1e-6, err_msg=name)
        wanted = clean.select(survey.site.names).gain_db
        assert_allclose(survey.gain_db, wanted, atol=1e-3, err_msg=name)


def test_a_real_scanner_s_export_reads_with_all_its_neighbours(outside):
    path = outside("lte_drone/95m.csv.gz")
    assert ckm.list_transmitters(path)["name"][:2].tolist() == ["409", "420"]
    raw = pd.read_csv(path)
    ids = raw.filter(like="Physical cell identity")
    tidy = pd.concat(
        raw[["Time", "Latitude", "Longitude"]].assign(pci=ids[name], rsrp=raw[f"RSRP{name[22:]}"])
        for name in ids
    ).sort_index(kind="stable")
    ours, wanted = (
        ckm.read_log(log, [409, 420, 110], 15, 20, altitude=95)
        for log in (path, tidy[tidy["pci"].isin([409, 420, 110])])
    )
    assert_allclose(ours.gain_db, wanted.gain_db)


def test_coordinates_whose_order_no_station_confirms():
    log = flight()
    points = "[" + log.pop("lon").astype(str) + ", " + log.pop("lat").astype(str) + "]"
    with pytest.warns(UserWarning, match="latitude first.*'lon_lat'"):
        ckm.read_log(log.assign(coordinates=points), STATIONS["name"], 20)
    survey = ckm.read_log(log.assign(lon_lat=points), STATIONS["name"], 20)
    assert survey.site.origin == pytest.approx((52.2, 0.12), abs=0.01)
    wkt = "SRID=4326;POINT(" + points.str.strip("[]").str.replace(",", "") + ")"
    assert_is_the_flight(ckm.read_log(log.assign(geom=wkt), STATIONS, 20))

"""However a log was saved, it gives the same survey, or is refused with the cause."""

import ast
import gzip
import subprocess
import sys
import unicodedata
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from flights import NAMES, STATIONS, assert_is_the_flight, flight, wide
from hypothesis import given
from hypothesis import strategies as st

import ckm_core as ckm
from ckm_core.logs.tables import opening

LOG = flight()
TEXT = LOG.to_csv(index=False, lineterminator="\n")
HEADER, *BODY = TEXT.splitlines(keepends=True)
FEET = LOG.assign(alt_m=LOG["alt_m"] / 0.3048)


def csv(frame=LOG, **options):
    return frame.to_csv(index=False, lineterminator="\n", **options)


def sexagesimal(angle):
    return f"{int(angle)}°{int(angle * 60 % 60)}'{angle * 3600 % 60:.5f}\""


@pytest.fixture
def read(tmp_path):
    def read(content, stations=STATIONS, **options):
        path = tmp_path / "log.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return ckm.read_log(path, stations, **{"transmit_dbm": 20} | options)

    return read


SAME = {
    "plain": TEXT,
    **{
        encoding: TEXT.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    **{page: TEXT.encode(page) for page in ("mac_roman", "cp850")},
    "one stray byte": TEXT.encode().replace("ü".encode(), b"\xfc", 1),
    "decomposed accents": unicodedata.normalize("NFD", TEXT),
    "gzip": gzip.compress(TEXT.encode(), mtime=0),
    "CRLF": TEXT.replace("\n", "\r\n"),
    "CR": TEXT.replace("\n", "\r"),
    "no last newline": TEXT.rstrip(),
    "zeros after a power cut": TEXT + "\0" * 500,
    "a last line cut short": TEXT + "52.2,0.12,50",
    "a last number cut short": TEXT + "52.2,0.12,50,007,-7",
    "empty last cells left out": TEXT.replace("\n", ",note\n", 1).rstrip(),
    "an error in an unused first column": csv(LOG.rename(index={0: "#REF!"}).reset_index()),
    "decimal commas": csv(sep=";", decimal=","),
    "quoted decimal commas": csv(decimal=","),
    "tabs, one trailing": csv(sep="\t").replace("\n", "\t\n"),
    "bars": csv(sep="|").replace("|", " | "),
    "aligned with spaces": "# " + LOG.to_string(index=False, float_format="%.8f"),
    "single spaces": csv(sep=" "),
    "single spaces, cut short": csv(sep=" ") + "52.2 0.12 50 007 -7",
    "each line quoted": "".join(f'"{line}"\n' for line in TEXT.splitlines()),
    "all quoted": csv(quoting=1),
    "a title that lists columns": "sep=,\nLog of: lat, lon, altitude, station, level\n\n" + TEXT,
    "a block of settings": "lat,lon\n52.2,0.12\n,,,,\n" + TEXT,
    "footers": TEXT + "\n240 rows\nAverage,,,,-75\n",
    "a row commented out": "t,"
    + HEADER
    + "".join(f"1,{row}" for row in BODY)
    + "#1,52.2,0.12,50,007,-30\n",
    "two files joined": HEADER + "".join(BODY[:50]) + "\ufeff" + HEADER + "".join(BODY[50:]),
    "a row of units": "lat,lon,alt,station,rsrp\n°,°,ft,,dBm\n" + csv(FEET, header=False),
    "a wrapped heading": csv(FEET.rename(columns={"alt_m": "Altitude\n(feet)"})),
    "a note over two lines": csv(LOG.assign(note="wind,\nthen rain")),
    "units after values": csv(LOG.assign(rsrp_dbm=LOG["rsrp_dbm"].map("{} dBm".format))),
    "true minus signs": TEXT.replace("-", "−"),
    "degrees, minutes, seconds": csv(LOG.assign(lat=LOG["lat"].map(sexagesimal) + "N")),
    "leading zeros lost": TEXT.replace(",007,", ",7.0,"),
    "names in capitals": TEXT.upper(),
    "an index column": LOG.to_csv(),
    "shuffled": csv(LOG.sample(frac=1, random_state=0)),
    "a column for each station": csv(wide()),
    "the same, with affixes": csv(wide().rename(columns={n: f"RSRP {n} [dBm]" for n in NAMES})),
}


@pytest.mark.parametrize("name", SAME)
def test_an_ordinary_file_gives_the_same_survey(read, name):
    assert_is_the_flight(read(SAME[name]))


@pytest.mark.parametrize("page", ["cp1251", "gb18030", "cp932"])
def test_a_code_page_is_known_by_the_names_that_it_spells(read, page):
    survey = read(TEXT.replace("Süd", "Юг").encode(page), STATIONS.replace("Süd", "Юг"))
    assert np.isfinite(survey.gain_db).all()
    assert "taken to be in" in str(survey.report)


def test_a_workbook_with_a_title_and_an_error_cell(tmp_path):
    path = tmp_path / "log.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"Pilot's notes": ["windy"]}).to_excel(book, sheet_name="Notes")
        faulty = pd.concat([LOG, LOG.head(1).assign(rsrp_dbm="#DIV/0!")])
        faulty.to_excel(book, sheet_name="Flight", startrow=2, startcol=1, index=False)
    assert_is_the_flight(ckm.read_log(path, STATIONS, 20))
    with pd.ExcelWriter(path, mode="a") as book:
        LOG.to_excel(book, sheet_name="Second")
    with pytest.raises(ValueError, match="'Flight', 'Second'"):
        ckm.read_log(path, STATIONS, 20)


@pytest.mark.parametrize(
    ("x", "y", "wanted"),
    [
        ("1,250.5", "20.25", 1250.5),
        ("1.250,5", "20,25", 1250.5),
        ("1 250,5", "20,25", 1250.5),
        ("1'250.5", "20.25", 1250.5),
        ("1,250", "20,25", 1.25),
        ("1.250", "20.25", 1.25),
        ("1,250", "20", None),
        ("1.250", "20,25", None),
    ],
)
def test_thousands_are_read_or_refused_but_never_guessed(read, x, y, wanted):
    stations = pd.DataFrame({"x": [0], "y": [0]})
    text = f"x;y;z;gain\n{x};{y};50;-80\n"
    if wanted is None:
        with pytest.raises(ValueError, match=f"'x', '{x}' could have"):
            read(text, stations)
    else:
        assert read(text, stations).points.tolist() == [[wanted, 20.25]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        (HEADER, "no rows"),
        ("纬度,经度\n1,2\n".encode("gbk"), "no position.*encoding="),
        ("".join(BODY), "no position"),
        (HEADER + csv(sep=";", decimal=",", header=False).replace(";", ","), "decimal mark"),
        (TEXT + csv(LOG[["lon", "lat", "alt_m", "station", "rsrp_dbm"]]), "Line 242 starts"),
        (TEXT.replace(",Süd", ',"Süd', 1), "quotation mark"),
        (TEXT.replace(",Süd", ',"Süd', 2), "quotation mark"),
        (LOG.to_json(orient="records"), "JSON"),
        (bytes(range(256)) * 4, "binary"),
        (b"PK\x03\x04 and no more", "zip archive"),
        (gzip.compress(TEXT.encode(), mtime=0)[:200], "cannot be opened"),
    ],
    ids=lambda value: value if isinstance(value, str) and 0 < len(value) < 20 else "file",
)
def test_a_file_that_cannot_be_understood_is_refused(read, content, cause):
    with pytest.raises(ValueError, match=f"Cannot read the log 'log.txt'.*{cause}"):
        read(content)


def test_too_many_rows_are_refused_before_any_is_parsed(read, monkeypatch):
    monkeypatch.setattr(opening, "decode", None)
    with pytest.raises(ValueError, match="more than 2,000,000 rows"):
        read(HEADER + "1\n" * 2_100_000)


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(st.integers(0, 600), st.integers(0, 30), st.binary(max_size=8) | st.text(max_size=8))
def test_damage_gives_a_survey_or_a_value_error(tmp_path_factory, start, length, junk):
    path, data = tmp_path_factory.mktemp("log") / "log.csv", TEXT.encode()
    junk = junk if isinstance(junk, bytes) else junk.encode()
    path.write_bytes(data[:start] + junk + data[start + length :])
    try:
        outcome = ckm.read_log(path, STATIONS, 20).report.kept
    except ValueError as error:
        outcome = str(error)
    explained = ("Cannot read the log", "No row is left")
    assert outcome.startswith(explained) if isinstance(outcome, str) else outcome > 230


def test_the_shared_samples(outside):
    shared_logs = outside("logs/clean.csv").parent

    def read(name):
        return ckm.read_log(shared_logs / name, shared_logs / "stations.csv", transmit_dbm=20)

    clean = read("clean.csv")
    others = {path.name for path in shared_logs.iterdir() if path.is_file()} - {"stations.csv"}
    for name in others - {name for name in others if name.startswith("refuse")}:
        assert np.array_equal(read(name).points, clean.points), name
        assert np.allclose(read(name).gain_db, clean.gain_db), name
    causes = {"swapped_lat_lon": "swapped", "two_signals": "_1.*_2", "no_position": "no position"}
    for name, cause in causes.items():
        with pytest.raises(ValueError, match=cause):
            read(f"refuse_{name}.csv")


def test_the_bundled_log_is_what_its_script_writes(root, tmp_path):
    subprocess.run([sys.executable, root / "scripts" / "simulate_log.py", tmp_path], check=True)
    for name in ("munich-flight.csv", "munich-stations.csv"):
        assert (tmp_path / name).read_text() == (root / "ckm_core" / "cities" / name).read_text()


def test_the_first_half_of_reading_knows_nothing_of_the_second():
    modules = list(Path(opening.__file__).parent.glob("*.py"))
    assert len(modules) > 5
    for module in modules:
        nodes = ast.walk(ast.parse(module.read_text(encoding="utf-8")))
        imports = [node for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]
        assert not any("flight" in ast.unparse(node) for node in imports), module.name


def test_loading_the_reader_leaves_out_what_only_some_logs_need():
    code = "import sys, ckm_core.logs; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    assert b"ckm_core.logs.reading" in loaded.split()
    assert not {b"scipy.signal", b"openpyxl"} & set(loaded.split())


@pytest.mark.parametrize(
    ("saved", "names"),
    [
        (("101.0", "102.0"), ("101", "102")),
        (("101,00", "102,00"), ("101", "102")),
        (("1.0", "1.1"), ("1.0", "1.1")),
    ],
)
def test_ids_saved_as_decimals_are_whole_numbers(read, tmp_path, saved, names):
    path = tmp_path / "stations.csv"
    STATIONS.assign(name=saved).to_csv(path, index=False)
    log = wide().rename(columns={old: f"rsrp_{new}" for old, new in zip(NAMES, names, strict=True)})
    assert read(csv(log), path).site.names == names

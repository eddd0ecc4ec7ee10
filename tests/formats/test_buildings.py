"""Roof heights and no-fly cells, from OpenStreetMap extracts and GeoJSON."""

import gzip
import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from footprints import SITE, feature, geojson, osm, ring, squares

import ckm_core as ckm
from ckm_core.formats.buildings.reading import MAX_BYTES
from ckm_core.mapping.propagation import trace_paths

BLOCK = ring(-21, -21, 21, 21)
YARD = ring(-11, -11, 11, 11)
TOWER = {"building": "yes", "height": 80}
RELATION = {"type": "multipolygon", **TOWER}


@pytest.fixture
def read(tmp_path):
    def read(content, site=SITE, **options):
        path = tmp_path / "buildings"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return ckm.read_buildings(path, site, **options)

    return read


def roofs_at(site, *points):
    roofs = site.buildings
    nearest = [(abs(roofs.y - y).argmin(), abs(roofs.x - x).argmin()) for x, y in points]
    return [roofs.heights[cell] for cell in nearest]


@pytest.mark.parametrize(
    ("tags", "metres"),
    [
        *[({"height": h}, 12.5) for h in (12.5, "12.5 m", "12,5m", " 12.5 Metres", "1250 cm")],
        *[({"height": h}, 30.48) for h in ("100 ft", "100'", "99'12\"", "100 feet", "90-100 ft")],
        *[({"height": h}, 40) for h in ("<40", "~40", "ca. 40 m", "35;40", "40米", "４０")],
        ({"height": "1,250 ft"}, 381),
        ({"HEIGHT": 20, "building:levels": 10}, 20),
        ({"height_ft": 100}, 30.48),
        ({"amenity": "school", "height": 20}, 20),
        ({"tags": {"building": "yes", "height": "20"}}, 20),
        ({"building": "yes", "other_tags": '"name"=>"A","building:levels"=>"4"'}, 12),
        ({"height": None, "building:levels": "4"}, 12),
        ({"height": -1, "num_floors": 4.0}, 12),
        ({"building:levels": "3;5", "roof:levels": 1}, 18),
        ({"building:levels": "4", "roof:height": "2 m"}, 14),
    ],
)
def test_heights_as_people_write_them(read, tags, metres):
    assert roofs_at(read(geojson(feature(BLOCK, **tags))), (0, 0)) == pytest.approx([metres])


@pytest.mark.parametrize("height", ["tall", "12 floors", "-20", "99999", "1e999", "inf", True])
def test_a_height_that_cannot_be_read_is_named(read, height):
    with pytest.warns(UserWarning, match=f"cannot be read.*'{str(height).lower()}'"):
        site = read(geojson(feature(BLOCK, height=height, levels=2)))
    assert roofs_at(site, (0, 0)) == [6]


def test_assumed_heights_are_counted_and_warned_of(read):
    text = geojson(feature(BLOCK), feature(ring(40, 40, 60, 60), height=9))
    with pytest.warns(UserWarning, match="15 m .* 1 of 2 buildings.* no-fly cells are a guess"):
        site = read(text)
    assert roofs_at(site, (0, 0), (50, 50), (30, 30)) == [15, 9, 0]
    assert site.buildings.report.startswith("A height of 15 m was assumed for 1 of 2 buildings")
    assert site.flyable.all()
    with pytest.warns(UserWarning, match="60 m"):
        assert not read(text, assumed_height=60).flyable[20, 20]


def test_storeys_that_may_reach_the_flight_level_are_warned_of(read):
    with pytest.warns(UserWarning, match="if their storeys were 4.5 m"):
        assert read(geojson(feature(BLOCK, levels=14))).flyable.all()


HALVES = [(BLOCK[:3], {}), (BLOCK[:1:-1], {})]
COURTYARDS = {
    "geojson": geojson(feature(BLOCK, YARD, height=80)),
    "relation": osm([(BLOCK, {}), (YARD, {})], [({0: "outer", 1: "inner"}, RELATION)]),
    "split": osm(
        [*HALVES, (YARD[:2], {}), (YARD[1:], {})],
        [({3: "inner", 1: "outer", 0: "", 2: "inner"}, RELATION)],
    ),
    "tags on the way": osm(
        [(BLOCK, TOWER), (YARD, {})], [({0: "outer", 1: "inner"}, {"type": "multipolygon"})]
    ),
    "tags on both": osm([(BLOCK, TOWER), (YARD, {})], [({0: "outer", 1: "inner"}, RELATION)]),
}


@pytest.mark.parametrize("kind", COURTYARDS)
def test_a_courtyard_is_open(read, kind):
    site = read(COURTYARDS[kind])
    assert roofs_at(site, (0, 0), (15, 0), (0, -15), (30, 0)) == [0, 80, 80, 0]
    assert (~site.flyable).sum() == 9**2 - 3**2
    assert "0 of 1 buildings" in site.buildings.report


def test_a_wing_may_stand_in_a_courtyard(read):
    ways = [(BLOCK, {}), (YARD, {}), (ring(-3, -3, 3, 3), {})]
    site = read(osm(ways, [({0: "outer", 1: "inner", 2: "outer"}, RELATION)]))
    assert roofs_at(site, (0, 0), (7, 0), (15, 0)) == [80, 0, 80]


@pytest.mark.parametrize(
    ("outline", "parts", "middle", "edge"),
    [
        (80, [(BLOCK, 10), (YARD, 80)], 80, 10),  # a tower on a podium
        (10, [(YARD, 80)], 80, 10),
        (80, [(YARD, 10)], 10, 80),
        (80, [(BLOCK, 10)], 80, 80),  # the tower was never drawn
        (80, [(BLOCK, 10), (YARD, None)], 80, 10),
        (8, [(YARD, None)], 8, 8),
        (None, [(BLOCK, 10), (YARD, 80)], 80, 10),
        (80, [(ring(-20.9, -20.9, 21, 21), 10), (YARD, 80)], 80, 10),  # drawn a little askew
    ],
)
def test_parts_take_the_place_of_their_outline(read, outline, parts, middle, edge):
    ways = [(corners, {"building:part": "yes", "height": height}) for corners, height in parts]
    site = read(osm([*ways, (BLOCK, {"building": "yes", "height": outline})]))
    assert roofs_at(site, (0, 0), (16, 0), (-20, 0)) == [middle, edge, edge]
    assert site.flyable[20, 16] == (edge < 50)


@pytest.mark.parametrize("cell", [0.7, 5, 12.5])
def test_the_cells_that_a_tall_building_touches_are_closed(read, cell):
    site = ckm.Site.around(*SITE.origin, (90, 70), cell=cell)
    rng = np.random.default_rng(0)
    triangles = rng.uniform(-50, 50, (12, 1, 2)) + rng.normal(size=(12, 3, 2)) * (8, 0.3)
    mast = np.array([(10.1, 10.1), (10.2, 10.1), (10.2, 10.2)])
    tall = [*triangles[:6], *triangles[6:, :, ::-1], mast]
    features = [feature(corners, height=50) for corners in tall]
    closed = ~read(geojson(*features, feature(BLOCK, height=49.9)), site).flyable
    walls = shapely.union_all([shapely.Polygon(corners) for corners in tall])
    assert (
        closed.ravel().tolist() == shapely.intersects(walls, squares(site, site.flyable)).tolist()
    )


def test_the_rest_of_the_site_stays(read):
    flyable = np.ones(SITE.shape, dtype=bool)
    flyable[0] = False
    site = read(geojson(feature(BLOCK, **TOWER)), replace(SITE, flyable=flyable, frequency=1e9))
    assert (~site.flyable).sum() == 41 + 81
    assert (site.names, site.origin, site.frequency) == (SITE.names, SITE.origin, 1e9)


def test_what_is_no_building_is_passed_over(read):
    others = [{"leisure": "park"}, {"building": "no"}, {**TOWER, "location": "underground"}]
    house = (ring(40, 40, 60, 60), {"building": "house", "height": 9})
    ways = [house, *((BLOCK, tags) for tags in others)]
    deleted = osm([*ways, (BLOCK, TOWER)]).replace('way id="4"', 'way id="4" action="delete"')
    for text in (deleted, geojson(*(feature(corners, **tags) for corners, tags in ways))):
        assert roofs_at(read(text), (0, 0), (50, 50)) == [0, 9]


def test_a_mast_that_is_only_a_point_closes_its_cell(read):
    tags = '<tag k="man_made" v="mast"/><tag k="height" v="60"/>'
    site = read(f'<osm><node id="1" lat="-33.87" lon="151.21">{tags}</node></osm>')
    assert site.cells[~site.flyable.ravel()].tolist() == [[0, 0]]


def test_a_broken_outline_is_filled_in_with_a_warning(read):
    no_node = re.sub('<node id="3".*', "", osm([(BLOCK, TOWER)]))
    no_way = osm(HALVES[:1], [({0: "outer", 7: "outer"}, RELATION)])
    for text in (no_node, no_way, osm([(BLOCK[:3], TOWER)])):
        with pytest.warns(UserWarning, match="outline is incomplete: 1"):
            assert roofs_at(read(text), (15, -10)) == [80]


def test_an_outline_that_crosses_itself_keeps_both_halves(read):
    bow = [(-20, -20), (-20, 20), (20, -20), (20, 20), (30, 30), (20, 20), (-20, -20)]
    part = (ring(10, -2, 14, 2), {"building:part": "yes", "height": 9})
    assert roofs_at(read(osm([(bow, TOWER), part])), (-15, 0), (17, 0), (0, 15)) == [80, 80, 0]


def test_overpass_may_put_ways_first_or_give_them_their_positions(read):
    text = COURTYARDS["split"]
    nodes = re.findall(r'<node id="(\d+)" (.*)/>', text)
    no_nodes = re.sub("<node.*", "", text)
    ways_first = no_nodes.replace("</osm>", "".join(re.findall("<node.*", text)) + "</osm>")
    inline = re.sub(r'<nd ref="(\d+)"', lambda nd: f"{nd[0]} {dict(nodes)[nd[1]]}", no_nodes)
    for other in (ways_first, inline):
        assert np.array_equal(read(other).buildings.heights, read(text).buildings.heights)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_as_windows_saves_them(read, encoding):
    tags = {**TOWER, "name": "Südturm"}
    in_json = json.dumps(feature(BLOCK, **tags), ensure_ascii=False)
    for text in (osm([(BLOCK, tags)]), in_json):
        site = read(f"\n{text}\n".replace("\n", "\r\n").encode(encoding))
        assert (~site.flyable).sum() == 81


def moved(change):
    changed = feature(BLOCK, **TOWER)
    changed["geometry"]["coordinates"] = change(np.array(changed["geometry"]["coordinates"]))
    return json.dumps(changed, default=np.ndarray.tolist)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (moved(lambda corners: corners[..., ::-1]), "look swapped"),
        (moved(lambda corners: corners + 0.1), "miss the site.*-33.770.*-33.8700"),
        (moved(lambda corners: corners * 1e4), "EPSG:4326"),
        (moved(lambda corners: corners * np.nan), "not valid|no longitude|no outline"),
        (moved(lambda corners: corners[0]), "feature 0 is not valid"),
        (geojson(), "no outline"),
        (osm([(BLOCK, {"highway": "path"})]), "no outline"),
        (re.sub("<node.*", "", osm([(BLOCK, TOWER)])), "needs its nodes"),
        (osm([(BLOCK, TOWER)])[:-20], "cut short"),
        (geojson(feature(BLOCK))[:-20], "cut short"),
        ('<!DOCTYPE osm [<!ENTITY a "b">]><osm>&a;</osm>', "DOCTYPE"),
        ("<osm><remark>runtime error: Query timed out</remark></osm>", "stopped early"),
        ('<osm><node id="1" lat="nan" lon="1"/></osm>', "position of a node"),
        ("<kml/>", "not an .osm"),
        ('{"elements": []}', "not GeoJSON"),
        (gzip.compress(b"<osm/>"), "Unpack"),
        ("", "neither"),
        (geojson(feature(ring(-200, -200, 200, 200), **TOWER)), "greater altitude"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_file_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)


def test_bad_arguments_and_the_size_limit(tmp_path, munich):
    path = tmp_path / "city.osm"
    with pytest.raises(ValueError, match="no file"):
        ckm.read_buildings(path, SITE)
    with path.open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(ValueError, match="limit of 100 MB"):
        ckm.read_buildings(path, SITE)
    with pytest.raises(ValueError, match="no origin"):
        ckm.read_buildings(path, munich.site)


def test_the_result_serves_the_methods_that_need_buildings(read, tmp_path):
    site = read(geojson(feature(ring(0, -70, 20, -40), height=45)))
    paths = trace_paths(site, 0)
    assert paths.visible[9, 12] == 0  # west of the block; the mast is east of it
    assert paths.visible[9, 36] == 1
    truth = ckm.ChannelMaps(site, [-80 + paths.direct_db])
    survey = ckm.fly_lines(truth, noise_db=1)
    plain = ckm.mean_absolute_error(ckm.build_maps(survey), truth)
    assert ckm.mean_absolute_error(ckm.build_maps(survey, "building_kriging"), truth) < plain / 2
    truth.save(tmp_path / "maps.npz")
    reopened = ckm.load_maps(tmp_path / "maps.npz").site
    assert np.array_equal(reopened.buildings.heights, site.buildings.heights)


@pytest.mark.parametrize(
    ("city", "altitude", "counts", "tallest"),
    [("berlin", 25, "8 of 127", 50), ("shanghai", 100, "481 of 602", 632)],  # one is underground
)
def test_real_extracts(outside, city, altitude, counts, tallest):
    path = outside(f"buildings/{city}.osm")
    tree = ElementTree.parse(path)
    nodes = {n.get("id"): (float(n.get("lat")), float(n.get("lon"))) for n in tree.iter("node")}
    degrees = np.array(list(nodes.values()))
    middle = (degrees.min(axis=0) + degrees.max(axis=0)) / 2
    size = 120_000 * np.ptp(degrees, axis=0).max()
    with pytest.warns(UserWarning, match="a guess|storeys") as doubts:
        site = ckm.read_buildings(path, ckm.Site.around(*middle, size, altitude=altitude))
    assert f"{counts} buildings" in str(doubts[0].message)
    assert site.buildings.heights.max() == tallest

    open_cells = shapely.STRtree(squares(site, site.flyable))
    tall_parts = 0
    for way in tree.iter("way"):
        tags = {tag.get("k"): tag.get("v") for tag in way.iter("tag")}
        if "building:part" in tags and float(tags.get("height", "0").lstrip("<")) >= altitude:
            corners = site.from_latlon([nodes[nd.get("ref")] for nd in way.iter("nd")])
            assert not len(open_cells.query(shapely.Polygon(corners), "intersects"))
            tall_parts += 1
    assert tall_parts
    assert site.flyable.mean() > 0.9


def test_a_height_that_its_storeys_contradict_is_a_warning(read):
    with pytest.warns(UserWarning, match="under half of what their storeys need: 1"):
        read(geojson(feature(BLOCK, height=10, levels=30)))
    assert read(geojson(feature(BLOCK, height=10, levels=4))).flyable.all()

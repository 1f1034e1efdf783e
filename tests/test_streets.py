"""One street on the ground is one edge: joins, merges, heights, fragments, and `obnox inspect`."""

import json

import geopandas as gpd
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given

import obnox
from obnox import Network, ObnoxWarning
from obnox._cli import main
from tests.cases import seeds
from tests.maps import EAST, NORTH, UTM, flawed_map, layer, line, points

pytestmark = pytest.mark.filterwarnings("error::obnox.ObnoxWarning")

SYSTEMS = [UTM, 4326, 3857, "+proj=utm +zone=35 +datum=WGS84 +units=us-ft"]
THREE_SIDES = line((0, 0), (1000, 0)), line((1000, 0), (1000, 1000)), line((1000, 1000), (0, 1000))
CORNER = points((10, -3))


def near(value):
    return pytest.approx(value, rel=1e-3)


def total(streets, **options):
    return Network.from_graph(streets, **options).length.sum()


@pytest.mark.parametrize("crs", SYSTEMS)
@given(seed=seeds)
def test_a_flawed_map_reads_like_the_clean_one(crs, seed):
    clean, flawed, sites = flawed_map(seed)
    assert total(flawed.to_crs(crs)) == near(clean.size("length"))
    wanted = obnox.center(clean, sites).value
    assert obnox.center(flawed.to_crs(crs), sites).value == near(wanted)


@pytest.mark.parametrize("crs", SYSTEMS)
@pytest.mark.parametrize(
    "closing",
    [
        line((0, 1000), (0, 0.008)),
        line((0, 1000), (500, 0)),
        line((0, 1000), (500, 0.008)),
        line((0, 1000), (500, -0.008)),
    ],
)
def test_an_end_joins_an_end_or_the_middle_of_a_line(crs, closing):
    network = Network.from_graph(layer(*THREE_SIDES, closing, crs=crs))
    assert network.m == network.n  # one ring


def test_the_tolerance_is_the_callers():
    ring = layer(*THREE_SIDES, line((0, 1000), (400, 0.5)))
    with pytest.warns(ObnoxWarning, match="1 dead end within 1 m of another line stayed unjoined"):
        assert Network.from_graph(ring).n == 5
    joined = Network.from_graph(ring, tolerance=0.6)
    assert joined.length[:2].tolist() == [400, 600]  # the end moves, and the street stays straight
    assert joined.m == joined.n
    with pytest.warns(ObnoxWarning, match="stayed unjoined"):
        assert Network.from_graph(layer(*THREE_SIDES, line((0, 1000), (0, 0.001))), tolerance=0).n == 5


def test_a_line_joins_itself():
    assert obnox.center(
        layer(line((0, 0), (900, 0), (900, 900), (0, 900), (0, 0.004))), CORNER
    ).value == near(1800)
    assert obnox.center(
        layer(line((0, 0), (900, 0), (900, 400), (600, 400), (600, 0))), CORNER
    ).value == near(1290)


def test_crossings_and_mere_touches_do_not_join():
    bridge, arch = line((500, -100), (500, 100)), line((100, 100), (200, 0.004), (300, 100))
    assert Network.from_graph(layer(THREE_SIDES[0], bridge, arch)).m == 3


@pytest.mark.parametrize("west_end", [-180, -179.99999995])
def test_across_the_180th_meridian(west_end):
    halves = gpd.GeoDataFrame(
        geometry=[line((179.99, -17), (180, -17)), line((west_end, -17), (-179.99, -17))], crs=4326
    )
    found = obnox.center(halves, gpd.GeoSeries([shapely.Point(179.99, -17)], crs=4326))
    assert (found.value, found.coordinates) == (near(2129.7), pytest.approx((-179.99, -17)))


def test_an_unknown_system_that_may_be_degrees_is_not_joined_across_a_kilometre():
    apart = gpd.GeoDataFrame(geometry=[line((9, 47), (9.1, 47)), line((9.105, 47), (9.2, 47))])
    with pytest.warns(ObnoxWarning, match="no coordinate system"):
        assert Network.from_graph(apart).n == 4


@pytest.mark.parametrize("road", [line((0, 0, 0), (500, 0, 0), (1000, 0, 0)), line((0, 0, -1), (1000, 0, 1))])
def test_lines_at_different_heights_do_not_join(road):
    def with_side_street(height):
        return Network.from_graph(layer(road, line((500, 0, height), (500, 300, 0))))

    assert with_side_street(0.3).m == 3
    with pytest.warns(ObnoxWarning, match="kept apart at 1 point"):
        assert with_side_street(6).m == 2


def test_centrelines_with_a_level_for_each_end():
    arms = [line((0, 0), end) for end in [(100, 0), (-100, 0), (0, 100), (0, -100)]]
    with pytest.warns(ObnoxWarning, match="heights differ"):
        assert Network.from_graph(layer(*arms, F_ZLEV=[0, 0, 1, 1], T_ZLEV=[0] * 4)).n == 6


@pytest.mark.parametrize("crs", SYSTEMS)
@pytest.mark.parametrize(
    ("other", "added"),
    [
        (line((0, 0), (1000, 0)), 0),
        (line((1000, 0), (400, 0.003), (0, 0)), 0),
        (line((700, 0), (300, 0)), 0),
        (line((600, 0), (1200, 0)), 200),
        (line((300, 100), (300, 0), (700, 0), (700, 100)), 200),
        (line((0, 0), (500, 5), (1000, 0)), 1000.05),
    ],
)
def test_lines_that_follow_one_course_are_one_street(crs, other, added):
    assert total(layer(THREE_SIDES[0], other, crs=crs)) == near(1000 + added)


def test_the_shorter_length_counts_and_either_name_finds_the_street():
    road = layer(THREE_SIDES[0], THREE_SIDES[0].reverse(), name=["Up", "Down"], minutes=[3, 2])
    network = Network.from_graph(road, "minutes")
    assert (list(network.edges), network.length.tolist()) == ([1], [2])
    assert obnox.center(network, CORNER, candidates={"name": "Up"}).value == near(1.98)
    assert obnox.cost(network, obnox.Point(0, 1.5), points((0, 0))) == near(1)


def placed(graph):
    graph.add_nodes_from([(0, {"x": EAST, "y": NORTH}), (1, {"x": EAST + 1000, "y": NORTH})])
    graph.graph["crs"] = UTM
    return graph


def test_arcs_and_rows_with_coordinates(file):
    uphill = placed(nx.MultiDiGraph([(0, 1, {"length": 180}), (1, 0, {"length": 60})]))
    with pytest.warns(ObnoxWarning, match="with the shorter of its lengths"):
        found = obnox.center(uphill, points((500, 5)))
    assert (found.value, found.edge) == (30, (1, 0, 0))
    copy, depot = obnox.insert_center(uphill, obnox.Point((0, 1, 0), 45))
    assert [copy[a][b][0]["length"] for a, b in ((0, depot), (depot, 1), (1, depot), (depot, 0))] == [
        45,
        135,
        45,
        15,
    ]

    nodes = file("n.csv", "vertex,x,y\n1,0,0\n2,1000,0\n")
    assert obnox.read(file("a.csv", "u,v,length\n1,2,180\n2,1,60\n"), nodes=nodes).length.tolist() == [60]
    twice = igraph.Graph(
        [(0, 1), (0, 1)], vertex_attrs={"x": [0, 9], "y": [0, 0]}, edge_attrs={"length": [61, 60]}
    )
    assert Network.from_graph(twice).length.tolist() == [60]


def test_roads_of_unknown_course_and_unlike_length_stay_two():
    assert total(placed(nx.MultiGraph([(0, 1, {"length": 1000}), (0, 1, {"length": 3000})]))) == 4000


def test_a_loop_drawn_both_ways_is_one_and_keeps_its_direction():
    ring = line((0, 0), (300, 0), (300, 400), (0, 0))
    network = Network.from_graph(layer(ring, ring.reverse()))
    assert network.m == 1
    assert obnox.cost(network, obnox.Point(1, 500), points((300, 400))) == 0


def test_many_parallel_arcs_are_paired():
    lengths = np.random.default_rng(0).permutation(np.tile(np.arange(1, 20_001), 2))
    seen = pd.Series(lengths).duplicated().to_numpy().astype(int)
    assert (
        Network.from_graph(pd.DataFrame({"u": seen, "v": 1 - seen, "length": lengths}), arcs=True).m == 20_000
    )


def test_a_table_of_both_directions_without_coordinates_is_pointed_out(file):
    path = file("a.csv", "u,v,length\n1,2,5\n2,1,5\n2,3,4\n3,2,4\n")
    with pytest.warns(ObnoxWarning, match="arcs=True"):
        assert obnox.read(path).m == 4
    assert obnox.read(path, arcs=True).m == 2


@pytest.mark.parametrize("station", [shapely.Point(2995, 8), shapely.box(2992, 7, 2995, 12)])
def test_a_site_prefers_the_main_network_to_a_driveway(station):
    streets = layer(line((0, 0), (3000, 0)), line((2990, 10), (3000, 10)))
    found = obnox.center(streets, layer(shapely.Point(0, 0), station), unreachable="ignore")
    assert found.value == pytest.approx(1497, abs=1)


def test_inspect(tmp_path, capsys):
    streets = layer(
        *THREE_SIDES,
        THREE_SIDES[0].reverse(),
        line((0, 1000), (0, 0.004)),
        line((500, 1000), (500, 3)),
        line((200, 200), (250, 200)),
    )
    streets.to_file(path := str(tmp_path / "a.gpkg"))
    assert main(["inspect", path, "--out", str(tmp_path / "b.gpkg")]) == 0
    rows = {row[:13].strip(): row[13:] for row in capsys.readouterr().out.splitlines()}
    assert rows["edges"] == "7, from 7 rows"
    assert rows["lengths"].startswith("from 'geometry_length', in m")
    assert rows["near misses"] == "1: dead ends 3 m to 3 m from another street"
    found = gpd.read_file(tmp_path / "b.gpkg").drop_duplicates("kind").set_index("kind")
    assert found["size"].to_dict() == pytest.approx(
        {"join": 0.004, "merge": 2, "near miss": 3, "fragment": 50}, rel=1e-4
    )
    assert found.geometry["near miss"] == shapely.Point(EAST + 500, NORTH + 3)
    main(["inspect", path, "--json"])
    counts = json.loads(capsys.readouterr().out)
    assert [counts[key] for key in ("joins", "merges", "near_misses", "fragments", "unit")] == [
        2,
        1,
        1,
        1,
        "m",
    ]

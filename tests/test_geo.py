"""Line layers, snapping, polygons and coordinates, against shapely and pyproj."""

import gzip

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from hypothesis import given

import obnox
from obnox import ObnoxError, ObnoxWarning
from tests.cases import METHODS, close, seeds
from tests.maps import EAST, NORTH, UTM, layer, line, town

GEOD = pyproj.Geod(ellps="WGS84")


@pytest.mark.parametrize("name", ["a.geojson", "a.gpkg", "a.shp", "a.geojson.gz"])
@pytest.mark.parametrize(
    "crs", [UTM, "EPSG:4326", "EPSG:3857", "+proj=utm +zone=35 +datum=WGS84 +units=us-ft"]
)
def test_a_layer_is_joined_at_shared_points_and_measured_in_metres(tmp_path, name, crs):
    path = tmp_path / name
    town(4326 if "json" in name and "+" in crs else crs).to_file(tmp_path / name.removesuffix(".gz"))
    if name.endswith(".gz"):
        path.write_bytes(gzip.compress(path.with_suffix("").read_text().encode("utf-16")))
    network = obnox.read(path)
    assert network.length == pytest.approx([100, 300, 50, 140], rel=5e-4)
    assert [network.edge_attributes(edge)["name"] for edge in network.edges] == [
        "Main",
        "Main",
        "Lane",
        "Bridge",
    ]
    assert obnox.read(path, "minutes").length == pytest.approx([2, 6, 1, 2], rel=1e-4)


@pytest.mark.filterwarnings("error::obnox.ObnoxWarning")
def test_a_street_drawn_in_both_directions_is_one_edge():
    street = line((0, 0), (30, 40), (30, 90))
    ring = shapely.MultiLineString([[(30, 90), (40, 90), (40, 100), (30, 100), (30, 90)]])
    assert obnox.region(layer(street, street.reverse(), ring), [0], at_least=0).length == 140


def test_layers_of_a_geopackage(tmp_path):
    path = tmp_path / "a.gpkg"
    town().to_file(path, layer="streets")
    layer(shapely.Point(0, 5), name=["School"]).to_file(path, layer="schools")
    assert obnox.center(path, path).nearest == (("School", 1, 400),)
    town().to_file(path, layer="rivers")
    with pytest.raises(ObnoxError, match=r"2 layers.*layer="):
        obnox.read(path)
    assert obnox.read(path, layer="rivers").m == 4


def winding(seed):
    """A ring of crooked streets, some stored against their edge's direction. Lengths are the shapes' own."""
    random = np.random.default_rng(seed)
    xy, graph = random.uniform(0, 200, (6, 2)) + (EAST, NORTH), nx.Graph(crs=UTM)
    graph.add_nodes_from((i, {"x": x, "y": y}) for i, (x, y) in enumerate(xy))
    for u, v in [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (0, 5), (1, 4)]:
        shape = line(xy[u], *(xy[u] + random.uniform(-60, 60, (2, 2))), xy[v])
        graph.add_edge(u, v, length=shape.length, shape=shape, geometry=shape.reverse() if u % 2 else shape)
    return graph, random


@given(seeds)
def test_snapping_finds_the_nearest_point_of_the_nearest_edge(seed):
    graph, random = winding(seed)
    points = layer(*shapely.points(random.uniform(0, 200, (5, 2))))
    for crs in (UTM, "EPSG:4326"):
        for snapped, point in zip(obnox.snap(graph, points.to_crs(crs)), points.geometry, strict=True):
            least = min(shape.distance(point) for _, _, shape in graph.edges(data="shape"))
            spot = graph.edges[snapped.point.edge]["shape"].interpolate(snapped.point.offset)
            assert snapped.distance == pytest.approx(least, abs=1e-5) == spot.distance(point)
    found = obnox.center(graph, points)
    assert found.value == close(obnox.center(graph, [s.point for s in obnox.snap(graph, points)]).value)
    assert (
        shapely.Point(found.coordinates).distance(graph.edges[found.edge]["shape"].interpolate(found.offset))
        < 1e-6
    )


def test_nearest_is_on_the_ground_and_not_in_degrees():
    graph = nx.Graph([("a", "b", {"length": 1}), ("b", "c", {"length": 1})], crs="EPSG:4326")
    for node, (x, y) in zip("abc", [(179.999, 70), (179.999, 70.01), (-179.98, 70.01)], strict=True):
        graph.add_node(node, x=x, y=y)
    (snapped,) = obnox.snap(graph, pd.DataFrame({"Longitude": [-179.999], "Latitude": [70.009]}))
    assert snapped.point == obnox.Point(("a", "b"), pytest.approx(0.9, abs=1e-4))
    assert snapped.distance == pytest.approx(GEOD.inv(179.999, 70.009, -179.999, 70.009)[2], rel=1e-4)
    assert obnox.edge_center(graph, ("b", "c")).coordinates == pytest.approx((-179.9905, 70.01))


def test_ids_beside_coordinates_are_names_not_vertices(file):
    sites = file("sites.csv", f"id,x,y,weight\n1,{EAST + 40},{NORTH - 3},2\n")
    found = obnox.center(town(), sites)
    assert (found.value, found.nearest[0].site, found.stats["snapping"]["largest"]) == (720, "1", 3)
    assert obnox.center(town(), {shapely.Point(EAST + 40, NORTH - 3): 2}).value == 720


def test_doubtful_coordinates_are_pointed_out():
    with pytest.warns(ObnoxWarning, match="1 site moved more than 250 m.*'Far', by 900"):
        obnox.center(town(), layer(shapely.Point(-900, 0), name=["Far"]))
    island = layer(line((0, 0), (900, 0)), line((0, 90), (9, 90)))
    with pytest.warns(ObnoxWarning, match="snapped to a fragment"):
        obnox.center(island, layer(shapely.Point(0, 88), shapely.Point(0, 0)))
    with pytest.raises(ObnoxError, match="longitude first"):
        obnox.center(town(), pd.DataFrame({"lon": [37.0], "lat": [-122.0]}))
    with pytest.raises(ObnoxError, match="needs a network with coordinates"):
        obnox.center(nx.path_graph(2), [shapely.Point(0, 0)])
    graph, _ = winding(0)
    del graph.graph["crs"]
    with pytest.raises(ObnoxError, match="does not say which system"):
        obnox.center(graph, pd.DataFrame({"lon": [27.0], "lat": [60.0]}))


@given(seed=seeds)
def test_polygons_agree_with_sampling(backend, seed):
    graph, random = winding(seed)
    inside = shapely.Point(graph.nodes[1]["x"], graph.nodes[1]["y"]).buffer(120, 3)
    outside = shapely.Point(random.uniform(0, 200, 2) + (EAST, NORTH)).buffer(30, 2)
    allowed, sites = inside - outside, {0: 1, 3: 2}
    options = {"within": inside, "avoid": [outside], "backend": backend}
    steps = [
        line(a, b)
        for _, _, s in graph.edges(data="shape")
        for a, b in zip(s.coords, s.coords[1:], strict=False)
    ]
    assert obnox.region(graph, sites, at_least=0, **options).length == close(
        sum((s & allowed).length for s in steps), 1e-7
    )

    distance, best = {s: nx.shortest_path_length(graph, s, weight="length") for s in sites}, 0
    for u, v, shape in graph.edges(data="shape"):
        x = np.arange(0, shape.length, 0.05)
        x = x[shapely.covers(allowed, shapely.line_interpolate_point(shape, x))]
        costs = [
            w * np.minimum(distance[s][u] + x, distance[s][v] + shape.length - x) for s, w in sites.items()
        ]
        best = np.min(costs, axis=0).max(initial=best)
    found = obnox.center(graph, sites, method=METHODS[seed % 6], **options)
    assert best - 1e-9 <= found.value <= best + 0.11
    assert shapely.Point(found.coordinates).distance(allowed) < 1e-6
    assert obnox.verify(graph, found, sites, **options)


def test_polygons_in_another_system_and_on_the_boundary():
    school = layer(shapely.Point(0, 0))
    assert obnox.center(
        town(), school, avoid=layer(shapely.box(90, 200, 110, 400), crs=4326)
    ).value == pytest.approx(300)
    assert obnox.center(
        town(), school, candidates=layer(shapely.box(100, 100, 140, 120))
    ).value == pytest.approx(220)
    assert obnox.center(town(), school, within=layer(shapely.box(0, -9, 149, 9)), at="vertices").value == 100
    with pytest.raises(ObnoxError, match="No part of the network"):
        obnox.center(town(), school, within=layer(shapely.box(5, 5, 6, 6)))
    with pytest.raises(ObnoxError, match="must hold polygons"):
        obnox.center(town(), school, avoid=school)


def test_results_are_features():
    school = layer(shapely.Point(0, 0))
    found = obnox.center(town(), school)
    assert shapely.geometry.shape(found) == shapely.Point(EAST + 100, NORTH + 300)
    assert (found.to_geodataframe().crs, found.to_geodataframe()["value"][0]) == (UTM, 400)
    region = obnox.region(town(), school, at_least=180)
    assert region.to_geodataframe().length.tolist() == pytest.approx([220, 110])
    assert len(gpd.GeoDataFrame.from_features(region)) == 2
    assert obnox.region(town(), school, at_least=999).to_geodataframe().empty
    assert not hasattr(obnox.center(nx.path_graph(2)), "__geo_interface__")

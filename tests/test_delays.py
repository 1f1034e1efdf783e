"""The forms of delays, the way to the street, delays of sites with outlines, and service areas on maps."""

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import example, given, settings

import obnox
from obnox import Layer, Network, ObnoxError
from tests.cases import METHODS, close, seeds
from tests.maps import delayed_map, held_by, layer, line, points, samples

pytestmark = pytest.mark.filterwarnings("error::obnox.ObnoxWarning")


def road():
    graph = nx.Graph([("a", "b", {"length": 10})])
    graph.nodes["a"]["turnout"] = 4
    return graph


STATIONS = pd.DataFrame({"vertex": ["a", "b"], "name": ["North", "South"], "Turn out": [4, 0]})


@pytest.mark.parametrize(
    ("sites", "delay"),
    [
        (["a", "b"], "turnout"),
        (None, [4, 0]),
        (["a", "b"], {"a": 4}),
        (["a", "b"], pd.Series({"b": 0, "a": 4})),
        (STATIONS, "turn_out"),
        (STATIONS[["vertex", "name"]], {"North": 4}),
        (Layer(STATIONS, delay="Turn out"), None),
        ([Layer(["a"], delay=4), "b"], None),
        ([Layer(["a"], delay=1), "b"], {"a": 3}),
    ],
)
def test_forms(sites, delay):
    found = obnox.center(road(), sites, site_delay=delay)
    assert (found.value, found.offset) == (7, 3)
    assert [(*near, near.delay) for near in found.nearest] == [("a", 1, 3, 4), ("b", 1, 7, 0)]


def test_of_two_sites_at_one_vertex_the_heavier_may_be_first():
    sites = pd.DataFrame({"vertex": ["a", "a"], "weight": [1, 2], "late": [6, 0]})
    assert [obnox.cost(road(), obnox.Point(("a", "b"), x), sites, site_delay="late") for x in (1, 9)] == [
        2,
        15,
    ]


@pytest.mark.parametrize(
    ("sites", "delay", "complaint"),
    [
        (["a"], -1, "not negative"),
        (["a"], {"a": np.inf}, "The delay of site 'a' is inf"),
        (["a"], {"c": 1}, "names 'c', which is no site"),
        (["a"], "turnuot", "no column 'turnuot'"),
        ([obnox.Point(("a", "b"), 1)], [1, 2], "some sites are not vertices"),
        (STATIONS.assign(**{"Turn out": [1, None]}), "Turn out", "row 1, is missing"),
        ([STATIONS, obnox.Point(("a", "b"), 1)], "Turn out", "Only some of the sites"),
    ],
)
def test_bad_delays(sites, delay, complaint):
    with pytest.raises(ObnoxError, match=complaint):
        obnox.center(road(), sites, site_delay=delay)


def test_the_way_to_the_street():
    streets = layer(line((0, 0), (1000, 0)), minutes=[2.0], km=[1.0], toll=[7.0])
    sites = points((0, 200), (1000, 0))
    found = obnox.center(streets, sites, site_access=True, site_delay=10)
    assert (found.value, found.offset, found.nearest[0].delay) == pytest.approx((610, 400, 210))
    assert obnox.center(streets, sites, length="km", site_access=True).value == pytest.approx(0.6)
    assert obnox.center(streets, sites, length="minutes", site_access="12 km/h").value == pytest.approx(1.5)
    for options, complaint in (
        ({"length": "minutes", "site_access": True}, "needs a speed"),
        ({"site_access": "5 km/h"}, "a speed is of no use"),
        ({"site_access": 5}, "a speed with its unit"),
        ({"length": "toll", "site_access": True}, "cannot tell"),
        ({"distance": "straight", "site_access": True}, "stay where they are"),
    ):
        with pytest.raises(ObnoxError, match=complaint):
            obnox.center(streets, sites, **options)
    with pytest.raises(ObnoxError, match="on the network already"):
        obnox.center(streets, [0], site_access=True)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("delay", "value"), [(30, 30), (80, 50), (0, 0)])
def test_inside_a_site_the_cost_stops_at_its_delay(method, delay, value):
    streets = layer(line((0, 0), (100, 0)))
    sites = [Layer(layer(shapely.box(-5, -5, 105, 5)), delay=delay), points((0, 0), (100, 0))]
    for options in ({"method": method}, {"distance": "straight"}):
        (found,) = obnox.all_centers(streets, sites, **options)
        assert found.value == pytest.approx(value)
        assert obnox.verify(streets, found, sites, **options)
        assert obnox.region(streets, sites, at_least=20, distance=found.distance).length == pytest.approx(
            60 * (delay > 0)
        )
        areas = obnox.service_areas(streets, sites, distance=found.distance)
        assert sorted(area.length for area in areas) == pytest.approx(sorted([value, value, 100 - 2 * value]))


def straight_costs(sites, xy):
    distances = shapely.distance(shapely.points(xy)[:, None], np.asarray(sites.geometry))
    return (distances + sites["late"].to_numpy()) * sites["weight"].to_numpy()


@pytest.mark.filterwarnings("ignore::obnox.ObnoxWarning")
@example(seed=42250986)  # a heavy site has a small pocket
@given(seed=seeds)
def test_straight_delays_against_geos(seed):
    graph, sites = delayed_map(seed)
    options, (edges, offsets, xy) = {"distance": "straight", "site_delay": "late"}, samples(graph)
    costs = straight_costs(sites, xy)
    least, slack = costs.min(axis=1), 1e-6 * sites["weight"].max()
    found = obnox.center(graph, sites, **options)
    region = obnox.region(graph, sites, at_least=0.61 * found.value, **options)
    areas = obnox.service_areas(graph, sites, **options)
    assert obnox.verify(graph, found, sites, **options)
    assert found.value == pytest.approx(straight_costs(sites, np.array([found.coordinates])).min(), abs=slack)
    assert least.max() <= found.value + slack
    clear = abs(least - region.at_least) > 10 * slack
    assert (held_by(region, edges, offsets) == (least > region.at_least))[clear].all()
    assert sum(area.length for area in areas) == close(graph.size("length"))
    for area in areas:
        own = held_by(area.stretches, edges, offsets)
        assert (costs[own, area.site] <= least[own] + 10 * slack).all()
        assert least[own].max(initial=0) <= (area.worst or 0) + 10 * slack


@settings(max_examples=20)
@pytest.mark.filterwarnings("ignore::obnox.ObnoxWarning")
@given(seed=seeds)
def test_delayed_outlines_along_the_network(seed):
    """One site's cost is its delay plus its distance, which is tested without delays elsewhere."""
    graph, sites = delayed_map(seed)
    network, (edges, offsets, _) = Network.from_graph(graph), samples(graph, 90)

    def cost(point):
        alone = [obnox.cost(network, point, [shape]) for shape in sites.geometry]
        return ((alone + sites["late"]) * sites["weight"]).min()

    found = obnox.center(network, sites, site_delay="late")
    assert found.value == pytest.approx(cost(found), abs=1e-6)
    assert obnox.verify(network, found, sites, site_delay="late")
    assert max(
        area.worst or 0 for area in obnox.service_areas(network, sites, site_delay="late")
    ) == pytest.approx(found.value, abs=1e-6)
    for point in list(map(obnox.Point, edges, offsets))[1::4]:
        assert obnox.cost(network, point, sites, site_delay="late") == pytest.approx(cost(point), abs=1e-6)


def test_areas_as_a_table_a_layer_and_a_map(tmp_path):
    streets = layer(
        line((0, 0), (1000, 0)), line((1000, 0), (1000, 500)), name=["High", "Low"], minutes=[2, 2]
    )
    sites = points((0, 0), (1000, 500), (0, 1), name=["=West", "<b>East</b>", "Idle"], weight=[1, 1, 9])
    areas = obnox.service_areas(streets, sites, length="minutes", site_delay={"=West": 1, "Idle": 9})
    table = areas.to_dataframe()
    assert table["site"].tolist() == ["=West", "<b>East</b>", "Idle"]
    assert table[["length", "metres", "worst"]].to_numpy(float) == pytest.approx(
        np.array([[1.5, 750, 2.5], [2.5, 750, 2.5], [0, 0, np.nan]]), nan_ok=True, rel=1e-3
    )
    assert "<b>" not in areas._repr_html_()
    for name in ("a.gpkg", "a.csv"):
        obnox.write(areas, tmp_path / name)
    saved = gpd.read_file(tmp_path / "a.gpkg", layer="areas")
    assert saved[["site", "name", "cost"]].to_numpy().tolist() == [
        ["=West", "High", 2.5], ["<b>East</b>", "High", 2.5], ["<b>East</b>", "Low", 2],
    ]  # fmt: skip
    assert saved.length.tolist() == pytest.approx([750, 250, 500])
    assert pd.read_csv(tmp_path / "a.csv")["site"][0] == "'=West"
    options = {"site_delay": {"=West": 1, "Idle": 9}}
    (drawn,) = [
        one for one in obnox.plot(streets, areas, sites, **options).collections if one.get_label() == "street"
    ]
    assert len(drawn.get_edgecolors()) == 2
    with pytest.raises(ObnoxError, match="Pass the same `sites`"):
        obnox.plot(streets, areas, sites)

"""What input means, and that each fault is named."""

import warnings
from math import inf, nan

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import obnox
from obnox import Network, ObnoxError, ObnoxWarning, Point

ROAD = Network.from_arrays([0, 1], [1, 2], [4.0, 6.0])
SPLIT = Network.from_arrays([0, 2, 3], [1, 3, 4], [1, 5, 5], n=6)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0, 1], [1, 2], [1, -2]), r"edge 1 \(from 1 to 2\) is -2.0"),
        (([0, 1], [1, 2], [nan, -2]), "edge 0 .* is nan"),
        (([0], [1], ["far"]), "'far', not a number"),
        (([0], [1], [None]), "is missing"),
        (([0], [1], np.array([1j])), "not a number"),
        (([0], [1], np.ma.masked_all(1)), "is missing"),
        (([0], [1], [1, 2]), "2 values for 1 edge"),
        (([0], [1], 5), "one value"),
        (([0, 1], [1], [1]), "u has 2 values and v has 1"),
        (([0], [-1], [1]), r"v\[0\] is -1"),
        (([0.5], [1], [1]), r"u\[0\] is 0.5"),
        (([0], [10**12], [1]), "renumber"),
        ((["a"], ["b"], [1]), "vertex numbers"),
        (([0], [5], [1], 3), "vertex 5, but n=3"),
        (([0], [1], [1], 10**12), "limit"),
    ],
)
def test_bad_arrays(arguments, message):
    with pytest.raises(ObnoxError, match=message):
        Network.from_arrays(*arguments)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sites": {0: 0}}, "weight of site 0 is 0.0"),
        ({"sites": {0: 1, 1: -1}}, "site 1 is -1.0"),
        ({"site_weight": [1, nan, 0]}, "vertex 1 is nan"),
        ({"site_weight": [1, 2]}, "2 values for 3 vertices"),
        ({"site_weight": "size"}, "no vertex has that attribute"),
        ({"site_weight": [inf] * 3}, "no site"),
        ({"site_weight": [1e-320, 1, 1]}, "beyond floating point"),
        ({"sites": []}, "no site"),
        ({"sites": [3]}, "no vertex 3. Its vertices are the numbers 0 to 2"),
        ({"sites": [-1]}, "no vertex -1"),
        ({"sites": np.array([0, 7])}, "no vertex 7"),
        ({"sites": ["1"]}, "no vertex '1', but it has 1"),
        ({"sites": [[0, 1]]}, "no vertex"),
        ({"sites": [True, 2]}, "no vertex True"),
        ({"sites": np.array([True, False])}, "2 values for 3 vertices"),
        ({"sites": pd.Series([1.0, 2.0])}, "to_dict"),
        ({"sites": 1}, "use a list"),
        ({"sites": "school"}, r"\['school'\]"),
        ({"sites": {0: 1}, "site_weight": [1, 1, 1]}, "Leave one of them out"),
        ({"sites": [Point(0, 5)]}, "beyond the end of edge 0"),
        ({"sites": [Point(0, -1)]}, "not negative"),
        ({"sites": [Point(9, 0)]}, "no edge 9"),
        ({"method": "plannar"}, "Did you mean 'planar'"),
        ({"backend": "igraf"}, "Did you mean 'igraph'"),
        ({"unreachable": "skip"}, "raise, ignore"),
        ({"at": "nodes"}, "edges, vertices"),
        ({"seed": -1}, "seed must be"),
        ({"directed": True}, "no directed distances"),
        ({"candidates": []}, "matches no edge"),
        ({"candidates": [5]}, "no edge 5"),
        ({"candidates": [True]}, "1 value for 2 edges"),
        ({"candidates": "length"}, "neither true nor false"),
        ({"embedding": {}}, "no use for embedding"),
        ({"method": "exhaustive", "memory_limit": 10}, "memory_limit.*method='auto'"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ObnoxError, match=message):
        obnox.center(ROAD, **options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: obnox.center([(0, 1)]), "no graphs of the type list"),
        (lambda: obnox.center(nx.empty_graph(2)), "no edges"),
        (lambda: obnox.center(nx.Graph()), "no site"),
        (lambda: obnox.coverage(ROAD, [1, -1, 1]), "radius of vertex 1 is -1"),
        (lambda: obnox.region(ROAD, at_least=nan), "at_least must be"),
        (lambda: obnox.alternatives(ROAD, k=0, apart=1), "k must be"),
        (lambda: obnox.alternatives(ROAD, k=2, apart=0), "apart must be positive"),
        (lambda: obnox.verify(ROAD, Point(0, "far")), "must be a finite number"),
        (lambda: obnox.center(ROAD, candidates=[[(0, 1), 2]]), "no edge"),
        (lambda: obnox.cost(SPLIT, 3, [0]), "No site reaches 3"),
        (lambda: obnox.center(SPLIT, [5], unreachable="ignore"), "No site reaches any edge"),
        (lambda: obnox.edge_center(SPLIT, 1, [0]), "No site reaches any edge"),
    ],
)
def test_bad_calls(call, message):
    with pytest.raises(ObnoxError, match=message):
        call()


def test_there_is_no_weight_argument():
    with pytest.raises(TypeError):
        obnox.center(ROAD, weight="length")
    with pytest.raises(TypeError, match="site_weight="):
        obnox.all_centers(ROAD, weights=[1, 1, 1])


def test_unreached_edges_are_counted_and_isolated_vertices_are_not():
    with pytest.raises(ObnoxError, match=r"2 of the 3 edges, in 1 fragment.*unreachable='ignore'"):
        obnox.center(SPLIT, [0])
    found = obnox.center(SPLIT, [0], unreachable="ignore")
    assert (found.value, found.stats["ignored_edges"]) == (1, 2)
    assert obnox.center(SPLIT, [0, 2]).value == 10
    assert obnox.center(SPLIT, [0], candidates=[0]).value == 1


@pytest.mark.parametrize(
    "options",
    [
        {"sites": {0: 1.5, 2: 1}},
        {"sites": {0: 1.5, 1: inf, np.int64(2): "1"}},
        {"site_weight": [1.5, inf, 1]},
        {"site_weight": [1.5, None, 1]},
        {"site_weight": {2: 1, 0: 1.5}},
        {"site_weight": pd.Series([1, 1.5], index=[2, 0])},
        {"sites": iter([2, 0, 0]), "site_weight": np.array([1.5, 1e-3, 1])},
        {"sites": pd.DataFrame({"Node": [0, 2, 2], "Weight": [1.5, 9, 1]})},
    ],
)
def test_ways_to_give_weights(options):
    found = obnox.center(ROAD, **options)
    assert (found.value, found.vertex) == (pytest.approx(6), 1)


def test_arrays_are_copied_and_left_writable():
    u, v, length, weights = np.int32([0]), np.int32([1]), np.array([2.0]), np.ones(2)
    network = Network.from_arrays(u, v, length)
    assert obnox.center(network, site_weight=weights).value == 1
    u[0], v[0], length[0], weights[0] = 1, 1, 9, 2
    assert obnox.center(network, length="length").value == 1
    with pytest.raises(ValueError, match="read-only"):
        network.length[0] = 1


@pytest.mark.parametrize(
    ("data", "value", "attribute"),
    [({"length": 4, "weight": 6}, 2, "length"), ({"weight": 6}, 3, "weight"), ({"time": 8}, 0.5, None)],
)
@pytest.mark.filterwarnings("ignore:No attribute is called")
def test_default_lengths_are_recorded(data, value, attribute):
    found = obnox.center(nx.Graph([(0, 1, data)]))
    assert (found.value, found.length_attribute) == (value, attribute)


def test_a_length_missing_on_some_edges_is_no_silent_one():
    with pytest.raises(ObnoxError, match=r"length of edge \(1, 2\) is missing"):
        obnox.center(nx.Graph([(0, 1, {"length": 4, "weight": 1}), (1, 2, {"weight": 1})]))


def arcs(*rows):
    return nx.MultiDiGraph(
        [(u, v, {"length": length, "geometry": next(iter(shape), None)}) for u, v, length, *shape in rows]
    )


NORTH, SOUTH = "LINESTRING (0 0, 1 1, 2 0)", "LINESTRING (2 0, 1 -1, 0 0)"


@pytest.mark.parametrize(
    ("graph", "edges", "one_way"),
    [
        (arcs((0, 1, 5), (1, 0, 5 + 1e-12)), 1, 0),
        (arcs((0, 1, 5), (1, 0, 5.001)), 2, 2),
        (arcs((0, 1, 5), (0, 1, 5)), 2, 2),
        (arcs((0, 1, 5), (0, 1, 5), (1, 0, 5)), 2, 1),
        (arcs((0, 1, 5), (0, 1, 7), (1, 0, 7), (1, 0, 5)), 2, 0),
        (arcs((0, 1, 5, NORTH), (1, 0, 5, SOUTH)), 2, 2),
        (arcs((0, 1, 5, NORTH), (1, 0, 5, "LINESTRING (2 0, 1 1, 0 0)")), 1, 0),
        (arcs((0, 0, 5), (0, 0, 5), (0, 0, 3)), 2, 0),
    ],
)
def test_opposite_arcs(graph, edges, one_way):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        assert Network.from_graph(graph, directed=False).m == edges
        assert not said
        obnox.center(graph)
    assert [(w.category, w.filename) for w in said] == [(ObnoxWarning, __file__)] * bool(one_way)
    assert all(f"and {one_way} of its" in str(w.message) for w in said)


def test_either_arc_names_a_two_way_street():
    graph = arcs((0, 1, 10), (1, 0, 10))
    assert obnox.cost(graph, Point((0, 1, 0), 3), [0]) == 3
    assert obnox.cost(graph, Point((1, 0, 0), 3), [0]) == 7
    assert obnox.center(graph, [0], candidates=[(1, 0, 0)]).value == 10


@pytest.mark.parametrize(
    "candidates",
    [
        [("b", "a")],
        [True, False],
        "open",
        {"kind": "track"},
        {"kind": ["track", "lane"], "lanes": 2},
        {"lanes": "2"},
    ],
)
def test_ways_to_give_candidates(candidates):
    graph = nx.Graph()
    graph.add_edge("a", "b", length=4, open="True", kind="['lane', 'track']", lanes=2.0)
    graph.add_edge("b", "c", length=6, open="False", kind="lane")
    assert obnox.center(graph, ["a"], candidates=candidates).vertex == "b"

"""The paper's bounds hold for the code: by counting, by breaking ingredients, and at extreme ratios."""

import gc
import math
import weakref

import networkx as nx
import numpy as np
import pytest
from hypothesis import example, given

import obnox
from obnox._costs.along.backtrack import towards_sites
from obnox._graph.graph import Graph
from obnox._methods import kept
from obnox._methods.planar import search, tables
from obnox._methods.treewidth import decomposition
from obnox._search import fibonacci, spread
from obnox._search.lines import no_lines
from obnox.backends import TreeDecomposition
from tests.cases import (
    LENGTHS,
    METHODS,
    NARROW,
    PLANAR,
    as_graph,
    as_network,
    as_problem,
    build_case,
    close,
    random_sites,
    scipy_distances,
    scipy_optimum,
    seeds,
)
from tests.oracle import Case

GRID = as_graph(PLANAR["grid"](400))
SITES = random_sites(GRID.n, 30, 1)


def extreme_case(seed):
    """Lengths and weights over up to 40 decades, often such that a far and fast site arrives just in time."""
    case, random = build_case(seed, connected=True), np.random.default_rng(seed)
    huge = 10.0 ** random.choice([8, 12, 15, 16, 17, 20, 40])

    def number():
        return float(
            random.choice([random.integers(1, 9), random.lognormal()])
            * random.choice([1, 1, huge, huge**0.5])
        )

    edges = [(u, v, number()) for u, v, _ in case.edges]
    return Case(
        case.n, edges, {site: 1 / number() if random.random() < 0.8 else number() for site in case.sites}
    )


@example(seed=2570)  # where rounding puts the interval just after the optimum
@given(seed=seeds)
def test_every_method_is_right_at_extreme_ratios(backend, seed):
    case = extreme_case(seed)
    optimum = case.optimum()
    for method in METHODS:
        found = obnox.center(case.network, case.sites, method=method, backend=backend)
        assert found.value == close(optimum), method
        assert found.nearest


@pytest.mark.parametrize("method", METHODS)
def test_a_fast_disk_that_arrives_just_at_the_optimum(method):
    network = obnox.Network.from_arrays([1, 0, 2], [2, 1, 3], [7.0, 8e15, 1.0])
    assert obnox.center(network, {0: 1 / 3e15, 2: 625.0}, method=method).value == close(8 / 3)


def with_one_huge_edge(side):
    base = as_graph(PLANAR["grid"](side**2))
    return Graph(base.n + 1, np.r_[base.u, 0], np.r_[base.v, base.n], np.r_[base.length, 1e20])


def test_a_pass_stays_linear_when_all_keys_tie():
    graph = with_one_huge_edge(100)
    problem = as_problem(graph, {5: 1.0, 9000: 2.0})
    distance, _ = problem.disks.at(1e20).T
    assert distance == pytest.approx(scipy_distances(graph, [5])[0])
    assert problem.disks._pass.__wrapped__.spreader.scans <= 3 * graph.n
    found = obnox.center(as_network(graph), {5: 1.0, 9000: 2.0}, method="planar-randomized")
    assert found.value == close(1e20)
    assert found.stats["relaxations"] <= 2 * 2 * graph.m * found.stats["planar_searches"]


def always_lowered(n):
    """A complete graph on which Dijkstra's algorithm makes every waiting vertex the new least, at every scan."""
    u, v = np.triu_indices(n, 1)
    return Graph(n, u, v, np.where(v == u + 1, 1.0, 2.0 * n * (n - u) - v))


@pytest.mark.parametrize("n", [100, 800])
def test_the_heap_for_dense_graphs_takes_constant_time_an_arc(n):
    graph, lines = always_lowered(n), no_lines(n)
    lines[0] = 0, 1
    scans, moves = fibonacci.settle(graph.adjacency, lines, 0.0)
    assert lines[:, 0].tolist() == list(range(n))
    assert scans == n
    assert moves <= 3 * (graph.m + n * math.log2(n))


@pytest.mark.parametrize("lengths", LENGTHS)
@pytest.mark.parametrize("method", ["auto", "randomized", "exhaustive"])
def test_dense_graphs_use_it(monkeypatch, lengths, method):
    monkeypatch.setattr(spread, "PATIENCE", 0)
    monkeypatch.setattr(spread, "_by_heap", None)
    graph = as_graph(nx.gnp_random_graph(150, 0.4, seed=0), lengths)
    sites = random_sites(graph.n, 9, 1)
    found = obnox.center(as_network(graph), sites, method=method)
    assert found.value == close(scipy_optimum(graph, sites))


@pytest.mark.parametrize("lengths", LENGTHS)
def test_it_scans_each_vertex_once_on_any_graph(lengths):
    graph, lines = as_graph(PLANAR["delaunay"](3000), lengths), no_lines(3000)
    lines[::97] = 0, 1
    assert fibonacci.settle(graph.adjacency, lines, 2.0)[0] == graph.n
    assert lines[:, 0] == pytest.approx(scipy_distances(graph, np.arange(0, 3000, 97)).min(axis=0))


@pytest.mark.parametrize("method", ["planar", "planar-randomized"])
def test_planar_passes_use_no_other_search(monkeypatch, method):
    calls, original = [], spread.Spreader.spread
    monkeypatch.setattr(spread.Spreader, "spread", lambda *a: (calls.append(a[2]), original(*a)))
    found = obnox.center(as_network(GRID), SITES, method=method)
    assert found.stats["rounds"] > 2
    assert sum(time > 0 for time in calls) <= 3  # those of the one pass that lists the binding sites
    assert len(calls) <= 3 + found.stats["searches"]  # a search from one vertex is made at time 0


def scrambled(function):
    def wrapper(*arguments):
        found = function(*arguments)
        return (found[0][::-1] // 3, found[1]) if isinstance(found, tuple) else found[::-1] // 3

    return wrapper


@pytest.mark.parametrize(
    ("method", "ingredient", "nonsense"),
    [
        ("planar", "planar.henzinger._process", lambda *_: 0),
        ("planar-randomized", "planar.henzinger._process", lambda *_: 0),
        ("planar", "planar.tables.distances_from_face", scrambled(tables.distances_from_face)),
        ("planar", "planar.tables.distances_along_curve", scrambled(tables.distances_along_curve)),
        ("treewidth", "treewidth.decision._sweep", lambda *_: None),
        ("treewidth", "treewidth.distances._fill", lambda bags, *_: bags.table.fill(1)),
        ("randomized", "edge.closing_pair", lambda *_: (1e9, 0, 0)),
    ],
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_each_named_ingredient_matters(monkeypatch, method, ingredient, nonsense):
    monkeypatch.setattr(search, "LEAF_SIZE", 8)
    monkeypatch.setattr(tables, "PLAIN_SOURCES_A_HOLE", 0)
    monkeypatch.setattr(tables, "PLAIN_EDGES_A_PIECE", 0)
    monkeypatch.setattr(f"obnox._methods.{ingredient}", nonsense)
    try:
        found = obnox.center(as_network(GRID), SITES, method=method)
    except obnox.ObnoxError as error:
        assert "not in its own interval" in str(error)  # noqa: PT017
    else:  # the tables of whole numbers, if they fail their check, are made again without Klein and Monge
        assert found.value != close(scipy_optimum(GRID, SITES)) or found.stats.get("whole_numbers") is False


@pytest.mark.parametrize("method", ["treewidth", "planar", "planar-randomized"])
def test_what_does_not_depend_on_the_sites_is_kept(method, backend):
    network = as_network(GRID)
    first, later = (obnox.center(network, sites, method=method, backend=backend) for sites in ([0], SITES))
    assert (first.stats["reused"], later.stats["reused"]) == (False, True)
    assert later.value == close(scipy_optimum(GRID, SITES))
    assert (later.stats["suppliers"], later.stats.keys()) == (first.stats["suppliers"], first.stats.keys())
    graph = weakref.ref(network._model.graph)
    del network
    gc.collect()
    assert graph() is None


def test_it_is_kept_within_the_memory_limit():
    network = as_network(GRID)
    assert [obnox.center(network, method="planar", memory_limit=1e4).stats["reused"] for _ in range(2)] == [
        False
    ] * 2
    assert not kept._entries[network._model.graph]


def test_searches_back_from_the_leaves_of_a_star_do_not_scan_its_hub():
    graph = as_graph(NARROW["star"](500), "equal")
    leaf = int(np.diff(graph.adjacency.first_out).argmin())
    lines = as_problem(graph, {leaf: 1.0}).disks.at(2.0)
    assert np.diff(towards_sites(graph.adjacency, lines, 2.0, 1e-9).first_out).max() == 1
    assert [c.nearest for c in obnox.all_centers(as_network(graph), [leaf])] == [((leaf, 1, 2),)] * 498


def test_a_default_integer_of_32_bits(monkeypatch):
    """As on Windows with NumPy 1. With n = 2**17, bags 2**15 apart would then have the same numbers."""
    n, arange = 2**17, np.arange
    graph = Graph(n, arange(n - 1), arange(1, n), np.ones(n - 1))
    members = np.column_stack([0 * graph.u + n - 1, graph.u, graph.v])[:-1].ravel()
    tree = TreeDecomposition(3 * arange(n - 1), members, arange(-1, n - 3))
    monkeypatch.setattr(np, "arange", lambda *a, dtype=np.int32: arange(*a, dtype=dtype))
    assert decomposition.checked(graph, tree, str).width == 2

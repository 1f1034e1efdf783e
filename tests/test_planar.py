"""Each part of Section 5 against plain Dijkstra, and its bounds by counting."""

import math
from collections import Counter, defaultdict

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import obnox
from obnox._graph.graph import Graph
from obnox._methods.planar import division, embedding, search, tables
from obnox._methods.planar.henzinger import HenzingerPaths
from obnox._methods.planar.klein import distances_from_face
from obnox._methods.planar.pieces import decompose
from obnox._methods.planar.separator import separate
from obnox.backends._builtin import Builtin
from tests.cases import (
    LENGTHS,
    PLANAR,
    as_graph,
    as_network,
    cases,
    close,
    delaunay,
    random_sites,
    scipy_distances,
    scipy_optimum,
    seeds,
)

families = pytest.mark.parametrize("family", PLANAR)
all_lengths = pytest.mark.parametrize("lengths", LENGTHS)


def plane_of(graph):
    return embedding.checked(graph, graph.adjacency.first_out, Builtin().planar_embedding(graph), str)


def graph_of(plane, length):
    return Graph(len(plane.first) - 1, plane.tail[::2], plane.tail[1::2], length)


@pytest.fixture
def no_base_case(monkeypatch):
    monkeypatch.setattr(search, "LEAF_SIZE", 2)
    monkeypatch.setattr(tables, "PLAIN_SOURCES_A_HOLE", 0)
    monkeypatch.setattr(tables, "PLAIN_EDGES_A_PIECE", 0)


@given(seeds)
def test_planarity_agrees_with_networkx(seed):
    random = np.random.default_rng(seed)
    for n in (6, 12, 40):
        graph = delaunay(n)
        graph.remove_edges_from([edge for edge in graph.edges if random.random() < seed % 7 / 10])
        graph.add_edges_from((a, b) for a, b in random.integers(n, size=(seed % 3, 2)).tolist() if a != b)
        ours = as_graph(graph, seed=seed)
        neighbours = Builtin().planar_embedding(ours)
        assert (neighbours is not None) == nx.is_planar(graph)
        if neighbours is not None:
            theirs = nx.PlanarEmbedding()
            theirs.set_data(
                dict(
                    enumerate(ring.tolist() for ring in np.split(neighbours, ours.adjacency.first_out[1:-1]))
                )
            )
            theirs.check_structure()
            assert theirs.number_of_edges() == 2 * ours.m


def test_a_long_path_needs_no_recursion():
    n = 200_000
    assert (
        len(Builtin().planar_embedding(Graph(n, np.arange(n - 1), np.arange(1, n), np.ones(n - 1))))
        == 2 * n - 2
    )


@families
def test_bounding_the_degree_keeps_distances_and_planarity(family):
    graph = as_graph(PLANAR[family](300))
    plane, length = embedding.of_bounded_degree(plane_of(graph), graph.length)
    assert np.diff(plane.first).max() <= embedding.MAX_DEGREE
    assert len(plane.first) - 1 - len(length) + len(plane.first_step) - 1 == 2
    assert scipy_distances(graph_of(plane, length), [0])[:, : graph.n] == pytest.approx(
        scipy_distances(graph, [0])
    )


@families
@pytest.mark.parametrize("seed", range(4))
def test_a_separator_is_one_short_balanced_cycle(family, seed):
    plane = plane_of(as_graph(PLANAR[family](1500), seed=seed))
    darts = np.arange(len(plane.tail))
    weight = (np.random.default_rng(seed).random(len(darts)) < (1, 0.02)[seed % 2]).astype(float)
    inside = separate(plane, weight)
    assert 0.25 <= weight[inside].sum() / weight.sum() <= 0.75
    a, b = np.r_[darts[::2], darts], np.r_[darts[1::2], plane.after[darts ^ 1]]
    same = inside[a] == inside[b]
    assert np.count_nonzero(~same) <= 4 * math.sqrt(1500)
    assert Graph(len(darts), a[same], b[same], np.zeros(same.sum())).component_count == 2


@families
@pytest.mark.parametrize("n", [500, 4000])
def test_the_decomposition_keeps_lemma_19(family, n):
    graph = as_graph(PLANAR[family](n))
    plane, _ = embedding.of_bounded_degree(plane_of(graph), graph.length)
    size, degree = len(plane.first) - 1, np.diff(plane.first)
    sizes, squares, leaves = defaultdict(int), defaultdict(int), []
    for piece in decompose(plane, 16):
        assert (
            piece.boundary.tolist()
            == np.flatnonzero(np.diff(piece.plane.first) < degree[piece.vertices]).tolist()
        )
        assert len(piece.vertices) - len(piece.edges) + len(piece.plane.first_step) - 1 == 2
        assert len(piece.holes) <= 6
        sizes[piece.depth] += len(piece.vertices)
        squares[piece.depth] += len(piece.boundary) ** 2
        if not piece.children:
            assert len(piece.edges) <= 16
            leaves += piece.edges.tolist()
    assert sorted(leaves) == list(range(len(plane.tail) // 2))
    assert max(sizes) <= 2 * math.log2(size)
    assert max(sizes.values()) <= 2.5 * size
    assert max(squares.values()) <= 25 * size


@families
@all_lengths
def test_klein_equals_dijkstra_with_few_pivots(family, lengths):
    graph = as_graph(PLANAR[family](400), lengths)
    plane, length = plane_of(graph), np.ceil(graph.length * 100).astype(np.int64)
    for face in {0, int(np.diff(plane.first_step).argmax())}:
        sources = np.unique(plane.tail[plane.face == face])
        table, pivots = distances_from_face(plane, length, face, sources, np.arange(graph.n))
        assert (table == scipy_distances(graph_of(plane, length), sources)).all()
        assert pivots <= 2 * graph.m


@families
@all_lengths
@pytest.mark.usefixtures("no_base_case")
def test_tables_by_klein_and_monge_equal_dijkstra_in_the_piece(family, lengths):
    graph = as_graph(PLANAR[family](250), lengths)
    length, counts, below = np.ceil(graph.length * 100).astype(np.int64), Counter(), {}
    splits = 0
    for piece in decompose(plane_of(graph), 12):
        members, table = tables.table_of(
            piece, length[piece.edges], [below.pop(c) for c in piece.children], counts
        )
        assert (
            table == scipy_distances(graph_of(piece.plane, length[piece.edges]), members)[:, members]
        ).all()
        below[piece], splits = (0, members, table), splits + bool(piece.children)
    assert counts["monge"] == splits
    assert counts["klein"] >= splits - 1 > 0


@families
@all_lengths
def test_henzinger_equals_dijkstra_with_linear_work(family, lengths):
    graph = as_graph(PLANAR[family](2500), lengths)
    plane, length = embedding.of_bounded_degree(plane_of(graph), graph.length)
    divider = division.Divider(plane, length)
    list(divider.watch(decompose(plane, division.SMALLEST_REGION)))
    sites, offsets = np.arange(0, graph.n, 97), np.arange(0, graph.n, 97) % 5.0
    paths, wanted = HenzingerPaths(divider.division(), graph.n, sites), scipy_distances(graph, sites)
    assert np.allclose(paths.from_sites(offsets), (wanted + offsets[:, None]).min(axis=0))
    assert np.allclose(paths.from_vertex(0), wanted[0])
    assert paths.relaxations <= 2 * 2 * len(plane.tail)


@pytest.mark.usefixtures("no_base_case")
@given(cases())
def test_the_real_path_solves_awkward_graphs(case):
    found = obnox.center(case.network, case.sites, method="planar", unreachable="ignore")
    assert found.value == close(case.optimum())
    assert found.stats["whole_numbers"]


@families
@pytest.mark.usefixtures("no_base_case")
def test_the_real_path_solves_larger_graphs(family):
    graph = as_graph(PLANAR[family](300))
    sites = random_sites(graph.n, 40, 1)
    found = obnox.center(as_network(graph), sites, method="planar")
    assert found.value == close(scipy_optimum(graph, sites))
    assert found.stats["whole_numbers"]
    assert min(found.stats[count] for count in ("klein", "monge", "dijkstra")) > 10
    assert 0 < found.stats["decisions"] <= math.log2(graph.n) ** 2


def test_lengths_beyond_integers_fall_back_to_floats():
    network = obnox.Network.from_arrays([0, 1, 2, 3], [1, 2, 3, 4], [1e15, 1e-3, 2e-3, 1e-3])
    found = obnox.center(network, {0: 1e-30, 1: 1, 4: 1}, method="planar", candidates=[1, 2, 3])
    assert found.value == close(1e-15)
    found = obnox.center(network, {1: 1, 4: 1}, method="planar", candidates=[1, 2, 3])
    assert (found.value, found.stats["whole_numbers"]) == (close(2e-3), False)


def test_the_division_is_made_once_a_network():
    network = as_network(as_graph(PLANAR["grid"](100)))
    runs = [obnox.center(network, [site], method="planar-randomized").stats for site in (0, 1)]
    assert [stats["division_reused"] for stats in runs] == [False, True]


@pytest.mark.parametrize("method", ["planar", "planar-randomized"])
def test_a_graph_that_is_not_planar_is_refused(method, backend):
    with pytest.raises(obnox.ObnoxError, match=r"not planar.*method='auto'"):
        obnox.center(nx.petersen_graph(), method=method, backend=backend)


@pytest.mark.parametrize("form", [lambda pair: pair, lambda pair: pair[1], lambda pair: pair[1].get_data()])
def test_the_callers_embedding_is_used(form):
    graph = nx.grid_2d_graph(9, 9)
    found = obnox.center(graph, [(0, 0)], method="planar", embedding=form(nx.check_planarity(graph)))
    assert (found.value, found.stats["suppliers"]["planar_embedding"]) == (16, "caller")


@pytest.mark.parametrize(
    ("rings", "message"),
    [
        (["bcd", "acd", "abd", "abc"], "cross"),
        (["bc", "adc", "abd", "acb"], "vertex 'a' has 3 neighbours, not 2"),
        (["bcz", "adc", "abd", "acb"], "no vertex 'z'"),
    ],
)
def test_a_wrong_embedding_is_named(rings, message):
    with pytest.raises(obnox.ObnoxError, match=message):
        obnox.center(
            nx.complete_graph("abcd"), method="planar", embedding=dict(zip("abcd", rings, strict=True))
        )

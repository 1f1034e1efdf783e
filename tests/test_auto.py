"""The parts of the tuned solver that small graphs do not reach."""

import networkx as nx
import numpy as np
import pytest

import obnox
from obnox._methods import auto
from obnox._search import spread
from tests.cases import (
    LENGTHS,
    PLANAR,
    as_graph,
    as_network,
    as_problem,
    close,
    random_sites,
    scipy_distances,
    scipy_optimum,
)


def chains(n):
    graph = nx.cycle_graph(n)
    graph.add_edges_from((x, x * x % n) for x in range(7, n, 90))
    return graph


@pytest.mark.parametrize("lengths", LENGTHS)
@pytest.mark.parametrize("patience", [spread.PATIENCE, 0], ids=["pile", "heap"])
@pytest.mark.parametrize("shape", [PLANAR["delaunay"], chains])
@pytest.mark.parametrize("count", [40, 600])
@pytest.mark.parametrize("few_weights", [False, True])
def test_repaired_lines_equal_fresh_ones(monkeypatch, lengths, patience, count, few_weights, shape):
    """Also where a repair gives two neighbours the same speed, and one has the shorter path for both."""
    monkeypatch.setattr(spread, "PATIENCE", patience)
    graph = as_graph(shape(2000), lengths)
    weights = random_sites(graph.n, count, 0.5)
    problem = as_problem(graph, {s: round(w + 0.5) for s, w in weights.items()} if few_weights else weights)
    table = scipy_distances(graph, problem.sites)
    for time in (30, 8, 6, 5, 9, 0.1, 2, 0, 4, 3.5):
        distance, speed = problem.disks.at(time).T
        assert time * speed - distance == pytest.approx((time * problem.speeds[:, None] - table).max(axis=0))


def test_equal_weights_take_one_pass(backend):
    network = as_network(as_graph(PLANAR["grid"](100)))
    assert obnox.center(network, [1, 5, 9], backend=backend).stats["passes"] == 1


def test_random_edges_take_over_when_newton_stalls(monkeypatch):
    monkeypatch.setattr(auto, "_patience", lambda edges: 1)
    graph = as_graph(PLANAR["grid"](400))
    sites = random_sites(graph.n, 20, 1)
    found = obnox.center(as_network(graph), sites)
    assert found.stats["rounds"] > 0
    assert found.value == close(scipy_optimum(graph, sites))


def test_a_pass_scans_each_vertex_about_once():
    base = as_graph(PLANAR["thinned grid"](10_000))
    for spread_of_lengths in (0, 1, 2):
        length = np.random.default_rng(0).lognormal(0, spread_of_lengths, base.m)
        problem = as_problem(type(base)(base.n, base.u, base.v, length), {0: 1.0})
        problem.disks.at(1.0)
        assert base.n <= problem.disks._pass.__wrapped__.spreader.scans < 2 * base.n

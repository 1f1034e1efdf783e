"""Small awkward instances for hypothesis, and families of larger graphs."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import strategies as st
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import Delaunay

import obnox
from obnox._graph.graph import Graph
from obnox._methods.problem import Problem
from obnox.backends._registry import services
from tests.oracle import Case

METHODS = ["auto", "randomized", "exhaustive", "treewidth", "planar", "planar-randomized"]


def close(value, relative=1e-9):
    return pytest.approx(value, rel=relative, abs=0)


def build_case(seed, points=False, connected=False):
    """A planar multigraph full of ties, zeros and loops, in units from 1e-9 to 1e9."""
    random = np.random.default_rng(seed)
    n = int(random.integers(2, 10))
    pairs = [(0, 1)]
    for x in range(2, n):  # each new vertex sits on an edge, or hangs from it, or starts a fragment
        a, b = pairs[random.integers(len(pairs))]
        pairs += [[(a, x), (x, b)], [(x, a)], [(b, x)], []][random.integers(3 if connected else 4)]
    pairs += [pairs[i][::-1] for i in random.integers(len(pairs), size=random.integers(3))]
    pairs += [(x, x) for x in random.integers(n, size=random.integers(3)).tolist()]
    lengths = [[1.0], [0.0, 1.0, 2.0, 4.0], [0.1, 0.2, 0.3, 0.6], random.lognormal(0, 2, 9)][
        random.integers(4)
    ]
    weights = [[1.0], [1.0, 2.0, 0.5], [1e-3, 1.0, 3.0, 1e3], random.lognormal(0, 1, 9)][random.integers(4)]
    unit, weight_unit = random.choice([1e-9, 1.0, 1.0, 1e9], 2)
    edges = [(a, b, float(random.choice(lengths) * unit)) for a, b in pairs]
    sites = [0, *random.integers(n, size=random.integers(n + 2)).tolist()]
    if points:
        sites = sites[: random.integers(3)]
        for edge in random.integers(len(edges), size=random.integers(1, 4)).tolist():
            sites.append(obnox.Point(edge, edges[edge][2] * float(random.choice([0, 0.25, 0.5, 0.3, 1]))))
    return Case(n, edges, {site: float(random.choice(weights) * weight_unit) for site in sites})


seeds = st.integers(0, 2**32)


def cases(**kind):
    return seeds.map(lambda seed: build_case(seed, **kind))


def delaunay(n):
    corners = Delaunay(np.random.default_rng(n).random((n, 2))).simplices.tolist()
    return nx.Graph((triangle[i], triangle[i - 1]) for triangle in corners for i in range(3))


def nested_triangles(n):
    graph = nx.cartesian_product(nx.path_graph(n // 3), nx.cycle_graph(3))
    graph.add_edges_from(((i, j), (i + 1, (j + 1) % 3)) for i in range(n // 3 - 1) for j in range(3))
    return graph


def thinned_grid(n):
    grid = nx.grid_2d_graph(round(n**0.5), round(n**0.5))
    random = np.random.default_rng(n)
    grid.remove_edges_from([edge for edge in grid.edges if random.random() < 0.3])
    return grid.subgraph(max(nx.connected_components(grid), key=len))


def k_tree(n, k):
    random, graph, cliques = np.random.default_rng(n + k), nx.complete_graph(k), [tuple(range(k))]
    for x in range(k, n):
        base = cliques[random.integers(len(cliques) * 9 // 10, len(cliques))]
        graph.add_edges_from((x, y) for y in base)
        cliques.append((x, *random.permutation(base)[1:].tolist()))
    return graph


def caterpillar(n):
    graph = nx.path_graph(n // 4)
    graph.add_edges_from((x % (n // 4), x) for x in range(n // 4, n))
    return graph


PLANAR = {
    "grid": lambda n: nx.grid_2d_graph(round(n**0.5), round(n**0.5)),
    "thinned grid": thinned_grid,
    "delaunay": delaunay,
    "wheel": nx.wheel_graph,
    "nested triangles": nested_triangles,
    "long cylinder": lambda n: nx.cartesian_product(nx.path_graph(n // 8), nx.cycle_graph(8)),
    "tree": lambda n: k_tree(n, 1),
    "2-tree": lambda n: k_tree(n, 2),
}
NARROW = {
    "path": nx.path_graph,
    "star": lambda n: nx.star_graph(n - 1),
    "caterpillar": caterpillar,
    "2-tree": lambda n: k_tree(n, 2),
    "5-tree": lambda n: k_tree(n, 5),
}
LENGTHS = {
    "equal": lambda random, m: np.ones(m),
    "zeros and ties": lambda random, m: random.integers(0, 3, m).astype(float),
    "spread": lambda random, m: random.lognormal(0, 1.5, m),
}


def as_graph(graph, lengths="spread", seed=0):
    """A NetworkX graph as a simple Graph, with its vertices in random order."""
    random = np.random.default_rng(seed)
    number = dict(zip(graph, random.permutation(len(graph)).tolist(), strict=True))
    u, v = np.array([(number[a], number[b]) for a, b in graph.edges], int).reshape(-1, 2).T
    return Graph(len(graph), u, v, LENGTHS[lengths](random, len(u))).simple


def as_network(graph):
    return obnox.Network.from_arrays(*graph.edges, n=graph.n)


def random_sites(n, count, spread, seed=0):
    random = np.random.default_rng(seed)
    return dict(
        zip(
            sorted(random.permutation(n)[:count].tolist()),
            random.lognormal(0, spread, n).tolist(),
            strict=False,
        )
    )


def as_problem(graph, sites):
    return Problem(
        graph,
        np.array(list(sites), np.int32),
        np.array(list(sites.values())),
        graph.edges,
        services("builtin"),
    )


def scipy_distances(graph, sources):
    """From each source to each vertex of a simple graph."""
    from scipy.sparse import csr_matrix

    return dijkstra(csr_matrix((graph.length, (graph.u, graph.v)), (graph.n, graph.n)), False, sources)


def scipy_optimum(graph, sites):
    """By bisection on a full table of distances."""
    table, weights = scipy_distances(graph, list(sites)), np.array(list(sites.values()))
    low, high = 0.0, graph.total_length * weights.max()
    while high - low > 1e-12 * high:
        time = (low + high) / 2
        reach = (time / weights[:, None] - table).max(axis=0)
        low, high = (low, time) if (reach[graph.u] + reach[graph.v] >= graph.length).all() else (time, high)
    return high


def proved(plan, value):
    return plan.optimal and plan.value == close(value) and plan.bound == plan.value

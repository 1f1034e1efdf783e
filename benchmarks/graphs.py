"""Seeded families of networks, and sets of sites for them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse, spatial
from scipy.sparse import csgraph

import obnox

Array = NDArray[np.float64]
Numbers = NDArray[np.int64]

SITE_SETS = [(1, 0.5), (1, 2), (0.01, 0), (0.01, 0.5), (0.01, 2), (1e-4, 0.5), (1e-4, 2)]
"""The share of vertices that are sites, and the standard deviation of the logarithm of their weights."""


class Sample(NamedTuple):
    """A connected simple graph."""

    n: int
    u: Numbers
    v: Numbers
    length: Array

    def network(self) -> obnox.Network:
        return obnox.Network.from_arrays(self.u, self.v, self.length, self.n)

    def matrix(self) -> sparse.csr_matrix:
        ends = np.concatenate([self.u, self.v]), np.concatenate([self.v, self.u])
        return sparse.csr_matrix((np.tile(self.length, 2), ends), shape=(self.n, self.n))


def _with_lengths(n: int, u: Numbers, v: Numbers, random: np.random.Generator) -> Sample:
    return Sample(n, u, v, random.lognormal(4, 0.8, len(u)))


def roads(n: int, random: np.random.Generator) -> Sample:
    """The main component of a square grid that has lost three edges in ten. Lengths are log-normal."""
    side = round(np.sqrt(n))
    cell = np.arange(side**2)
    east = cell[(cell % side < side - 1) & (random.random(side**2) > 0.3)]
    south = cell[(cell < side**2 - side) & (random.random(side**2) > 0.3)]
    u, v = np.concatenate([east, south]), np.concatenate([east + 1, south + side])
    links = sparse.csr_matrix((np.ones(len(u), bool), (u, v)), shape=(side**2, side**2))
    component = csgraph.connected_components(links, directed=False)[1]
    main = component == np.argmax(np.bincount(component))
    number = np.cumsum(main) - 1
    return _with_lengths(int(number[-1]) + 1, number[u[main[u]]], number[v[main[u]]], random)


def shuffled(n: int, random: np.random.Generator) -> Sample:
    """Roads whose vertices and edges come in random order."""
    graph = roads(n, random)
    number, order = random.permutation(graph.n), random.permutation(len(graph.u))
    return Sample(graph.n, number[graph.u[order]], number[graph.v[order]], graph.length[order])


def equal_lengths(n: int, random: np.random.Generator) -> Sample:
    graph = roads(n, random)
    return graph._replace(length=np.ones(len(graph.u)))


def wild_lengths(n: int, random: np.random.Generator) -> Sample:
    graph = roads(n, random)
    return graph._replace(length=10 ** random.uniform(0, 8, len(graph.u)))


def town_and_country(n: int, random: np.random.Generator) -> Sample:
    """Roads whose blocks grow thirtyfold from the middle to the rim, as a region's do."""
    graph = roads(n, random)
    return graph._replace(length=graph.length * 30 ** (2 * graph.u / graph.n - 1) ** 4)


def delaunay(n: int, random: np.random.Generator) -> Sample:
    points = random.random((n, 2))
    first, v = spatial.Delaunay(points).vertex_neighbor_vertices
    u = np.repeat(np.arange(n), np.diff(first))
    u, v = u[u < v], v[u < v]
    return Sample(n, u, v, np.hypot(*(points[u] - points[v]).T))


def tree(n: int, random: np.random.Generator) -> Sample:
    """Each vertex hangs from a random earlier one."""
    v = np.arange(1, n)
    return _with_lengths(n, random.integers(v), v, random)


def path(n: int, random: np.random.Generator) -> Sample:
    return _with_lengths(n, np.arange(n - 1), np.arange(1, n), random)


def growing_path(n: int, random: np.random.Generator) -> Sample:
    return path(n, random)._replace(length=np.arange(1.0, n))


def hubs(n: int, random: np.random.Generator) -> Sample:
    """Each vertex joins two earlier ones, with a strong liking for the first few."""
    v = np.tile(np.arange(1, n), 2)
    u, v = np.divmod(np.unique((v * random.random(len(v)) ** 4).astype(np.int64) * n + v), n)
    return _with_lengths(n, u, v, random)


def three_tree(n: int, random: np.random.Generator) -> Sample:
    """A partial 3-tree: each vertex is stacked on a recent triangle, and joined to some of its corners."""
    back, corner = random.geometric(0.05, n).tolist(), random.integers(3, size=n).tolist()
    triangles, bases = [[0, 1, 2]], []
    for vertex in range(3, n):
        bases.append(triangles[-min(back[vertex], len(triangles))])
        triangles.append([vertex, *(x for i, x in enumerate(bases[-1]) if i != corner[vertex])])
    joined = random.random((n - 3, 3)) < (1, 0.6, 0.6)
    u, v = np.array(bases)[joined], np.nonzero(joined)[0] + 3
    return _with_lengths(n, np.append(u, [0, 1]), np.append(v, [1, 2]), random)


def weights(n: int, share: float, spread: float, random: np.random.Generator) -> Array:
    """One weight a vertex, inf for all but a share of them."""
    sites = random.permutation(n)[: max(round(share * n), 2)]
    found = np.full(n, np.inf)
    found[sites] = np.exp(spread * random.standard_normal(len(sites)))
    return found


def ordered_to_hurt(graph: Sample, found: Array) -> Array:
    """The same weights, falling with the distance from one corner: each disk overtakes all before it."""
    sites = np.flatnonzero(found < np.inf)
    distance = csgraph.dijkstra(graph.matrix(), indices=0)[sites]
    found[sites[np.argsort(-distance)]] = np.sort(found[sites])
    return found

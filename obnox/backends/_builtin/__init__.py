"""Our own backend: Numba kernels, and no library beyond the required ones."""

import sys

import numpy as np

from obnox._arrays import Floats, Ints
from obnox._graph.graph import Graph
from obnox._graph.source import Source
from obnox._search.dijkstra import distances
from obnox.backends._builtin.growth import Growth
from obnox.backends._builtin.sparse import SparseSource
from obnox.backends._hooks import hookimpl
from obnox.backends._protocol import Backend, TooWide, TreeDecomposition


class _Paths:
    def __init__(self, graph: Graph, sites: Ints) -> None:
        self._graph, self._sites = graph, sites

    def from_sites(self, offsets: Floats) -> Floats:
        return distances(self._graph.adjacency, self._sites, offsets)

    def from_vertex(self, vertex: int) -> Floats:
        return distances(self._graph.adjacency, np.array([vertex]), np.zeros(1))

    def grow(self, speeds: Floats) -> Growth:
        return Growth(self._graph.adjacency, self._sites, speeds)


class Builtin(Backend):
    name = "builtin"

    def shortest_paths(self, graph: Graph, sites: Ints) -> _Paths:
        return _Paths(graph, sites)

    def planar_embedding(self, graph: Graph) -> Ints | None:
        from obnox.backends._builtin.planarity import embed  # few solves need it

        return embed(graph.n, graph.edges)

    def tree_decomposition(self, graph: Graph, max_width: int) -> TreeDecomposition:
        from obnox.backends._builtin.elimination import eliminate

        width, bags = eliminate(graph.n, graph.edges, max_width)
        if bags is None:
            raise TooWide(width)
        return TreeDecomposition(*bags)

    def source(self, graph: object) -> Source | None:
        sparse = sys.modules.get("scipy.sparse")
        return SparseSource(graph) if sparse is not None and sparse.issparse(graph) else None


@hookimpl
def obnox_backend() -> Backend:
    return Builtin()

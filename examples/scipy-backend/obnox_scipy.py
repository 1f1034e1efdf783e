"""An obnox backend whose shortest paths come from SciPy."""

import numpy as np
from numpy.typing import NDArray

from obnox.backends import Backend, Digraph, Graph, hookimpl


class Paths:
    """A directed graph with an apex, built once. Only the lengths of the apex's arcs change."""

    def __init__(self, graph: Graph | Digraph, sites: NDArray[np.int32]) -> None:
        from scipy.sparse import csr_matrix

        first_out, head, length = graph.adjacency
        arrays = (
            np.r_[length, np.zeros(len(sites))],
            np.r_[head, sites],
            np.r_[first_out, len(head) + len(sites)],
        )
        self.matrix = csr_matrix(arrays, shape=(graph.n + 1, graph.n + 1))
        self.apex = graph.n

    def from_sites(self, offsets: NDArray[np.float64]) -> NDArray[np.float64]:
        self.matrix.data[-len(offsets) :] = offsets
        return self.from_vertex(self.apex)

    def from_vertex(self, vertex: int) -> NDArray[np.float64]:
        from scipy.sparse.csgraph import dijkstra

        return dijkstra(self.matrix, indices=vertex)[: self.apex]


class SciPy(Backend):
    name = library = "scipy"

    def shortest_paths(self, graph: Graph, sites: NDArray[np.int32]) -> Paths:
        return Paths(graph.simple, sites)  # SciPy would add parallel edges up

    def directed_paths(self, graph: Digraph, sites: NDArray[np.int32]) -> Paths:
        return Paths(graph, sites)


@hookimpl
def obnox_backend() -> Backend:
    return SciPy()

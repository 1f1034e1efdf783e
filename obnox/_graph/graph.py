"""The immutable arrays that backends and methods work on."""

from functools import cached_property
from typing import Any

import numpy as np

from obnox._arrays import Adjacency, Edges, Flags, Floats, Ints
from obnox._graph.structure import adjacency_of, components_of, shortest_of_each

MAX_SIZE = 1_000_000_000  # of vertices, and of edges: arcs are counted in 32 bits
_FRAGMENT = 0.05


class Graph:
    """An undirected multigraph on the vertices ``0..n-1``, with finite lengths that are not negative.

    Attributes
    ----------
    n, m : int
        The numbers of vertices and edges.
    u, v, length : read-only arrays
        Edge ``e`` joins ``u[e]`` and ``v[e]``. Loops, parallel edges and zero lengths occur.
    adjacency : (first_out, head, length)
        The same in compressed sparse rows, without the loops.
    """

    def __init__(self, n: int, u: Ints, v: Ints, length: Floats) -> None:
        self.edges = Edges.of(u, v, length)
        self.u, self.v, self.length = self.edges
        self.n, self.m = int(n), len(self.u)

    def __reduce__(self) -> tuple[Any, ...]:
        return Graph, (self.n, *self.edges)

    @cached_property
    def adjacency(self) -> Adjacency:
        return adjacency_of(self.n, self.edges)

    @cached_property
    def simple(self) -> "Graph":
        """The same distances without loops and parallel edges. Edges have ``u < v`` and are sorted."""
        rising = Edges(np.minimum(self.u, self.v), np.maximum(self.u, self.v), self.length)
        return Graph(self.n, *shortest_of_each(self.n, rising))

    @cached_property
    def component(self) -> Ints:
        """Each vertex's connected component, numbered from 0."""
        return components_of(self.n, self.edges)

    @cached_property
    def component_count(self) -> int:
        """The number of components, isolated vertices included."""
        return int(self.component.max(initial=-1)) + 1

    @cached_property
    def total_length(self) -> float:
        """The sum of the lengths, which bounds every finite distance."""
        with np.errstate(over="ignore"):
            return float(self.length.sum())


def in_fragment(graph: Graph) -> Flags:
    """Whether each edge is in a component so short, beside the longest, that it is cut off rather than a part."""
    component = graph.component[graph.u]
    size = np.bincount(component, graph.length if graph.total_length else None)
    return size[component] < _FRAGMENT * size.max(initial=0)

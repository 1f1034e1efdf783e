"""What a backend supplies to the methods."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Sequence
from itertools import chain
from typing import NamedTuple, Protocol

import numpy as np

from obnox._arrays import Floats, Ints
from obnox._graph.digraph import Digraph
from obnox._graph.graph import Graph
from obnox._graph.source import Source

SERVICES = ("shortest_paths", "planar_embedding", "tree_decomposition")


class ShortestPaths(Protocol):
    """Searches in one graph with one set of sites. Made once a solve, used by one thread.

    Both searches return one float a vertex: its distance, or inf if it is not reached.
    """

    def from_sites(self, offsets: Floats) -> Floats:
        """The least ``offsets[i] + distance(sites[i], vertex)``. Offsets are finite, not negative."""

    def from_vertex(self, vertex: int) -> Floats:
        """The distances from one vertex, which need not be a site."""


class TreeDecomposition(NamedTuple):
    """Bag ``i`` holds ``members[first_member[i]:first_member[i + 1]]``; its parent is -1 at a root.

    There may be several roots, and the bags may come in any order.
    """

    first_member: Ints
    members: Ints
    parent: Ints

    @classmethod
    def from_bags(
        cls, bags: Sequence[Collection[int]], links: Iterable[tuple[int, int]]
    ) -> "TreeDecomposition":
        """Build one from its bags and the edges of its forest, as pairs of positions in `bags`."""
        neighbours: list[list[int]] = [[] for _ in bags]
        for a, b in links:
            neighbours[a].append(b)
            neighbours[b].append(a)
        parent: dict[int, int] = {}
        for root in range(len(bags)):
            stack = [(root, -1)]
            while stack:
                bag, above = stack.pop()
                if bag not in parent:
                    parent[bag] = above
                    stack += [(below, bag) for below in neighbours[bag]]
        return cls(
            np.cumsum([0, *map(len, bags)], dtype=np.int64),
            np.fromiter(chain.from_iterable(bags), np.int32),
            np.array([parent[bag] for bag in range(len(bags))], np.int32),
        )

    @property
    def width(self) -> int:
        """The size of the largest bag, less one."""
        return int(np.diff(self.first_member).max(initial=0)) - 1


class TooWide(Exception):
    """Raised by `Backend.tree_decomposition` to give up, with the width it had reached."""

    def __init__(self, width: int) -> None:
        super().__init__(width)
        self.width = width


class Backend(ABC):
    """A supplier of graph algorithms. Only `name` and `shortest_paths` are required.

    An embedding or decomposition that a subclass does not supply comes from the ``builtin`` backend, and
    the result's ``stats["suppliers"]`` says so. One instance serves all threads, so it keeps no state.
    """

    name: str
    """What users pass as ``backend=``."""

    library: str | None = None
    """The module that must import for this backend to work. Import it inside methods only."""

    install: str | None = None
    """How to get `library`, for the error when it is missing."""

    @abstractmethod
    def shortest_paths(self, graph: Graph, sites: Ints) -> ShortestPaths:
        """Prepare searches in `graph`. `sites` holds at least one vertex, and none twice."""

    def directed_paths(self, graph: Digraph, sites: Ints) -> ShortestPaths:
        """The same along arcs, for one-way distances. A backend without it is refused for those."""
        raise NotImplementedError

    def planar_embedding(self, graph: Graph) -> Ints | None:
        """Embed a simple graph, connected or not, in the plane; None if it is not planar.

        The result is ``graph.adjacency.head`` with each vertex's neighbours in cyclic order.
        """
        raise NotImplementedError

    def tree_decomposition(self, graph: Graph, max_width: int) -> TreeDecomposition:
        """Decompose a simple graph, connected or not. The width need not be the smallest.

        A result wider than `max_width` will be refused, so raise `TooWide` to stop early.
        """
        raise NotImplementedError

    def source(self, graph: object) -> Source | None:
        """Wrap `graph` if it is one of this library's, else return None. Must not import the library."""
        return None

    def supplies(self, service: str) -> bool:
        """Whether this backend implements a service itself."""
        return getattr(type(self), service) is not getattr(Backend, service)

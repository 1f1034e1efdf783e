"""A network whose streets take different times each way, or are closed one way."""

from functools import cached_property

import numpy as np

from obnox._arrays import Adjacency, Edges, Flags, Floats, Ints, Streets, frozen
from obnox._graph.structure import adjacency_of, reached_from, shortest_of_each

_TRIES = 8  # vertices from which the main part is looked for: most of a road network lies in it


class Digraph:
    """A directed multigraph on the vertices ``0..n-1``, with finite lengths that are not negative.

    Attributes
    ----------
    n, m : int
        The numbers of vertices and arcs.
    u, v, length : read-only arrays
        Arc ``a`` leads from ``u[a]`` to ``v[a]``. No arc is a loop, none repeats another's ends, and
        lengths may be zero.
    adjacency : (first_out, head, length)
        The same in compressed sparse rows.
    """

    def __init__(self, n: int, streets: Streets) -> None:
        self.n, self._streets = int(n), streets

    @cached_property
    def _arcs(self) -> Edges:
        u, v, _, forth, back = self._streets
        arcs = Edges.of(np.r_[u, v], np.r_[v, u], np.r_[forth, back])
        return shortest_of_each(self.n, arcs.take(arcs.length < np.inf))

    @property
    def m(self) -> int:
        return len(self._arcs.u)

    @property
    def u(self) -> Ints:
        return self._arcs.u

    @property
    def v(self) -> Ints:
        return self._arcs.v

    @property
    def length(self) -> Floats:
        return self._arcs.length

    @cached_property
    def adjacency(self) -> Adjacency:
        first_out = np.searchsorted(self.u, np.arange(self.n + 1)).astype(np.int32)
        return Adjacency(frozen(first_out), self.v, self.length)

    @cached_property
    def _both_ways(self) -> Adjacency:
        u, v, _, forth, back = self._streets
        return adjacency_of(self.n, Edges(u, v, forth), back)

    @cached_property
    def _reversed(self) -> "Digraph":
        u, v, length, forth, back = self._streets
        turned = Digraph(self.n, Streets(u, v, length, back, forth))
        turned._reversed = self
        return turned

    @cached_property
    def _main_part(self) -> Flags | None:
        sampled = self._streets.u[:: len(self._streets.u) // _TRIES + 1]
        for start in sampled.reshape(-1, 1):
            part = reached_from(self._both_ways, start) & reached_from(self._reversed._both_ways, start)
            if 2 * np.count_nonzero(part) > self.n:
                return part
        return None


def streets_of(graph: Digraph) -> Streets:
    """The streets that it was made from."""
    return graph._streets


def both_ways(graph: Digraph) -> Adjacency:
    """Two arcs a street, as in an undirected graph, of which a closed one is infinitely long."""
    return graph._both_ways


def reverse(graph: Digraph) -> Digraph:
    """With every arc turned round. In `both_ways` its arcs come in the same order."""
    return graph._reversed


def main_part(graph: Digraph) -> Flags | None:
    """The more than half of the vertices that all reach each other, if there are such."""
    return graph._main_part


def leads_to_main_part(graph: Digraph) -> Flags | None:
    part = main_part(graph)
    return None if part is None else reached_from(both_ways(reverse(graph)), np.flatnonzero(part)[:1])

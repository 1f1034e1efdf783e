"""Parts of edges, and the graph cut so that they are whole edges."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from obnox._arrays import Edges, Flags, Floats, Ints
from obnox._graph.graph import Graph


def _points(edge: Ints, offset: Floats) -> NDArray[np.complex128]:
    """Points as complex numbers, which NumPy sorts and searches by edge and then by offset."""
    return edge + 1j * offset


def ranges(first: Ints, count: Ints) -> tuple[Ints, Ints]:
    """All of ``first[i], ..., first[i] + count[i] - 1``, each with its ``i``."""
    owner = np.repeat(np.arange(len(first)), count)
    return np.arange(len(owner)) + (first - (np.cumsum(count) - count))[owner], owner


def nearer_ends(u: int, to_u: float, v: int, to_v: float) -> dict[int, float]:
    """The distance to each end of an edge. A loop has one end, reached the shorter way."""
    return {int(u): min(to_u, to_v)} if u == v else {int(u): to_u, int(v): to_v}


class Stretches(NamedTuple):
    """Closed intervals ``start[i]..end[i]`` of ``edge[i]``, sorted and disjoint. One may be a point."""

    edge: Ints
    start: Floats
    end: Floats

    @classmethod
    def whole(cls, graph: Graph, edges: Ints | None = None) -> "Stretches":
        """All of some sorted edges, or of the graph."""
        edges = np.arange(graph.m) if edges is None else edges
        return cls(edges, np.zeros(len(edges)), graph.length[edges])

    @classmethod
    def merged(cls, edge: Ints, start: Floats, end: Floats) -> "Stretches":
        """The union of any intervals."""
        starts, ends = np.sort(_points(edge, start)), np.sort(_points(edge, end))
        gap = starts[1:] > ends[:-1]
        starts, ends = starts[np.r_[True, gap][: len(edge)]], ends[np.r_[gap, True][: len(edge)]]
        return cls(starts.real.astype(np.int64), starts.imag, ends.imag)

    def take(self, chosen: Ints | Flags) -> "Stretches":
        return Stretches(self.edge[chosen], self.start[chosen], self.end[chosen])

    def intersection(self, other: "Stretches") -> "Stretches":
        """The points in both."""
        first = np.searchsorted(_points(other.edge, other.end), _points(self.edge, self.start), "left")
        last = np.searchsorted(_points(other.edge, other.start), _points(self.edge, self.end), "right")
        theirs, ours = ranges(first, last - first)
        start, end = (
            np.maximum(self.start[ours], other.start[theirs]),
            np.minimum(self.end[ours], other.end[theirs]),
        )
        return Stretches(self.edge[ours], start, end)

    def hold(self, points: "Stretches") -> Flags:
        """Whether each of some points, in any order, lies in a stretch."""
        wanted = _points(points.edge, points.start)
        before = np.searchsorted(_points(self.edge, self.start), wanted, "right") - 1
        return (before >= 0) & (wanted <= _points(self.edge, self.end)[before])

    def beyond(self, into_start: Floats, into_end: Floats, rounding: Floats | float) -> "Stretches":
        """What is left when open disks reach so far into each stretch from its two ends.

        Disks that overlap by no more than `rounding` leave the point at which they meet.
        """
        left = np.maximum(into_start, 0) + np.maximum(into_end, 0) <= self.end - self.start + rounding
        edge, start, end = self.take(left)
        slack = np.broadcast_to(rounding, left.shape)[left]
        into_start, into_end = into_start[left], into_end[left]
        first = np.where(into_start <= slack, start, np.minimum(start + into_start, end))
        last = np.where(into_end <= slack, end, np.maximum(end - into_end, start))
        point = np.where(into_start <= slack, first, last)
        thin = (last - first <= slack) & ((into_start > slack) | (into_end > slack))
        return Stretches(edge, np.where(thin, point, first), np.where(thin, point, last))

    def vertices(self, graph: Graph) -> "Stretches":
        """The vertices that the stretches hold, each once, as a point of one of its edges."""
        at_u, at_v = self.edge[self.start == 0], self.edge[self.end == graph.length[self.edge]]
        _, chosen = np.unique(np.r_[graph.u[at_u], graph.v[at_v]], return_index=True)
        offset = np.r_[np.zeros(len(at_u)), graph.length[at_v]][chosen]
        return Stretches.merged(np.r_[at_u, at_v][chosen], offset, offset)


class Subdivision:
    """A graph with new vertices, numbered from ``n``, at some points of its edges."""

    def __init__(self, whole: Graph, edge: Ints, offset: Floats) -> None:
        self.whole = self.graph = whole
        inner = (offset > 0) & (offset < whole.length[edge])
        self._cuts = np.unique(_points(edge[inner], offset[inner]))
        if len(self._cuts):
            cut, at = self._cuts.real.astype(np.int64), self._cuts.imag
            new = whole.n + np.arange(len(cut))
            self._start, self._end = (
                np.insert(np.zeros(whole.m), cut + 1, at),
                np.insert(whole.length, cut, at),
            )
            u, v = np.insert(whole.u, cut + 1, new), np.insert(whole.v, cut, new)
            self.graph = Graph(whole.n + len(cut), u, v, self._end - self._start)

    def vertices_at(self, edge: Ints, offset: Floats) -> Ints:
        """The vertices at points that are cuts or ends of edges."""
        cut = self.whole.n + np.searchsorted(self._cuts, _points(edge, offset))
        at_v = np.where(offset == self.whole.length[edge], self.whole.v[edge], cut)
        return np.where(offset == 0, self.whole.u[edge], at_v)

    def pieces_at(self, edge: Ints, offset: Floats) -> tuple[Ints, Floats, Floats]:
        """The edges of `graph` that hold points of the whole, and how far each point is from their ends."""
        if len(self._cuts) == 0:
            return edge, offset, self.whole.length[edge] - offset
        piece = edge + np.searchsorted(self._cuts, _points(edge, offset), "right")
        return piece, offset - self._start[piece], self._end[piece] - offset

    def places(self, stretches: Stretches) -> tuple[Edges, Stretches]:
        """Stretches whose ends were cut, as pieces of `graph`; and where in the whole each piece lies.

        A stretch that is a point becomes a loop of length zero.
        """
        edge, start, end = stretches
        if len(self._cuts):
            first = edge + np.searchsorted(self._cuts, _points(edge, start), "right")
            last = edge + np.searchsorted(self._cuts, _points(edge, end), "left")
            piece, of = ranges(first, np.maximum(last - first, 0) + 1)
            edge = edge[of]
            start, end = np.maximum(start[of], self._start[piece]), np.minimum(end[of], self._end[piece])
        ends = self.vertices_at(edge, start), self.vertices_at(edge, end)
        return Edges.of(*ends, end - start), Stretches(edge, start, end)

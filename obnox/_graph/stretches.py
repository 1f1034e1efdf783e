"""Parts of edges, and the arithmetic of sets of them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from obnox._arrays import Flags, Floats, Ints, ranges
from obnox._graph.graph import Graph


def sort_keys(edge: Ints, offset: Floats) -> NDArray[np.complex128]:
    """Points as complex numbers, which NumPy sorts and searches by edge and then by offset."""
    return edge + 1j * offset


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
    def none(cls) -> "Stretches":
        return cls(np.empty(0, np.int64), np.empty(0), np.empty(0))

    @classmethod
    def merged(cls, edge: Ints, start: Floats, end: Floats) -> "Stretches":
        """The union of any intervals."""
        starts, ends = np.sort(sort_keys(edge, start)), np.sort(sort_keys(edge, end))
        gap = starts[1:] > ends[:-1]
        starts, ends = starts[np.r_[True, gap][: len(edge)]], ends[np.r_[gap, True][: len(edge)]]
        return cls(starts.real.astype(np.int64), starts.imag, ends.imag)

    def take(self, chosen: Ints | Flags) -> "Stretches":
        return Stretches(self.edge[chosen], self.start[chosen], self.end[chosen])

    def intersection(self, other: "Stretches") -> "Stretches":
        """The points in both."""
        first = np.searchsorted(sort_keys(other.edge, other.end), sort_keys(self.edge, self.start), "left")
        last = np.searchsorted(sort_keys(other.edge, other.start), sort_keys(self.edge, self.end), "right")
        theirs, ours = ranges(first, last - first)
        start, end = (
            np.maximum(self.start[ours], other.start[theirs]),
            np.minimum(self.end[ours], other.end[theirs]),
        )
        return Stretches(self.edge[ours], start, end)

    def followed_by(self, other: "Stretches") -> "Stretches":
        """Both lists as one, which is neither sorted nor disjoint."""
        return Stretches(*map(np.concatenate, zip(self, other, strict=True)))

    def union(self, other: "Stretches") -> "Stretches":
        """The points in either."""
        return Stretches.merged(*self.followed_by(other))

    def rest(self, graph: Graph) -> "Stretches":
        """All of a graph but these. Their ends belong to both, unless an edge ends there too."""
        edge = np.sort(np.r_[np.arange(graph.m), self.edge], kind="stable")
        start, end, before = np.zeros(len(edge)), graph.length[edge], self.edge + np.arange(len(self.edge))
        end[before], start[before + 1] = self.start, self.end
        untouched = np.bincount(self.edge, minlength=graph.m) == 0
        return Stretches.merged(*Stretches(edge, start, end).take((start < end) | untouched[edge]))

    def without(self, other: "Stretches", graph: Graph) -> "Stretches":
        """These but for some of their parts. Where a stretch is divided, the end belongs to both."""
        touched = np.bincount(other.edge, minlength=graph.m)[self.edge] > 0
        left = self.take(touched).intersection(other.rest(graph))
        return self.take(~touched).union(left.take(left.start < left.end))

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

    def holding(self, graph: Graph, edge: int, offset: float, slack: float) -> Flags:
        """Which stretches, in any order, hold one point; give or take a share of its edge."""
        length = graph.length[edge]
        along = (
            (self.edge == edge)
            & (self.start - slack * length <= offset)
            & (offset <= self.end + slack * length)
        )
        ends = [end[edge] for end, at in ((graph.u, 0), (graph.v, length)) if offset == at]
        return along | self.ending_at(graph, ends)

    def ending_at(self, graph: Graph, vertices: Any) -> Flags:
        """Which stretches hold one of some vertices."""
        at_u = (self.start == 0) & np.isin(graph.u[self.edge], vertices)
        return at_u | ((self.end == graph.length[self.edge]) & np.isin(graph.v[self.edge], vertices))

    def _ends(self, graph: Graph) -> tuple[Ints, "Stretches"]:
        """The vertices that the stretches hold, as often as they do, and each as a point of that edge."""
        at_u, at_v = self.edge[self.start == 0], self.edge[self.end == graph.length[self.edge]]
        offset = np.r_[np.zeros(len(at_u)), graph.length[at_v]]
        return np.r_[graph.u[at_u], graph.v[at_v]], Stretches(np.r_[at_u, at_v], offset, offset)

    def vertices(self, graph: Graph, among: Flags | None = None) -> "Stretches":
        """The vertices that the stretches hold, or some of them, each once, as a point of one of its edges."""
        vertices, points = self._ends(graph)
        vertices, first = np.unique(vertices, return_index=True)
        return Stretches.merged(*points.take(first if among is None else first[among[vertices]]))

    def shared_with(self, other: "Stretches", graph: Graph) -> "Stretches":
        """The `intersection`, but a lone vertex here counts through whichever edge the other holds it."""
        both, lone = self.intersection(other), self.take(self.start == self.end)
        return both.union(lone.take(lone.ending_at(graph, other._ends(graph)[0]))) if len(lone.edge) else both

"""One street on the ground is one edge, however many arcs, rows or lines describe it.

Edges between the same two vertices are linked by four rules, and whatever is linked is one street.
Each rule sorts its edges so that those which belong together are neighbours.
"""

from typing import Any, NamedTuple

import numpy as np

from obnox._arrays import Edges, Flags, Floats, Ints, least_of_each
from obnox._geo.courses import Courses
from obnox._geo.crs import unit_of
from obnox._geo.ground import step_sizes
from obnox._geo.shapes import Shapes
from obnox._graph.source import Source
from obnox._graph.structure import components_of

SAME_LENGTH = 1e-9  # relative: in OSMnx the two directions differ in the last bits
_SAME_COURSE = 1e-6  # of a line's size, which is all there is to go by without a coordinate system
_SIMILAR = 0.1  # undrawn edges that differ by more are different roads, like a street and its crescent
_SIGNATURE = np.array([0.21, 0.5, 0.79])  # shares of a course that tell it from others, whichever way it runs

Links = tuple[Ints, Ints]


class Merging(NamedTuple):
    """How a source's edges, by position, became fewer."""

    position: Ints
    """Of each edge: the shortest of those that it stands for."""
    edge: Ints
    """Of each position; -1 for a closed road."""
    backwards: Flags
    """Whether each position runs against its edge."""
    length: Floats
    """Each position's own."""


def merging_of(
    source: Source, edges: Edges, shapes: Shapes | None, lone: Links | None = None
) -> Merging | None:
    """None if every position is an edge of its own. `shapes` are those of all positions, with length 1."""
    u, v, length = edges
    is_open = length < np.inf
    first = second = np.empty(0, np.int64)
    if source.directed or shapes is not None:
        first, second = _Linker(source, edges, shapes).links()
    if lone is not None:
        first, second = np.r_[first, lone[0]], np.r_[second, lone[1]]
    if len(first) == 0 and is_open.all():
        return None
    street = components_of(len(u), Edges.of(first, second, np.zeros(len(first))))
    shortest = np.full(street.max() + 1, np.inf)
    np.minimum.at(shortest, street, length)
    chosen = least_of_each(street, length > shortest[street] * (1 + SAME_LENGTH))[street]
    stands = (chosen == np.arange(len(u))) & is_open
    backwards, loops = u != u[chosen], np.flatnonzero((u == v) & ~stands & is_open)
    backwards[loops] = True if shapes is None else _turned(shapes, loops, chosen[loops])
    return Merging(
        np.flatnonzero(stands), np.where(is_open, np.cumsum(stands)[chosen] - 1, -1), backwards, length
    )


def lone_opposites(edges: Edges, ways: tuple[Floats, Floats], placed: Flags) -> Links:
    """The pairs that are the only arc each way between two vertices, not both of which are `placed` on a map.

    They are one street for one-way distances, whatever their lengths.
    """
    (u, v, _), (forth, back) = edges, ways
    own = np.flatnonzero(((forth < np.inf) | (back < np.inf)) & (u != v) & ~(placed[u] & placed[v]))
    pair = (np.minimum(u[own], v[own]).astype(np.int64) << 32) | np.maximum(u[own], v[own])
    order = np.argsort(pair)
    first = np.flatnonzero(np.diff(pair[order], prepend=-1))
    first = first[np.diff(first, append=len(own)) == 2]
    a, b = own[order[first]], own[order[first + 1]]
    is_arc, tail = (forth == np.inf) | (back == np.inf), np.where(forth < np.inf, u, v)
    opposite = is_arc[a] & is_arc[b] & (tail[a] != tail[b])
    return a[opposite], b[opposite]


def _turned(shapes: Shapes, loops: Ints, others: Ints) -> Flags:
    early, late = np.full(len(loops), _SIGNATURE[0]), np.full(len(loops), _SIGNATURE[-1])
    start = shapes.points(loops, early)
    along, against = (abs(start - shapes.points(others, at)).sum(axis=1) for at in (early, late))
    return ~(along < against)


class _Linker:
    """Works on the open edges that have a parallel one, and numbers them by their place among those."""

    def __init__(self, source: Source, edges: Edges, shapes: Shapes | None) -> None:
        u, v, length = edges
        self._source, self._shapes = source, shapes
        pair = (np.minimum(u, v).astype(np.int64) << 32) | np.maximum(u, v)
        order = np.flatnonzero(length < np.inf)
        order = order[np.argsort(pair[order], kind="stable")]
        repeated = np.diff(pair[order]) == 0
        self._own = order[(np.r_[False, repeated] | np.r_[repeated, False])[: len(order)]]
        self._pair, (self._u, self._v, self._length) = pair[self._own], edges.take(self._own)

    def links(self) -> Links:
        source, shapes, own = self._source, self._shapes, self._own
        placed: Any = np.zeros(len(own), bool)
        drawn = placed
        found = [(own[:0], own[:0])]
        if shapes is not None and len(own):
            placed = np.isfinite(shapes.xy[self._u] + shapes.xy[self._v]).all(axis=1)
            drawn = shapes.are_drawn(own)
            a, b = self._same_course(shapes, np.flatnonzero(placed & np.isin(self._pair, self._pair[drawn])))
            found.append((a[drawn[a] | drawn[b]], b[drawn[a] | drawn[b]]))

        def unlinked(among: Flags) -> Ints:
            return np.setdiff1d(np.flatnonzero(among), np.concatenate([np.r_[a, b] for a, b in found]))

        arcs: Flags = np.full(len(own), source.directed) | (placed & source.facts.rows_have_direction)
        arcs &= True if source.facts.two_way is None else ~source.facts.two_way[own]
        a, b = self._opposites(unlinked(arcs), SAME_LENGTH)
        found.append((a[~(drawn[a] & drawn[b])], b[~(drawn[a] & drawn[b])]))
        straight = placed & ~drawn & (self._u != self._v)
        found.append(self._opposites(unlinked(arcs & straight), 1))
        order, alike = self._by_length(np.flatnonzero(straight), _SIMILAR)
        found.append((order[:-1][alike], order[1:][alike]))
        a, b = map(np.concatenate, zip(*found, strict=True))
        return own[a], own[b]

    def _by_length(self, among: Ints, within: float) -> tuple[Ints, Flags]:
        """Some edges in order, and whether each has the ends of the next, and its length within some share."""
        order = among[np.lexsort((self._length[among], self._pair[among]))]
        length = self._length[order]
        return order, (np.diff(self._pair[order]) == 0) & (np.diff(length) <= within * length[1:])

    def _opposites(self, among: Ints, within: float) -> Links:
        """Of arcs with like lengths, the shortest each way are a pair, then the next, and so on."""
        order, alike = self._by_length(among, within)
        if len(order) == 0:
            return order, order
        group, u, v = np.cumsum(np.r_[0, ~alike]), self._u[order], self._v[order]
        start = np.searchsorted(group, group)
        forth = np.where(u == v, (np.arange(len(order)) - start) % 2 == 0, u < v)
        before = np.cumsum(forth) - forth
        rank = np.where(
            forth, before - before[start], np.arange(len(order)) - start - (before - before[start])
        )
        _, a, b = np.intersect1d((start + rank)[forth], (start + rank)[~forth], True, True)
        return order[forth][a], order[~forth][b]

    def _same_course(self, shapes: Shapes, among: Ints) -> Links:
        if len(among) == 0:
            return among, among
        courses, own = shapes.courses_of(self._own[among]), np.arange(len(among))
        marks = courses.at(own.repeat(len(_SIGNATURE)), np.tile(_SIGNATURE, len(own))) @ (1, np.e)
        order = np.lexsort((marks.reshape(len(own), -1) @ (1, np.pi, 1), self._pair[among]))
        parallel = np.diff(self._pair[among[order]]) == 0
        a, b = order[:-1][parallel], order[1:][parallel]
        if len(a) == 0:
            return a, b
        u, is_loop = self._u[among], (self._u == self._v)[among]
        size, apart = _apart(courses, a, b, u[a] != u[b], shapes.geographic)
        if (loop := is_loop[a]).any():
            turned = _apart(courses, a[loop], b[loop], loop[loop], shapes.geographic)[1]
            apart[loop] = np.minimum(apart[loop], turned)
        tolerance = 0.0 if shapes.crs is None else self._source.facts.tolerance
        tolerance /= 1 if shapes.crs is None or shapes.geographic else unit_of(shapes.crs)
        same = apart <= np.maximum(2 * tolerance, _SAME_COURSE * size)
        return among[a[same]], among[b[same]]


def _apart(courses: Courses, a: Ints, b: Ints, turned: Flags, geographic: bool) -> tuple[Floats, Floats]:
    """The size of the first of each pair of courses, and how far two points at the same share of them get."""
    xy, size, farthest = courses.lines.xy, np.zeros(len(a)), np.zeros(len(a))
    for own, other in ((b, a), (a, b)):
        step, of = courses.steps_of(own)
        share = np.where(turned[of], 1 - courses.offset[step], courses.offset[step])
        np.maximum.at(farthest, of, step_sizes(xy[step], courses.at(other[of], share), geographic))
        size = np.bincount(of, step_sizes(xy[step], xy[step + 1], geographic), len(a)).astype(float)
    return size, farthest

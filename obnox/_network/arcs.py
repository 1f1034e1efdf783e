"""A directed graph read as undirected: two opposite arcs of the same length and shape are one edge."""

from typing import NamedTuple

import numpy as np

from obnox._arrays import Flags, Floats, Ints
from obnox._geo.polylines import Polylines
from obnox._graph.source import Column

_SAME_LENGTH = 1e-9  # relative: in OSMnx the two directions differ in the last bits


class Merging(NamedTuple):
    """How a source's edges, by position, became fewer."""

    position: Ints
    """Of each edge: the first of those that it stands for."""
    edge: Ints
    """Of each position."""
    backwards: Flags
    """Whether each position runs against its edge."""


def merged_arcs(u: Ints, v: Ints, length: Floats, geometries: Column | None) -> Merging:
    """Pair each arc with an opposite, if it has one."""
    opposite = _opposites(u, v, length, None if geometries is None else Polylines.of(geometries))
    backwards = (opposite >= 0) & (opposite < np.arange(len(u)))
    edge = np.cumsum(~backwards) - 1
    edge[backwards] = edge[opposite[backwards]]
    return Merging(np.flatnonzero(~backwards), edge, backwards)


def _same_shape(lines: Polylines, a: Ints, b: Ints) -> Flags:
    """Whether pairs of arcs follow one line. An arc without a geometry contradicts none."""
    sizes_a, sizes_b = (lines.first[arcs + 1] - lines.first[arcs] for arcs in (a, b))
    same, alike = (sizes_a == 0) | (sizes_b == 0), np.flatnonzero((sizes_a == sizes_b) & (sizes_a > 0))
    if len(alike):
        first = lines.take(a[alike])

        def farthest(other: Floats) -> Floats:
            return np.maximum.reduceat(abs(first.xy - other).max(axis=1), first.first[:-1])

        apart = (farthest(lines.take(b[alike], np.full(len(alike), turned)).xy) for turned in (True, False))
        same[alike] = np.minimum(*apart) <= 1e-6 * farthest(first.tips[first.owner, 0])
    return same


def _opposites(u: Ints, v: Ints, length: Floats, lines: Polylines | None) -> Ints:
    """For each arc the position of its opposite, or -1. Two loops at a vertex can be opposites."""
    pair = (np.minimum(u, v).astype(np.int64) << 32) | np.maximum(u, v)
    order = np.argsort(pair, kind="stable")
    first = np.flatnonzero(np.diff(pair[order], prepend=-1, append=-1))
    size = np.diff(first)
    opposite = np.full(len(u), -1)

    def match(a: Ints, b: Ints) -> Flags:
        close = abs(length[a] - length[b]) <= _SAME_LENGTH * np.maximum(length[a], length[b])
        return close & (u[a] == v[b]) & (lines is None or _same_shape(lines, a, b))

    # Nearly every pair of vertices has one arc or two.
    two = first[:-1][size == 2]
    a, b = order[two], order[two + 1]
    matched = match(a, b)
    opposite[a[matched]], opposite[b[matched]] = b[matched], a[matched]

    for group in np.flatnonzero(size > 2):
        arcs = order[first[group] : first[group + 1]]
        for i, arc in enumerate(arcs[:-1]):
            if opposite[arc] < 0:
                later = arcs[i + 1 :]
                for other in later[match(np.full_like(later, arc), later) & (opposite[later] < 0)][:1]:
                    opposite[arc], opposite[other] = other, arc
    return opposite

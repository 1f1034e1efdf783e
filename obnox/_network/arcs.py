"""A directed graph read as undirected: two opposite arcs of the same length and shape are one edge."""

from collections.abc import Callable

import numpy as np

from obnox._arrays import Floats, Ints

_SAME_LENGTH = 1e-9  # relative: in OSMnx the two directions differ in the last bits


def opposite_arcs(u: Ints, v: Ints, length: Floats, same_shape: Callable[[int, int], bool] | None) -> Ints:
    """For each arc the position of its opposite, or -1. Two loops at a vertex can be opposites."""
    pair = (np.minimum(u, v).astype(np.int64) << 32) | np.maximum(u, v)
    order = np.argsort(pair, kind="stable")
    first = np.flatnonzero(np.diff(pair[order], prepend=-1, append=-1))
    size = np.diff(first)
    opposite = np.full(len(u), -1)

    def match(a: Ints | int, b: Ints | int) -> Ints:
        close = abs(length[a] - length[b]) <= _SAME_LENGTH * np.maximum(length[a], length[b])
        return close & (u[a] == v[b])

    # Nearly every pair of vertices has one arc or two.
    two = first[:-1][size == 2]
    a, b = order[two], order[two + 1]
    matched = match(a, b)
    if same_shape is not None:
        matched[matched] = list(map(same_shape, a[matched].tolist(), b[matched].tolist()))
    opposite[a[matched]], opposite[b[matched]] = b[matched], a[matched]

    for group in np.flatnonzero(size > 2):
        arcs = order[first[group] : first[group + 1]]
        for i, arc in enumerate(arcs[:-1]):
            later = arcs[i + 1 :]
            for other in later[match(arc, later) & (opposite[later] < 0)] if opposite[arc] < 0 else ():
                if same_shape is None or same_shape(arc, other):
                    opposite[arc], opposite[other] = other, arc
                    break
    return opposite

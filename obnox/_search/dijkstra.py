"""Dijkstra's algorithm from many sources with start offsets."""

import numpy as np

from obnox._arrays import Adjacency, Floats, Ints
from obnox._jit import kernel, signed
from obnox._search.fibonacci import is_dense, settle
from obnox._search.heap import Heap, new_heap, pop, push
from obnox._search.lines import DISTANCE, no_lines


def distances(adjacency: Adjacency, sources: Ints, offsets: Floats) -> Floats:
    """For each vertex the least ``offsets[i] + distance(sources[i], vertex)``, or inf.

    Offsets may be negative, and a source may repeat.
    """
    n = len(adjacency.first_out) - 1
    if is_dense(adjacency):
        lines = no_lines(n)
        np.minimum.at(lines[:, DISTANCE], sources, offsets)
        settle(adjacency, lines, 0.0)
        return lines[:, DISTANCE].copy()
    distance = np.full(n, np.inf)
    search(adjacency, np.array(sources, np.int32), np.array(offsets, np.float64), distance, new_heap(n))
    return distance


@kernel
def search(adjacency: Adjacency, sources: Ints, offsets: Floats, distance: Floats, heap: Heap) -> None:
    """Lower `distance`, which starts at infinity. Lengths and keys may be integers instead."""
    size = signed(0)
    for i in range(len(sources)):
        if offsets[i] < distance[sources[i]]:
            distance[sources[i]] = offsets[i]
            size = push(heap, size, sources[i], offsets[i])
    while size:
        tail, reached, size = pop(heap, size)
        for arc in range(adjacency.first_out[tail], adjacency.first_out[tail + 1]):
            head, tentative = adjacency.head[arc], reached + adjacency.length[arc]
            if tentative < distance[head]:
                distance[head] = tentative
                size = push(heap, size, head, tentative)

"""The exact cost on many stretches at once, which no single covering pass can tell.

Sites are searched in the order of their weights, lightest first. Where a site costs no less than an
earlier one, it does so everywhere beyond, and its search stops. The sites that did reach a vertex are
its *front*: the only ones that can bind on the edges that leave it. A front has one site if the weights
are equal, and about ln(sites) if they are unrelated to position.
"""

from typing import NamedTuple

import numpy as np

from obnox._arrays import Adjacency, Floats, Ints
from obnox._graph.graph import Graph
from obnox._graph.structure import grouped
from obnox._jit import helper, kernel, signed
from obnox._search.heap import Heap, new_heap, pop, push
from obnox._search.lines import MARGIN


class Fronts(NamedTuple):
    """The sites of vertex ``x`` have ``distance[i]`` and ``weight[i]``, for ``first[x] <= i < first[x + 1]``."""

    first: Ints
    distance: Floats
    weight: Floats


def fronts_of(graph: Graph, sites: Ints, weights: Floats, limit: float) -> Fronts:
    """The fronts, without the sites that cost more than `limit`."""
    order, room, count = np.argsort(weights, kind="stable"), 2 * graph.n, -1
    while count < 0:
        room *= 2
        vertex, found = np.empty(room, np.int32), np.empty((room, 2))
        cost = np.full(graph.n, np.nextafter(limit, np.inf))
        count = _search(graph.adjacency, sites[order], weights[order], cost, new_heap(graph.n), vertex, found)
    first, order = grouped(vertex[:count], graph.n)
    return Fronts(first, found[order, 0], found[order, 1])


@kernel
def _search(
    adjacency: Adjacency, sites: Ints, weights: Floats, cost: Floats, heap: Heap, vertex: Ints, found: Floats
) -> int:
    """Sites of one weight are searched together. Returns how many arrivals it listed, or -1 for want of room."""
    count, size = 0, signed(0)
    for i in range(len(sites)):
        weight = weights[i]
        cost[sites[i]] = 0.0
        size = push(heap, size, sites[i], 0.0)
        while size and (i + 1 == len(sites) or weights[i + 1] != weight):
            tail, reached, size = pop(heap, size)
            if count == len(vertex):
                return -1
            vertex[count], found[count, 0], found[count, 1] = tail, reached, weight
            count += 1
            for arc in range(adjacency.first_out[tail], adjacency.first_out[tail + 1]):
                head, tentative = adjacency.head[arc], reached + adjacency.length[arc]
                if weight * tentative < cost[head]:
                    cost[head] = weight * tentative
                    size = push(heap, size, head, tentative)
    return count


@helper
def _cheapest(fronts: Fronts, vertex: int, beyond: float) -> float:
    least = np.inf
    for i in range(fronts.first[vertex], fronts.first[vertex + 1]):
        least = min(least, fronts.weight[i] * (fronts.distance[i] + beyond))
    return least


@helper
def _farthest_reaching(fronts: Fronts, vertex: int, time: float) -> tuple[float, float]:
    """The distance and speed of the disk that reaches farthest beyond a vertex."""
    best = fronts.first[vertex]
    for i in range(best + 1, fronts.first[vertex + 1]):
        if time / fronts.weight[i] - fronts.distance[i] > time / fronts.weight[best] - fronts.distance[best]:
            best = i
    return fronts.distance[best], 1 / fronts.weight[best]


@kernel
def peaks_between(
    fronts: Fronts, u: Ints, v: Ints, length: Floats, last_u: Floats, last_v: Floats, peak: Floats
) -> None:
    """The largest cost on a part of each edge, which reaches `last_u` from ``u`` and `last_v` from ``v``.

    The cost through ``u`` rises along the edge and that through ``v`` falls. So the peak is where they
    meet, found as in Lemma 6, or else at an end of the part.
    """
    for e in range(len(u)):
        through_u, through_v = _cheapest(fronts, u[e], last_u[e]), _cheapest(fronts, v[e], last_v[e])
        time = min(through_u, through_v)
        while max(through_u, through_v) < np.inf:
            from_u, speed_u = _farthest_reaching(fronts, u[e], time)
            from_v, speed_v = _farthest_reaching(fronts, v[e], time)
            root = (length[e] + from_u + from_v) / (speed_u + speed_v)
            if root >= time * (1 - MARGIN):
                break
            time = root
        peak[e] = time

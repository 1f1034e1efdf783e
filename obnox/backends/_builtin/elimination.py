"""A tree decomposition by the minimum-degree heuristic, in expected time O(width^2 n).

Remove a vertex of least degree and join its neighbours to each other; it and they form a bag, whose
parent is the bag of the first of them to be removed next.
"""

from typing import NamedTuple

import numpy as np

from obnox._arrays import Edges, Ints
from obnox._jit import helper, kernel, signed, unsigned

_NO_ROOM = -1


class _Filled(NamedTuple):
    """The graph with the edges added so far. Arcs to removed vertices stay, and are skipped."""

    last_arc: Ints
    earlier_arc: Ints
    head: Ints
    pairs: Ints  # a hash set of the edges, 0 where empty
    degree: Ints  # -1 once removed


class _Buckets(NamedTuple):
    """Circular lists of the vertices by degree. Entry ``n + d`` anchors that of degree ``d``."""

    before: Ints
    after: Ints


def eliminate(n: int, edges: Edges, max_width: int) -> tuple[int, tuple[Ints, Ints, Ints] | None]:
    """The width and (first_member, members, parent); or the width at which it gave up, and None."""
    room = 1 << (2 * (len(edges.u) + n) + 8).bit_length()  # for arcs
    while True:
        arcs = np.empty(room, np.int64), np.empty(room, np.int32)
        graph = _Filled(np.full(n, -1), *arcs, np.zeros(room, np.int64), np.zeros(n, np.int64))
        first, members = np.zeros(n + 1, np.int64), np.empty(n + room // 2, np.int32)
        width = _eliminate(
            edges, graph, _Buckets(np.arange(2 * n + 1), np.arange(2 * n + 1)), max_width, first, members
        )
        if width > max_width:
            return width, None
        if width != _NO_ROOM:
            break
        room *= 2
    members = members[: first[n]]
    bag_of = np.empty(n, np.int32)
    bag_of[members[first[:-1]]] = np.arange(n)
    later = bag_of[members]
    later[first[:-1]] = n
    parent = np.minimum.reduceat(later, first[:-1]) if n else later
    return width, (first, members, np.where(parent == n, -1, parent).astype(np.int32))


@helper
def _join(graph: _Filled, arcs: int, a: int, b: int) -> int:
    """Add an edge unless it is there. Returns the new number of arcs."""
    pair, mask = (signed(min(a, b)) << 32) | max(a, b), len(graph.pairs) - 1
    mixed = unsigned(pair) * unsigned(0x9E3779B97F4A7C15)
    slot = signed((mixed ^ (mixed >> unsigned(32))) & unsigned(mask))
    while graph.pairs[slot] != 0:
        if graph.pairs[slot] == pair:
            return arcs
        slot = (slot + 1) & mask
    graph.pairs[slot] = pair
    for tail, head in ((a, b), (b, a)):
        graph.head[arcs], graph.earlier_arc[arcs] = head, graph.last_arc[tail]
        graph.last_arc[tail] = arcs
        graph.degree[tail] += 1
        arcs += 1
    return arcs


@helper
def _unlink(buckets: _Buckets, vertex: int) -> None:
    buckets.after[buckets.before[vertex]] = buckets.after[vertex]
    buckets.before[buckets.after[vertex]] = buckets.before[vertex]


@helper
def _append(buckets: _Buckets, vertex: int, anchor: int) -> None:
    buckets.before[vertex], buckets.after[vertex] = buckets.before[anchor], anchor
    buckets.after[buckets.before[anchor]] = vertex
    buckets.before[anchor] = vertex


@kernel
def _eliminate(
    edges: Edges, graph: _Filled, buckets: _Buckets, max_width: int, first: Ints, members: Ints
) -> int:
    n, arcs, width, least = len(graph.degree), signed(0), 0, 0
    for edge in range(len(edges.u)):
        arcs = _join(graph, arcs, edges.u[edge], edges.v[edge])
    for vertex in range(n):
        _append(buckets, vertex, n + graph.degree[vertex])
    for bag in range(n):
        least = max(least - 1, 0)
        while buckets.after[n + least] >= n:
            least += 1
        width = max(width, least)
        if width > max_width:
            return width
        if arcs + least * least > len(graph.head):
            return _NO_ROOM
        vertex = buckets.after[n + least]
        _unlink(buckets, vertex)
        graph.degree[vertex] = -1
        members[first[bag]] = vertex
        end, arc = first[bag] + 1, graph.last_arc[vertex]
        while arc >= 0:
            if graph.degree[graph.head[arc]] >= 0:
                members[end] = graph.head[arc]
                end += 1
            arc = graph.earlier_arc[arc]
        first[bag + 1] = end
        for i in range(first[bag] + 1, end):
            for j in range(i + 1, end):
                arcs = _join(graph, arcs, members[i], members[j])
            neighbour = signed(members[i])
            graph.degree[neighbour] -= 1
            _unlink(buckets, neighbour)
            _append(buckets, neighbour, n + graph.degree[neighbour])
    return width

"""Lemma 20: in every piece, the distances among its boundary vertices and the vertices of its curve.

Rows of boundary vertices come from Klein's algorithm, once a hole. The rest come from Lemma 18 on the
children's tables. In small pieces Dijkstra's algorithm from each vertex is faster than either.
"""

import math
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from obnox._arrays import Adjacency, Floats, Ints
from obnox._jit import kernel
from obnox._methods.bags import Bags
from obnox._methods.planar.dijkstra import search
from obnox._methods.planar.klein import distances_from_face
from obnox._methods.planar.link_cut import NEVER
from obnox._methods.planar.monge import distances_along_curve
from obnox._methods.planar.pieces import Piece
from obnox._search.heap import Heap, new_heap
from obnox.backends._protocol import TreeDecomposition

# Up to these sizes, a plain search from each source is faster. benchmarks/planar_base.py measures both.
PLAIN_SOURCES_A_HOLE = 48
PLAIN_EDGES_A_PIECE = 1000


class _Table(NamedTuple):
    bag: int
    members: Ints  # in the piece's numbering, sorted
    distance: Ints


def quantum_of(length: Floats) -> float:
    """The power of two in units of which all lengths together fit in 59 bits."""
    return math.ldexp(1, max(math.frexp(length.sum())[1] - 59, -1000))


def bags_of(
    n: int, pieces: Iterable[Piece], length: Floats, counts: Counter[str], whole_numbers: bool
) -> Bags:
    """One bag a piece, with its table. `counts` gets how often each algorithm ran.

    With `whole_numbers`, lengths are rounded up to multiples of `quantum_of`, as Klein's algorithm and the
    Monge property need. Without, only Dijkstra's algorithm is used.
    """
    unit = quantum_of(length) if whole_numbers else 1.0
    lengths = np.ceil(length / unit).astype(np.int64) if whole_numbers else length.copy()
    waiting: dict[Piece, _Table] = {}
    members: list[Ints] = []
    parent: list[int] = []
    tables: list[Floats] = []
    for bag, piece in enumerate(pieces):
        below = [waiting.pop(child) for child in piece.children]
        own, distance = table_of(piece, lengths[piece.edges], below, counts)
        waiting[piece] = _Table(bag, own, distance)
        members.append(piece.vertices[own])
        tables.append(distance.ravel() * unit)
        parent.append(-1)
        for table in below:
            parent[table.bag] = bag
    alone = np.flatnonzero(np.bincount(np.concatenate([np.empty(0, np.int64), *members]), minlength=n) == 0)
    members += list(alone[:, None])  # in no piece, but perhaps a site with a loop
    parent += [-1] * len(alone)
    tables.append(np.zeros(len(alone)))
    first = np.cumsum([0, *map(len, members)])
    tree = TreeDecomposition(first, np.concatenate(members).astype(np.int32), np.array(parent, np.int32))
    return Bags.over(n, tree, np.concatenate(tables))


def table_of(piece: Piece, length: Ints, below: list[_Table], counts: Counter[str]) -> tuple[Ints, Ints]:
    """The vertices that a piece keeps distances among, all of them in a leaf, and those distances."""
    plane, adjacency = piece.plane, piece.plane.adjacency(length)
    if not piece.children:
        counts["dijkstra"] += 1
        members = np.arange(len(piece.vertices))
        return members, plain_distances(adjacency, members, members)

    ports = piece.ports_of_children()
    curve, boundary = np.unique(np.concatenate(ports)), piece.boundary
    members, exact = np.union1d(curve, boundary), length.dtype.kind == "i"
    table = np.empty((len(members), len(members)), length.dtype)

    def fill(sources: Ints, targets: Ints, found: Ints) -> None:
        rows, columns = np.searchsorted(members, sources), np.searchsorted(members, targets)
        table[rows[:, None], columns], table[columns[:, None], rows] = found, found.T

    plain = []
    for hole, sources in piece.boundary_by_hole():
        if exact and len(sources) > PLAIN_SOURCES_A_HOLE:
            found, pivots = distances_from_face(plane, length, hole, sources, members)
            fill(sources, members, found)
            counts.update(klein=1, pivots=pivots)
        else:
            plain.append(sources)
    if exact and len(piece.edges) > PLAIN_EDGES_A_PIECE:
        parts = []
        for child, own, (_, theirs, distance) in zip(piece.children, ports, below, strict=True):
            at = np.searchsorted(theirs, child.ports)
            parts.append((np.searchsorted(curve, own), distance[at[:, None], at]))
        fill(curve, curve, distances_along_curve(len(curve), parts))
        counts["monge"] += 1
    else:
        plain.append(curve)
    if plain:
        sources = np.unique(np.concatenate(plain))
        fill(sources, members, plain_distances(adjacency, sources, members))
        counts["dijkstra"] += 1
    return members, table


def plain_distances(adjacency: Adjacency, sources: Ints, targets: Ints) -> Ints:
    """The base case: one run of Dijkstra's algorithm a source, on integers or on floats."""
    n, kind = len(adjacency.first_out) - 1, adjacency.length.dtype
    table, start = np.empty((len(sources), len(targets)), kind), np.zeros(1, kind)
    distance = np.full(n, NEVER if kind.kind == "i" else np.inf)
    _search_from_each(adjacency, sources.astype(np.int32), targets, start, distance, new_heap(n, kind), table)
    return table


@kernel
def _search_from_each(
    adjacency: Adjacency, sources: Ints, targets: Ints, start: Ints, distance: Ints, heap: Heap, table: Ints
) -> None:
    unreached = distance[0]
    for row in range(len(sources)):
        search(adjacency, sources[row : row + 1], start, distance, heap)
        for column in range(len(targets)):
            table[row, column] = distance[targets[column]]
        for vertex in range(len(distance)):
            distance[vertex] = unreached

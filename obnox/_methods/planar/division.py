"""A recursive division, read off the hierarchical decomposition: regions within regions, down to arcs."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from obnox._arrays import Adjacency, Floats, Ints
from obnox._graph.structure import grouped
from obnox._methods.planar.pieces import Piece
from obnox._methods.planar.plane import Plane

SMALLEST_REGION = 81  # edges; the sizes before it in the sequence of `region_sizes` are 1 and 16


class Division(NamedTuple):
    """The *items* are the arcs, then the regions level by level, with the whole graph last.

    Each region has a tournament tree over the items in it: of ``k`` items, at ``base + 1`` to ``base + 2k - 1``.
    """

    adjacency: Adjacency
    tail: Ints  # of each arc
    region: Ints  # that each item lies in
    leaf: Ints  # each item's place in that region's tree, from its base
    base: Ints  # by item, for the regions
    attention: Ints  # by level: how many of its items a region processes in one turn
    room: int  # for all the trees


def region_sizes(edges: int) -> list[int]:
    """The most edges in a region of each level below the whole graph: ``r`` is followed by ``16 ** r ** (1/6)``.

    >>> region_sizes(100_000)
    [81, 320, 1410, 10769]
    """
    sizes = [SMALLEST_REGION]
    while (following := round(16 ** sizes[-1] ** (1 / 6))) < edges:
        sizes.append(following)
    return sizes


class Divider:
    """Watches the pieces go by. A region of a level is a largest piece within that level's size."""

    def __init__(self, plane: Plane, length: Floats) -> None:
        self._plane, self._length = plane, length
        self._sizes = region_sizes(len(length))
        self._region = np.zeros((len(self._sizes), len(length)), np.int64)  # by level and edge
        self._count = 0

    def watch(self, pieces: Iterable[Piece]) -> Iterator[Piece]:
        """Pass the pieces on."""
        for piece in pieces:
            for child in piece.children:
                self._note(child, len(piece.edges))
            if piece.depth == 0:
                self._note(piece, math.inf)
            yield piece

    def _note(self, piece: Piece, parent_size: float) -> None:
        """Make a piece the region of the levels that it fits and its parent does not, or that have none."""
        self._count += 1
        for level, size in enumerate(self._sizes):
            if size < parent_size and (len(piece.edges) <= size or not self._region[level, piece.edges[0]]):
                self._region[level, piece.edges] = self._count

    def division(self) -> Division:
        """The division, once all pieces have passed."""
        item = np.arange(len(self._plane.around))  # for each arc, the item of this level that holds it
        first_item, items, containers = 0, len(item), []
        for labels in (*self._region, np.zeros(len(self._length), np.int64)):
            distinct, number = np.unique(labels[self._plane.around >> 1], return_inverse=True)
            containers.append(np.empty(items - first_item, np.int64))
            containers[-1][item - first_item] = items + number
            item, first_item, items = items + number, items, items + len(distinct)
        return self._with_trees(np.concatenate(containers), items)

    def _with_trees(self, region: Ints, items: int) -> Division:
        first, order = grouped(region, items)
        leaf = np.empty(len(region), np.int64)
        leaf[order] = np.arange(len(region)) + (np.diff(first) - first[:-1])[region[order]]
        sizes = np.log([*self._sizes, 16 ** self._sizes[-1] ** (1 / 6)])
        attention = np.r_[np.ceil(4 * sizes[1:] / (3 * sizes[:-1])), np.iinfo(np.int64).max >> 1].astype(
            np.int64
        )
        plane = self._plane
        return Division(
            plane.adjacency(self._length),
            plane.tail[plane.around],
            region,
            leaf,
            2 * first,
            attention,
            2 * len(region) + 2,
        )

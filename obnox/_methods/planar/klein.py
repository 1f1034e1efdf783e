"""Theorem 17 (Klein): distances from all vertices of one face, in O(log n) a pivot and a query.

The root of a shortest-path tree slides around the face, an edge at a time. While it slides from `old` to
`new`, the vertices that still hang from `old` recede. The darts that lead to them from the others lose
slack; when one has none left it enters the tree, and brings a subtree over. The edges outside the tree
form a spanning tree of the dual, and those darts are one path in it, up to the face. So one dynamic tree
finds the next pivot, and another adds up distances.

Lengths are integers. The slacks then stay exact through any number of pivots.
"""

from typing import NamedTuple

import numpy as np

from obnox._arrays import Flags, Ints
from obnox._jit import helper, kernel
from obnox._methods.planar.dijkstra import search
from obnox._methods.planar.link_cut import (
    DART,
    DOWN,
    LEAST_UP,
    NEVER,
    PARENT,
    TOTAL,
    UP,
    WEIGHT,
    Forest,
    cut,
    expose,
    least_up,
    make_root,
    new_forest,
    refresh,
    shift,
)
from obnox._methods.planar.plane import Plane
from obnox._search.heap import new_heap


class _Trees(NamedTuple):
    primal: Forest  # vertex x is node x + 1, with the length of its entering dart as WEIGHT
    dual: Forest  # edge e is node e + 1, and the faces follow; an edge's DART has the parent as its face
    entering: Ints  # each vertex's dart from its parent
    length: Ints


def distances_from_face(
    plane: Plane, length: Ints, face: int, sources: Ints, targets: Ints
) -> tuple[Ints, int]:
    """The table of distances from some vertices of a face of a connected graph, and the pivots made."""
    n, faces = len(plane.first) - 1, len(plane.first_step) - 1
    walk = plane.walk[plane.first_step[face] : plane.first_step[face + 1]]
    distance, root = np.full(n, NEVER), plane.tail[walk[:1]].astype(np.int32)
    search(plane.adjacency(length), root, np.zeros(1, np.int64), distance, new_heap(n, np.int64))
    trees = _Trees(new_forest(n), new_forest(len(length) + faces), np.full(n, -1), length)
    _plant(plane, trees, distance, walk[0], np.empty(n + faces, np.int64), np.zeros(len(length), bool))
    row, table = np.full(n, -1), np.empty((len(sources), len(targets)), np.int64)
    row[sources] = np.arange(len(sources))
    return table, _go_around(plane, trees, walk, row, targets, table)


@helper
def _face_node(plane: Plane, dart: int) -> int:
    return len(plane.tail) // 2 + 1 + plane.face[dart]


@helper
def _link_dual(plane: Plane, trees: _Trees, dart: int, slack: int) -> None:
    """Hang the tree that holds the face behind `dart` from the face of `dart`."""
    dual, edge, behind = trees.dual, (dart >> 1) + 1, _face_node(plane, dart ^ 1)
    make_root(dual, behind)
    dual[behind, PARENT], dual[edge, PARENT], dual[edge, DART] = edge, _face_node(plane, dart), dart
    dual[edge, UP], dual[edge, DOWN] = slack, 2 * trees.length[dart >> 1] - slack
    refresh(dual, edge)


@helper
def _link_primal(plane: Plane, trees: _Trees, dart: int) -> None:
    """Hang a root from `dart`."""
    head = plane.tail[dart ^ 1]
    expose(trees.primal, head + 1)
    trees.entering[head], trees.primal[head + 1, PARENT] = dart, plane.tail[dart] + 1
    trees.primal[head + 1, WEIGHT] = trees.length[dart >> 1]
    refresh(trees.primal, head + 1)


@kernel
def _plant(plane: Plane, trees: _Trees, distance: Ints, start: int, queue: Ints, used: Flags) -> None:
    """Both trees for the first root, each by a breadth-first search."""
    queue[0], size = plane.tail[start], 1
    for at in range(len(distance)):
        tail = queue[at]
        for dart in plane.around[plane.first[tail] : plane.first[tail + 1]]:
            head = plane.tail[dart ^ 1]
            if (
                head != queue[0]
                and trees.entering[head] < 0
                and distance[tail] + trees.length[dart >> 1] == distance[head]
            ):
                _link_primal(plane, trees, dart)
                queue[size], used[dart >> 1] = head, True
                size += 1
    queue[0], size = plane.face[start], 1
    for at in range(len(plane.first_step) - 1):
        for dart in plane.walk[plane.first_step[queue[at]] : plane.first_step[queue[at] + 1]]:
            if not used[dart >> 1]:
                slack = distance[plane.tail[dart]] + trees.length[dart >> 1] - distance[plane.tail[dart ^ 1]]
                _link_dual(plane, trees, dart, slack)
                queue[size], used[dart >> 1] = plane.face[dart ^ 1], True
                size += 1


@helper
def _cut_dual(plane: Plane, trees: _Trees, dart: int) -> None:
    """Take out the edge whose DART this is."""
    cut(trees.dual, _face_node(plane, dart ^ 1))
    cut(trees.dual, (dart >> 1) + 1)


@helper
def _slide(plane: Plane, trees: _Trees, along: int) -> int:
    """Move the root along a dart of the face. Returns the number of pivots."""
    primal, dual, length = trees.primal, trees.dual, trees.length[along >> 1]
    old, new, pivots = plane.tail[along], plane.tail[along ^ 1], 0
    expose(primal, new + 1)
    gap = -primal[new + 1, TOTAL]  # the label of `old` less that of `new`; it grows to `length` at most
    cut(primal, new + 1)
    if trees.entering[new] != along:
        _cut_dual(plane, trees, along)
        _link_dual(plane, trees, trees.entering[new] ^ 1, 2 * trees.length[trees.entering[new] >> 1])
        pivots += 1
    trees.entering[new], primal[new + 1, WEIGHT] = -1, 0
    refresh(primal, new + 1)

    behind = _face_node(plane, along ^ 1)
    while True:
        expose(dual, behind)
        step = min(dual[behind, LEAST_UP], length - gap)
        shift(dual, behind, -step)
        gap += step
        if gap == length:
            _link_primal(plane, trees, along ^ 1)
            return pivots
        dart = dual[least_up(dual, behind), DART]
        head = plane.tail[dart ^ 1]
        leaving = trees.entering[head]
        _cut_dual(plane, trees, dart)
        cut(primal, head + 1)
        _link_primal(plane, trees, dart)
        pivots += 1
        if head == old:
            _link_dual(plane, trees, along, length + gap)
            return pivots
        _link_dual(plane, trees, leaving ^ 1, 2 * trees.length[leaving >> 1])


@kernel
def _go_around(plane: Plane, trees: _Trees, walk: Ints, row: Ints, targets: Ints, table: Ints) -> int:
    pivots, missing = 0, len(table)
    for dart in walk:
        root = plane.tail[dart]
        if row[root] >= 0:
            for column, target in enumerate(targets):
                expose(trees.primal, target + 1)
                table[row[root], column] = trees.primal[target + 1, TOTAL]
            row[root] = -1
            missing -= 1
        if missing == 0:
            break
        pivots += _slide(plane, trees, dart)
    return pivots

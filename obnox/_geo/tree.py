"""Straight sides in a packed R-tree that knows their weights.

GEOS's tree cannot weigh distances, and cannot be searched from a kernel. This one sorts the sides along a
Hilbert curve and halves the sequence. Node ``i`` has the children ``2i`` and ``2i + 1``, the box around its
sides and the least of their weights.
"""

import math
from typing import NamedTuple

import numpy as np

from obnox._arrays import Floats, Ints
from obnox._jit import helper, inline, kernel, signed

LEAF = 8  # sides in a leaf
WEIGHT = 4  # the last column of both tables
_BITS = 31  # of each coordinate on the curve: fine enough that one stray site does not blur the rest
_ROUNDED = 1 + 1e-9  # a box's cost may come out a little above that of a side in it


class Tree(NamedTuple):
    side: Floats
    """Rows of x and y of one end, x and y of the other, and the weight."""
    box: Floats
    """Rows of the least x and y, the largest x and y, and the least weight. The second half are leaves."""
    stack: Ints
    """Room for one search at a time."""

    @property
    def effort(self) -> int:
        """For `obnox._jit`: a point costs a search here, where other kernels take a few steps."""
        return 10


class Probe(NamedTuple):
    """The point ``(x + dx, y + dy)``. Sites are taken from ``(x, y)`` first, which loses no digits."""

    x: float
    y: float
    dx: float
    dy: float


def tree_of(starts: Floats, ends: Floats, weights: Floats) -> tuple[Tree, Ints]:
    """The tree, and which of the given sides each of its own is."""
    middle = (starts + ends) / 2
    middle -= middle.min(axis=0)
    cells, keys = (
        (middle / (middle.max() or 1) * (2**_BITS - 1)).astype(np.int64),
        np.empty(len(middle), np.int64),
    )
    _hilbert(cells, keys)
    order = np.argsort(keys)
    side = np.column_stack([starts, ends, weights])[order]
    leaves = 1 << ((len(side) - 1) // LEAF).bit_length()
    box = np.tile([np.inf, np.inf, -np.inf, -np.inf, np.inf], (2 * leaves, 1))
    _fill(side, box)
    return Tree(side, box, np.empty(2 * leaves.bit_length() + 2, np.int64)), order


@kernel
def _hilbert(cells: Ints, keys: Ints) -> None:
    for i in range(len(keys)):
        x, y, key = cells[i, 0], cells[i, 1], 0
        for bit in range(_BITS - 1, -1, -1):
            east, north = (x >> bit) & 1, (y >> bit) & 1
            key = (key << 2) | ((3 * east) ^ north)
            mirror, swap = -(east & (1 - north)), (x ^ y) & (north - 1)  # all ones or none, to spare branches
            x, y = x ^ swap ^ mirror, y ^ swap ^ mirror
        keys[i] = key


@inline
def _widen(box: Floats, node: int, by: Floats, row: int) -> None:
    for axis in range(2):
        box[node, axis] = min(box[node, axis], by[row, axis], by[row, axis + 2])
        box[node, axis + 2] = max(box[node, axis + 2], by[row, axis], by[row, axis + 2])
    box[node, WEIGHT] = min(box[node, WEIGHT], by[row, WEIGHT])


@kernel
def _fill(side: Floats, box: Floats) -> None:
    for i in range(len(side)):
        _widen(box, len(box) // 2 + i // LEAF, side, i)
    for node in range(len(box) - 1, 1, -1):
        if box[node, WEIGHT] < np.inf:
            _widen(box, node // 2, box, node)


@inline
def sides_in(tree: Tree, node: int) -> tuple[int, int]:
    """The range of a leaf's sides. Negative for a node that is no leaf."""
    first = (node - len(tree.box) // 2) * LEAF
    return first, min(first + LEAF, len(tree.side))


@helper
def cost_of(tree: Tree, side: int, at: Probe) -> float:
    """The weight of one side times its distance."""
    x, y = tree.side[side, 0] - at.x - at.dx, tree.side[side, 1] - at.y - at.dy
    east, north = tree.side[side, 2] - tree.side[side, 0], tree.side[side, 3] - tree.side[side, 1]
    before, square = -(x * east + y * north), east * east + north * north
    if before >= square:
        x, y = tree.side[side, 2] - at.x - at.dx, tree.side[side, 3] - at.y - at.dy
    elif before > 0:
        return tree.side[side, WEIGHT] * (abs(x * north - y * east) / math.sqrt(square))
    return tree.side[side, WEIGHT] * math.sqrt(x * x + y * y)


@helper
def _least_cost(tree: Tree, node: int, at: Probe) -> float:
    """What no side below a node can beat."""
    x = max(tree.box[node, 0] - at.x - at.dx, at.dx - (tree.box[node, 2] - at.x), 0.0)
    y = max(tree.box[node, 1] - at.y - at.dy, at.dy - (tree.box[node, 3] - at.y), 0.0)
    return tree.box[node, WEIGHT] * math.sqrt(x * x + y * y)


@helper
def cheapest(tree: Tree, at: Probe, guess: int) -> tuple[int, float]:
    """The side of least cost, and that cost. A good guess makes the search short."""
    best, least = guess, cost_of(tree, guess, at)
    tree.stack[0], size = 1, 1
    while size:
        size -= 1
        node = tree.stack[size]
        if _least_cost(tree, node, at) < least:
            first, end = sides_in(tree, node)
            if first < 0:
                later = 2 * node + (_least_cost(tree, 2 * node, at) < _least_cost(tree, 2 * node + 1, at))
                tree.stack[size], tree.stack[size + 1] = later, later ^ 1
                size += 2
            else:
                for side in range(first, end):
                    cost = cost_of(tree, side, at)
                    if cost < least:
                        best, least = side, cost
    return best, least


@helper
def _list(tree: Tree, at: Probe, limit: float, touching: int, sides: Ints) -> int:
    """List the sides that cost at most `limit`, with or without those that end at the point.

    Returns how many there are, which may be more than there was room for.
    """
    tree.stack[0], size, count = 1, 1, 0
    while size:
        size -= 1
        node = tree.stack[size]
        if _least_cost(tree, node, at) <= limit * _ROUNDED:
            first, end = sides_in(tree, node)
            if first < 0:
                tree.stack[size], tree.stack[size + 1] = 2 * node, 2 * node + 1
                size += 2
            else:
                for side in range(first, end):
                    starts = tree.side[side, 0] == at.x and tree.side[side, 1] == at.y
                    ends = tree.side[side, 2] == at.x and tree.side[side, 3] == at.y
                    if (touching or not (starts or ends)) and cost_of(tree, side, at) <= limit:
                        sides[min(count, len(sides) - 1)] = side
                        count += 1
    return count


@kernel
def list_cheapest(tree: Tree, at: Probe, share: float, sides: Ints, costs: Floats) -> int:
    """List the sides whose cost exceeds the least by no more than some share of it. Returns how many."""
    count = _list(tree, at, cheapest(tree, at, signed(0))[1] * (1 + share), signed(1), sides)
    for i in range(count):
        costs[i] = cost_of(tree, sides[i], at)
    return count


def pairs_within(tree: Tree, xy: Floats, limits: Floats) -> tuple[Ints, Ints]:
    """The pairs of a point and a side that costs at most its limit there, but does not end at it."""
    room, count = 1024, -1
    while count < 0:
        room = 4 * room + len(xy) // 4
        points, sides = np.empty((2, room), np.int64)
        count = _pairs(tree, xy, limits, points, sides)
    return points[:count], sides[:count]


@kernel
def _pairs(tree: Tree, xy: Floats, limits: Floats, points: Ints, sides: Ints) -> int:
    count = 0
    for point in range(len(xy)):
        at = Probe(xy[point, 0], xy[point, 1], 0.0, 0.0)
        found = _list(tree, at, limits[point], signed(0), sides[count:])
        if count + found >= len(sides):
            return -1
        for i in range(count, count + found):
            points[i] = point
        count += found
    return count

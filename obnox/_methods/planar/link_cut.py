"""Sleator and Tarjan's dynamic trees, with what Klein's algorithm keeps along their paths.

A forest is an array of rows, one a node; node 0 stands for none. Each path of the forest is a splay tree
whose left is towards the root. Every operation takes amortised logarithmic time.

A node has a WEIGHT, summed along paths. A node that stands for an edge also has its DART and that dart's
slack UP, towards the root, and the opposite dart's slack DOWN. Making another node the root swaps them.
"""

import numpy as np

from obnox._arrays import Ints
from obnox._jit import helper, inline, signed

Forest = Ints
LEFT, RIGHT, PARENT, WEIGHT, TOTAL, DART, UP, DOWN, LEAST_UP, LEAST_DOWN, SHIFT, FLIP = range(12)
NEVER = 1 << 62  # the slack of a node that is no edge


def new_forest(nodes: int) -> Forest:
    """The nodes 1 to `nodes`, each a tree of its own. To link fresh ones, set their PARENT."""
    forest = np.zeros((nodes + 1, 12), np.int64)
    forest[:, UP : LEAST_DOWN + 1] = NEVER
    return forest


@inline
def shift(forest: Forest, node: int, amount: int) -> None:
    """Move slack from DOWN to UP throughout a splay tree."""
    if forest[node, LEAST_UP] != NEVER:
        if forest[node, UP] != NEVER:
            forest[node, UP] += amount
            forest[node, DOWN] -= amount
        forest[node, LEAST_UP] += amount
        forest[node, LEAST_DOWN] -= amount
        forest[node, SHIFT] += amount


@inline
def _flip(forest: Forest, node: int) -> None:
    row = forest[node]
    row[LEFT], row[RIGHT], row[UP], row[DOWN] = row[RIGHT], row[LEFT], row[DOWN], row[UP]
    row[LEAST_UP], row[LEAST_DOWN] = row[LEAST_DOWN], row[LEAST_UP]
    row[DART], row[SHIFT], row[FLIP] = row[DART] ^ 1, -row[SHIFT], row[FLIP] ^ 1


@inline
def _push(forest: Forest, node: int) -> None:
    """Hand a node's pending flip, and then its pending shift, to its children."""
    row = forest[node]
    if row[FLIP] or row[SHIFT]:
        for child in (row[LEFT], row[RIGHT]):
            if row[FLIP]:
                _flip(forest, child)
            shift(forest, child, row[SHIFT])
        row[FLIP] = row[SHIFT] = 0


@inline
def refresh(forest: Forest, node: int) -> None:
    """Recompute a node's summaries from its own values and its children's."""
    row, left, right = forest[node], forest[forest[node, LEFT]], forest[forest[node, RIGHT]]
    row[TOTAL] = row[WEIGHT] + left[TOTAL] + right[TOTAL]
    row[LEAST_UP] = min(row[UP], left[LEAST_UP], right[LEAST_UP])
    row[LEAST_DOWN] = min(row[DOWN], left[LEAST_DOWN], right[LEAST_DOWN])


@inline
def _side(forest: Forest, node: int) -> int:
    """Which child of its parent a node is; -1 at the top of a splay tree."""
    parent = forest[node, PARENT]
    return LEFT if forest[parent, LEFT] == node else RIGHT if forest[parent, RIGHT] == node else -1


@inline
def _rotate(forest: Forest, node: int) -> None:
    parent, side = forest[node, PARENT], _side(forest, node)
    above, inner = _side(forest, parent), forest[node, 1 - side]
    if above >= 0:
        forest[forest[parent, PARENT], above] = node
    forest[node, PARENT] = forest[parent, PARENT]
    forest[parent, side], forest[inner, PARENT] = inner, parent
    forest[node, 1 - side], forest[parent, PARENT] = parent, node
    refresh(forest, parent)


@helper
def _splay(forest: Forest, node: int) -> None:
    """Bring a node to the top. What is pending higher up applies to all that moves, so it can wait."""
    _push(forest, node)
    while _side(forest, node) >= 0:
        parent = forest[node, PARENT]
        twice = _side(forest, parent) >= 0
        if twice:
            _push(forest, forest[parent, PARENT])
        _push(forest, parent)
        _push(forest, node)
        if twice:
            _rotate(forest, parent if _side(forest, node) == _side(forest, parent) else node)
        _rotate(forest, node)
        refresh(forest, node)


@helper
def expose(forest: Forest, node: int) -> None:
    """Make the path from the root to `node` one splay tree with `node` on top, whose summaries are the path's."""
    below, at = signed(0), node
    while at:
        _splay(forest, at)
        forest[at, RIGHT] = below
        refresh(forest, at)
        below, at = at, forest[at, PARENT]
    _splay(forest, node)


@helper
def cut(forest: Forest, node: int) -> None:
    """Part a node from its parent."""
    expose(forest, node)
    forest[forest[node, LEFT], PARENT] = forest[node, LEFT] = 0
    refresh(forest, node)


@helper
def make_root(forest: Forest, node: int) -> None:
    """Turn a tree so that `node` is its root. It can then be linked by setting its PARENT."""
    expose(forest, node)
    _flip(forest, node)


@helper
def least_up(forest: Forest, top: int) -> int:
    """In an exposed path the node of least slack UP; of equals, the farthest from the root. It goes on top."""
    node, least = top, forest[top, LEAST_UP]
    while True:
        _push(forest, node)
        if forest[forest[node, RIGHT], LEAST_UP] == least:
            node = forest[node, RIGHT]
        elif forest[node, UP] == least:
            _splay(forest, node)
            return node
        else:
            node = forest[node, LEFT]

"""The left-right planarity test of de Fraysseix and Rosenstiehl, in Brandes's formulation. Linear time.

Orient the graph by a depth-first search. It is planar exactly if each back edge can be put to the left
or the right of the tree so that certain pairs are on the same side and others on opposite sides. A second
search gathers these constraints, and a third places the edges.

Edge ``e`` has the darts ``2 * e`` and ``2 * e + 1``. Arrays over darts have one spare entry at the end,
so that `_NONE` can be read and written like any dart.
"""

from typing import NamedTuple

import numpy as np

from obnox._arrays import Edges, Flags, Ints
from obnox._graph.structure import grouped
from obnox._jit import helper, kernel, signed

_NONE = -1
_LEFT, _RIGHT = 0, 1
_LOW, _HIGH = 0, 1


class _Tree(NamedTuple):
    tail: Ints
    height: Ints  # of each vertex
    entering: Ints  # each vertex's dart from its parent
    oriented: Flags
    low: Ints  # the least height that a dart, or anything beyond it, returns to
    second_low: Ints


class _Lists(NamedTuple):
    """The darts out of each vertex, and how far a search has come among them."""

    first: Ints
    darts: Ints
    cursor: Ints


class _Sides(NamedTuple):
    side: Ints  # 1 or -1, relative to `reference`
    reference: Ints
    lowest_return: Ints  # the back edge that gives a dart its `low`
    stack_before: Ints  # the stack's size when a dart was entered
    stack: Ints  # [pair, _LEFT or _RIGHT, _LOW or _HIGH]: two runs of back edges on opposite sides


def embed(n: int, edges: Edges) -> Ints | None:
    """The neighbours of each vertex of a simple graph in cyclic order, or None if it is not planar."""
    m = len(edges.u)
    if m > max(3 * n - 6, 3):
        return None
    tail = np.column_stack([edges.u, edges.v]).ravel().astype(np.int64)

    def per_dart(value: int) -> Ints:
        return np.full(2 * m + 1, value)

    def lists(darts: Ints) -> _Lists:
        first, order = grouped(tail[darts], n)
        return _Lists(first, darts[order], first.copy())

    tree = _Tree(tail, np.full(n, _NONE), np.full(n, _NONE), np.zeros(2 * m, bool), per_dart(0), per_dart(0))
    everything = lists(np.arange(2 * m))
    _orient(tree, everything)
    darts = np.flatnonzero(tree.oriented)
    nesting = 2 * tree.low[darts] + (tree.second_low[darts] < tree.height[tail[darts]]) + 1
    sides = _Sides(per_dart(1), per_dart(_NONE), per_dart(_NONE), per_dart(0), np.full((m + 2, 2, 2), _NONE))
    if not _constrain(tree, lists(darts[grouped(nesting, 2 * n + 2)[1]]), sides):
        return None
    _resolve(sides, per_dart(0))
    ordered = lists(darts[grouped(nesting * sides.side[darts] + 2 * n + 2, 4 * n + 4)[1]])
    after, around = np.arange(2 * m), np.empty(2 * m, np.int64)
    _place(tree, ordered, sides.side, after, after.copy(), np.full((n, 2), _NONE))
    _list_rings(everything, after, around)
    return tail[around ^ 1].astype(np.int32)


@helper
def _pass_up(tree: _Tree, dart: int) -> None:
    """Let the dart that enters this one's tail know how low this one returns."""
    above, low, second = tree.entering[tree.tail[dart]], tree.low, tree.second_low
    if low[dart] < low[above]:
        low[above], second[above] = low[dart], min(low[above], second[dart])
    else:
        second[above] = min(second[above], low[dart] if low[dart] > low[above] else second[dart])


@kernel
def _orient(tree: _Tree, lists: _Lists) -> None:
    for root in range(len(tree.height)):
        if tree.height[root] != _NONE:
            continue
        vertex, tree.height[root] = root, 0
        while vertex != root or lists.cursor[root] < lists.first[root + 1]:
            if lists.cursor[vertex] == lists.first[vertex + 1]:
                _pass_up(tree, tree.entering[vertex])
                vertex = tree.tail[tree.entering[vertex]]
                continue
            dart = lists.darts[lists.cursor[vertex]]
            lists.cursor[vertex] += 1
            if not tree.oriented[dart ^ 1]:
                head, tree.oriented[dart] = tree.tail[dart ^ 1], True
                tree.low[dart] = tree.second_low[dart] = tree.height[vertex]
                if tree.height[head] == _NONE:
                    tree.height[head], tree.entering[head] = tree.height[vertex] + 1, dart
                    vertex = head
                else:
                    tree.low[dart] = tree.height[head]
                    _pass_up(tree, dart)


@helper
def _conflicts(tree: _Tree, highest: int, dart: int) -> bool:
    return highest != _NONE and tree.low[highest] > tree.low[dart]


@helper
def _extend(sides: _Sides, run: Ints, lower: Ints) -> None:
    """Put one run of back edges under another, on the same side."""
    if lower[_LOW] != _NONE:
        if run[_LOW] == _NONE:
            run[_HIGH] = lower[_HIGH]
        else:
            sides.reference[run[_LOW]] = lower[_HIGH]
        run[_LOW] = lower[_LOW]


@helper
def _add_constraints(tree: _Tree, sides: _Sides, size: int, dart: int) -> int:
    """Oppose a dart's back edges to those of its earlier siblings. Returns the stack's size, or -1."""
    stack, above = sides.stack, tree.entering[tree.tail[dart]]
    new = stack[-1]
    new[0, 0] = new[0, 1] = new[1, 0] = new[1, 1] = _NONE
    while size > sides.stack_before[dart]:
        size -= 1
        used = _RIGHT if stack[size, _LEFT, _LOW] == _NONE else _LEFT
        if stack[size, 1 - used, _LOW] != _NONE:
            return -1
        if tree.low[stack[size, used, _LOW]] > tree.low[above]:
            _extend(sides, new[_RIGHT], stack[size, used])
        else:
            sides.reference[stack[size, used, _LOW]] = sides.lowest_return[above]
    while size > 0:
        left = _conflicts(tree, stack[size - 1, _LEFT, _HIGH], dart)
        right = _conflicts(tree, stack[size - 1, _RIGHT, _HIGH], dart)
        if left and right:
            return -1
        if not (left or right):
            break
        size -= 1
        _extend(sides, new[_RIGHT], stack[size, _RIGHT if left else _LEFT])
        _extend(sides, new[_LEFT], stack[size, _LEFT if left else _RIGHT])
    for side in range(2):
        stack[size, side, _LOW], stack[size, side, _HIGH] = new[side, _LOW], new[side, _HIGH]
    return size + (new[_LEFT, _LOW] != _NONE or new[_RIGHT, _LOW] != _NONE)


@helper
def _leave(tree: _Tree, sides: _Sides, size: int, dart: int) -> int:
    """Going back along a tree dart, drop the back edges that end at its tail. Returns the stack's size."""
    stack, parent = sides.stack, tree.tail[dart]
    while size > 0:
        left, right = stack[size - 1, _LEFT, _LOW], stack[size - 1, _RIGHT, _LOW]
        if _returns_below(tree, left, parent) or _returns_below(tree, right, parent):
            break
        size -= 1
        sides.side[left] = -1
    if size > 0:
        pair = stack[size - 1]
        for side in range(2):
            while pair[side, _HIGH] != _NONE and tree.tail[pair[side, _HIGH] ^ 1] == parent:
                pair[side, _HIGH] = sides.reference[pair[side, _HIGH]]
            if pair[side, _HIGH] == _NONE and pair[side, _LOW] != _NONE:
                sides.reference[pair[side, _LOW]], sides.side[pair[side, _LOW]] = pair[1 - side, _LOW], -1
                pair[side, _LOW] = _NONE
        if _returns_below(tree, dart, parent):
            left, right = pair[_LEFT, _HIGH], pair[_RIGHT, _HIGH]
            sides.reference[dart] = left if right == _NONE or _conflicts(tree, left, right) else right
    return size


@helper
def _returns_below(tree: _Tree, dart: int, vertex: int) -> bool:
    return dart != _NONE and tree.low[dart] < tree.height[vertex]


@kernel
def _constrain(tree: _Tree, lists: _Lists, sides: _Sides) -> bool:
    for root in range(len(tree.height)):
        vertex, size = root, signed(0)
        while tree.height[root] == 0 and (vertex != root or lists.cursor[root] < lists.first[root + 1]):
            if lists.cursor[vertex] == lists.first[vertex + 1]:
                dart = tree.entering[vertex]
                vertex, size = tree.tail[dart], _leave(tree, sides, size, dart)
            else:
                dart = lists.darts[lists.cursor[vertex]]
                lists.cursor[vertex] += 1
                sides.stack_before[dart] = size
                if tree.entering[tree.tail[dart ^ 1]] == dart:
                    vertex = tree.tail[dart ^ 1]
                    continue
                sides.stack[size, _LEFT, _LOW] = sides.stack[size, _LEFT, _HIGH] = _NONE
                sides.stack[size, _RIGHT, _LOW] = sides.stack[size, _RIGHT, _HIGH] = dart
                sides.lowest_return[dart] = dart
                size += 1
            if _returns_below(tree, dart, vertex):
                if dart == lists.darts[lists.first[vertex]]:
                    sides.lowest_return[tree.entering[vertex]] = sides.lowest_return[dart]
                else:
                    size = _add_constraints(tree, sides, size, dart)
                    if size < 0:
                        return False
    return True


@kernel
def _resolve(sides: _Sides, chain: Ints) -> None:
    """Make every side absolute."""
    for start in range(len(chain) - 1):
        dart, length = start, 0
        while sides.reference[dart] != _NONE:
            chain[length] = dart
            dart, length = sides.reference[dart], length + 1
        for link in range(length - 1, -1, -1):
            sides.side[chain[link]] *= sides.side[sides.reference[chain[link]]]
            sides.reference[chain[link]] = _NONE


@helper
def _insert(after: Ints, before: Ints, dart: int, behind: int) -> None:
    after[dart], before[dart] = after[behind], behind
    before[after[behind]] = dart
    after[behind] = dart


@kernel
def _place(tree: _Tree, lists: _Lists, side: Ints, after: Ints, before: Ints, beside: Ints) -> None:
    """Link each vertex's darts in a ring: the outgoing by nesting, back edges beside the child they left by."""
    for vertex in range(len(tree.height)):
        first, end = lists.first[vertex], lists.first[vertex + 1]
        for i in range(first + 1, end):
            _insert(after, before, lists.darts[i], lists.darts[i - 1])
        if end > first and tree.entering[vertex] != _NONE:
            _insert(after, before, tree.entering[vertex] ^ 1, lists.darts[end - 1])
    for root in range(len(tree.height)):
        vertex = root
        while tree.height[root] == 0 and (vertex != root or lists.cursor[root] < lists.first[root + 1]):
            if lists.cursor[vertex] == lists.first[vertex + 1]:
                vertex = tree.tail[tree.entering[vertex]]
                continue
            dart = lists.darts[lists.cursor[vertex]]
            lists.cursor[vertex] += 1
            head = tree.tail[dart ^ 1]
            if tree.entering[head] == dart:
                beside[vertex, _LEFT] = beside[vertex, _RIGHT] = dart
                vertex = head
            elif side[dart] == 1:
                _insert(after, before, dart ^ 1, beside[head, _RIGHT])
            else:
                _insert(after, before, dart ^ 1, before[beside[head, _LEFT]])
                beside[head, _LEFT] = dart ^ 1


@kernel
def _list_rings(lists: _Lists, after: Ints, around: Ints) -> None:
    for vertex in range(len(lists.first) - 1):
        for i in range(lists.first[vertex], lists.first[vertex + 1]):
            around[i] = lists.darts[i] if i == lists.first[vertex] else after[around[i - 1]]

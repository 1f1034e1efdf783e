"""Lemma 10 (Bodlaender and Hagerup): a binary decomposition of height O(log n) and width at most 3k + 2.

First no bag is left with more than two children. Then the tree is contracted in rounds: each merges
disjoint pairs of adjacent clusters, such that a merged cluster hangs on at most two tree edges. A
constant share of the clusters merge in each round. The merges form the new tree. Its leaves are the old
bags, and a merge's bag holds the vertices shared across the three tree edges that it involves.
"""

from typing import NamedTuple

import numpy as np

from obnox._arrays import Ints
from obnox._jit import helper, kernel, signed
from obnox._methods.bags import slots_above
from obnox.backends._protocol import TreeDecomposition


class _Clusters(NamedTuple):
    """Each cluster goes by the number of its highest old bag."""

    children: Ints  # shape (clusters, 2), filled from the left, -1 for none
    node: Ints  # the bag of the new tree that stands for it
    merged_in: Ints  # the last round in which it took part; -1 once it is absorbed
    alive: Ints


def balanced(n: int, tree: TreeDecomposition) -> TreeDecomposition:
    """One rooted binary tree, children before parents, in time O(width * n)."""
    old, largest = len(tree.parent), tree.width + 1
    room = 4 * old + 2  # a root and up to one bag more for each old one, then as many merges
    first, parent = np.full(room + 1, len(tree.members)), np.full(room, -1, np.int32)
    members = np.empty(len(tree.members) + (old + 3 * (2 * old + 1)) * largest, np.int32)
    first[: old + 1], members[: len(tree.members)] = tree.first_member, tree.members
    parent[:old] = np.where(tree.parent < 0, old, tree.parent)  # an empty bag joins the trees of a forest
    grown, children = TreeDecomposition(first, members, parent), np.full((2 * old + 1, 2), -1)

    count = _make_binary(grown, old, children, np.full(n, -1))
    above = slots_above(n, TreeDecomposition(first[: count + 1], members[: first[count]], parent[:count]))
    clusters = _Clusters(children, np.arange(count), np.zeros(count, np.int64), np.arange(count))
    count = _contract(grown, above, clusters, np.full(n, -1))
    number = np.empty(count, np.int32)
    ordered = TreeDecomposition(
        np.zeros(count + 1, np.int64), np.empty(first[count], np.int32), number.copy()
    )
    _in_postorder(grown, number, np.ones(count, np.int32), ordered)
    return ordered


@kernel
def _in_postorder(tree: TreeDecomposition, number: Ints, size: Ints, ordered: TreeDecomposition) -> None:
    """Renumber the bags so that every subtree is contiguous, and a sweep stays in the cache."""
    root = len(number) - 1
    for bag in range(root):
        size[tree.parent[bag]] += size[bag]
    number[root], size[root], ordered.parent[root] = root, 1, -1
    for bag in range(root - 1, -1, -1):  # `size` now counts what has been numbered in a subtree
        parent = tree.parent[bag]
        number[bag] = number[parent] - size[parent]
        size[parent], size[bag], ordered.parent[number[bag]] = size[parent] + size[bag], 1, number[parent]
    for bag in range(root + 1):
        ordered.first_member[number[bag] + 1] = tree.first_member[bag + 1] - tree.first_member[bag]
    for bag in range(root + 1):
        ordered.first_member[bag + 1] += ordered.first_member[bag]
    for bag in range(root + 1):
        moved = ordered.first_member[number[bag]] - tree.first_member[bag]
        for slot in range(tree.first_member[bag], tree.first_member[bag + 1]):
            ordered.members[slot + moved] = tree.members[slot]


@kernel
def _make_binary(tree: TreeDecomposition, old: int, children: Ints, mark: Ints) -> int:
    """When a third child comes, the first two get a new parent with what they share with the old one."""
    count = old + 1
    for bag in range(old):
        parent = tree.parent[bag]
        if children[parent, 1] >= 0:
            for side in range(2):
                child = children[count, side] = children[parent, side]
                tree.parent[child] = count
                for slot in range(tree.first_member[child], tree.first_member[child + 1]):
                    mark[tree.members[slot]] = count
            end = tree.first_member[count]
            for slot in range(tree.first_member[parent], tree.first_member[parent + 1]):
                if mark[tree.members[slot]] == count:
                    tree.members[end] = tree.members[slot]
                    end += 1
            tree.first_member[count + 1], tree.parent[count], children[parent, 0] = end, parent, count
            count += 1
        children[parent, signed(children[parent, 0] >= 0)] = bag
    return count


@helper
def _add_shared(tree: TreeDecomposition, above: Ints, mark: Ints, bag: int, new: int) -> None:
    """Add to the last bag, `new`, the vertices that an old bag shares with its parent."""
    for slot in range(tree.first_member[bag], tree.first_member[bag + 1]):
        if above[slot] >= 0 and mark[tree.members[slot]] != new:
            mark[tree.members[slot]] = new
            tree.members[tree.first_member[new + 1]] = tree.members[slot]
            tree.first_member[new + 1] += 1


@kernel
def _contract(tree: TreeDecomposition, above: Ints, clusters: _Clusters, mark: Ints) -> int:
    children, node, merged_in, alive = clusters
    count = living = len(alive)
    turn = 0
    while living > 1:
        turn += 1
        for upper in alive[:living]:
            for side in range(2):
                lower, sibling = children[upper, side], children[upper, 1 - side]
                if lower < 0 or not 0 <= merged_in[upper] < turn or merged_in[lower] == turn:
                    continue
                if children[lower, 1] >= 0 or (sibling >= 0 and children[lower, 0] >= 0):
                    continue  # the merged cluster would have two children
                remaining = max(sibling, children[lower, 0])
                tree.first_member[count + 1] = tree.first_member[count]
                for below_edge in (upper, lower, remaining):
                    if below_edge >= 0:
                        _add_shared(tree, above, mark, below_edge, count)
                tree.parent[node[upper]] = tree.parent[node[lower]] = count
                children[upper, 0], children[upper, 1] = remaining, -1
                node[upper], merged_in[upper], merged_in[lower] = count, turn, -1
                count += 1
        kept = 0
        for cluster in alive[:living]:
            alive[kept] = cluster
            kept += merged_in[cluster] >= 0
        living = kept
    return count

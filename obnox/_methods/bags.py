"""A forest of vertex sets with a table of distances each: what Theorems 16 and 22 both sweep over.

A *slot* is one vertex's place in one bag: a position in `members`.
"""

from typing import NamedTuple

import numpy as np

from obnox._arrays import Floats, Ints
from obnox._graph.structure import grouped
from obnox._jit import kernel
from obnox.backends._protocol import TreeDecomposition


class Bags(NamedTuple):
    """Children come before their parents, and every vertex of a bag is in some leaf below it."""

    first_member: Ints
    members: Ints
    parent: Ints
    slot_above: Ints
    """The same vertex's slot in the parent bag, or -1."""
    first_child: Ints
    children: Ints
    depth: Ints
    first_entry: Ints
    table: Floats
    """Bag ``b`` of size ``s`` has its ``s`` by ``s`` distances from ``first_entry[b]``, row by row."""

    @classmethod
    def over(cls, n: int, tree: TreeDecomposition, table: Floats) -> "Bags":
        """Index a decomposition of a graph on `n` vertices."""
        first_child, children = grouped(tree.parent + 1, len(tree.parent) + 1)
        depth = np.zeros(len(tree.parent), np.int64)
        _depths(tree.parent, depth)
        first_entry = np.r_[0, np.cumsum(np.diff(tree.first_member) ** 2)]
        return cls(*tree, slots_above(n, tree), first_child[1:], children, depth, first_entry, table)


@kernel
def _depths(parent: Ints, depth: Ints) -> None:
    for bag in range(len(parent) - 1, -1, -1):
        depth[bag] = 0 if parent[bag] < 0 else depth[parent[bag]] + 1


def slots_above(n: int, tree: TreeDecomposition) -> Ints:
    """For each slot, that of the same vertex in the parent bag, or -1."""
    above = np.full(len(tree.members), -1)
    _match_slots(tree, np.full(n, -1), above)
    return above


@kernel
def _match_slots(tree: TreeDecomposition, slot_of: Ints, above: Ints) -> None:
    for bag, parent in enumerate(tree.parent):
        if parent >= 0:
            first, end = tree.first_member[parent], tree.first_member[parent + 1]
            for slot in range(first, end):
                slot_of[tree.members[slot]] = slot
            for slot in range(tree.first_member[bag], tree.first_member[bag + 1]):
                if first <= slot_of[tree.members[slot]] < end:
                    above[slot] = slot_of[tree.members[slot]]

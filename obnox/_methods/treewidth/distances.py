"""Lemma 11 (Chaudhuri and Zaroliagis): the distances between all vertices that share a bag, in O(k^3 n).

Going up, a bag learns the shortest paths through the part of the graph below it; going down, the rest.
"""

import numpy as np

from obnox._arrays import Floats, Ints
from obnox._graph.graph import Graph
from obnox._jit import helper, kernel, signed
from obnox._methods.bags import Bags
from obnox._methods.treewidth.decomposition import edge_slots
from obnox.backends._protocol import TreeDecomposition


def with_distances(graph: Graph, tree: TreeDecomposition) -> Bags:
    """The bags of a decomposition of a simple graph, children before parents, with their tables."""
    bags = Bags.over(graph.n, tree, np.full((np.diff(tree.first_member) ** 2).sum(), np.inf))
    _fill(bags, edge_slots(graph, tree, bags.slot_above), graph.length)
    return bags


@helper
def _entry(bags: Bags, bag: int, a: int, b: int) -> int:
    first = bags.first_member[bag]
    return bags.first_entry[bag] + (a - first) * (bags.first_member[bag + 1] - first) + b - first


@helper
def _close(bags: Bags, bag: int, only_shared: bool) -> None:
    """Floyd and Warshall's algorithm in one table; perhaps only through what the parent has too."""
    first, start = bags.first_member[bag], bags.first_entry[bag]
    size = bags.first_member[bag + 1] - first
    for via in range(size):
        if not only_shared or bags.slot_above[first + via] >= 0:
            onward = bags.table[start + via * size : start + (via + 1) * size]
            for a in range(size):
                row = bags.table[start + a * size : start + (a + 1) * size]
                there = row[via]
                for b in range(size):
                    row[b] = there + onward[b] if there + onward[b] < row[b] else row[b]


@helper
def _exchange(bags: Bags, bag: int) -> None:
    """Give a bag and its parent the smaller of their two entries for each pair that they share."""
    first, end, parent = bags.first_member[bag], bags.first_member[bag + 1], signed(bags.parent[bag])
    for a in range(first, end):
        for b in range(first, end):
            if bags.slot_above[a] >= 0 and bags.slot_above[b] >= 0:
                ours, theirs = (
                    _entry(bags, bag, a, b),
                    _entry(bags, parent, bags.slot_above[a], bags.slot_above[b]),
                )
                bags.table[ours] = bags.table[theirs] = min(bags.table[ours], bags.table[theirs])


@kernel
def _fill(bags: Bags, ends: Ints, length: Floats) -> None:
    for edge in range(len(length)):
        bag, a, b = ends[edge, 0], ends[edge, 1], ends[edge, 2]
        bags.table[_entry(bags, bag, a, b)] = bags.table[_entry(bags, bag, b, a)] = length[edge]
    for bag in range(len(bags.parent)):
        for slot in range(bags.first_member[bag], bags.first_member[bag + 1]):
            bags.table[_entry(bags, bag, slot, slot)] = 0.0
        _close(bags, bag, False)
        _exchange(bags, bag)
    for bag in range(len(bags.parent) - 1, -1, -1):
        _exchange(bags, bag)
        _close(bags, bag, True)

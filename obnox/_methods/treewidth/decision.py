"""Lemma 12: the covering problem in linear time, by relaxing every bag on the way up and on the way down."""

import numpy as np

from obnox._arrays import Floats
from obnox._jit import helper, kernel, unsigned, vertex_index
from obnox._methods.bags import Bags
from obnox._methods.problem import Problem


def shortfalls(problem: Problem, bags: Bags, time: float) -> Floats:
    """Each vertex's coverage at `time`, negated: its distance from the apex when L is 0."""
    label = np.full(problem.graph.n, np.inf)
    label[problem.sites] = -time * problem.speeds
    _sweep(bags, label)
    return label


def is_covered(problem: Problem, bags: Bags, time: float) -> bool:
    """Whether the disks cover every place at `time` (Lemma 2)."""
    label, (u, v, length) = shortfalls(problem, bags, time), problem.places[:3]
    return bool((label[u] + label[v] + length <= 0).all())


@helper
def _relax(bags: Bags, bag: int, label: Floats, shared: bool) -> None:
    """Equation (1), into the vertices that the parent has too, or into the others.

    Only the former matter above this bag, and on the way down only the latter are not yet final.
    """
    first, end = unsigned(bags.first_member[bag]), unsigned(bags.first_member[bag + 1])
    row = unsigned(bags.first_entry[bag])
    for slot in range(first, end):
        if (bags.slot_above[slot] >= 0) == shared:
            best = np.inf
            for other in range(first, end):
                way = bags.table[row + unsigned(other) - first]
                offered = label[vertex_index(bags.members[other])] + way
                best = offered if offered < best else best
            label[bags.members[slot]] = best
        row += end - first


@kernel
def _sweep(bags: Bags, label: Floats) -> None:
    for bag in range(len(bags.parent)):
        _relax(bags, bag, label, True)
    for bag in range(len(bags.parent) - 1, -1, -1):
        _relax(bags, bag, label, False)

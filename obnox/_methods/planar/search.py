"""Theorem 22: the sweeps over the pieces under Megiddo's parametric search.

All pieces of one depth work in parallel. The critical values of their comparisons are gathered, and a
binary search with the decision algorithm of Theorem 21 finds the two that the optimum lies between.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from obnox._arrays import Floats
from obnox._methods.bags import Bags
from obnox._methods.disks import Disks
from obnox._methods.kept import kept
from obnox._methods.parametric import Interval, Sweeps, refuse
from obnox._methods.planar.division import Divider, Division
from obnox._methods.planar.embedding import plane_graph
from obnox._methods.planar.henzinger import HenzingerPaths
from obnox._methods.planar.pieces import Piece, decompose
from obnox._methods.planar.tables import bags_of
from obnox._methods.problem import Problem, Solution
from obnox._progress import report
from obnox._search.lines import latest_root

LEAF_SIZE = 40  # edges


def solve(problem: Problem) -> Solution:
    """The tables round lengths up to whole numbers. If that blurs the answer, they are made again on floats."""
    return _search(problem, whole_numbers=True) or _search(problem, whole_numbers=False) or refuse("planar")


def _prepare(problem: Problem, whole_numbers: bool) -> tuple[int, Bags, Division]:
    plane, length = plane_graph(problem)
    n, divider = len(plane.first) - 1, Divider(plane, length)
    counts = Counter(dijkstra=0, klein=0, pivots=0, monge=0)
    shape = {"pieces": 0, "height": 0, "holes": 0}
    pieces = _surveyed(divider.watch(decompose(plane, LEAF_SIZE)), shape)
    bags = bags_of(n, pieces, length, counts, whole_numbers)
    problem.stats.update(shape | counts, whole_numbers=whole_numbers)
    return n, bags, divider.division()


def _search(problem: Problem, whole_numbers: bool) -> Solution | None:
    name = "pieces", whole_numbers
    n, bags, division = kept(problem, name, "planar_embedding", lambda: _prepare(problem, whole_numbers))
    paths = HenzingerPaths(division, problem.graph.n, problem.sites)
    disks = Disks(problem.graph, problem.sites, problem.speeds, paths)
    interval = Interval(lambda time: latest_root(disks.at(time), problem.places)[1] <= time)
    sweeps, rounds = Sweeps(problem, n, bags, interval), 0
    by_depth = [np.flatnonzero(bags.depth == depth) for depth in range(bags.depth.max() + 1)]
    for upward in (True, False):
        sweeps.start(upward)
        for active in reversed(by_depth) if upward else by_depth:
            while len(active):
                active, waiting = sweeps.advance(active, onward=False)
                _locate(interval, waiting.critical)
                rounds += 1
    problem.stats.update(rounds=rounds, decisions=interval.decisions)
    return sweeps.solution()


def _locate(interval: Interval, critical: Floats) -> None:
    """Narrow the interval until no critical value is inside, by deciding medians."""
    while len(critical):
        interval.decide(float(np.partition(critical, len(critical) // 2)[len(critical) // 2]))
        critical = critical[(interval.low < critical) & (critical < interval.high)]


def _surveyed(pieces: Iterable[Piece], shape: dict[str, Any]) -> Iterator[Piece]:
    for piece in pieces:
        report("distances within pieces")
        shape["pieces"] += 1
        shape["height"], shape["holes"] = (
            max(shape["height"], piece.depth),
            max(shape["holes"], len(piece.holes)),
        )
        yield piece

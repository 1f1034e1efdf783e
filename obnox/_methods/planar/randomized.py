"""Theorem 21: Figure 2, with every search by the planar algorithm of Henzinger, Klein, Rao and Subramanian."""

from dataclasses import replace
from weakref import WeakKeyDictionary

from obnox._graph.graph import Graph
from obnox._methods import randomized
from obnox._methods.disks import Disks
from obnox._methods.planar.division import SMALLEST_REGION, Divider, Division
from obnox._methods.planar.embedding import plane_graph
from obnox._methods.planar.henzinger import HenzingerPaths
from obnox._methods.planar.pieces import decompose
from obnox._methods.problem import Problem, Solution

_divisions: WeakKeyDictionary[Graph, dict[str, Division]] = WeakKeyDictionary()  # by the embedding's supplier


def solve(problem: Problem) -> Solution:
    division = _division(problem)
    paths = HenzingerPaths(division, problem.graph.n, problem.sites)
    planar = replace(problem)
    planar.disks = Disks(problem.graph, problem.sites, problem.speeds, paths)
    solution = randomized.solve(planar)
    problem.stats.update(
        planar_searches=planar.disks.passes + planar.disks.searches,
        relaxations=paths.relaxations,
        division_levels=len(division.attention),
    )
    return solution


def _division(problem: Problem) -> Division:
    """Made once a network, and kept while the network lives. One from the caller's embedding is not kept."""
    supplier = problem.services.supplier_of("planar_embedding").name
    known = _divisions.setdefault(problem.graph, {}) if problem.embedding is None else {}
    problem.stats["division_reused"] = supplier in known
    if supplier in known:
        problem.services.suppliers["planar_embedding"] = supplier
    else:
        plane, length = plane_graph(problem)
        divider = Divider(plane, length)
        for _ in divider.watch(decompose(plane, SMALLEST_REGION)):
            pass
        known[supplier] = divider.division()
    return known[supplier]

"""Obnoxious-Center-Randomized (Figure 2 and Theorem 7 of Cabello and Rote).

Find the time at which a random edge is covered, drop every edge that is covered by then, and repeat.
The expected number of rounds is at most ``1 + ln m``.
"""

import numpy as np

from obnox._methods.edge import best_point
from obnox._methods.problem import Problem, Solution
from obnox._progress import report
from obnox._search.lines import MARGIN, roots


def solve(problem: Problem) -> Solution:
    random = np.random.default_rng(problem.seed)
    remaining = np.arange(len(problem.places.u))
    found: list[Solution] = []
    while len(remaining):
        report(f"round {len(found) + 1}, {len(remaining):,} edges left")
        chosen = int(remaining[random.integers(len(remaining))])
        found.append(best_point(problem, chosen))
        time = found[-1].value * (1 + MARGIN)  # edges that tie go too
        uncovered = roots(problem.disks.at(time), problem.places.take(remaining)) > time
        remaining = remaining[uncovered & (remaining != chosen)]
    problem.stats["rounds"] = len(found)
    return max(found)

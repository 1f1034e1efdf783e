"""Every edge in turn (Tamir, 1991): the baseline that the paper improves on.

One search from each site fills a table of distances, from which each edge's best point follows in
time linear in the sites. With n sites that is O(nm + n^2 log n).
"""

import numpy as np

from obnox._arrays import as_streets
from obnox._errors import ObnoxError
from obnox._methods.edge import best_point_given
from obnox._methods.envelope import closing_times
from obnox._methods.problem import Problem, Solution, size_text
from obnox._progress import report

_ENTRIES_AT_ONCE = 1 << 22  # of the table, between two chances to notice Ctrl-C


def solve(problem: Problem) -> Solution:
    n, sites, places = problem.graph.n, problem.sites, problem.places
    if (needed := 8 * n * len(sites)) > problem.memory:
        raise ObnoxError(
            f"method='exhaustive' needs {size_text(needed)} for the distances between {n:,} vertices and "
            f"{len(sites):,} sites, but the limit is {size_text(problem.memory)}. Raise it with "
            "memory_limit= (--memory-limit), or use method='auto', which needs no table."
        )
    table = np.empty((n, len(sites)))
    for column, site in enumerate(sites):
        report(f"distances from site {column + 1:,} of {len(sites):,}")
        table[:, column] = problem.disks.search(site)

    times = np.empty(len(places.u))
    stride = _ENTRIES_AT_ONCE // len(sites) + 1
    for first in range(0, len(times), stride):
        report(f"edge {first:,} of {len(times):,}")
        part = as_streets(places.take(np.arange(first, min(first + stride, len(times)))))
        closing_times(table, problem.speeds, part, times[first : first + stride])
    best = int(times.argmax())
    return best_point_given(problem, best, table[places.u[best]], table[places.v[best]])

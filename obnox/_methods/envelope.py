"""The linear program of Lemma 6: the highest point under the sites' costs along one edge."""

import numpy as np

from obnox._arrays import Floats, Streets
from obnox._jit import helper, kernel
from obnox._search.lines import MARGIN, root_of


@helper
def _best_site(distance: Floats, speeds: Floats, time: float) -> int:
    best, least = 0, np.inf
    for site in range(len(speeds)):
        shortfall = distance[site] - time * speeds[site]
        if shortfall < least:
            best, least = site, shortfall
    return best


@kernel
def closing_pair(
    from_u: Floats, from_v: Floats, speeds: Floats, forth: float, back: float
) -> tuple[float, int, int]:
    """When an edge is covered, and the sites whose disks close it from ``u`` and from ``v``.

    `from_u` and `from_v` hold each site's distance to the ends. The covered length is convex in time,
    so Newton's method descends to the root exactly. Each step divides the product of excess and
    slope by four or more, so the steps are bounded by the spread of the weights, whatever their number.
    """
    time, bound, started = 0.0, np.inf, False
    while True:
        left, right = _best_site(from_u, speeds, time), _best_site(from_v, speeds, time)
        root = root_of(forth, back, (from_u[left], speeds[left]), (from_v[right], speeds[right]))
        if started and not root < time:  # also if a backend's distances are not finite
            return min(root, bound), left, right
        bound, time, started = root, root * (1 - MARGIN), True


@kernel
def closing_times(table: Floats, speeds: Floats, places: Streets, times: Floats) -> None:
    """`closing_pair` for many edges, given ``table[vertex, site]`` of distances."""
    u, v, _, forth, back = places
    for edge in range(len(u)):
        times[edge] = closing_pair(table[u[edge]], table[v[edge]], speeds, forth[edge], back[edge])[0]

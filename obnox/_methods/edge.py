"""The best point of one edge (Lemma 6): two searches and a linear program in two variables."""

import numpy as np

from obnox._arrays import Floats, as_streets
from obnox._methods.envelope import closing_pair
from obnox._methods.problem import Problem, Solution
from obnox._search.lines import meeting_points


def best_point(problem: Problem, place: int) -> Solution:
    """The point of largest cost on one place."""
    u, v = problem.places.u[place], problem.places.v[place]
    from_u = problem.disks.distances_to(u)
    return best_point_given(problem, place, from_u, from_u if u == v else problem.disks.distances_to(v))


def best_point_given(problem: Problem, place: int, from_u: Floats, from_v: Floats) -> Solution:
    """The same, given each site's distance to the two ends."""
    one, speeds = problem.places.take(np.array([place])), problem.speeds
    _, _, _, forth, back = as_streets(one)
    value, left, right = closing_pair(from_u, from_v, speeds, float(forth[0]), float(back[0]))
    line_u, line_v = np.array([[[from_u[left], speeds[left]]], [[from_v[right], speeds[right]]]])
    return Solution(value, int(place), float(meeting_points(line_u, line_v, one)[0]))

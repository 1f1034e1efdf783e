"""From a method's solution to the best points and the sites that bind there."""

from typing import Any

import numpy as np

from obnox._costs.along.backtrack import Backtracker, towards_sites
from obnox._costs.along.layout import Layout
from obnox._costs.cost import TIE, TOLERANCE, Spot
from obnox._errors import ObnoxError
from obnox._graph.structure import components_of
from obnox._graph.subdivision import nearer_ends
from obnox._methods.problem import Solution
from obnox._search.lines import DISTANCE, SPEED, Lines, meeting_point_on, roots


class Optima:
    """The centers of one solved problem. They lie in what is still uncovered just before the optimum."""

    def __init__(self, layout: Layout, solution: Solution) -> None:
        self._layout, self._solution, self._problem = layout, solution, layout.problem
        self._slack = 2 * TOLERANCE * solution.value * self._problem.disks.fastest

    def one(self) -> list[Spot]:
        """The point that the method found."""
        time, lines = self._problem.disks.just_before(self._solution.value)
        self._check(lines)
        backtracker = Backtracker(self._problem.graph.adjacency)
        return [self._spot(self._solution.place, self._solution.offset, time, lines, backtracker)]

    def all(self) -> list[Spot]:
        """A point in each piece of the uncovered set, in the order of their edges."""
        places, time = self._problem.places, self._solution.value * (1 - TIE)
        lines = self._problem.disks.at(time)
        self._check(lines)
        tied = np.flatnonzero(roots(lines, places) >= time)
        ties = places.take(tied)
        open_u, open_v = _uncovered(lines, time, ties.u), _uncovered(lines, time, ties.v)
        same_point = components_of(len(lines), ties.take(open_u & open_v))  # joined by zero lengths
        piece = np.where(open_u | open_v, same_point[np.where(open_u, ties.u, ties.v)], len(lines) + tied)
        first = tied[np.sort(np.unique(piece, return_index=True)[1])].tolist()
        backtracker = Backtracker(
            towards_sites(self._problem.graph.adjacency, lines, self._solution.value, self._slack)
        )
        return [self._spot(p, meeting_point_on(lines, places, p), time, lines, backtracker) for p in first]

    def _check(self, lines: Lines) -> None:
        """Lines are real paths, so whatever the method did, its edge cannot be covered later than their root."""
        value, place, _ = self._solution
        if (
            not value * (1 - TOLERANCE)
            <= roots(lines, self._problem.places.take(np.array([place])))[0]
            < np.inf
        ):
            raise ObnoxError(
                f"The value {value!r} is not in its own interval: the backend's shortest paths contradict it. Try "
                "backend='builtin' and method='auto'."
            )

    def _spot(self, place: int, offset: float, time: float, lines: Lines, backtracker: Backtracker) -> Spot:
        places, value = self._problem.places, float(self._solution.value)
        u, v, length = places.u[place], places.v[place], float(places.length[place])
        open_ends = [at for end, at in ((u, 0.0), (v, length)) if _uncovered(lines, time, end)]
        offset = min(open_ends, key=lambda at: abs(at - offset), default=offset)
        around = backtracker.search(lines, value, self._slack, nearer_ends(u, offset, v, length - offset))
        sites, distances, _ = self._layout.binding(*around, value * (1 + TOLERANCE))

        edge = place
        if (stretches := self._layout.stretches) is not None:
            edge, start, end = (column[place].item() for column in stretches)
            offset = end if 0 < offset == length else min(start + offset, end)
        return Spot(edge, offset, value, sites, distances)


def _uncovered(lines: Lines, time: float, vertices: Any) -> Any:
    return lines[vertices, DISTANCE] >= time * lines[vertices, SPEED]

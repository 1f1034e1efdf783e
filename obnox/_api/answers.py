"""From a method's solution to Centers in the caller's terms."""

from copy import deepcopy
from typing import Any

import numpy as np

from obnox import _methods
from obnox._api.backtrack import Backtracker
from obnox._api.instance import Instance, Layout
from obnox._arrays import Floats, Ints
from obnox._graph.stretches import Stretches, nearer_ends
from obnox._graph.structure import components_of
from obnox._methods.problem import Solution
from obnox._results import Center, Nearest
from obnox._search.lines import DISTANCE, SPEED, Lines, meeting_point_on, roots

TOLERANCE = 1e-9  # the relative accuracy that we promise; sites this near to binding are listed
_TIE = 1e-10  # optima this near are equal: rounding along a path stays below it, and it below TOLERANCE


class Answers:
    """The centers of one solved problem. They lie in what is still uncovered just before the optimum."""

    def __init__(self, instance: Instance, layout: Layout, solution: Solution, method: str) -> None:
        self._instance, self._layout, self._solution, self._method = instance, layout, solution, method
        self._problem = layout.problem
        self._backtracker = Backtracker(self._problem.graph.adjacency)
        self._point_sites = layout.subdivision.vertices_at(instance.sites.edges, instance.sites.offsets)

    def one(self) -> Center:
        """The point that the method found."""
        time, lines = self._problem.disks.just_before(self._solution.value)
        return self._center(self._solution.place, self._solution.offset, time, lines)

    def all(self) -> list[Center]:
        """A point in each piece of the uncovered set, in the order of their edges."""
        places, time = self._problem.places, self._solution.value * (1 - _TIE)
        lines = self._problem.disks.at(time)
        tied = np.flatnonzero(roots(lines, places) >= time)
        ties = places.take(tied)
        open_u, open_v = _uncovered(lines, time, ties.u), _uncovered(lines, time, ties.v)
        same_point = components_of(len(lines), ties.take(open_u & open_v))  # joined by zero lengths
        piece = np.where(open_u | open_v, same_point[np.where(open_u, ties.u, ties.v)], len(lines) + tied)
        found = []
        for place in tied[np.sort(np.unique(piece, return_index=True)[1])].tolist():
            offset = meeting_point_on(lines, places, place)
            found.append(self._center(place, offset, time, lines))
        return found

    def _center(self, place: int, offset: float, time: float, lines: Lines) -> Center:
        network, places = self._instance.network, self._problem.places
        u, v, length = places.u[place], places.v[place], float(places.length[place])
        open_ends = [at for end, at in ((u, 0.0), (v, length)) if _uncovered(lines, time, end)]
        offset = min(open_ends, key=lambda at: abs(at - offset), default=offset)
        nearest = self._nearest(lines, nearer_ends(u, offset, v, length - offset))

        edge = place
        if (stretches := self._layout.stretches) is not None:
            edge, start, end = (column[place].item() for column in stretches)
            offset = end if offset == length else min(start + offset, end)
        graph, shapes = network._graph, network._shapes
        ends = network._ids.vertex_id(graph.u[edge]), network._ids.vertex_id(graph.v[edge])
        return Center(
            value=float(self._solution.value),
            edge=network._edge_id(edge),
            u=ends[0],
            v=ends[1],
            offset=offset,
            vertex=ends[0] if offset == 0 else ends[1] if offset == graph.length[edge] else None,
            nearest=nearest,
            method=self._method,
            backend=self._instance.backend,
            length_attribute=network.length_attribute,
            coordinates=shapes.point(edge, offset) if shapes else None,
            crs=shapes.crs if shapes else None,
            stats=self._stats(),
        )

    def _nearest(self, lines: Lines, starts: dict[int, float]) -> tuple[Nearest, ...]:
        sites, value = self._instance.sites, self._solution.value
        slack = 2 * TOLERANCE * value * self._problem.disks.fastest
        visited, distance = self._backtracker.search(lines, value, slack, starts)
        limit = value * (1 + TOLERANCE)
        name = self._instance.network._ids.vertex_id
        found = [
            Nearest(name(sites.vertices[site]), weight, far)
            for site, weight, far in _binding(
                *_matches(sites.vertices, visited), sites.vertex_weights, distance, limit
            )
        ]
        if len(self._point_sites):
            order = np.argsort(visited)
            at, site = _matches(visited[order], self._point_sites)
            binding = _binding(site, order[at], sites.point_weights, distance, limit)
            found += [Nearest(sites.labels[site], weight, far) for site, weight, far in binding]
        return tuple(sorted(found, key=lambda near: near.distance))

    def _stats(self) -> dict[str, Any]:
        problem, instance = self._problem, self._instance
        stats = {
            "suppliers": dict(problem.services.suppliers),
            "lengths": instance.network._length_origin,
            "passes": problem.disks.passes,
            "searches": problem.disks.searches,
            "rounds": 0,
            "ignored_edges": instance.ignored,
            **deepcopy(problem.stats),
        }
        return (
            stats if instance.sites.snapping is None else {**stats, "snapping": dict(instance.sites.snapping)}
        )


def solve(instance: Instance, stretches: Stretches | None) -> Answers:
    """Run the instance's method on some stretches, all of which a site reaches."""
    layout = instance.layout(stretches)
    return Answers(instance, layout, _methods.run(instance.method, layout.problem), instance.method)


def _uncovered(lines: Lines, time: float, vertices: Any) -> Any:
    return lines[vertices, DISTANCE] >= time * lines[vertices, SPEED]


def _matches(ordered: Ints, wanted: Ints) -> tuple[Ints, Ints]:
    """The pairs of positions at which a sorted array and another hold the same value."""
    if len(ordered) == 0:
        return ordered, ordered
    at = np.minimum(np.searchsorted(ordered, wanted), len(ordered) - 1)
    hit = np.flatnonzero(ordered[at] == wanted)
    return at[hit], hit


def _binding(
    site: Ints, at: Ints, weights: Floats, distance: Floats, limit: float
) -> list[tuple[int, float, float]]:
    """Those of some sites, at ``distance[at]``, whose cost is within `limit`."""
    rows = zip(site.tolist(), weights[site].tolist(), distance[at].tolist(), strict=True)
    return sorted(row for row in rows if row[1] * row[2] <= limit)

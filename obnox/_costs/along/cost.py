"""The cost with distance measured along the network."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from obnox import _methods
from obnox._arrays import Floats, Ints
from obnox._costs.along.fronts import fronts_of, peaks_between
from obnox._costs.along.layout import Held, Layout
from obnox._costs.along.optima import Optima
from obnox._costs.along.paths import paths_to
from obnox._costs.cost import TOLERANCE, Cost, Location, Optimum
from obnox._costs.placing import Placed, place
from obnox._errors import ObnoxError, counted
from obnox._geo.polylines import Polylines
from obnox._geo.shapes import Shapes
from obnox._graph.stretches import Stretches
from obnox._methods.edge import best_point
from obnox._methods.problem import Solution
from obnox._search.lines import DISTANCE, MARGIN, SPEED, latest_root

_MOST_PATHS = 50  # from one point


class Along(Cost):
    """Every operation cuts the graph where it needs to, and hands a `Problem` to the methods."""

    _ignored = 0

    @property
    def unit(self) -> str | None:
        return self.model.unit

    @property
    def _placed(self) -> Placed:
        sites = self.sites
        if sites.placed is None:
            sites.placed = place(
                self.model, sites.drawn, sites.crs, sites.drawn_labels, self.settings.snap_to
            )
        return sites.placed

    @cached_property
    def _held(self) -> Held:
        sites = self.sites
        points = Stretches(sites.edges, sites.offsets, sites.offsets)
        numbers = np.arange(len(sites) - len(sites.edges), len(sites))
        if len(sites.drawn) == 0:
            return Held(points, numbers)
        stretches, owner, _, _ = self._placed
        return Held(stretches.followed_by(points), np.r_[len(sites.vertices) + owner, numbers])

    def _layout(self, stretches: Stretches | None) -> Layout:
        return Layout(self.model, self.sites, self._held, stretches, self.settings)

    @cached_property
    def _whole(self) -> Layout:
        """Cut only at the sites."""
        return self._layout(None)

    def _reached(self, edges: Ints) -> Ints:
        graph = self.model.graph
        has_site = np.zeros(graph.component_count, bool)
        has_site[graph.component[self.sites.vertices]] = True
        has_site[graph.component[graph.u[self._held.stretches.edge]]] = True
        return has_site[graph.component[graph.u[edges]]]

    def finite_on(self, stretches: Stretches | None) -> Stretches | None:
        graph = self.model.graph
        if graph.component_count == 1:
            return stretches
        edges = np.arange(graph.m) if stretches is None else stretches.edge
        reached = self._reached(edges)
        if reached.all():
            return stretches
        lost = np.unique(edges[~reached])
        first = self.model.ids.describe_edge(self.model.position(lost[0]))
        if not reached.any():
            raise ObnoxError(
                f"No site reaches any edge where the center may lie, such as {first}. "
                "Put a site in that part of the network, or connect it."
            )
        if self.settings.unreachable == "raise":
            fragments = counted(len(np.unique(graph.component[graph.u[lost]])), "fragment")
            raise ObnoxError(
                f"No site reaches {len(lost):,} of the {counted(graph.m, 'edge')}, in {fragments} cut off from "
                f"every site; the first is {first}. The cost there would be infinite. Pass "
                "unreachable='ignore' (--unreachable ignore) to solve the rest, or connect the fragments."
            )
        self._ignored = len(lost)
        return (stretches or Stretches.whole(graph)).take(reached)

    def best(self, stretches: Stretches | None, every: bool = False) -> Optimum:
        layout = self._layout(stretches)
        return self._optimum(layout, _methods.run(self.settings.method, layout.problem), every)

    def best_of_edge(self, stretches: Stretches) -> Optimum:
        layout = self._layout(stretches)
        places = range(len(layout.problem.places.u))
        return self._optimum(layout, max(best_point(layout.problem, place) for place in places), False)

    def _optimum(self, layout: Layout, solution: Solution, every: bool) -> Optimum:
        optima, problem = Optima(layout, solution), layout.problem
        spots = optima.all() if every else optima.one()
        stats: dict[str, Any] = {
            "suppliers": problem.services.suppliers,
            "passes": problem.disks.passes,
            "searches": problem.disks.searches,
            "ignored_edges": self._ignored,
            **problem.stats,
        }
        if len(self.sites.drawn):
            stats["snapping"] = self._placed.summary(self.sites.drawn_labels)
        return Optimum(spots, stats)

    def exceeds(self, value: float, stretches: Stretches | None) -> bool:
        problem = self._layout(stretches).problem
        return bool(latest_root(problem.disks.at(value), problem.places)[1] > value)

    def at_least(self, value: float, stretches: Stretches | None) -> Stretches:
        whole, layout = self.model.graph, self._layout(stretches)
        if value == 0:
            return stretches or Stretches.whole(whole)
        problem = layout.problem
        time = min(value, 2 * whole.total_length * float(problem.weights.max()) + 1)  # no cost is as large
        lines = problem.disks.at(time)
        radius = time * lines[:, SPEED]
        reach, (u, v, length) = radius - lines[:, DISTANCE], problem.places
        places = layout.stretches or Stretches.whole(whole)
        into_start = np.where(length < places.end - places.start, np.inf, reach[u])  # inside a site
        left = places.beyond(into_start, reach[v], MARGIN * (radius[u] + radius[v]))
        return left if problem.graph is whole else Stretches.merged(*left)

    def peaks(self, stretches: Stretches) -> Floats:
        layout, peaks = self._whole, np.zeros(len(stretches.edge))
        problem, graph = layout.problem, layout.problem.graph
        parts, piece, of = layout.subdivision.pieces(stretches)
        needed = np.flatnonzero(np.bincount(piece[self._reached(parts.edge)]))
        limit = 0.0
        if len(needed):
            limit = _methods.run("auto", replace(problem, places=graph.edges.take(needed), stats={})).value
        fronts = fronts_of(graph, problem.sites, problem.weights, limit * (1 + TOLERANCE))
        pieces, found = layout.stretches or Stretches.whole(graph), np.empty(len(piece))
        last_u, last_v = parts.end - pieces.start[piece], pieces.end[piece] - parts.start
        peaks_between(fronts, *graph.edges.take(piece), last_u, last_v, found)
        np.maximum.at(peaks, of, np.where(layout.is_held(piece), 0, found))
        return peaks

    def _distances(self, location: Location) -> Floats:
        if isinstance(location, tuple):
            return self._whole.distances_from(*location)
        return self._whole.problem.disks.search(location)

    def _cost_by(self, distance: Floats) -> float:
        problem = self._whole.problem
        return float((problem.weights * distance[problem.sites]).min())

    def at(self, location: Location) -> float:
        return self._cost_by(self._distances(location))

    def ways(self, shapes: Shapes, edge: int, offset: float) -> tuple[float, Ints, Polylines]:
        distance, layout = self._distances((edge, offset)), self._whole
        value, vertices = self._cost_by(distance), layout.problem.sites
        near = vertices[layout.problem.weights * distance[vertices] <= value * (1 + TOLERANCE)]
        sites, _, entries = layout.binding(near, distance[near], value * (1 + TOLERANCE))
        paths = paths_to(
            layout, edge, offset, distance, entries[np.isfinite(distance[entries])][:_MOST_PATHS]
        )
        return value, sites, shapes.courses.cut(paths)

    def places(self, shapes: Shapes) -> Floats:
        (edge, start, _), site = self._held
        first = np.unique(site, return_index=True)[1]
        return np.r_[
            shapes.unbroken(shapes.xy[self.sites.vertices]), shapes.courses.at(edge[first], start[first])
        ]

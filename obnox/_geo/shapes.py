"""The map of a network: where its vertices are and which way its edges run."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from obnox._arrays import Floats, Ints
from obnox._errors import ObnoxError
from obnox._geo.courses import Courses
from obnox._geo.crs import WGS84, crs_text, is_geographic
from obnox._geo.ground import step_sizes
from obnox._geo.plane import Plane
from obnox._geo.polylines import Polylines
from obnox._graph.graph import Graph
from obnox._graph.source import Column, Source
from obnox._graph.stretches import Stretches

_DEGREES = (("lon", "lat"), ("longitude", "latitude"), ("Longitude", "Latitude"))


@dataclass
class Shapes:
    """An edge follows its ``geometry`` attribute, or else runs straight.

    A solve needs only the edge of its answer, so lines are read when they are first asked for.
    """

    graph: Graph
    xy: Floats
    """Shape (n, 2); NaN where it is not known."""
    geometries: Column | None
    """One an edge."""
    crs: str | None
    axes: tuple[str, ...]
    """The vertex attributes that `xy` came from."""
    _planes: dict[str | None, Plane] = field(default_factory=dict)

    @classmethod
    def of(cls, source: Source, graph: Graph, positions: Ints | None) -> "Shapes | None":
        """The shapes, if the source has coordinates. `positions` says which of its edges the graph has."""
        xy, axes = _vertex_coordinates(source)
        geometries = source.edge_values("geometry") if graph.m else None
        if geometries is not None and positions is not None:
            geometries = _some(geometries, positions)
        if xy is None and geometries is not None:
            xy = _line_ends(graph, Polylines.of(geometries))
        if xy is None:
            return None
        crs = crs_text(source.crs()) or (WGS84 if axes in _DEGREES else None)
        return cls(graph, xy, geometries, crs, axes)

    @cached_property
    def geographic(self) -> bool:
        """Whether the coordinates are degrees."""
        return is_geographic(self.crs)

    @cached_property
    def _astride(self) -> bool:
        """Whether the network lies on both sides of the 180th meridian."""
        east = self.xy[np.isfinite(self.xy[:, 0]), 0] if self.geographic else np.empty(0)
        return len(east) > 0 and bool(np.ptp(east % 360) < 180 < np.ptp(east))

    def unbroken(self, xy: Floats) -> Floats:
        """Coordinates as `courses` has them: longitudes go on past 180 where the network does."""
        return np.column_stack([xy[:, 0] % 360, xy[:, 1]]) if self._astride else xy

    def _conventional(self, xy: Floats) -> Floats:
        return np.column_stack([xy[:, 0] - 360 * (xy[:, 0] > 180), xy[:, 1]]) if self._astride else xy

    def _courses_of(self, edges: Ints) -> Courses:
        """Each from ``u`` to ``v``, whichever way its geometry is stored."""
        ends = self.xy[np.column_stack([self.graph.u[edges], self.graph.v[edges]])]
        lines = Polylines.straight(ends[:, 0], ends[:, 1])
        if self.geometries is not None:
            drawn, own = Polylines.of(_some(self.geometries, edges)), np.arange(len(edges))
            lines = lines.followed_by(drawn).take(np.where(drawn.sizes > 1, len(edges) + own, own))
            along, against = (abs(tips - ends).sum(axis=(1, 2)) for tips in (lines.tips, lines.tips[:, ::-1]))
            lines = lines.take(own, against < along) if (against < along).any() else lines
        xy, steps = self.unbroken(lines.xy), lines.steps
        sizes = step_sizes(xy[steps], xy[steps + 1], self.geographic)
        return Courses.measured(Polylines(xy, lines.first), sizes, self.graph.length[edges])

    @cached_property
    def courses(self) -> Courses:
        """Of all edges."""
        courses = self._courses_of(np.arange(self.graph.m))
        if not np.isfinite(courses.lines.xy).all():
            unknown = np.unique(courses.edge[~np.isfinite(courses.lines.xy).all(axis=1)])
            raise ObnoxError(
                f"{len(unknown):,} of the network's edges have an end without coordinates. "
                "Give every vertex that has an edge an x and a y."
            )
        return courses

    def plane(self, crs: str | None = None) -> Plane:
        """Where distances are measured. `crs` stands in if the network does not know its own."""
        system = self.crs or crs
        if system not in self._planes:
            self._planes[system] = Plane(self.courses, system)
        return self._planes[system]

    def points(self, edge: Ints, offset: Floats) -> Floats:
        """The coordinates of some points of the network; NaN where those of an edge are missing."""
        edges, own = np.unique(edge, return_inverse=True)
        return self._conventional(self._courses_of(edges).at(own, offset))

    def cut(self, stretches: Stretches) -> Polylines:
        """The lines of some stretches."""
        edges, own = np.unique(stretches.edge, return_inverse=True)
        xy, first = self._courses_of(edges).cut(stretches._replace(edge=own))
        return Polylines(self._conventional(xy), first)


def needed(shapes: Shapes | None, purpose: str) -> Shapes:
    """The shapes, or an error that says what they were needed for."""
    if shapes is None:
        raise ObnoxError(
            f"{purpose} needs a network with coordinates, and this one has none. Give its vertices the "
            "attributes x and y, or read it with a file of them (nodes=, --nodes)."
        )
    return shapes


def _some(column: Column, positions: Ints) -> Column:
    return column[positions] if isinstance(column, np.ndarray) else [column[i] for i in positions.tolist()]


def _vertex_coordinates(source: Source) -> tuple[Floats | None, tuple[str, ...]]:
    known = set(source.vertex_attributes())
    for axes in (("x", "y"), *_DEGREES, ("pos",)):
        if known.issuperset(axes):
            columns = [source.vertex_values(axis) for axis in axes]
            try:
                if len(axes) == 1:
                    return np.array(columns[0], np.float64).reshape(source.n, -1)[:, [0, 1]], axes
                return np.column_stack([_floats(column) for column in columns]), axes
            except (TypeError, ValueError, IndexError):
                continue  # the attribute means something else
    return None, ()


def _floats(column: Any) -> Floats:
    if isinstance(column, np.ndarray) and column.dtype.kind in "fiu":
        return column.astype(np.float64)
    return np.array([None if value == "" else value for value in column], np.float64)


def _line_ends(graph: Graph, lines: Polylines) -> Floats | None:
    """Vertex coordinates from geometries that run from ``u`` to ``v``; None if they disagree."""
    drawn = np.flatnonzero(lines.sizes > 1)
    if len(drawn) == 0:
        return None
    tips, xy = lines.take(drawn).tips, np.full((graph.n, 2), np.nan)
    ends = np.column_stack([graph.u[drawn], graph.v[drawn]])
    xy[ends] = tips
    return xy if abs(xy[ends] - tips).max() <= 1e-4 * np.ptp(tips, axis=(0, 1)).max() else None

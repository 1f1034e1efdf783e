"""The map of a network: where its vertices are and which way its edges run."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from obnox._arrays import Flags, Floats, Ints
from obnox._errors import ObnoxError, warn
from obnox._geo.courses import Courses
from obnox._geo.crs import WGS84, crs_text, is_geographic
from obnox._geo.ground import conventional, is_astride, step_sizes, unbroken
from obnox._geo.plane import Plane
from obnox._geo.polylines import LineColumn, Polylines
from obnox._graph.graph import Graph
from obnox._graph.source import Column, Source
from obnox._graph.stretches import Stretches

_DEGREES = (("lon", "lat"), ("longitude", "latitude"), ("Longitude", "Latitude"))
_NEAR_ENOUGH = 1e-3  # of the map's size: how far the lines at one vertex may end from each other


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
    def of(cls, source: Source, u: Ints, v: Ints) -> "Shapes | None":
        """The shapes of all the source's edges, each of length 1, if it has coordinates."""
        xy, axes = _vertex_coordinates(source)
        geometries = source.edge_values("geometry") if len(u) else None
        if xy is None and geometries is not None:
            xy = _line_ends(source.n, np.column_stack([u, v]), Polylines.of(geometries))
        if xy is None:
            return None
        crs = crs_text(source.crs()) or (WGS84 if axes in _DEGREES else None)
        return cls(Graph(source.n, u, v, np.ones(len(u))), xy, geometries, crs, axes)

    @cached_property
    def geographic(self) -> bool:
        """Whether the coordinates are degrees."""
        return is_geographic(self.crs)

    @cached_property
    def _astride(self) -> bool:
        """Whether the network lies on both sides of the 180th meridian."""
        return self.geographic and is_astride(self.xy)

    def unbroken(self, xy: Floats) -> Floats:
        """Coordinates as `courses` has them: longitudes go on past 180 where the network does."""
        return unbroken(xy, self._astride)

    def take(self, graph: Graph, positions: Ints | None) -> "Shapes":
        """The same map for a graph that has only some of these edges, or other lengths."""
        drawn = self.geometries
        return Shapes(
            graph,
            self.xy,
            drawn if drawn is None or positions is None else _some(drawn, positions),
            self.crs,
            self.axes,
        )

    def are_drawn(self, edges: Ints) -> Flags:
        """Whether each of some edges has a geometry of its own."""
        if self.geometries is None:
            return np.zeros(len(edges), bool)
        return Polylines.of(_some(self.geometries, edges)).sizes > 1

    def courses_of(self, edges: Ints) -> Courses:
        """Each from ``u`` to ``v``, whichever way its geometry is stored."""
        ends = self.xy.take(np.column_stack([self.graph.u[edges], self.graph.v[edges]]), axis=0)
        lines = Polylines.straight(ends[:, 0], ends[:, 1])
        if self.geometries is not None:
            drawn, own = Polylines.of(_some(self.geometries, edges)), np.arange(len(edges))
            is_drawn = drawn.sizes > 1
            lines = drawn if is_drawn.all() else lines.followed_by(drawn).take(own + len(edges) * is_drawn)
            if not np.array_equal(tips := lines.tips, ends):
                along, against = (abs(either - ends).sum(axis=(1, 2)) for either in (tips, tips[:, ::-1]))
                lines = lines.take(own, against < along)
        xy = self.unbroken(lines.xy)
        sizes = step_sizes(xy[:-1], xy[1:], self.geographic)[lines.steps]
        return Courses.measured(Polylines(xy, lines.first), sizes, self.graph.length[edges])

    @cached_property
    def courses(self) -> Courses:
        """Of all edges."""
        courses = self.courses_of(np.arange(self.graph.m))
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
        return conventional(self.courses_of(edges).at(own, offset), self._astride)

    def cut(self, stretches: Stretches) -> Polylines:
        """The lines of some stretches."""
        edges, own = np.unique(stretches.edge, return_inverse=True)
        xy, first = self.courses_of(edges).cut(stretches._replace(edge=own))
        return Polylines(conventional(xy, self._astride), first)


def needed(shapes: Shapes | None, purpose: str) -> Shapes:
    """The shapes, or an error that says what they were needed for."""
    if shapes is None:
        raise ObnoxError(
            f"{purpose} needs a network with coordinates, and this one has none. Give its vertices the "
            "attributes x and y, or read it with a file of them (nodes=, --nodes)."
        )
    return shapes


def _some(column: Column, positions: Ints) -> Column:
    if isinstance(column, LineColumn):
        return LineColumn(column.lines.take(positions))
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


def _line_ends(n: int, ends: Ints, lines: Polylines) -> Floats | None:
    """Vertex coordinates from geometries, which may run either way; None if they do not meet.

    A vertex is at that tip of its first line which its other lines have too. A dead end is at what is left.
    """
    drawn = np.flatnonzero(lines.sizes > 1)
    if len(drawn) == 0:
        return None
    tips, ends = lines.take(drawn).tips @ (1, 1j), ends[drawn]
    vertices, first, which = np.unique(ends, return_index=True, return_inverse=True)
    which, stated, other = which.ravel(), tips.ravel()[first], tips.ravel()[first ^ 1]
    as_stated, as_other = (
        np.bincount(which, abs(guess[which, None] - tips.repeat(2, axis=0)).min(axis=1))
        for guess in (stated, other)
    )
    near = _NEAR_ENOUGH * abs(tips - tips[0, 0]).max()
    sure, turned = abs(as_stated - as_other) > abs(stated - other) * _NEAR_ENOUGH, as_other < as_stated
    neighbour, place = which[first ^ 1], np.where(sure & turned, other, stated)
    taken = sure[neighbour] & (abs(place[neighbour] - stated) < abs(place[neighbour] - other))
    place = np.where(~sure & taken, other, place)
    placed = place[which].reshape(-1, 2)
    if np.minimum(abs(placed - tips).max(axis=1), abs(placed - tips[:, ::-1]).max(axis=1)).max() > near:
        warn("The edges' geometries do not meet where their ends say, so they are not used as a map.")
        return None
    xy = np.full((n, 2), np.nan)
    xy[vertices] = np.column_stack([place.real, place.imag])
    return xy

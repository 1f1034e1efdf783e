"""The map of a network: where its vertices are and which way its edges run."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from obnox._arrays import Floats, Ints
from obnox._errors import ObnoxError, require
from obnox._geo import lines
from obnox._geo.crs import WGS84, crs_text, is_geographic
from obnox._graph.graph import Graph
from obnox._graph.source import Column, Source

_DEGREES = (("lon", "lat"), ("longitude", "latitude"), ("Longitude", "Latitude"))


@dataclass
class Shapes:
    """An edge follows its ``geometry`` attribute, or else runs straight.

    An offset lies at the same share of the edge's shape as of its length, whatever the length measures.
    """

    graph: Graph
    xy: Floats
    """Shape (n, 2); NaN where it is not known."""
    geometries: Column | None
    """One an edge."""
    crs: str | None
    axes: tuple[str, ...]
    """The vertex attributes that `xy` came from."""

    @classmethod
    def of(cls, source: Source, graph: Graph, arc_of: Ints | None) -> "Shapes | None":
        """The shapes, if the source has coordinates."""
        xy, axes = _vertex_coordinates(source)
        geometries = source.edge_values("geometry") if graph.m else None
        if geometries is not None and arc_of is not None:
            geometries = [geometries[arc] for arc in arc_of.tolist()]
        if xy is None and geometries is not None:
            xy = _line_ends(graph, geometries)
        if xy is None:
            return None
        return cls(
            graph, xy, geometries, crs_text(source.crs()) or (WGS84 if axes in _DEGREES else None), axes
        )

    @cached_property
    def geographic(self) -> bool:
        """Whether the coordinates are degrees."""
        return is_geographic(self.crs)

    def line(self, edge: int) -> Floats:
        """An edge's points from ``u`` to ``v``, whichever way its geometry is stored."""
        ends = self.xy[[self.graph.u[edge], self.graph.v[edge]]]
        points = None if self.geometries is None else lines.polyline(self.geometries[edge])
        if points is None:
            return ends
        tips = points[[0, -1]]
        return points[::-1] if abs(tips[::-1] - ends).sum() < abs(tips - ends).sum() else points

    def part(self, edge: int, start: float, end: float) -> Floats:
        """The points of an edge between two offsets."""
        length = self.graph.length[edge]
        if start == 0 and end == length > 0:
            return self.line(edge)
        scale = 1 / length if length > 0 else 0
        return lines.part(self.line(edge), start * scale, end * scale, self.geographic)

    def point(self, edge: int, offset: float) -> tuple[float, float] | None:
        """The coordinates of a point, unless those of its edge are missing."""
        x, y = self.part(edge, offset, offset)[0].tolist()
        return (x, y) if np.isfinite(x + y) else None

    @cached_property
    def flat(self) -> tuple[Floats, Ints]:
        """The points of all lines in one array, and the edge of each."""
        graph = self.graph
        if self.geometries is None:
            points, edge = self.xy[np.column_stack([graph.u, graph.v]).ravel()], np.arange(graph.m).repeat(2)
        else:
            each = [self.line(edge) for edge in range(graph.m)]
            points, edge = np.concatenate(each), np.arange(graph.m).repeat([len(line) for line in each])
        if len(unknown := np.unique(edge[~np.isfinite(points).all(axis=1)])):
            raise ObnoxError(
                f"{len(unknown):,} of the network's edges have an end without coordinates. "
                "Give every vertex that has an edge an x and a y."
            )
        return points, edge

    def as_shapely(self, points: Floats | None = None) -> Any:
        """One LineString an edge; through `points` in place of those of `flat`, if given."""
        shapely = require("shapely", "geo", "Working with coordinates")
        own, edge = self.flat
        return shapely.linestrings(own if points is None else points, indices=edge)


def needed(shapes: Shapes | None, purpose: str) -> Shapes:
    """The shapes, or an error that says what they were needed for."""
    if shapes is None:
        raise ObnoxError(
            f"{purpose} needs a network with coordinates, and this one has none. Give its vertices the "
            "attributes x and y, or read it with a file of them (nodes=, --nodes)."
        )
    return shapes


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


def _line_ends(graph: Graph, geometries: Column) -> Floats | None:
    """Vertex coordinates from geometries that run from ``u`` to ``v``; None if they disagree."""
    each = [lines.polyline(geometry) for geometry in geometries]
    drawn = [edge for edge, line in enumerate(each) if line is not None]
    if not drawn:
        return None
    tips = np.array([line[[0, -1]] for line in each if line is not None])
    xy = np.full((graph.n, 2), np.nan)
    ends = np.column_stack([graph.u[drawn], graph.v[drawn]])
    xy[ends] = tips
    return xy if abs(xy[ends] - tips).max() <= 1e-4 * np.ptp(tips, axis=(0, 1)).max() else None

"""Many lines on a map in two flat arrays, and the forms in which libraries and files hold one."""

import re
import sys
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from obnox._arrays import Flags, Floats, Ints, ranges
from obnox._errors import require
from obnox._graph.source import Column

_WKT = re.compile(r"\s*(?:MULTI)?LINESTRING\s*[ZM]*\s*\(+([^()]*)\)+\s*", re.IGNORECASE)
LINE_TYPES = (1, 2, 5)  # shapely's numbers for LineString, LinearRing and MultiLineString


class Polylines(NamedTuple):
    """Line ``i`` runs through ``xy[first[i]:first[i + 1]]``. A step goes by the position of its first point."""

    xy: Floats
    first: Ints

    @classmethod
    def counted(cls, xy: Floats, sizes: Ints) -> "Polylines":
        """From the number of points of each line."""
        return cls(xy, np.r_[0, np.cumsum(sizes)].astype(np.int64))

    @classmethod
    def straight(cls, starts: Floats, ends: Floats) -> "Polylines":
        """Lines of one step each."""
        return cls(np.stack([starts, ends], axis=1).reshape(-1, 2), 2 * np.arange(len(starts) + 1))

    @classmethod
    def of(cls, column: Column) -> "Polylines":
        """From shapely's lines, WKT or sequences of points. Anything else gives a line without points."""
        if isinstance(column, LineColumn):
            return column.lines
        shapely = sys.modules.get("shapely")
        if shapely and all(issubclass(kind, shapely.Geometry | None) for kind in set(map(type, column))):
            geometries = np.array(column, object)
            geometries[~np.isin(shapely.get_type_id(geometries), LINE_TYPES)] = None
            return cls.counted(shapely.get_coordinates(geometries), shapely.get_num_coordinates(geometries))
        each = [_points_of(geometry) for geometry in column]
        return cls.counted(np.concatenate([np.empty((0, 2)), *each]), np.array([len(line) for line in each]))

    @property
    def sizes(self) -> Ints:
        """The number of points of each line."""
        return np.diff(self.first)

    @property
    def owner(self) -> Ints:
        """The line of each point."""
        return np.repeat(np.arange(len(self.first) - 1), self.sizes)

    @property
    def steps(self) -> Ints:
        """All points but the last of each line."""
        goes_on = np.ones(len(self.xy) + 1, bool)
        goes_on[self.first] = False
        return np.flatnonzero(goes_on[1:])

    @property
    def step_sizes(self) -> Floats:
        """Of each of `steps`, in the coordinates' unit."""
        return np.hypot(*np.diff(self.xy, axis=0).T)[self.steps]

    @property
    def tips(self) -> Floats:
        """Shape (lines, 2, 2): the first and the last point of each."""
        return self.xy.take(np.column_stack([self.first[:-1], self.first[1:] - 1]), axis=0)

    def take(self, lines: Ints, backwards: Flags | None = None) -> "Polylines":
        """Some lines, of which some may be turned round."""
        first, sizes = self.first[lines], self.first[lines + 1] - self.first[lines]
        point, of = ranges(first, sizes)
        if backwards is not None:
            point = np.where(backwards[of], (2 * first + sizes - 1)[of] - point, point)
        return Polylines.counted(self.xy.take(point, axis=0), sizes)

    def followed_by(self, other: "Polylines") -> "Polylines":
        return Polylines(np.r_[self.xy, other.xy], np.r_[self.first, len(self.xy) + other.first[1:]])

    def each(self) -> list[Floats]:
        """One array a line."""
        return [self.xy[start:end] for start, end in pairwise(self.first.tolist())]

    def as_shapely(self) -> Any:
        """An array of LineStrings."""
        shapely = require("shapely", "geo", "Working with coordinates")
        return shapely.linestrings(self.xy, indices=self.owner) if len(self.xy) else np.empty(0, object)


class LineColumn(Sequence[Any]):
    """Lines seen as a column of shapely's, which are made only when asked for."""

    def __init__(self, lines: Polylines) -> None:
        self.lines = lines

    def __len__(self) -> int:
        return len(self.lines.first) - 1

    def __getitem__(self, position: Any) -> Any:
        chosen = range(len(self))[position]
        if isinstance(chosen, range):
            return LineColumn(self.lines.take(np.array(chosen, np.int64)))
        return self.lines.take(np.array([chosen])).as_shapely()[0]

    def __iter__(self) -> Iterator[Any]:
        return iter(self.lines.as_shapely())


def _points_of(geometry: Any) -> Floats:
    try:
        if isinstance(geometry, str):
            found = _WKT.fullmatch(geometry)
            geometry = [point.split() for point in found[1].split(",")] if found else None
        elif hasattr(geometry, "geom_type"):
            return Polylines.of([geometry]).xy
        points = np.array(geometry, np.float64)
    except (TypeError, ValueError):
        return np.empty((0, 2))  # the attribute means something else
    return points[:, :2] if points.ndim == 2 and min(points.shape) >= 2 else np.empty((0, 2))


def as_wkt(points: Floats) -> str:
    """One line as text, with every digit."""
    return "LINESTRING (" + ", ".join(f"{x!r} {y!r}" for x, y in points.tolist()) + ")"


def like(original: Any, points: Floats) -> Any:
    """One line in the form that `original` has."""
    if isinstance(original, str):
        return as_wkt(points)
    if hasattr(original, "geom_type"):
        return Polylines(points, np.array([0, len(points)])).as_shapely()[0]
    return points if isinstance(original, np.ndarray) else points.tolist()


def nearest_on_steps(starts: Floats, ends: Floats, targets: Floats) -> tuple[Floats, Floats]:
    """The share of each straight step at which it passes nearest to its target, and the distance."""
    step, away = ends - starts, targets - starts
    squares = np.einsum("ij,ij->i", step, step)
    share = np.clip(np.einsum("ij,ij->i", away, step) / np.where(squares > 0, squares, 1), 0, 1)
    return share, np.hypot(*(away - share[:, None] * step).T)

"""Which stretches of a network lie inside some polygons and outside others."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np

from obnox._arrays import Floats
from obnox._errors import ObnoxError, require, show
from obnox._geo import lines
from obnox._geo.crs import aligned, crs_text
from obnox._geo.shapes import Shapes
from obnox._graph.stretches import Stretches


def is_geometry(given: Any) -> bool:
    """Whether something is a shapely geometry, a GeoSeries or a GeoDataFrame."""
    return hasattr(given, "geom_type")


def area_of(given: Any, shapes: Shapes, argument: str) -> Any:
    """The union of the caller's polygons, in the network's coordinates."""
    shapely = require("shapely", "geo", f"{argument}=")
    crs = crs_text(getattr(given, "crs", None))
    if hasattr(given, "geometry"):
        given = given.geometry
    parts = list(given) if isinstance(given, Iterable) and not isinstance(given, str | dict) else [given]
    for part in parts:
        if getattr(part, "geom_type", None) not in {"Polygon", "MultiPolygon"}:
            raise ObnoxError(
                f"{argument} must hold polygons, not {show(part)}. Give points and lines a width with .buffer()."
            )
    if crs is not None and crs != shapes.crs:  # a long straight side is curved in another system
        parts = [shapely.segmentize(part, part.length / 400) if part.length else part for part in parts]
    what = f"The coordinates of {argument}"
    moved = shapely.transform(
        parts, lambda xy: aligned(xy, crs, shapes.xy, shapes.crs, what) if len(xy) else xy
    )
    return shapely.union_all(shapely.make_valid(moved))


def stretches_of(shapes: Shapes, area: Any, inside: bool) -> Stretches:
    """The network inside an area, or outside it. The area's boundary belongs to both."""
    shapely = require("shapely", "geo", "Working with polygons")
    drawn, length = shapes.as_shapely(), shapes.graph.length
    shapely.prepare(area)
    within, touched = shapely.contains_properly(area, drawn), shapely.intersects(area, drawn)
    whole = np.flatnonzero(within if inside else ~touched)
    edge, start, end = whole.tolist(), [0.0] * len(whole), length[whole].tolist()
    boundary = shapely.union_all(shapely.boundary(shapely.get_parts(area)))
    for crossing in np.flatnonzero(touched & ~within).tolist():
        points = shapes.line(crossing)
        along = lines.shares(points, shapes.geographic)
        for step, (a, b) in enumerate(pairwise(points)):
            for low, high in _kept_shares(shapely, a, b, area, boundary, inside):
                edge.append(crossing)
                start.append(((1 - low) * along[step] + low * along[step + 1]) * length[crossing])
                end.append(((1 - high) * along[step] + high * along[step + 1]) * length[crossing])
    return Stretches.merged(np.array(edge, np.int64), np.array(start), np.array(end))


def _kept_shares(
    shapely: Any, a: Floats, b: Floats, area: Any, boundary: Any, inside: bool
) -> list[tuple[float, float]]:
    """The parts of one straight step to keep, as shares of it. Steps cannot cross themselves."""
    step = b - a
    cuts = np.empty(0)
    if step.any():
        met = shapely.get_coordinates(shapely.intersection(shapely.LineString([a, b]), boundary))
        cuts = np.clip((met - a) @ step / (step @ step), 0, 1)
    bounds = np.unique(np.r_[0, cuts, 1])
    x, y = (a + (bounds[:-1] + bounds[1:])[:, None] / 2 * step).T
    kept = shapely.intersects_xy(area, x, y) if inside else ~shapely.contains_xy(area, x, y)
    return [*zip(bounds[:-1][kept], bounds[1:][kept], strict=True), *zip(cuts, cuts, strict=True)]

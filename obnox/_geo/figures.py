"""The caller's points, lines and polygons: brought into the network's coordinates, and taken apart."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from obnox._arrays import Floats, Ints
from obnox._errors import require
from obnox._geo.crs import aligned, check_degrees, is_geographic, unit_of
from obnox._geo.ground import metres_a_degree
from obnox._geo.plane import longest_step, shortened
from obnox._geo.polylines import Polylines
from obnox._geo.shapes import Shapes

Geometries = NDArray[Any]
"""An array of shapely's."""

POINT, POLYGON = 0, 3  # shapely's numbers for these types; those above POLYGON have parts


class Sides(NamedTuple):
    """Straight steps that make up some geometries, or their outlines. A point is a step of no length."""

    start: Floats
    end: Floats
    owner: Ints


def is_geometry(given: Any) -> bool:
    """Whether something is a shapely geometry, a GeoSeries or a GeoDataFrame."""
    return hasattr(given, "geom_type")


def brought_to(shapes: Shapes, geometries: Geometries, crs: str | None, what: str) -> Geometries:
    """Copies in the coordinates of `shapes.courses`. Those without a system are taken to be there already."""
    shapely = require("shapely", "geo", "Working with coordinates")
    if crs is not None and shapes.crs not in {None, crs}:  # a long straight side is curved in another system
        if is_geographic(crs):
            check_degrees(shapely.get_coordinates(geometries), what)
        geometries = shortened(geometries, longest_step(crs))
    return shapely.transform(
        geometries,
        lambda xy: shapes.unbroken(aligned(xy, crs, shapes.xy, shapes.crs, what)) if len(xy) else xy,
    )


def parts_of(geometries: Geometries) -> tuple[Geometries, Ints]:
    """Single points, lines and polygons, each with the position of the geometry that it came from."""
    shapely = require("shapely", "geo", "Working with coordinates")
    owner = np.arange(len(geometries))
    while (several := shapely.get_type_id(geometries) > POLYGON).any():
        parts, of = shapely.get_parts(geometries[several], return_index=True)
        geometries, owner = np.r_[geometries[~several], parts], np.r_[owner[~several], owner[several][of]]
    filled = ~shapely.is_empty(geometries)
    return geometries[filled], owner[filled]


def outlines_of(parts: Geometries) -> tuple[Polylines, Ints]:
    """One line for each ring, line or point of some single parts, with the position of its part."""
    shapely = require("shapely", "geo", "Working with coordinates")
    holed = shapely.get_num_interior_rings(parts) > 0
    rings, of = shapely.get_rings(parts[holed], return_index=True)
    drawn, owner = np.r_[parts[~holed], rings], np.r_[np.flatnonzero(~holed), np.flatnonzero(holed)[of]]
    return Polylines.counted(shapely.get_coordinates(drawn), shapely.get_num_coordinates(drawn)), owner


def sides_of(parts: Geometries) -> Sides:
    """The sides of some single parts."""
    lines, owner = outlines_of(parts)
    steps, points = lines.steps, lines.first[:-1][lines.sizes == 1]
    first = np.r_[steps, points]
    return Sides(lines.xy[first], lines.xy[np.r_[steps + 1, points]], owner[lines.owner[first]])


def gap_between(shapes: Shapes, geometries: Geometries, crs: str | None) -> tuple[float, float]:
    """Roughly how far the nearest geometry is from the box around the network, and that box's size."""
    bounds, xy = (
        require("shapely", "geo", "Working with coordinates").bounds(geometries),
        shapes.courses.lines.xy,
    )
    low, high = np.array([(axis.min(), axis.max()) for axis in xy.T]).T
    metres = np.ones(2)
    if crs is not None:
        metres = metres_a_degree((low[1] + high[1]) / 2) if is_geographic(crs) else metres * unit_of(crs)
    apart = np.maximum(np.maximum(bounds[:, :2] - high, low - bounds[:, 2:]), 0) * metres
    return float(np.nanmin(np.hypot(*apart.T))), float(np.hypot(*(high - low) * metres))

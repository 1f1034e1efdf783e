"""From coordinates to the nearest point of the nearest edge."""

from typing import NamedTuple

import numpy as np

from obnox._arrays import Floats, Ints
from obnox._errors import require
from obnox._geo import lines
from obnox._geo.crs import aligned, is_geographic, parsed
from obnox._geo.shapes import Shapes

_FAR_METRES = 250.0
_FAR_EDGES = 3.0  # without a known unit, "far" is this many typical edges


class Snapped(NamedTuple):
    """Where each point went."""

    edge: Ints
    offset: Floats
    distance: Floats
    unit: str
    far: float
    """The distance from which a move deserves a warning."""


def snap(shapes: Shapes, xy: Floats, crs: str | None) -> Snapped:
    """Move points of the system `crs` onto the network. An R-tree finds the edges."""
    shapely = require("shapely", "geo", "Placing sites by coordinates")
    xy = aligned(xy, crs, shapes.xy, shapes.crs, "The sites' coordinates")
    system = shapes.crs or crs
    geographic = is_geographic(system)
    points, _ = shapes.flat
    drawn = shapes.as_shapely(_mercator(points, points[0]) if geographic else points)
    wanted = shapely.points(_mercator(xy, points[0]) if geographic else xy)
    edge = shapely.STRtree(drawn).nearest(wanted)
    found = [lines.nearest_share(shapes.line(e), p, geographic) for e, p in zip(edge, xy, strict=True)]
    share, distance = np.array(found).T
    share = np.where(abs(share - 0.5) > 0.5 - 1e-9, np.round(share), share)  # at a junction, not beside it
    offset = share * shapes.graph.length[edge]
    if system is None:
        return Snapped(
            edge, offset, distance, "map units", _FAR_EDGES * float(np.median(shapely.length(drawn)))
        )
    if not geographic:
        distance = distance * parsed(system).axis_info[0].unit_conversion_factor
    return Snapped(edge, offset, distance, "m", _FAR_METRES)


def _mercator(degrees: Floats, origin: Floats) -> Floats:
    """A map that keeps shapes, so that "nearest" on it is nearest on the ground at any latitude."""
    east = np.radians((degrees[:, 0] - origin[0] + 180) % 360 - 180)
    sine, eccentricity = np.sin(np.radians(np.clip(degrees[:, 1], -89.9, 89.9))), lines.ECCENTRICITY
    return np.column_stack([east, np.arctanh(sine) - eccentricity * np.arctanh(eccentricity * sine)])

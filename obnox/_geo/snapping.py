"""From a point, line or polygon to the nearest point of the nearest edge."""

from typing import NamedTuple

import numpy as np

from obnox._arrays import Floats, Ints, least_of_each
from obnox._errors import require
from obnox._geo.courses import Courses
from obnox._geo.figures import POINT, Geometries
from obnox._geo.pairing import cheapest_sides
from obnox._geo.plane import Plane
from obnox._geo.polylines import nearest_on_steps

_AT_JUNCTION = 1e-9  # of an edge's length: a point so near to its end was meant to be there


class Snapped(NamedTuple):
    """Where each geometry went, and how far that is."""

    edge: Ints
    offset: Floats
    distance: Floats


def snap(plane: Plane, geometries: Geometries, edges: Ints | None = None) -> Snapped:
    """Move geometries, in the network's coordinates, onto some edges or onto any."""
    shapely = require("shapely", "geo", "Placing sites by coordinates")
    courses, flat = plane.courses, plane.project_shapes(geometries)
    wide = shapely.get_type_id(flat) != POINT
    edge = np.empty(len(flat), np.int64)
    target = np.empty((len(flat), 2))  # each geometry's point that is nearest to its edge
    if not wide.all():
        target[~wide] = shapely.get_coordinates(flat[~wide])
        edge[~wide] = _nearest_edges(courses, target[~wide], edges)
    if wide.any():
        drawn = courses.drawn.geometries
        edge[wide] = (
            courses.drawn.nearest(flat[wide])
            if edges is None
            else edges[shapely.STRtree(drawn[edges]).nearest(flat[wide])]
        )
        target[wide] = shapely.get_coordinates(shapely.shortest_line(flat[wide], drawn[edge[wide]]))[::2]

    step, of = courses.steps_of(edge)
    share, distance = nearest_on_steps(courses.lines.xy[step], courses.lines.xy[step + 1], target[of])
    best = least_of_each(of, distance)
    offset, length = (
        courses.offsets_on(step[best], share[best]),
        courses.offset[courses.lines.first[edge + 1] - 1],
    )
    offset = np.where(
        offset < _AT_JUNCTION * length, 0, np.where(offset > (1 - _AT_JUNCTION) * length, length, offset)
    )
    scale = np.sqrt(plane.scale(target) * plane.scale(courses.on_steps(step[best], offset)))
    return Snapped(edge, offset, distance[best] / scale)


def _nearest_edges(courses: Courses, xy: Floats, edges: Ints | None) -> Ints:
    """Of edges that are equally near, the first."""
    tree, steps = courses.tree if edges is None else courses.tree_of(courses.steps_of(edges)[0])
    return courses.edge[steps[cheapest_sides(tree, xy, steps)]]

"""Where a network meets points, lines and polygons on the map.

Each straight step of a street is cut where a side crosses it. A part between two cuts lies wholly inside
a polygon or wholly outside, so its middle decides. The work does not grow with the size of a polygon.
"""

from typing import Any

import numpy as np

from obnox._arrays import Floats, Ints
from obnox._errors import require
from obnox._geo.courses import Courses
from obnox._geo.figures import POLYGON, Geometries, parts_of, sides_of
from obnox._geo.polylines import Polylines
from obnox._geo.shapes import Shapes
from obnox._graph.stretches import Stretches, sort_keys


def touched(courses: Courses, geometries: Geometries) -> tuple[Stretches, Ints]:
    """What lies on or in each geometry, with its position. The stretches are in no order, and may overlap."""
    parts, owner = parts_of(geometries)
    (rim, of_rim), (inner, of_inner) = _rims_and_insides(courses, parts)
    return rim.followed_by(inner), owner[np.r_[of_rim, of_inner]]


def allowed_by(shapes: Shapes, polygons: Geometries, inside: bool) -> Stretches:
    """The network inside some polygons, or outside them all. The boundary belongs to both."""
    shapely = require("shapely", "geo", "Working with polygons")
    polygons = np.array(polygons)
    invalid = ~shapely.is_valid(polygons)
    polygons[invalid] = shapely.make_valid(polygons[invalid])
    parts = parts_of(polygons if inside else _dissolved(shapely, polygons))[0]
    rim, inner = (Stretches.merged(*found) for found, _ in _rims_and_insides(shapes.courses, parts))
    return rim.union(inner if inside else inner.rest(shapes.graph))


def _dissolved(shapely: Any, polygons: Geometries) -> Geometries:
    """Neighbours as one, since the line between two that are avoided is no boundary."""
    first, second = shapely.STRtree(polygons).query(polygons, "intersects")
    alone = np.bincount(first[first != second], minlength=len(polygons)) == 0
    return np.r_[polygons[alone], [shapely.union_all(polygons[~alone])]]


def _rims_and_insides(courses: Courses, parts: Geometries) -> list[tuple[Stretches, Ints]]:
    """The stretches on the sides of some single parts, and those in the polygons among them."""
    shapely = require("shapely", "geo", "Working with coordinates")
    shapely.prepare(parts)
    part, edge = courses.drawn.query(parts, "intersects")
    step, of = courses.steps_of(edge)
    count = len(courses.offset)
    pairs = np.sort(part[of] * count + step)  # a part and a step that may meet, as one number

    xy, sides, near = courses.lines.xy, sides_of(parts), np.unique(step)
    boxes = shapely.STRtree(Polylines.straight(xy[near], xy[near + 1]).as_shapely())
    side, step = boxes.query(Polylines.straight(sides.start, sides.end).as_shapely())
    step = near[step]
    low, high = _common(xy[step], xy[step + 1], sides.start[side], sides.end[side])
    pair = sides.owner[side] * count + step
    met = (low <= high) & np.isin(pair, pairs)
    pair, low, high = np.searchsorted(pairs, pair[met]), low[met], high[met]

    areal = np.flatnonzero(shapely.get_type_id(parts)[pairs // count] == POLYGON)
    cuts = np.unique(sort_keys(np.r_[areal, areal, pair, pair], np.r_[0 * areal, 0 * areal + 1, low, high]))
    between = np.flatnonzero((cuts.real[1:] == cuts.real[:-1]) & np.isin(cuts.real[1:], areal))
    within, start, end = cuts.real[between].astype(np.int64), cuts.imag[between], cuts.imag[between + 1]
    part, step = np.divmod(pairs[within], count)
    middle = xy[step] + (start + end)[:, None] / 2 * (xy[step + 1] - xy[step])
    inside = shapely.contains_xy(parts[part], *middle.T)

    def stretches(pair: Ints, start: Floats, end: Floats) -> tuple[Stretches, Ints]:
        part, step = np.divmod(pairs[pair], count)
        return Stretches(
            courses.edge[step], courses.offsets_on(step, start), courses.offsets_on(step, end)
        ), part

    return [stretches(pair, low, high), stretches(within[inside], start[inside], end[inside])]


def _common(a: Floats, b: Floats, p: Floats, q: Floats) -> tuple[Floats, Floats]:
    """The shares of each step ``a b`` between which it lies on the side ``p q``; in reverse if it does not.

    Two sides judge their shared corner by the same sum, so no step slips through between them.
    """

    def cross(first: Floats, second: Floats) -> Floats:
        return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]

    step, still = b - a, (a == b).all(axis=1)
    left_p, left_q = cross(step, p - a), cross(step, q - a)
    with np.errstate(divide="ignore", invalid="ignore"):
        at_p, at_q = (((end - a) * step).sum(axis=1) / (step * step).sum(axis=1) for end in (p, q))
        crossing = np.where(left_q == 0, at_q, at_p + (at_q - at_p) * (left_p / (left_p - left_q)))
    on_a, on_b = cross(q - p, a - p) == 0, cross(q - p, b - p) == 0
    crossing = np.where(on_a, 0, np.where(on_b, 1, crossing))  # at a junction, not a rounding beside it
    along = (left_p == 0) & (left_q == 0)
    low = np.where(along, np.minimum(at_p, at_q), crossing)
    high = np.where(along, np.maximum(at_p, at_q), crossing)
    missed = np.where(still, ~on_a, np.sign(left_p) * np.sign(left_q) > 0)
    low, high = np.where(still, 0, np.maximum(low, 0)), np.where(still, 1, np.minimum(high, 1))
    return np.where(missed, np.inf, low), high

"""Whether points lie in polygons, in a time that hardly grows with the size of a polygon.

A point is inside if a ray from it to the east crosses an odd number of sides. GEOS visits each of those, and
in a county's dissolved buffers they are hundreds. But a side wholly to the east is crossed just if one of its
ends is no higher than the point. So a sweep from east to west counts the ends by height, in a Fenwick tree, and
only the few sides whose box holds the point are looked at.
"""

from typing import NamedTuple

import numpy as np

from obnox._arrays import Flags, Floats, Ints
from obnox._errors import require
from obnox._geo.figures import Geometries, sides_of
from obnox._geo.pairing import Box, around
from obnox._geo.tree import Tree, tree_of
from obnox._jit import kernel, signed

INTRICATE = 5000  # corners of a polygon, and points to place in it, from which the sweep is quicker than GEOS


class _Events(NamedTuple):
    """Sides or points in the order of the sweep."""

    x: Floats
    """Of a side, the least."""
    level: Ints
    """For each end: how many of the polygon's distinct heights are no higher."""


def are_intricate(parts: Geometries) -> Flags:
    """Which of some single parts have so many corners that GEOS is slow on them."""
    shapely = require("shapely", "geo", "Working with polygons")
    return np.asarray(shapely.get_num_coordinates(parts) >= INTRICATE)


def covers(polygons: Geometries, which: Ints, xy: Floats) -> Flags:
    """Whether each point lies in ``polygons[which]``, or on its boundary."""
    shapely = require("shapely", "geo", "Working with polygons")
    count, inside = np.bincount(which, minlength=len(polygons)), np.empty(len(which), bool)
    is_swept = (count >= INTRICATE) & are_intricate(polygons)
    shapely.prepare(polygons[(count > 0) & ~is_swept])
    few = np.flatnonzero(~is_swept[which])
    inside[few] = shapely.intersects_xy(polygons[which[few]], *xy[few].T)
    many = np.flatnonzero(is_swept[which])
    many, swept = many[np.argsort(which[many], kind="stable")], np.flatnonzero(is_swept)
    for polygon, own in zip(swept, np.split(many, np.cumsum(count[swept]))[:-1], strict=True):
        inside[own] = _swept(polygons[[polygon]], xy.take(own, axis=0))
    return inside


def _swept(polygon: Geometries, xy: Floats) -> Flags:
    starts, ends, _ = sides_of(polygon)
    heights, level = np.unique(np.r_[starts[:, 1], ends[:, 1]], return_inverse=True)
    west = np.minimum(starts[:, 0], ends[:, 0])
    by_west, by_x = np.argsort(-west), np.argsort(-xy[:, 0])
    sides = _Events(west[by_west], (level.reshape(2, -1).T + 1)[by_west])
    points = _Events(xy[by_x, 0], np.searchsorted(heights, xy[:, 1], "right")[by_x, None])
    odd = np.empty(len(xy), bool)
    _sweep(sides, points, np.zeros(len(heights) + 1, bool), odd)
    inside = np.empty_like(odd)
    inside[by_x] = odd
    _add_near_sides(tree_of(starts, ends, np.ones(len(west)))[0], xy, np.empty(len(west), np.int64), inside)
    return inside


@kernel
def _sweep(sides: _Events, points: _Events, fenwick: Flags, odd: Flags) -> None:
    """Whether each point's ray crosses an odd number of the sides that lie wholly east of it."""
    side = 0
    for point in range(len(odd)):
        while side < len(sides.x) and sides.x[side] > points.x[point]:
            for end in range(2):
                at = signed(sides.level[side, end])
                while at < len(fenwick):
                    fenwick[at] = not fenwick[at]
                    at += at & -at
            side += 1
        at, is_odd = signed(points.level[point, 0]), False
        while at:
            is_odd ^= fenwick[at]
            at &= at - 1
        odd[point] = is_odd


@kernel
def _add_near_sides(tree: Tree, xy: Floats, near: Ints, odd: Flags) -> None:
    for point in range(len(xy)):
        x, y = xy[point, 0], xy[point, 1]
        for side in near[: around(tree, Box(x, y, x, y), 0.0, len(near), near)]:
            x1, y1, x2, y2 = tree.side[side, 0], tree.side[side, 1], tree.side[side, 2], tree.side[side, 3]
            left = (x2 - x1) * (y - y1) - (y2 - y1) * (x - x1)
            if left == 0:
                odd[point] = True
                break
            odd[point] ^= (y1 <= y < y2 and left > 0) or (y2 <= y < y1 and left < 0)

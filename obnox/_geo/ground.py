"""Metres on the WGS84 ellipsoid, and whether a map can stand in for it."""

import numpy as np

from obnox._arrays import Floats
from obnox._errors import require
from obnox._geo.crs import WGS84, columns_for_pyproj, parsed, transformed, unit_of
from obnox._geo.polylines import Polylines

RADIUS, _ECCENTRICITY = 6378137.0, 0.0818191908426
_TRUE = 0.01  # a map whose scale is off by no more than this is measured as it is
_SHORT = 0.004  # degrees each way, up to 440 m: `step_sizes` is then within 1e-9 of the geodesic
_BLOCK = 1 << 14  # steps at a time, so that the arrays in between stay in the processor's cache


def metres_a_degree(latitude: Floats | float) -> Floats:
    """The size of a degree of longitude and of latitude, along the last axis."""
    return np.stack(_degree_sizes(latitude), axis=-1)


def _degree_sizes(latitude: Floats | float) -> tuple[Floats, Floats]:
    cosine = np.cos(np.radians(latitude))
    squeeze = 1 - _ECCENTRICITY**2 * (1 - cosine**2)
    across = np.radians(RADIUS) / np.sqrt(squeeze)
    return across * cosine, across * (1 - _ECCENTRICITY**2) / squeeze


def step_sizes(starts: Floats, ends: Floats, geographic: bool) -> Floats:
    """Of short straight steps: in metres between degrees, else in the coordinates' unit. Needs no pyproj."""
    sizes = np.empty(len(starts))
    for first in range(0, len(sizes), _BLOCK):
        block = slice(first, first + _BLOCK)
        east, north = (ends[block] - starts[block]).T
        if geographic:
            wide, high = _degree_sizes((starts[block, 1] + ends[block, 1]) / 2)
            sizes[block] = np.sqrt(((east - 360 * np.round(east / 360)) * wide) ** 2 + (north * high) ** 2)
        else:
            sizes[block] = np.hypot(east, north)
    return sizes


def geodesics(starts: Floats, ends: Floats, crs: str) -> Floats:
    """The metres on the ground between pairs of points."""
    ellipsoid = require("pyproj", "geo", "Lengths in metres").Geod(ellps="WGS84")
    degrees = (column for xy in (starts, ends) for column in columns_for_pyproj(transformed(xy, crs, WGS84)))
    return np.array(ellipsoid.inv(*degrees)[2])


def metres_a_unit(crs: str, xy: Floats) -> float | None:
    """The size of the system's unit, if its map is true to scale around some points; else None."""
    system, unit = parsed(crs), unit_of(crs)
    if not system.is_projected:
        return None if system.is_geographic else unit
    sample = np.r_[xy[:: len(xy) // 64 + 1], xy[xy.argmin(axis=0)], xy[xy.argmax(axis=0)]]
    compass = np.array([[1, 0], [0, 1], [0.6, 0.8], [0.8, -0.6]]) / unit  # each a metre on the map
    on_ground = geodesics(
        sample.repeat(len(compass), axis=0), (sample[:, None] + compass).reshape(-1, 2), crs
    )
    return unit if np.allclose(1, on_ground, rtol=_TRUE, atol=0) else None


def line_sizes(lines: Polylines, crs: str | None) -> Floats:
    """In metres: on the map if that is true to scale, else on the ground. Without a system, in map units."""
    unit = 1.0 if crs is None else metres_a_unit(crs, lines.xy)
    sizes = _ground_sizes(lines, crs) if unit is None else lines.step_sizes * unit
    return np.bincount(lines.owner[lines.steps], sizes, len(lines.first) - 1).astype(float)


def _ground_sizes(lines: Polylines, crs: str | None) -> Floats:
    """The geodesic along each step."""
    degrees, steps = transformed(lines.xy, crs, WGS84), lines.steps
    sizes, is_long = (
        step_sizes(degrees[:-1], degrees[1:], True)[steps],
        abs(np.diff(degrees, axis=0)) > _SHORT,
    )
    if len(long := np.flatnonzero((is_long[:, 0] | is_long[:, 1])[steps])):
        sizes[long] = geodesics(degrees[steps[long]], degrees[steps[long] + 1], WGS84)
    return sizes


def is_astride(degrees: Floats) -> bool:
    """Whether some points lie on both sides of the 180th meridian."""
    east = degrees[np.isfinite(degrees[:, 0]), 0]
    return len(east) > 0 and bool(np.ptp(east) > 180 > np.ptp(east % 360))


def unbroken(xy: Floats, astride: bool) -> Floats:
    """With longitudes that go on past 180, for points astride it."""
    return np.column_stack([xy[:, 0] % 360, xy[:, 1]]) if astride else xy


def conventional(xy: Floats, astride: bool) -> Floats:
    """The way back from `unbroken`."""
    return np.column_stack([xy[:, 0] - 360 * (xy[:, 0] > 180), xy[:, 1]]) if astride else xy

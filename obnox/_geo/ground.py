"""Metres on the WGS84 ellipsoid, and whether a map can stand in for it."""

import numpy as np

from obnox._arrays import Floats
from obnox._errors import require
from obnox._geo.crs import WGS84, columns_for_pyproj, parsed, transformed, unit_of
from obnox._geo.polylines import Polylines

RADIUS, _ECCENTRICITY = 6378137.0, 0.0818191908426
_TRUE = 0.01  # a map whose scale is off by no more than this is measured as it is


def metres_a_degree(latitude: Floats | float) -> Floats:
    """The size of a degree of longitude and of latitude, along the last axis."""
    angle = np.radians(latitude)
    squeeze = 1 - _ECCENTRICITY**2 * np.sin(angle) ** 2
    radii = np.cos(angle) / np.sqrt(squeeze), (1 - _ECCENTRICITY**2) / squeeze**1.5
    return np.radians(RADIUS) * np.stack(radii, axis=-1)


def step_sizes(starts: Floats, ends: Floats, geographic: bool) -> Floats:
    """Of short straight steps: in metres between degrees, else in the coordinates' unit. Needs no pyproj."""
    steps = ends - starts
    if geographic:
        steps[..., 0] -= 360 * np.round(steps[..., 0] / 360)
        steps = steps * metres_a_degree((starts[..., 1] + ends[..., 1]) / 2)
    return np.hypot(steps[..., 0], steps[..., 1])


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
    steps = lines.steps
    starts, ends, unit = (
        lines.xy[steps],
        lines.xy[steps + 1],
        1.0 if crs is None else metres_a_unit(crs, lines.xy),
    )
    sizes = geodesics(starts, ends, crs or "") if unit is None else step_sizes(starts, ends, False) * unit
    return np.bincount(lines.owner[steps], sizes, len(lines.first) - 1).astype(float)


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

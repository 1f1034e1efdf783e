"""Polylines as arrays of shape (points, 2): reading them, measuring along them and cutting them."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from obnox._arrays import Floats
from obnox._graph.source import Column

_WKT = re.compile(r"\s*(?:MULTI)?LINESTRING\s*[ZM]*\s*\(+([^()]*)\)+\s*", re.IGNORECASE)
_EQUATOR, ECCENTRICITY = 6378137.0, 0.0818191908426  # WGS84


def polyline(geometry: Any) -> Floats | None:
    """The points of a shapely line, a WKT text or a sequence of points; None if there is no line."""
    try:
        if isinstance(geometry, str):
            found = _WKT.fullmatch(geometry)
            geometry = [point.split() for point in found[1].split(",")] if found else None
        elif getattr(geometry, "geom_type", None) == "MultiLineString":
            geometry = [point for part in geometry.geoms for point in part.coords]
        elif hasattr(geometry, "geom_type"):
            geometry = geometry.coords if geometry.geom_type in {"LineString", "LinearRing"} else None
        points = np.array(geometry, np.float64)
    except (TypeError, ValueError):
        return None  # the attribute means something else
    return points[:, :2] if points.ndim == 2 and min(points.shape) >= 2 else None


def like(original: Any, points: Floats) -> Any:
    """A polyline in the form that `original` has."""
    if isinstance(original, str):
        return "LINESTRING (" + ", ".join(f"{x!r} {y!r}" for x, y in points.tolist()) + ")"
    if hasattr(original, "geom_type"):
        import shapely

        return shapely.LineString(points)
    return points if isinstance(original, np.ndarray) else points.tolist()


def same_shape(geometries: Column | None) -> Callable[[int, int], bool] | None:
    """A test of whether two arcs follow one line. An arc without a geometry contradicts none."""
    if geometries is None:
        return None

    def test(a: int, b: int) -> bool:
        first, second = polyline(geometries[a]), polyline(geometries[b])
        if first is None or second is None:
            return True
        if first.shape != second.shape:
            return False
        apart = min(abs(first - second[::-1]).max(), abs(first - second).max())
        return bool(apart <= 1e-6 * abs(first - first[0]).max())

    return test


def metres_a_degree(latitude: Floats | float) -> Floats:
    """The size of a degree of longitude and of latitude, along the last axis."""
    angle = np.radians(latitude)
    squeeze = 1 - ECCENTRICITY**2 * np.sin(angle) ** 2
    radii = np.cos(angle) / np.sqrt(squeeze), (1 - ECCENTRICITY**2) / squeeze**1.5
    return np.radians(_EQUATOR) * np.stack(radii, axis=-1)


def step_lengths(starts: Floats, ends: Floats, geographic: bool) -> Floats:
    """The lengths of short straight steps: in metres between degrees, else in the coordinates' unit."""
    steps = ends - starts
    if geographic:
        steps[..., 0] -= 360 * np.round(steps[..., 0] / 360)
        steps = steps * metres_a_degree((starts[..., 1] + ends[..., 1]) / 2)
    return np.hypot(steps[..., 0], steps[..., 1])


def shares(points: Floats, geographic: bool) -> Floats:
    """How far along the line each of its points lies, from 0 to 1."""
    along = np.r_[0, np.cumsum(step_lengths(points[:-1], points[1:], geographic))]
    return along / along[-1] if along[-1] > 0 else np.linspace(0, 1, len(points))


def part(points: Floats, start: float, end: float, geographic: bool) -> Floats:
    """The line between two shares of its length. It has at least two points, which may coincide."""
    along = shares(points, geographic)
    wanted = np.r_[start, along[(start < along) & (along < end)], end]
    x, y = points.T
    if geographic and np.ptp(x) > 180:  # across the date line
        return np.column_stack(
            [(np.interp(wanted, along, x % 360) + 180) % 360 - 180, np.interp(wanted, along, y)]
        )
    return np.column_stack([np.interp(wanted, along, x), np.interp(wanted, along, y)])


def nearest_share(points: Floats, target: Floats, geographic: bool) -> tuple[float, float]:
    """The share of the line's length at which it passes nearest to `target`, and the distance."""
    local = points - target
    if geographic:
        local[:, 0] -= 360 * np.round(local[:, 0] / 360)
        local = local * metres_a_degree(target[1])
    steps = np.diff(local, axis=0)
    squares = (steps**2).sum(axis=1)
    within = np.clip(-(local[:-1] * steps).sum(axis=1) / np.where(squares > 0, squares, 1), 0, 1)
    distance = np.hypot(*(local[:-1] + within[:, None] * steps).T)
    best, along = int(distance.argmin()), shares(points, geographic)
    return float((1 - within[best]) * along[best] + within[best] * along[best + 1]), float(distance[best])

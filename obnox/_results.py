"""What the questions take and return."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from html import escape
from typing import Any, NamedTuple

from obnox._errors import ObnoxError, counted, figure, require
from obnox._geo.shapes import needed
from obnox._graph.stretches import Stretches
from obnox._network.model import Model


@dataclass(frozen=True)
class Point:
    """The point `offset` along `edge`, from its first vertex towards its second."""

    __module__ = "obnox"

    edge: Any
    offset: float


class Nearest(NamedTuple):
    """A site that binds: ``weight * distance`` is the center's value."""

    site: Any
    weight: float
    distance: float


class Snap(NamedTuple):
    """Where a site given by coordinates was put, and how far it moved: in metres, if the CRS is known."""

    site: Any
    point: Point
    distance: float


class Stretch(NamedTuple):
    """The part of `edge` between two offsets, measured from `u` towards `v`."""

    edge: Any
    u: Any
    v: Any
    start: float
    end: float


class _Mappable:
    """A result that is a few GeoJSON features in the network's coordinates."""

    crs: str | None

    def _features(self) -> list[dict[str, Any]]:
        raise NotImplementedError

    def to_geodataframe(self) -> Any:
        """One row a point or stretch, in the network's coordinate system. Needs the geo extra."""
        geopandas = require("geopandas", "geo", "to_geodataframe()")
        if features := self._features():
            return geopandas.GeoDataFrame.from_features(features, crs=self.crs)
        return geopandas.GeoDataFrame(geometry=[], crs=self.crs)


def feature(kind: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
    """A GeoJSON feature."""
    return {
        "type": "Feature",
        "geometry": {"type": kind, "coordinates": coordinates},
        "properties": properties,
    }


@dataclass(frozen=True)
class Center(_Mappable):
    """A point of largest cost, in the caller's ids.

    Attributes
    ----------
    value
        The cost there: the least ``weight * distance`` over the sites.
    edge, u, v, offset
        The point lies `offset` along `edge`, from `u` towards `v`.
    vertex
        The vertex, if the point is one; else None.
    nearest
        The sites that bind, nearest first.
    method, backend
        What ran.
    length_attribute
        Where the lengths came from; None if they were given as values or are all 1.
    coordinates, crs
        The point on the map, x or longitude first, if the network has coordinates.
    stats
        Who supplied what, and what the method counted.
    """

    __module__ = "obnox"

    value: float
    edge: Hashable
    u: Hashable
    v: Hashable
    offset: float
    vertex: Hashable | None
    nearest: tuple[Nearest, ...]
    method: str
    backend: str
    length_attribute: str | None
    coordinates: tuple[float, float] | None = None
    crs: str | None = field(default=None, repr=False)
    stats: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)

    def _where(self) -> str:
        if self.vertex is not None:
            return f"at vertex {self.vertex}"
        return f"between {self.u} and {self.v}, {figure(self.offset)} from {self.u}"

    def _rows(self) -> list[tuple[str, str]]:
        rows = [("value", figure(self.value)), ("where", self._where())]
        if self.coordinates is not None:
            rows.append(("coordinates", "{:.9g}, {:.9g}".format(*self.coordinates)))
        rows += [
            ("bound by", f"{site} at distance {figure(distance)}, weight {figure(weight)}")
            for site, weight, distance in self.nearest[:10]
        ]
        if len(self.nearest) > 10:
            rows.append(("bound by", f"{len(self.nearest) - 10:,} more"))
        return [*rows, ("found by", f"{self.method} on {self.backend}")]

    def __str__(self) -> str:
        return "\n".join(f"{label:12}{text}" for label, text in self._rows())

    def _repr_html_(self) -> str:
        return _html_table("Obnoxious center", self._rows())

    def _properties(self) -> dict[str, Any]:
        names = ("value", "edge", "u", "v", "offset", "vertex")
        nearest = "; ".join(str(near.site) for near in self.nearest)
        return {**{name: getattr(self, name) for name in names}, "nearest": nearest}

    def _features(self) -> list[dict[str, Any]]:
        if self.coordinates is None:
            raise ObnoxError("This center has no coordinates. Give the network's vertices an x and a y.")
        return [feature("Point", self.coordinates, self._properties())]

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        if self.coordinates is None:  # so that hasattr() works
            raise AttributeError("This center has no coordinates, so it has no __geo_interface__.")
        return self._features()[0]


class Region(_Mappable):
    """Every stretch of a network whose cost is at least some value. Iterating gives each `Stretch`.

    Attributes
    ----------
    at_least
        That value.
    length
        The total length of the stretches.
    """

    __module__ = "obnox"

    def __init__(self, model: Model, stretches: Stretches, at_least: float) -> None:
        self._model, self._stretches, self.at_least = model, stretches, at_least
        self.length = float((stretches.end - stretches.start).sum())

    @property
    def crs(self) -> str | None:  # type: ignore[override]
        """The network's coordinate system, if it is known."""
        return self._model.crs

    def __len__(self) -> int:
        return len(self._stretches.edge)

    def __iter__(self) -> Iterator[Stretch]:
        for edge, start, end in zip(*(column.tolist() for column in self._stretches), strict=True):
            yield Stretch(self._model.edge_id(edge), *self._model.end_ids(edge), start, end)

    def _rows(self) -> list[tuple[str, str]]:
        total = self._model.graph.total_length
        share = f", {self.length / total:.1%} of the network" if total else ""
        return [("stretches", f"{len(self):,}"), ("length", figure(self.length) + share)]

    def __repr__(self) -> str:
        stretches = counted(len(self), "stretch", "stretches")
        return f"<Region of cost at least {figure(self.at_least)}: {stretches}, length {figure(self.length)}>"

    def _repr_html_(self) -> str:
        return _html_table(f"Region of cost at least {figure(self.at_least)}", self._rows())

    def _features(self) -> list[dict[str, Any]]:
        shapes = needed(self._model.shapes, "A region on a map")
        return [
            feature("LineString", line.tolist(), found._asdict())
            for line, found in zip(shapes.cut(self._stretches).each(), self, strict=True)
        ]

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        if self._model.shapes is None:
            raise AttributeError("This network has no coordinates, so its region has no __geo_interface__.")
        return {"type": "FeatureCollection", "features": self._features()}


def _html_table(caption: str, rows: list[tuple[str, str]]) -> str:
    left = ' style="text-align:left"'
    body = "".join(f"<tr><th{left}>{label}</th><td{left}>{escape(text)}</td></tr>" for label, text in rows)
    return f"<table><caption>{caption}</caption>{body}</table>"

"""Tables of sites, from files and data frames: vertices or coordinates, with weights and names."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from obnox._arrays import Floats
from obnox._errors import ObnoxError, show, warn
from obnox._geo.crs import WGS84, crs_text
from obnox._io import layers
from obnox._io.dialect import find_column, key_of
from obnox._io.numerals import is_number
from obnox._io.sheet import Sheet
from obnox._io.text import StrPath, read_text, suffix_of
from obnox._network.columns import check_weights, is_blank, numbers

VERTICES = ("vertex", "node", "vertexid", "nodeid", "vertices", "nodes")
LABELS = ("name", "site", "label", "title", "id", "siteid", "osmid", "sites", "v")
_WEIGHTS = ("weight", "weights", "siteweight", "w", "wt")
_DEGREES = (("lon", "longitude", "lng", "long"), ("lat", "latitude"))
_PLANE = (("x", "easting", "xcoord", "pointx"), ("y", "northing", "ycoord", "pointy"))
_KNOWN = {*VERTICES, *LABELS, *_DEGREES[0], *_PLANE[0]}


@dataclass(frozen=True)
class SiteTable:
    """Sites as read, before they meet a network. Pass it as ``sites``."""

    labels: list[Any]
    weights: Floats | None
    vertices: list[Any] | None = None
    xy: Floats | None = None
    crs: str | None = None
    places: Sequence[str] = ()

    def where(self, row: int) -> str:
        """The file and line of a site."""
        return self.places[row]

    @classmethod
    def of_geometries(cls, geometries: Any, weights: Floats | None) -> "SiteTable":
        """Shapely points, each its own label."""
        points = list(geometries) if isinstance(geometries, Iterable) else [geometries]
        return cls(points, weights, xy=_coordinates(points, lambda row: f"Site {row}"))


def _coordinates(geometries: Sequence[Any], where: Callable[[int], str]) -> Floats:
    xy = np.empty((len(geometries), 2))
    for row, geometry in enumerate(geometries):
        kind = getattr(geometry, "geom_type", None)
        points = list(geometry.geoms) if kind == "MultiPoint" else [geometry] if kind == "Point" else []
        if len(points) != 1 or points[0].is_empty or not np.isfinite(points[0].x + points[0].y):
            raise ObnoxError(
                f"{where(row)} is {kind or show(geometry)}, not one point. "
                "For areas, use their .representative_point(); leave out sites without a place."
            )
        xy[row] = points[0].x, points[0].y
    return xy


def coordinate_columns(names: Sequence[object], origin: str) -> tuple[int, int, str | None] | None:
    """The columns of x and y, and WGS84 if their names say that they are degrees."""
    for spellings, crs in ((_DEGREES, WGS84), (_PLANE, None)):
        x, y = (find_column(names, axis, origin) for axis in spellings)
        if x is not None and y is not None:
            return x, y, crs
    return None


def is_header(cells: list[str]) -> bool:
    """Whether a row heads a table of sites or of nodes."""
    return not _KNOWN.isdisjoint(map(key_of, cells))


def read_sites(
    path: StrPath,
    *,
    crs: Any = None,
    layer: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> SiteTable:
    """Read sites, to pass as ``sites``. A path passed there is read with the defaults.

    The file is a point layer, or a table with the columns ``vertex``, or ``lon,lat``, or ``x,y``.
    ``weight`` and ``name`` are optional. Without a header the columns are ``vertex[,weight]``.

    Parameters
    ----------
    crs
        The system of the coordinates. By default the layer's own; WGS84 for ``lon,lat``; and the
        network's for ``x,y``.
    layer, encoding, decimal
        As for `read`.
    """
    name = os.fspath(path)
    if suffix_of(path) in layers.SUFFIXES:
        return sites_of_frame(layers.read_layer(path, "Point", layer, encoding), name, crs_text(crs))
    sheet = Sheet(path, read_text(path, encoding), is_header, decimal)
    if sheet.names is None and (
        sheet.width > 2 or (sheet.width == 2 and not is_number(sheet.top[0][-1] or "0"))
    ):
        raise ObnoxError(
            f"{sheet.at_top}: there is no known header. Head the columns vertex and weight, lon and lat, or x and y."
        )
    places = [sheet.where(row) for row in range(len(sheet.texts(0)))]
    numbered = [f"site {row + 1}" for row in range(len(places))]
    names = sheet.names or ["vertex", "weight"][: sheet.width]
    return _interpret(name, names, sheet.texts, sheet.numbers, places, None, crs_text(crs), numbered)


def sites_of_frame(frame: Any, origin: str = "The sites", crs: str | None = None) -> SiteTable:
    """The sites in a GeoDataFrame, a GeoSeries or a DataFrame."""
    index = frame.index.tolist()
    places = [f"{origin}, row {show(label)}" for label in index]
    xy = None
    if hasattr(frame, "geom_type"):
        xy, crs = _coordinates(list(frame.geometry), places.__getitem__), crs or crs_text(frame.crs)

    def texts(column: int) -> list[Any]:
        return layers.cells_of(frame.iloc[:, column])

    def floats(column: int, what: str) -> Floats:
        return numbers(texts(column), what, lambda row: f"the site in {places[row]},")

    return _interpret(origin, list(getattr(frame, "columns", ())), texts, floats, places, xy, crs, index)


def _interpret(
    origin: str,
    names: Sequence[Any],
    texts: Callable[[int], list[Any]],
    floats: Callable[[int, str], Floats],
    places: list[str],
    xy: Floats | None,
    crs: str | None,
    index: Iterable[Any],
) -> SiteTable:
    """Give the columns their roles. Beside coordinates, only a column that says "vertex" is one."""
    weight, label = find_column(names, _WEIGHTS, origin), find_column(names, LABELS, origin)
    vertex = None if xy is not None else find_column(names, VERTICES, origin)
    used = {weight, label, vertex}
    if xy is None and vertex is None:
        if (found := coordinate_columns(names, origin)) is not None:
            xy, crs = np.column_stack([floats(axis, str(names[axis])) for axis in found[:2]]), crs or found[2]
            used |= set(found[:2])
            if not (finite := np.isfinite(xy).all(axis=1)).all():
                raise ObnoxError(f"{places[int(finite.argmin())]}: a coordinate is not finite. Correct it.")
        elif any(key_of(name) in axis for name in names for axis in (*_DEGREES, *_PLANE)) or label is None:
            listed = ", ".join(map(str, names))
            raise ObnoxError(
                f"{origin}: sites need the column vertex, or lon and lat, or x and y. There are: {listed}."
            )
        else:
            vertex = find_column(names, [*LABELS[4:], *LABELS[:4]], origin)

    weights = None
    if weight is not None:
        weights = floats(weight, "weight")
        check_weights(weights, lambda row: f"the site in {places[row]},")
    spare = [column for column, name in enumerate(names) if name and column not in {*used, vertex}]
    if (
        weight is None
        and len(spare) == 1
        and places
        and all(is_number(str(cell)) for cell in texts(spare[0]))
    ):
        warn(
            f"{origin}: every site has weight 1. If {show(names[spare[0]])} holds weights, rename it 'weight'."
        )
    vertices = None if vertex is None else texts(vertex)
    labels = list(index) if vertices is None else vertices
    if label is not None:
        labels = [old if is_blank(new) else new for old, new in zip(labels, texts(label), strict=True)]
    return SiteTable(labels, weights, vertices, xy, crs, places)

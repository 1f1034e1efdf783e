"""GIS layers through pyogrio, and a layer of lines as a network."""

import io
import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from obnox._arrays import Flags, Floats, Ints
from obnox._errors import ObnoxError, choices, counted, require, warn
from obnox._geo.crs import could_be_degrees, crs_text, is_geographic
from obnox._geo.ground import geodesics, metres_a_unit
from obnox._graph.source import Column, Table
from obnox._io.request import Loaded, Request
from obnox._io.rows import cells_of
from obnox._io.text import StrPath, read_text, suffix_of

SUFFIXES = {".geojson", ".json", ".gpkg", ".shp", ".fgb", ".zip"}


def read_layer(
    path: StrPath, kinds: Sequence[str], layer: str | None = None, encoding: str | None = None
) -> Any:
    """A GeoDataFrame. Of several layers, `layer` or else the only one of the first of `kinds` that occurs."""
    name, purpose = os.fspath(path), f"Reading {os.fspath(path)}"
    pyogrio = require("pyogrio", "geo", purpose)
    require("geopandas", "geo", purpose)
    is_text = suffix_of(path) in {".geojson", ".json"}
    if not is_text and not os.path.exists(path):
        raise ObnoxError(f"Cannot read {name}: No such file or directory. Check the path.")
    content = read_text(path, encoding).encode() if is_text else None
    try:
        if content is not None:
            return pyogrio.read_dataframe(io.BytesIO(content))
        layer = _chosen(name, dict(pyogrio.list_layers(name).tolist()), kinds, layer)
        frame = pyogrio.read_dataframe(
            name, layer=layer, encoding=encoding if suffix_of(path) == ".shp" else None
        )
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, UnicodeError) as error:
        raise ObnoxError(f"{name} is not a readable map layer ({error}). Check its format.") from None
    if not hasattr(frame, "crs"):
        raise ObnoxError(f"{name} is a table without geometry. Give a layer of {kinds[0]}s.")
    return frame


def _chosen(path: str, layers: dict[str, str | None], kinds: Sequence[str], wanted: str | None) -> str:
    way_out = "layer= (--layer)" if kinds == ("LineString",) else "obnox.Layer(path, layer=) (--in-layer)"
    if wanted is not None:
        if wanted not in layers:
            raise ObnoxError(f"{path} has no layer {wanted!r}. {choices(wanted, layers)}")
        return wanted
    of_kind = [
        [key for key, holds in layers.items() if len(layers) == 1 or kind in (holds or "")] for kind in kinds
    ]
    kind, fitting = next((pair for pair in zip(kinds, of_kind, strict=True) if pair[1]), (kinds[0], []))
    if len(fitting) != 1:
        found = counted(len(fitting), "layer")
        raise ObnoxError(f"{path} has {found} of {kind}s. Choose one with {way_out}. {choices('', layers)}")
    if others := sorted({key for keys in of_kind[:2] for key in keys} - set(fitting)):
        warn(f"Of {path} the layer {fitting[0]!r} was read, not {', '.join(others)}. Choose with {way_out}.")
    return fitting[0]


def read_lines(request: Request) -> Loaded:
    return lines_to_table(read_layer(request.path, ("LineString",), request.layer, request.encoding), request)


def lines_to_table(frame: Any, request: Request) -> Loaded:
    """Cut the lines wherever they share a point with another line's course. Crossings do not join."""
    shapely = require("shapely", "geo", "A network from lines")
    geometry, crs = np.asarray(frame.geometry), request.crs or crs_text(frame.crs)
    is_line = np.isin(shapely.get_type_id(geometry), (1, 2, 5)) & ~shapely.is_empty(geometry)
    if not is_line.any():
        raise ObnoxError(
            f"{request.path} has no lines, so it is not a network. Check the file and the layer."
        )
    if not is_line.all():
        warn(f"{request.path}: {counted(np.count_nonzero(~is_line), 'feature')} without a line left out.")
    parts, feature = shapely.get_parts(geometry[is_line], return_index=True)
    xy, part = shapely.get_coordinates(parts, return_index=True)
    feature = np.flatnonzero(is_line)[feature]
    if not np.isfinite(xy).all() or (is_geographic(crs) and not could_be_degrees(xy)):
        raise ObnoxError(
            f"{request.path} has coordinates that cannot be in {crs}. Name their system with crs= (--crs)."
        )

    places, point = np.unique(xy[:, 0] + 1j * xy[:, 1], return_inverse=True)
    is_step = part[1:] == part[:-1]
    is_vertex = _junctions(point, is_step, len(places))
    step = np.flatnonzero(is_step)
    starts_edge = is_vertex[point[step]]
    edge = np.cumsum(starts_edge) - 1
    first, last = step[starts_edge], step[np.r_[starts_edge[1:], True]] + 1
    drawn = np.insert(step, np.flatnonzero(np.r_[starts_edge[1:], True]) + 1, last)
    of_feature = feature[part[first]]

    length = np.bincount(edge, _metres(xy[step], xy[step + 1], crs, request.path))
    whole = np.bincount(of_feature, length)[of_feature]
    shares = np.divide(length, whole, out=1 / np.bincount(of_feature)[of_feature], where=whole > 0)
    columns: dict[str, Column] = {
        str(name): cells_of(frame[name].iloc[of_feature])
        for name in frame.columns
        if name != frame.geometry.name
    }
    measured = "geometry_length"
    columns |= {"feature": of_feature, measured: whole}
    columns["geometry"] = shapely.linestrings(
        xy[drawn], indices=np.arange(len(first)).repeat(last - first + 1)
    )
    vertex, located = np.cumsum(is_vertex) - 1, places[is_vertex]
    table = Table(
        len(located), vertex[point[first]], vertex[point[last]], directed=True, edge_columns=columns
    )
    table.vertex_columns = {"x": located.real, "y": located.imag}
    table.coordinate_system, table.length_shares = crs, shares
    return Loaded(table, measured if request.length is None else None, one_way_is_news=False)


def _junctions(point: Ints, is_step: Flags, count: int) -> Flags:
    """Points where a line ends, or where other than two courses meet. A doubled line is one course."""
    a, b = point[:-1][is_step].astype(np.int64), point[1:][is_step].astype(np.int64)
    courses = np.unique((np.minimum(a, b) * count + np.maximum(a, b))[a != b])
    is_vertex = np.bincount(np.concatenate(np.divmod(courses, count)), minlength=count) != 2
    is_vertex[point[np.r_[True, ~is_step] | np.r_[~is_step, True]]] = True
    return is_vertex


def _metres(starts: Floats, ends: Floats, crs: str | None, path: str) -> Floats:
    """The lengths of straight steps: on the map if that is true to 1%, else on the ellipsoid."""
    on_map = np.hypot(*(ends - starts).T)
    if crs is None:
        warn(f"{path} has no coordinate system, so lengths are in its own units. Name one with crs= (--crs).")
        return on_map
    unit = metres_a_unit(crs, starts)
    return geodesics(starts, ends, crs) if unit is None else on_map * unit

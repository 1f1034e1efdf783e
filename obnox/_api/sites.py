"""The arguments `sites` and `site_weight`, in all their forms."""

import math
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from obnox._api.points import is_point, locate
from obnox._arrays import Floats, Ints
from obnox._costs.sites import Sites, lightest
from obnox._errors import ObnoxError, require, show
from obnox._geo.figures import Geometries, brought_to
from obnox._geo.shapes import needed
from obnox._io.sites import SiteTable, read_sites, sites_of_frame
from obnox._network.columns import check_weights, column_of, is_collection, is_mapping, numbers
from obnox._network.model import Model
from obnox._results import Center, Point


def resolve(model: Model, sites: Any, site_weight: Any) -> Sites:
    """Validate and place the sites, unless that has been done."""
    if isinstance(sites, Sites):
        return sites
    table = as_table(sites)
    if site_weight is not None and (is_mapping(sites) or (table and table.weights is not None)):
        raise ObnoxError("Both `sites` and `site_weight` give weights. Leave one of them out.")
    if table is not None:
        found = _from_table(model, table, site_weight)
    elif sites is None:
        weights = _vertex_weights(model, site_weight)
        if len(weights) and weights.max() < math.inf:
            found = Sites(np.arange(model.graph.n, dtype=np.int32), np.array(weights))
        else:
            vertices = np.flatnonzero(weights < math.inf)
            found = Sites(vertices.astype(np.int32), weights[vertices])
    elif is_mapping(sites):
        keys = list(sites)
        weights = numbers(list(sites.values()), "weight", lambda i: f"site {show(keys[i])}")
        check_weights(weights, lambda i: f"site {show(keys[i])}")
        found = _from_items(model, keys, weights, None)
    else:
        found = _from_items(model, _listed(sites), None, site_weight)
    if len(found) == 0:
        raise ObnoxError("There is no site. Give at least one, with a finite weight.")
    return found


def as_table(sites: Any) -> SiteTable | None:
    """The sites as a table, if they are a file, a data frame or a GeoSeries."""
    if isinstance(sites, str) and not os.path.splitext(sites)[1]:
        raise ObnoxError(
            f"sites={sites!r} is neither a file's name nor a collection. For one site, write [{sites!r}]."
        )
    if isinstance(sites, str | os.PathLike):
        return read_sites(sites)
    if hasattr(sites, "columns") or (hasattr(sites, "geom_type") and hasattr(sites, "crs")):
        return sites_of_frame(sites)
    return sites if isinstance(sites, SiteTable) else None


def _listed(sites: Any) -> Any:
    if not is_collection(sites):
        raise ObnoxError(
            f"sites must be a collection of vertices, not {show(sites)}. For one site, use a list."
        )
    kind = getattr(getattr(sites, "dtype", None), "kind", None)
    if kind == "b":
        raise ObnoxError(
            "sites holds true and false. Pass the vertices, for instance numpy.flatnonzero(mask)."
        )
    if kind == "f" and hasattr(sites, "to_dict"):
        raise ObnoxError(
            "sites is a Series of floats. Pass series.to_dict() for weights, or integer vertices."
        )
    return sites if isinstance(sites, np.ndarray) and sites.ndim == 1 else list(sites)


def vertex_column(model: Model, given: Any, argument: str, what: str, blank: float) -> Floats:
    """One float a vertex from an attribute's name, a property map, a mapping or the values."""
    if hasattr(given, "to_dict") and hasattr(given, "index") and given.ndim == 1:
        given = given.to_dict() if _indexed_by_vertex(model, given.index) else given
    if isinstance(given, Mapping):
        keys, column = list(given), np.full(model.graph.n, blank)
        values = numbers(list(given.values()), what, lambda i: f"vertex {show(keys[i])}", blank)
        column[model.ids.vertex_positions(keys)] = values
        return column
    return numbers(column_of(model.source, "vertex", given, argument), what, model.ids.describe_vertex, blank)


def _indexed_by_vertex(model: Model, index: Any) -> bool:
    """Whether a pandas Series goes by its labels. The default labels only count if they are vertices."""
    if not np.array_equal(index, np.arange(len(index))):
        return True
    named = model.source.vertex_ids is not None
    return named and all(model.ids.find_vertex(label) is not None for label in index)


def _vertex_weights(model: Model, site_weight: Any, vertices: Ints | None = None) -> Floats:
    """The weights of some vertices, or of all."""
    if site_weight is None:
        return np.ones(model.graph.n if vertices is None else len(vertices))
    weights = vertex_column(model, site_weight, "site_weight", "weight", math.inf)
    weights = weights if vertices is None else weights[vertices]
    check_weights(weights, lambda i: model.ids.describe_vertex(i if vertices is None else vertices[i]))
    return weights


def _at_vertices(model: Model, vertices: Ints, weights: Floats | None, site_weight: Any) -> Sites:
    weights = _vertex_weights(model, site_weight, vertices) if weights is None else weights
    return Sites(*lightest(vertices[weights < math.inf], weights[weights < math.inf]))


def _from_items(model: Model, items: Any, weights: Floats | None, site_weight: Any) -> Sites:
    """Sites from a mix of vertices, Points and shapely points."""
    kinds = set() if isinstance(items, np.ndarray) and items.dtype != object else set(map(type, items))
    elsewhere = {kind for kind in kinds if hasattr(kind, "geom_type") or issubclass(kind, Point | Center)}
    if not elsewhere:
        return _at_vertices(model, model.ids.vertex_positions(items), weights, site_weight)
    _refuse_site_weight(site_weight)
    weights = np.ones(len(items)) if weights is None else weights
    plain = [i for i, item in enumerate(items) if type(item) not in elsewhere]
    found = _at_vertices(model, model.ids.vertex_positions([items[i] for i in plain]), weights[plain], None)
    others = [i for i, item in enumerate(items) if type(item) in elsewhere and weights[i] < math.inf]
    points, drawn = [i for i in others if is_point(items[i])], [i for i in others if not is_point(items[i])]
    if drawn:
        _add_snapped(found, model, SiteTable.of_geometries([items[i] for i in drawn], weights[drawn]))
    if points:
        edges, offsets = zip(*(locate(model, items[i]) for i in points), strict=True)
        _add_points(found, np.array(edges), np.array(offsets), weights[points], [items[i] for i in points])
    return found


def _refuse_site_weight(site_weight: Any) -> None:
    if site_weight is not None:
        raise ObnoxError(
            "`site_weight` weighs vertices, but some sites are not vertices. Give the weights with the "
            "sites: as a mapping from site to weight, or in a 'weight' column."
        )


def _from_table(model: Model, table: SiteTable, site_weight: Any) -> Sites:
    if table.vertices is not None:
        ids, positions = model.ids, []
        for row, vertex in enumerate(table.vertices):
            position = ids.find_vertex_by_text(vertex) if isinstance(vertex, str) else ids.find_vertex(vertex)
            if position is None:
                raise ObnoxError(f"{table.where(row)}: {ids.unknown_vertex(vertex)}")
            positions.append(position)
        found = _at_vertices(model, np.array(positions, np.int64), table.weights, site_weight)
        if table.labels != table.vertices:
            found.vertex_names = dict(zip(positions, table.labels, strict=True))
        return found
    _refuse_site_weight(site_weight)
    found = Sites()
    _add_snapped(found, model, table)
    return found


def _add_points(found: Sites, edges: Ints, offsets: Floats, weights: Floats, labels: list[Any]) -> None:
    kept = weights < math.inf
    found.edges, found.offsets = np.r_[found.edges, edges[kept]], np.r_[found.offsets, offsets[kept]]
    found.point_weights = np.r_[found.point_weights, weights[kept]]
    found.point_labels += [label for label, keep in zip(labels, kept, strict=True) if keep]


def _add_snapped(found: Sites, model: Model, table: SiteTable) -> None:
    weights = np.ones(len(table.labels)) if table.weights is None else table.weights
    kept = weights < math.inf
    found.drawn, found.drawn_weights, found.crs = drawn_of(model, table)[kept], weights[kept], table.crs
    found.drawn_labels = [label for label, keep in zip(table.labels, kept, strict=True) if keep]


def drawn_of(model: Model, table: SiteTable) -> Geometries:
    points = require("shapely", "geo", "Placing sites by coordinates").points(table.xy)
    return brought_to(
        needed(model.shapes, "Placing sites by coordinates"), points, table.crs, "The sites' coordinates"
    )

"""The arguments `sites` and `site_weight`, in all their forms."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from obnox._api.points import is_point, locate
from obnox._arrays import Floats, Ints
from obnox._errors import ObnoxError, counted, show, warn
from obnox._geo import snapping
from obnox._geo.shapes import needed
from obnox._io.sites import SiteTable, read_sites, sites_of_frame
from obnox._network.columns import check_weights, column_of, is_collection, is_mapping, numbers
from obnox._network.network import Network
from obnox._results import Center, Point, figure


@dataclass
class Sites:
    """Sites with finite weights: some at vertices, and some at points of edges, each with a label."""

    vertices: Ints = field(default_factory=partial(np.empty, 0, np.int32))
    """Sorted and distinct."""
    vertex_weights: Floats = field(default_factory=partial(np.empty, 0, float))
    edges: Ints = field(default_factory=partial(np.empty, 0, np.int64))
    offsets: Floats = field(default_factory=partial(np.empty, 0, float))
    point_weights: Floats = field(default_factory=partial(np.empty, 0, float))
    labels: list[Any] = field(default_factory=list)
    snapping: dict[str, Any] | None = None
    """How far the sites given by coordinates moved."""


def lightest(vertices: Ints, weights: Floats) -> tuple[Ints, Floats]:
    """Each vertex once, in order, with the smallest of its weights, which is the one that counts."""
    order = np.lexsort((weights, vertices))
    first = order[np.diff(vertices[order], prepend=-1) != 0]
    return vertices[first].astype(np.int32), weights[first]


def resolve(network: Network, sites: Any, site_weight: Any) -> Sites:
    """Validate and place the sites, unless that has been done."""
    if isinstance(sites, Sites):
        return sites
    table = as_table(sites)
    if site_weight is not None and (is_mapping(sites) or (table and table.weights is not None)):
        raise ObnoxError("Both `sites` and `site_weight` give weights. Leave one of them out.")
    if table is not None:
        found = _from_table(network, table, site_weight)
    elif sites is None:
        weights = _vertex_weights(network, site_weight)
        if len(weights) and weights.max() < math.inf:
            found = Sites(np.arange(network.n, dtype=np.int32), np.array(weights))
        else:
            vertices = np.flatnonzero(weights < math.inf)
            found = Sites(vertices.astype(np.int32), weights[vertices])
    elif is_mapping(sites):
        keys = list(sites)
        weights = numbers(list(sites.values()), "weight", lambda i: f"site {show(keys[i])}")
        check_weights(weights, lambda i: f"site {show(keys[i])}")
        found = _from_items(network, keys, weights, None)
    else:
        found = _from_items(network, _listed(sites), None, site_weight)
    if len(found.vertices) + len(found.edges) == 0:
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


def vertex_column(network: Network, given: Any, argument: str, what: str, blank: float) -> Floats:
    """One float a vertex from an attribute's name, a property map, a mapping or the values."""
    if hasattr(given, "to_dict") and hasattr(given, "index") and given.ndim == 1:
        given = given.to_dict() if _indexed_by_vertex(network, given.index) else given
    if isinstance(given, Mapping):
        keys, column = list(given), np.full(network.n, blank)
        values = numbers(list(given.values()), what, lambda i: f"vertex {show(keys[i])}", blank)
        column[network._ids.vertex_positions(keys)] = values
        return column
    return numbers(
        column_of(network._source, "vertex", given, argument), what, network._ids.describe_vertex, blank
    )


def _indexed_by_vertex(network: Network, index: Any) -> bool:
    """Whether a pandas Series goes by its labels. The default labels only count if they are vertices."""
    if not np.array_equal(index, np.arange(len(index))):
        return True
    named = network._source.vertex_ids is not None
    return named and all(network._ids.find_vertex(label) is not None for label in index)


def _vertex_weights(network: Network, site_weight: Any, vertices: Ints | None = None) -> Floats:
    """The weights of some vertices, or of all."""
    if site_weight is None:
        return np.ones(network.n if vertices is None else len(vertices))
    weights = vertex_column(network, site_weight, "site_weight", "weight", math.inf)
    weights = weights if vertices is None else weights[vertices]
    check_weights(weights, lambda i: network._ids.describe_vertex(i if vertices is None else vertices[i]))
    return weights


def _at_vertices(network: Network, vertices: Ints, weights: Floats | None, site_weight: Any) -> Sites:
    weights = _vertex_weights(network, site_weight, vertices) if weights is None else weights
    return Sites(*lightest(vertices[weights < math.inf], weights[weights < math.inf]))


def _from_items(network: Network, items: Any, weights: Floats | None, site_weight: Any) -> Sites:
    """Sites from a mix of vertices, Points and shapely points."""
    kinds = set() if isinstance(items, np.ndarray) and items.dtype != object else set(map(type, items))
    elsewhere = {kind for kind in kinds if hasattr(kind, "geom_type") or issubclass(kind, Point | Center)}
    if not elsewhere:
        return _at_vertices(network, network._ids.vertex_positions(items), weights, site_weight)
    _refuse_site_weight(site_weight)
    weights = np.ones(len(items)) if weights is None else weights
    plain = [i for i, item in enumerate(items) if type(item) not in elsewhere]
    found = _at_vertices(
        network, network._ids.vertex_positions([items[i] for i in plain]), weights[plain], None
    )
    others = [i for i, item in enumerate(items) if type(item) in elsewhere and weights[i] < math.inf]
    points, drawn = [i for i in others if is_point(items[i])], [i for i in others if not is_point(items[i])]
    if drawn:
        _add_snapped(found, network, SiteTable.of_geometries([items[i] for i in drawn], weights[drawn]))
    if points:
        edges, offsets = zip(*(locate(network, items[i]) for i in points), strict=True)
        _add_points(found, np.array(edges), np.array(offsets), weights[points], [items[i] for i in points])
    return found


def _refuse_site_weight(site_weight: Any) -> None:
    if site_weight is not None:
        raise ObnoxError(
            "`site_weight` weighs vertices, but some sites are not vertices. Give the weights with the "
            "sites: as a mapping from site to weight, or in a 'weight' column."
        )


def _from_table(network: Network, table: SiteTable, site_weight: Any) -> Sites:
    if table.vertices is not None:
        ids, positions = network._ids, []
        for row, vertex in enumerate(table.vertices):
            position = ids.find_vertex_by_text(vertex) if isinstance(vertex, str) else ids.find_vertex(vertex)
            if position is None:
                raise ObnoxError(f"{table.where(row)}: {ids.unknown_vertex(vertex)}")
            positions.append(position)
        return _at_vertices(network, np.array(positions, np.int64), table.weights, site_weight)
    _refuse_site_weight(site_weight)
    found = Sites()
    _add_snapped(found, network, table)
    return found


def _add_points(found: Sites, edges: Ints, offsets: Floats, weights: Floats, labels: list[Any]) -> None:
    kept = weights < math.inf
    found.edges, found.offsets = np.r_[found.edges, edges[kept]], np.r_[found.offsets, offsets[kept]]
    found.point_weights = np.r_[found.point_weights, weights[kept]]
    found.labels += [label for label, keep in zip(labels, kept, strict=True) if keep]


def _add_snapped(found: Sites, network: Network, table: SiteTable) -> None:
    if table.labels:
        snapped = snap_table(network, table)
        weights = np.ones(len(table.labels)) if table.weights is None else table.weights
        _add_points(found, snapped.edge, snapped.offset, weights, table.labels)
        found.snapping = {
            "sites": len(table.labels),
            "median": float(np.median(snapped.distance)),
            "largest": float(snapped.distance.max()),
            "farthest": table.labels[int(snapped.distance.argmax())],
            "unit": snapped.unit,
        }


def snap_table(network: Network, table: SiteTable) -> snapping.Snapped:
    """Put sites with coordinates on the network, and warn of those that may have gone astray."""
    if table.xy is None or network.m == 0:
        raise ObnoxError("Snapping needs sites with coordinates, and a network with edges.")
    snapped = snapping.snap(needed(network._shapes, "Placing sites by coordinates"), table.xy, table.crs)
    if far := np.count_nonzero(snapped.distance > snapped.far):
        worst = int(snapped.distance.argmax())
        warn(
            f"{counted(far, 'site')} moved more than {figure(snapped.far)} {snapped.unit} to reach the network; "
            f"the farthest, {show(table.labels[worst])}, by {figure(snapped.distance[worst])}. Check the "
            "coordinates, their order and their system."
        )
    graph = network._graph
    if graph.component_count > 1:
        component = graph.component[graph.u]
        share = np.bincount(component)[component[snapped.edge]] / graph.m
        if len(astray := np.flatnonzero(share < 0.05)):
            warn(
                f"{counted(len(astray), 'site')} snapped to a fragment that is cut off from the rest of the "
                f"network, where it has no effect; the first is {show(table.labels[astray[0]])}. Connect or "
                "remove the fragment."
            )
    return snapped

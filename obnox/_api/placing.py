"""Putting things on a network: sites by their coordinates, and a center as a new vertex."""

import os
from collections.abc import Hashable
from typing import Any

import numpy as np

from obnox._api.instance import as_network
from obnox._api.points import is_point, locate
from obnox._api.sites import as_table, snap_table
from obnox._errors import ObnoxError, show
from obnox._geo import lines
from obnox._graph.source import Insertion
from obnox._io.sites import SiteTable
from obnox._network.network import Network
from obnox._results import Center, Point, Snap


def snap(graph: Any, sites: Any, *, length: Any = None, directed: bool | None = None) -> list[Snap]:
    """Move each of some coordinates to the nearest point of the nearest edge.

    `center` does this by itself. Call it to see every distance, or to snap once for many solves.
    `sites` is a GeoDataFrame, a data frame or file with coordinates, or shapely points.
    """
    network = as_network(graph, length, directed)
    table = as_table(sites) or SiteTable.of_geometries(sites, None)
    if not table.labels:
        return []
    edges, offsets, distances, _, _ = snap_table(network, table)
    rows = zip(table.labels, edges.tolist(), offsets.tolist(), distances.tolist(), strict=True)
    return [
        Snap(label, Point(network._edge_id(edge), offset), distance) for label, edge, offset, distance in rows
    ]


def insert_center(
    graph: Any, center: Center | Point, *, name: Hashable = "center", length: Any = None
) -> tuple[Any, Hashable]:
    """Copy a graph, in its own library, with a `Center` or `Point` as a vertex. Returns both.

    The halves of the cut edge keep its attributes, but for their lengths and geometry, and both arcs
    of a two-way street are cut. If the point is a vertex already, nothing is added.

    Parameters
    ----------
    name
        The new vertex's id in NetworkX, and its ``name`` in the libraries that number vertices.
    length
        As for `center`; by default the attribute that the Center used. The copy has the lengths as
        floats under that name, or under ``length`` if they had none.

    Examples
    --------
    >>> import obnox
    >>> road = obnox.Network.from_arrays([0], [1], [9.0])
    >>> copy, vertex = obnox.insert_center(road, obnox.center(road))
    >>> vertex, copy.length.tolist()
    (2, [4.5, 4.5])
    """
    if not is_point(center):
        raise ObnoxError(f"insert_center needs a Center or a Point, not {show(center)}.")
    if length is None and isinstance(center, Center):
        length = center.length_attribute
        if length is None and not isinstance(graph, Network) and center.stats.get("lengths") == "values":
            raise ObnoxError("The center was found with lengths given as values. Pass them again as length=.")
    network = as_network(graph, length, False)
    source, attribute = network._source, network.length_attribute or "length"
    edge, offset = locate(network, center)
    lengths = network.length[network._edges_at(np.arange(len(source.u)))]

    insertion = None
    if 0 < offset < network.length[edge]:
        if network._ids.find_vertex(name) is not None:
            raise ObnoxError(f"The graph already has a vertex {show(name)}. Choose another with name=.")
        insertion = Insertion(
            name, _coordinates(network, edge, offset), _cuts(network, edge, offset, attribute)
        )
    copy, vertex = source.copy(attribute, lengths, insertion)
    if insertion is None:
        vertex = network._ids.vertex_id((network._graph.u if offset == 0 else network._graph.v)[edge])
    if isinstance(graph, Network | str | os.PathLike):
        copy = Network._from_source(copy, attribute, False)
    return copy, vertex


def _coordinates(network: Network, edge: int, offset: float) -> dict[str, Any]:
    shapes = network._shapes
    if shapes is None or (xy := shapes.point(edge, offset)) is None:
        return {}
    return {shapes.axes[0]: xy} if len(shapes.axes) == 1 else dict(zip(shapes.axes, xy, strict=False))


def _cuts(network: Network, edge: int, offset: float, attribute: str) -> list[tuple[int, Any, Any]]:
    position, length, shapes = network._position(edge), float(network.length[edge]), network._shapes
    opposite = -1 if network._opposite is None else int(network._opposite[position])
    geometries = network._source.edge_values("geometry")
    cuts = []
    for arc, direction in ((position, 1), (opposite, -1))[: 1 + (opposite >= 0)]:
        halves: list[dict[str, Any]] = []
        for start, end in ((0.0, offset), (offset, length))[::direction]:
            halves.append({attribute: end - start})
            if shapes and geometries is not None and lines.polyline(geometries[arc]) is not None:
                halves[-1]["geometry"] = lines.like(
                    geometries[arc], shapes.part(edge, start, end)[::direction]
                )
        cuts.append((arc, halves[0], halves[1]))
    return cuts

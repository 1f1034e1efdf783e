"""`read`: choose a file's reader, and make a Network of what it finds."""

import os
from collections.abc import Callable
from typing import Any

from obnox._errors import ObnoxError, show
from obnox._geo.crs import WGS84, crs_text, parsed
from obnox._io import layers
from obnox._io.edge_list import read_edge_list
from obnox._io.gt import read_gt
from obnox._io.markup import read_gml, read_graphml
from obnox._io.nodes import add_nodes, sibling
from obnox._io.request import Loaded, Request
from obnox._io.text import StrPath, suffix_of
from obnox._io.transport import read_dimacs, read_tntp
from obnox._network.columns import one_of
from obnox._network.model import Model
from obnox._network.network import Network, check_undirected, network_of
from obnox._progress import report

FORMATS: dict[str, tuple[Callable[[Request], Loaded], set[str]]] = {
    "table": (read_edge_list, set()),  # and whatever no other format claims
    "dimacs": (read_dimacs, {".gr", ".dimacs"}),
    "tntp": (read_tntp, {".tntp"}),
    "graphml": (read_graphml, {".graphml", ".xml"}),
    "gml": (read_gml, {".gml"}),
    "gt": (read_gt, {".gt"}),
    "layer": (layers.read_lines, layers.SUFFIXES),
}


def read(
    path: StrPath,
    length: Any = None,
    *,
    format: str | None = None,
    nodes: StrPath | None = None,
    crs: Any = None,
    layer: str | None = None,
    ends: tuple[str, str] | None = None,
    arcs: bool = False,
    directed: bool | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Network:
    """Read a network from a file, compressed or not. docs/files.md describes each format.

    Parameters
    ----------
    length
        The column or attribute of edge lengths. A line layer is measured in metres unless one is named.
    format
        ``table``, ``dimacs``, ``tntp``, ``graphml``, ``gml``, ``gt`` or ``layer``; by default from the name.
    nodes
        A file of vertex coordinates. A DIMACS ``.co`` or TNTP ``_node`` file beside `path` is found.
    crs
        The coordinate system, where the file states none or a wrong one.
    layer
        Which layer of a GeoPackage.
    ends
        The names of a table's two columns of vertices, if they are unusual.
    arcs
        A table lists a two-way street once in each direction: merge such rows.
    directed
        False silences the warning that one-way arcs are read as two-way.
    encoding
        The code page of a file that is not Unicode.
    decimal
        ``","`` or ``"."``, where a table's numbers leave that open.
    """
    if not isinstance(path, str | os.PathLike):
        raise ObnoxError(f"read needs a file's path, not {show(path)}. For a graph, use Network.from_graph.")
    if ends is not None and (isinstance(ends, str) or len(ends) != 2):
        raise ObnoxError(f"ends must be the names of two columns, not {show(ends)}.")
    check_undirected(directed)
    system = crs_text(crs)
    if system not in {None, WGS84}:
        parsed(system)
    name = os.fspath(path)
    node_file = sibling(name) if nodes is None else os.fspath(nodes)
    request = Request(name, length, system, layer, ends, arcs, encoding, decimal)
    by_name = next((kind for kind, (_, suffixes) in FORMATS.items() if suffix_of(name) in suffixes), "table")
    report(f"reading {os.path.basename(name)}")
    loaded = FORMATS[one_of(format or by_name, "format", FORMATS)][0](request)
    if node_file is not None:
        add_nodes(loaded.table, node_file, request)
    return _network(loaded, request, directed)


def read_frame(frame: Any, length: Any) -> Network:
    """A GeoDataFrame of lines as a network, just as if it were a layer in a file."""
    request = Request("The GeoDataFrame", length)
    return _network(layers.lines_to_table(frame, request), request, None)


def _network(loaded: Loaded, request: Request, directed: bool | None) -> Network:
    """Validate what a reader found."""
    table = loaded.table
    if len(table.u) == 0:
        raise ObnoxError(f"{request.path} has no edges. Check that it is the right file.")
    table.coordinate_system = request.crs or table.coordinate_system
    try:
        return network_of(
            Model(table, loaded.length or request.length, directed if loaded.one_way_is_news else False)
        )
    except ObnoxError as error:
        raise ObnoxError(f"{request.path}: {error}") from None

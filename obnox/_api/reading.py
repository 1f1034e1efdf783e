"""`read`: a network from a file."""

import os
from typing import Any

from obnox._api.network import Network, check_undirected, network_of
from obnox._errors import ObnoxError, show
from obnox._geo.crs import WGS84, crs_text, parsed
from obnox._io.formats import read_file
from obnox._io.request import Request
from obnox._io.text import StrPath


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
    request = Request(os.fspath(path), length, system, layer, ends, arcs, encoding, decimal)
    return network_of(read_file(request, format, nodes, directed))

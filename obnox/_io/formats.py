"""Choose a file's reader, and make a network of what it finds."""

import os
from collections.abc import Callable
from typing import Any

from obnox._errors import ObnoxError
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


def read_file(request: Request, format: str | None, nodes: StrPath | None, directed: bool | None) -> Model:
    """The arguments are those of `obnox.read`."""
    name = request.path
    node_file = sibling(name) if nodes is None else os.fspath(nodes)
    by_name = next((kind for kind, (_, suffixes) in FORMATS.items() if suffix_of(name) in suffixes), "table")
    report(f"reading {os.path.basename(name)}")
    loaded = FORMATS[one_of(format or by_name, "format", FORMATS)][0](request)
    if node_file is not None:
        add_nodes(loaded.table, node_file, request)
    return _model(loaded, request, directed)


def read_frame(frame: Any, length: Any) -> Model:
    """A GeoDataFrame of lines as a network, just as if it were a layer in a file."""
    request = Request("The GeoDataFrame", length)
    return _model(layers.lines_to_table(frame, request), request, None)


def _model(loaded: Loaded, request: Request, directed: bool | None) -> Model:
    """Validate what a reader found."""
    table = loaded.table
    if len(table.u) == 0:
        raise ObnoxError(f"{request.path} has no edges. Check that it is the right file.")
    table.coordinate_system = request.crs or table.coordinate_system
    try:
        return Model(table, loaded.length or request.length, directed if loaded.one_way_is_news else False)
    except ObnoxError as error:
        raise ObnoxError(f"{request.path}: {error}") from None

"""Formats that list vertices and edges with their attributes: GraphML and GML."""

import html
import re
from collections.abc import Iterable, Mapping
from typing import Any
from xml.etree import ElementTree

import numpy as np

from obnox._errors import ObnoxError, show
from obnox._graph.facts import Facts
from obnox._graph.source import Column, Table
from obnox._io.request import Loaded, Request, typed_ids
from obnox._io.text import at_line, line_of, read_text

Record = dict[str, Any]


def _columns(records: list[Record]) -> dict[str, Column]:
    return {name: [record.get(name) for record in records] for name in {k: None for r in records for k in r}}


def _table(path: str, nodes: list[tuple[str, Record]], edges: list[tuple[str, str, Record]]) -> Table:
    position: dict[str, int] = {}
    for name, _ in nodes:
        if name in position:
            raise ObnoxError(f"{path} declares the node {show(name)} twice. Remove or rename one.")
        position[name] = len(position)
    try:
        u, v = np.array([(position[a], position[b]) for a, b, _ in edges], np.int32).reshape(-1, 2).T
    except KeyError as error:
        raise ObnoxError(
            f"{path} has an edge at {show(error.args[0])}, which is not one of its nodes."
        ) from None
    ids = typed_ids(list(position))
    vertex_columns = _columns([record for _, record in nodes])
    return Table(
        len(nodes),
        u,
        v,
        vertex_ids=ids if len(set(ids)) == len(ids) else list(position),
        vertex_columns=vertex_columns,
        edge_columns=_columns([record for _, _, record in edges]),
        names=vertex_columns.get("name", vertex_columns.get("label")),
    )


def _graphml_value(text: str | None, kind: str) -> Any:
    if text is None or kind == "string":
        return text
    if kind == "boolean":
        return text.strip().lower() in {"true", "1"}
    try:
        if kind in {"int", "long"}:
            return int(text)
        return float.fromhex(text) if "0x" in text else float(text)  # graph-tool writes hexadecimal
    except ValueError:
        return text


def read_graphml(request: Request) -> Loaded:
    path = request.path
    text = read_text(path, request.encoding).lstrip()
    if "<!ENTITY" in text:
        raise ObnoxError(
            f"{path} defines XML entities, which can expand without bound. Save it without them."
        )
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise ObnoxError(
            f"{at_line(path, error.position[0])}: this is not well-formed XML ({error})."
        ) from None
    graphs = root.findall("{*}graph")
    if len(graphs) != 1 or root.find(".//{*}hyperedge") is not None:
        raise ObnoxError(
            f"{path} must hold exactly one GraphML graph, without hyperedges. Save the network alone."
        )
    keys = {key.get("id"): key for key in root.findall("{*}key")}
    meaning = {
        id_: (key.get("attr.name", id_ or ""), key.get("attr.type", "string")) for id_, key in keys.items()
    }

    def defaults(domain: str) -> Record:
        own = (id_ for id_, key in keys.items() if key.get("for", "all") in {domain, "all"})
        found = {id_: keys[id_].findtext("{*}default") for id_ in own}
        return {meaning[id_][0]: _graphml_value(text, meaning[id_][1]) for id_, text in found.items() if text}

    def record(element: ElementTree.Element, base: Mapping[str, Any]) -> Record:
        values = dict(base)
        for data in element:
            if data.tag.endswith("data"):
                name, kind = meaning.get(data.get("key"), (data.get("key", ""), "string"))
                values[name] = _graphml_value(data.text, kind)
        return values

    graph, for_nodes, for_edges = graphs[0], defaults("node"), defaults("edge")
    links = graph.findall(".//{*}edge")
    table = _table(
        path,
        [(node.get("id", ""), record(node, for_nodes)) for node in graph.findall(".//{*}node")],
        [(edge.get("source", ""), edge.get("target", ""), record(edge, for_edges)) for edge in links],
    )
    default = str(graph.get("edgedefault") == "directed")
    is_arc = np.array([edge.get("directed", default).lower() in {"true", "1"} for edge in links], bool)
    table.directed = bool(is_arc.any())
    table.facts = Facts(two_way=~is_arc if table.directed and not is_arc.all() else None)
    table.coordinate_system = record(graph, defaults("graph")).get("crs")
    table.edge_ids = _edge_ids(table, [edge.get("id") for edge in links])
    return Loaded(table)


def _edge_ids(table: Table, given: list[str | None]) -> Column | None:
    """The file's edge ids. NetworkX and OSMnx store the key of a parallel edge there instead."""
    if None in given or table.vertex_ids is None:
        return None
    ids = typed_ids([text or "" for text in given])
    if len(set(ids)) < len(ids):
        ids = [
            (table.vertex_ids[a], table.vertex_ids[b], key)
            for a, b, key in zip(table.u, table.v, ids, strict=True)
        ]
    return ids if len(set(ids)) == len(ids) else None


def _gml_tree(path: str, text: str) -> list[tuple[str, Any]]:
    """GML is keys, each followed by a number, a string or a bracketed list of the same."""
    open_lists: list[list[tuple[str, Any]]] = [[]]
    key = None
    for found in re.finditer(r'"[^"]*"|#.*|[\[\]]|[^\s\[\]]+', text):
        token = found[0]
        if token.startswith("#"):
            continue
        if key is None and token == "]" and len(open_lists) > 1:
            open_lists.pop()
        elif key is None and re.fullmatch(r"[^\W\d][\w.:-]*", token):
            key = token
        elif key is None or token == "]":
            raise ObnoxError(f"{at_line(path, line_of(text, found.start()))}: {show(token)} is not GML here.")
        else:
            open_lists[-1].append((key, [] if token == "[" else _gml_value(token)))
            if token == "[":
                open_lists.append(open_lists[-1][-1][1])
            key = None
    if len(open_lists) > 1 or key is not None:
        raise ObnoxError(f"{path} ends in the middle of a GML list. It may be cut short.")
    return open_lists[0]


def _gml_value(token: str) -> Any:
    for kind in (int, float):
        try:
            return kind(token)
        except ValueError:
            continue
    return html.unescape(token.strip('"'))


def _gml_records(items: Iterable[tuple[str, Any]], kind: str) -> list[Record]:
    records = [dict(value) for key, value in items if key == kind and isinstance(value, list)]
    for record in records:
        if isinstance(drawing := record.pop("graphics", None), list):
            record.update({key: value for key, value in drawing if key in {"x", "y"} and key not in record})
    return records


def read_gml(request: Request) -> Loaded:
    tree = _gml_tree(request.path, read_text(request.path, request.encoding))
    graphs = [value for key, value in tree if key == "graph" and isinstance(value, list)]
    if len(graphs) != 1:
        raise ObnoxError(f"{request.path} must hold exactly one 'graph [ ... ]'.")
    nodes = [(str(node.pop("id", "")), node) for node in _gml_records(graphs[0], "node")]
    edges = [(str(e.pop("source", "")), str(e.pop("target", "")), e) for e in _gml_records(graphs[0], "edge")]
    table, settings = _table(request.path, nodes, edges), dict(graphs[0])
    labels = typed_ids([str(node.get("label", "")) for _, node in nodes])
    if "" not in labels and len(set(labels)) == len(
        labels
    ):  # NetworkX numbers the nodes and keeps their ids here
        table.vertex_ids = labels
    table.directed, table.coordinate_system = settings.get("directed") == 1, settings.get("crs")
    return Loaded(table)

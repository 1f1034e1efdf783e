"""graph-tool: its graphs and views as input, its Dijkstra and its planarity test."""

import sys
from collections.abc import Hashable, Mapping
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import numpy as np

from obnox._arrays import Floats, Ints
from obnox._errors import ObnoxError
from obnox._graph.digraph import Digraph
from obnox._graph.graph import Graph
from obnox._graph.source import Column, Insertion, Source, changed_since_conversion
from obnox.backends._hooks import hookimpl
from obnox.backends._protocol import Backend


def _function(name: str) -> Any:
    """graph-tool 3 has in ``structure`` what earlier versions have in ``topology``."""
    module = import_module(_home())
    return getattr(module if hasattr(module, name) else import_module("graph_tool.topology"), name)


@cache
def _home() -> str:
    return "graph_tool.structure" if find_spec("graph_tool.structure") else "graph_tool.topology"


def _library_graph(n: int, u: Ints, v: Ints, directed: bool = False) -> Any:
    """A graph whose edge indices are the positions in `u` and `v`."""
    import graph_tool

    graph = graph_tool.Graph(directed=directed)
    graph.add_vertex(n)
    graph.add_edge_list(np.column_stack([u, v]).astype(np.int64))
    return graph


class _Paths:
    """One graph with an apex. Infinite lengths shut the apex off."""

    def __init__(self, graph: Graph | Digraph, sites: Ints) -> None:
        self._n, self._m = graph.n, graph.m
        u, v = np.r_[graph.u, np.full(len(sites), graph.n)], np.r_[graph.v, sites]
        self._apex_graph = _library_graph(graph.n + 1, u, v, isinstance(graph, Digraph))
        self._lengths = self._apex_graph.new_edge_property("double")
        self._lengths.a[: graph.m] = graph.length

    def _search(self, start: int, apex_lengths: Floats | float) -> Floats:
        self._lengths.a[self._m :] = apex_lengths
        found = _function("shortest_distance")(
            self._apex_graph, self._apex_graph.vertex(start), weights=self._lengths
        )
        return np.array(found.a[: self._n])

    def from_sites(self, offsets: Floats) -> Floats:
        return self._search(self._n, offsets)

    def from_vertex(self, vertex: int) -> Floats:
        return self._search(vertex, np.inf)


class _Source(Source):
    """Views hide vertices and edges, and removing an edge leaves a hole, so indices are not positions."""

    results_as_arrays = True

    def __init__(self, graph: Any) -> None:
        self._graph, self.directed = graph, graph.is_directed()
        self._vertices = graph.get_vertices().astype(np.int64)
        edges = graph.get_edges([graph.edge_index])
        self._edges = edges[:, 2].astype(np.int64)
        if (self._edges[1:] < self._edges[:-1]).any():  # positions follow the indices, as `.fa` does
            row = np.full(graph.edge_index_range, -1)
            row[self._edges] = np.arange(len(edges))
            edges = edges.take(row[row >= 0], axis=0)
            self._edges = edges[:, 2].astype(np.int64)
        self.n, self.u, self.v = (
            len(self._vertices),
            edges[:, 0].astype(np.int32),
            edges[:, 1].astype(np.int32),
        )
        if self.n and self._vertices[-1] != self.n - 1:
            position = np.zeros(self._vertices[-1] + 1, np.int32)
            position[self._vertices] = np.arange(self.n)
            self.vertex_ids, self.u, self.v = self._vertices, position[self.u], position[self.v]
        if len(edges) and self._edges[-1] != len(edges) - 1:
            self.edge_ids = self._edges

    def vertex_attributes(self) -> list[str]:
        return list(self._graph.vp.keys())

    def edge_attributes(self) -> list[str]:
        return list(self._graph.ep.keys())

    def _property_map(self, key: Any, kind: str) -> Any:
        import graph_tool

        found = self._graph.properties.get((kind, key)) if isinstance(key, str) else key
        if not isinstance(found, graph_tool.PropertyMap):
            return None
        if found.key_type() != kind:
            raise ObnoxError(f"Expected a property map of the {'vertices' if kind == 'v' else 'edges'}.")
        if (self._graph.num_vertices(), self._graph.num_edges()) != (self.n, len(self.u)):
            raise changed_since_conversion()
        if found.value_type() == "unsigned long":  # the graph's own index has no array
            found = found.copy("int64_t")
        size = found.a is not None and len(found.a)
        wanted = self._vertices if kind == "v" else self._edges
        if size is not False and len(wanted) and size <= wanted[-1]:
            raise ObnoxError("The property map belongs to another, smaller graph. Pass one of this graph's.")
        return found

    def vertex_values(self, key: Any) -> Column | None:
        if (values := self._property_map(key, "v")) is None:
            return None
        if values.a is not None:
            return np.asarray(values.a)[self._vertices]
        return [_plain(values[vertex]) for vertex in self._graph.vertices()]

    def edge_values(self, key: Any) -> Column | None:
        if (values := self._property_map(key, "e")) is None:
            return None
        if values.a is not None:
            return np.asarray(values.a)[self._edges]
        by_index = {self._graph.edge_index[edge]: _plain(values[edge]) for edge in self._graph.edges()}
        return [by_index[index] for index in self._edges.tolist()]

    def edge_record(self, position: int) -> Mapping[str, Any]:
        if (self._graph.num_vertices(), self._graph.num_edges()) != (self.n, len(self.u)):
            raise changed_since_conversion()
        ends = self._vertices[[self.u[position], self.v[position]]].tolist()
        for edge in self._graph.edge(*ends, all_edges=True):
            if self._graph.edge_index[edge] == self._edges[position]:
                return {name: _plain(values[edge]) for name, values in self._graph.ep.items()}
        raise changed_since_conversion()

    def kind_of(self, handle: Any) -> str | None:
        from graph_tool import EdgeBase, VertexBase

        return (
            "vertex" if isinstance(handle, VertexBase) else "edge" if isinstance(handle, EdgeBase) else None
        )

    def vertex_names(self) -> Column | None:
        return self.vertex_values("name")

    def crs(self) -> Any:
        return self._graph.gp["crs"] if "crs" in self._graph.gp else None  # noqa: SIM401

    def plain_id(self, handle: Any) -> Any:
        import graph_tool

        if isinstance(handle, graph_tool.EdgeBase):
            return self._graph.edge_index[handle]
        return int(handle) if isinstance(handle, graph_tool.VertexBase) else handle

    def copy(self, length_name: str, lengths: Floats, insertion: Insertion | None) -> tuple[Any, Hashable]:
        import graph_tool

        # Copying may renumber the edges, so their old indices travel as a property.
        view = graph_tool.GraphView(self._graph)
        view.ep[length_name] = view.new_edge_property("double")
        view.ep[length_name].a[self._edges] = lengths
        view.ep["obnox index"] = view.edge_index.copy("int64_t")
        copy = graph_tool.Graph(view, directed=self.directed)
        old_index = copy.ep["obnox index"]
        del copy.ep["obnox index"]
        if insertion is None:
            return copy, None
        wanted = {int(self._edges[position]) for position, _, _ in insertion.cuts}
        edges = {old_index[edge]: edge for edge in copy.edges() if old_index[edge] in wanted}
        new = copy.add_vertex()
        _assign(copy.vp, new, {"name": insertion.name, **insertion.attributes})
        for position, first, second in insertion.cuts:
            whole = edges[int(self._edges[position])]
            values = {key: values[whole] for key, values in copy.ep.items()}
            _assign(copy.ep, copy.add_edge(self._vertices[self.u[position]], new), {**values, **first})
            _assign(copy.ep, copy.add_edge(new, self._vertices[self.v[position]]), {**values, **second})
        for whole in edges.values():
            copy.remove_edge(whole)
        return copy, int(new)


def _plain(value: Any) -> Any:
    """graph-tool's vectors point into its own memory; a list does not."""
    return list(value) if type(value).__name__.startswith("Vector_") else value


def _assign(properties: Any, item: Any, values: Mapping[str, Any]) -> None:
    for key, value in values.items():
        if key in properties:
            if isinstance(value, float) and "int" in properties[key].value_type():
                # A share of a whole number.
                properties[key] = properties[key].copy("double")
            properties[key][item] = value


class GraphTool(Backend):
    name, library = "graph-tool", "graph_tool"
    install = (
        "apt install python3-graph-tool (then use a venv made by /usr/bin/python3 -m venv "
        "--system-site-packages), or conda install -c conda-forge graph-tool"
    )

    def shortest_paths(self, graph: Graph, sites: Ints) -> _Paths:
        return _Paths(graph, sites)

    def directed_paths(self, graph: Digraph, sites: Ints) -> _Paths:
        return _Paths(graph, sites)

    def planar_embedding(self, graph: Graph) -> Ints | None:
        theirs = _library_graph(graph.n, graph.u, graph.v)
        planar, embedding = _function("is_planar")(theirs, embedding=True)
        if not planar:
            return None
        edges = np.array([edge for vertex in theirs.vertices() for edge in embedding[vertex].a], np.int64)
        tails = np.repeat(np.arange(graph.n), np.diff(graph.adjacency.first_out))
        return (graph.u[edges] + graph.v[edges] - tails).astype(np.int32)

    def source(self, graph: object) -> Source | None:
        graph_tool = sys.modules.get("graph_tool")
        return _Source(graph) if graph_tool is not None and isinstance(graph, graph_tool.Graph) else None


@hookimpl
def obnox_backend() -> Backend:
    return GraphTool()

"""igraph: its graphs as input, and its Dijkstra. It has no planarity test or tree decomposition."""

import sys
from collections.abc import Hashable, Mapping
from itertools import chain
from typing import Any

import numpy as np

from obnox._arrays import Floats, Ints
from obnox._graph.digraph import Digraph
from obnox._graph.graph import Graph
from obnox._graph.source import Column, Insertion, Source, changed_since_conversion
from obnox.backends._hooks import hookimpl
from obnox.backends._protocol import Backend


class _Paths:
    """One graph with an apex. Infinite lengths shut the apex off."""

    def __init__(self, graph: Graph | Digraph, sites: Ints) -> None:
        import igraph

        self._n, self._m = graph.n, graph.m
        u, v = np.r_[graph.u, np.full(len(sites), graph.n)], np.r_[graph.v, sites]
        self._apex_graph = igraph.Graph(graph.n + 1, directed=isinstance(graph, Digraph))
        self._apex_graph.add_edges(zip(u.tolist(), v.tolist(), strict=True))
        self._lengths = graph.length.tolist()
        self._shut = [np.inf] * len(sites)

    def _search(self, start: int, apex_lengths: list[float]) -> Floats:
        self._lengths[self._m :] = apex_lengths
        (row,) = self._apex_graph.distances(start, weights=self._lengths, algorithm="dijkstra")
        return np.fromiter(row, np.float64, self._n)

    def from_sites(self, offsets: Floats) -> Floats:
        return self._search(self._n, offsets.tolist())

    def from_vertex(self, vertex: int) -> Floats:
        return self._search(vertex, self._shut)


class _Source(Source):
    def __init__(self, graph: Any) -> None:
        self._graph, self.n, self.directed = graph, graph.vcount(), graph.is_directed()
        ends = np.fromiter(chain.from_iterable(graph.get_edgelist()), np.int32, 2 * graph.ecount())
        self.u, self.v = ends[::2], ends[1::2]

    def vertex_attributes(self) -> list[str]:
        return self._graph.vs.attributes()

    def edge_attributes(self) -> list[str]:
        return self._graph.es.attributes()

    def _values(self, items: Any, count: int, key: Any) -> Column | None:
        if not isinstance(key, str) or key not in items.attributes():
            return None
        if len(items) != count:
            raise changed_since_conversion()
        return items[key]

    def vertex_values(self, key: Any) -> Column | None:
        return self._values(self._graph.vs, self.n, key)

    def edge_values(self, key: Any) -> Column | None:
        return self._values(self._graph.es, len(self.u), key)

    def edge_record(self, position: int) -> Mapping[str, Any]:
        if self._graph.ecount() != len(self.u):
            raise changed_since_conversion()
        return self._graph.es[position].attributes()

    def kind_of(self, handle: Any) -> str | None:
        import igraph

        return (
            "vertex"
            if isinstance(handle, igraph.Vertex)
            else "edge"
            if isinstance(handle, igraph.Edge)
            else None
        )

    def vertex_names(self) -> Column | None:
        return self.vertex_values("name")

    def crs(self) -> Any:
        return self._graph["crs"] if "crs" in self._graph.attributes() else None

    def plain_id(self, handle: Any) -> Any:
        import igraph

        return handle.index if isinstance(handle, igraph.Vertex | igraph.Edge) else handle

    def copy(self, length_name: str, lengths: Floats, insertion: Insertion | None) -> tuple[Any, Hashable]:
        copy = self._graph.copy()
        copy.es[length_name] = lengths.tolist()
        if insertion is None:
            return copy, None
        named = {"name": insertion.name} if "name" in self.vertex_attributes() else {}
        new = copy.add_vertex(**named, **insertion.attributes).index
        for edge, first, second in insertion.cuts:
            whole = copy.es[edge].attributes()
            copy.add_edge(int(self.u[edge]), new).update_attributes({**whole, **first})
            copy.add_edge(new, int(self.v[edge])).update_attributes({**whole, **second})
        copy.delete_edges([edge for edge, _, _ in insertion.cuts])
        return copy, new


class IGraph(Backend):
    name = library = "igraph"
    install = "pip install igraph"

    def shortest_paths(self, graph: Graph, sites: Ints) -> _Paths:
        return _Paths(graph, sites)

    def directed_paths(self, graph: Digraph, sites: Ints) -> _Paths:
        return _Paths(graph, sites)

    def source(self, graph: object) -> Source | None:
        igraph = sys.modules.get("igraph")
        return _Source(graph) if igraph is not None and isinstance(graph, igraph.Graph) else None


@hookimpl
def obnox_backend() -> Backend:
    return IGraph()

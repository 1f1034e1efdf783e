"""NetworkX: its graphs as input, its Dijkstra, its planarity test and its minimum-degree heuristic."""

import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from obnox._arrays import Floats, Ints
from obnox._graph.digraph import Digraph
from obnox._graph.graph import Graph
from obnox._graph.source import Column, Insertion, Source, changed_since_conversion
from obnox.backends._hooks import hookimpl
from obnox.backends._protocol import Backend, TreeDecomposition


def _bare(graph: Graph) -> Any:
    """A simple graph as NetworkX's, without lengths."""
    import networkx

    bare = networkx.empty_graph(graph.n)
    bare.add_edges_from(zip(graph.u.tolist(), graph.v.tolist(), strict=True))
    return bare


class _Paths:
    """One simple graph with an apex. Only the lengths at the apex change between searches."""

    def __init__(self, graph: Graph | Digraph, sites: Ints) -> None:
        import networkx

        self._n, simple = graph.n, graph if isinstance(graph, Digraph) else graph.simple
        kind = networkx.DiGraph if isinstance(graph, Digraph) else networkx.Graph
        self._apex_graph = networkx.empty_graph(graph.n + 1, kind)
        edges = zip(simple.u.tolist(), simple.v.tolist(), simple.length.tolist(), strict=True)
        self._apex_graph.add_weighted_edges_from(edges)
        self._apex_graph.add_edges_from((graph.n, site) for site in sites.tolist())
        self._apex_edges = list(self._apex_graph.adj[graph.n].values())
        self._shut = False

    def _set_apex_lengths(self, lengths: Iterable[float | None]) -> None:
        for edge, length in zip(self._apex_edges, lengths, strict=True):
            edge["weight"] = length

    def _search(self, start: int) -> Floats:
        import networkx

        found = networkx.single_source_dijkstra_path_length(self._apex_graph, start)
        distance = np.full(self._n + 1, np.inf)
        distance[np.fromiter(found, np.int64, len(found))] = np.fromiter(found.values(), float, len(found))
        return distance[:-1]

    def from_sites(self, offsets: Floats) -> Floats:
        self._set_apex_lengths(offsets.tolist())
        self._shut = False
        return self._search(self._n)

    def from_vertex(self, vertex: int) -> Floats:
        if not self._shut:
            self._set_apex_lengths([None] * len(self._apex_edges))  # None hides an edge
            self._shut = True
        return self._search(vertex)


class _Source(Source):
    def __init__(self, graph: Any) -> None:
        self._graph, self.n, self.directed = graph, len(graph), graph.is_directed()
        self.vertex_ids = list(graph)
        position = {node: i for i, node in enumerate(graph)}
        edges = list(
            iter(graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True))
        )
        self.edge_ids = _EdgeIds(edges)
        self._data = [edge[-1] for edge in edges]
        self.u = np.fromiter([position[edge[0]] for edge in edges], np.int32, len(edges))
        self.v = np.fromiter([position[edge[1]] for edge in edges], np.int32, len(edges))

    def vertex_attributes(self) -> list[str]:
        return list({key: None for _, data in self._graph.nodes(data=True) for key in data})

    def edge_attributes(self) -> list[str]:
        return list({key: None for data in self._data for key in data})

    def vertex_values(self, key: Any) -> Column | None:
        if not isinstance(key, str):
            return None
        column = _column((data for _, data in self._graph.nodes(data=True)), key)
        if column is not None and list(self._graph) != self.vertex_ids:
            raise changed_since_conversion()
        return column

    def edge_values(self, key: Any) -> Column | None:
        return _column(self._data, key) if isinstance(key, str) else None

    def edge_record(self, position: int) -> Mapping[str, Any]:
        return self._data[position]

    def crs(self) -> Any:
        return self._graph.graph.get("crs")

    def copy(self, length_name: str, lengths: Floats, insertion: Insertion | None) -> tuple[Any, Hashable]:
        import networkx

        assert self.edge_ids is not None
        copy = self._graph.copy()
        networkx.set_edge_attributes(
            copy, dict(zip(self.edge_ids, lengths.tolist(), strict=True)), length_name
        )
        if insertion is None:
            return copy, None
        new = insertion.name
        copy.add_node(new, **insertion.attributes)
        for position, first, second in insertion.cuts:
            edge = self.edge_ids[position]
            if edge[0] == edge[1] and not (copy.is_multigraph() or copy.is_directed()):
                copy = networkx.MultiGraph(copy)  # a loop's halves are parallel
                edge = (*edge, 0)
            whole = copy.edges[edge]
            copy.remove_edge(*edge)
            copy.add_edges_from([(edge[0], new, {**whole, **first}), (new, edge[1], {**whole, **second})])
        return copy, new


def _column(records: Iterable[dict[str, Any]], key: str) -> Column | None:
    values = [record.get(key) for record in records]
    return values if any(value is not None for value in values) else None


class _EdgeIds(Sequence[tuple[Any, ...]]):
    """``(u, v)`` or ``(u, v, key)``, cut from the exported edges only when asked for."""

    def __init__(self, edges: list[tuple[Any, ...]]) -> None:
        self._edges = edges

    def __len__(self) -> int:
        return len(self._edges)

    def __getitem__(self, position: Any) -> Any:
        return list(self)[position] if isinstance(position, slice) else self._edges[position][:-1]

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)


class NetworkX(Backend):
    name = library = "networkx"
    install = "pip install networkx"

    def shortest_paths(self, graph: Graph, sites: Ints) -> _Paths:
        return _Paths(graph, sites)

    def directed_paths(self, graph: Digraph, sites: Ints) -> _Paths:
        return _Paths(graph, sites)

    def planar_embedding(self, graph: Graph) -> Ints | None:
        import networkx

        planar, embedding = networkx.check_planarity(_bare(graph))
        if not planar:
            return None
        return np.array([head for x in range(graph.n) for head in embedding.neighbors_cw_order(x)], np.int32)

    def tree_decomposition(self, graph: Graph, max_width: int) -> TreeDecomposition:
        from networkx.algorithms.approximation import treewidth_min_degree

        _, tree = treewidth_min_degree(_bare(graph))
        position = {bag: i for i, bag in enumerate(tree)}
        return TreeDecomposition.from_bags(list(tree), [(position[a], position[b]) for a, b in tree.edges])

    def source(self, graph: object) -> Source | None:
        networkx = sys.modules.get("networkx")
        return _Source(graph) if networkx is not None and isinstance(graph, networkx.Graph) else None


@hookimpl
def obnox_backend() -> Backend:
    return NetworkX()

"""`Network`: a graph converted once, to be solved many times."""

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from obnox._arrays import Floats, Ints
from obnox._errors import ObnoxError, counted, show, warn
from obnox._geo.lines import same_shape
from obnox._geo.shapes import Shapes
from obnox._graph.graph import MAX_SIZE, Graph
from obnox._graph.source import Source, Table
from obnox._network.arcs import opposite_arcs
from obnox._network.columns import check_lengths, column_of, is_blank, numbers, plain, whole_number
from obnox._network.ids import Ids
from obnox.backends._registry import source_of


class Network:
    """An undirected network with edge lengths, validated and laid out for fast searches.

    Make one with `from_arrays`, `from_graph` or `obnox.read`. Its vertices, edges and lengths never
    change, so threads may share it. It pickles, attributes included, without the graph's library.

    Examples
    --------
    >>> import obnox
    >>> obnox.Network.from_arrays([0, 1], [1, 2], [5.0, 7.0])
    <Network of 3 vertices and 2 edges, lengths from 'length'>
    """

    __module__ = "obnox"

    _source: Source
    _graph: Graph
    _length_attribute: str | None
    _length_origin: str  # "attribute", "values" or "unit"
    _arc_of: Ints | None  # each edge's position in the source, if opposite arcs were merged
    _opposite: Ints | None  # each source position's opposite arc, or -1

    def __init__(self) -> None:
        raise TypeError("Make a Network with Network.from_arrays, Network.from_graph or obnox.read.")

    @classmethod
    def from_arrays(cls, u: ArrayLike, v: ArrayLike, length: ArrayLike, n: int | None = None) -> "Network":
        """The network whose edge ``e`` joins ``u[e]`` and ``v[e]``. The arrays are copied.

        Vertices are ``0..n-1``, and `n` defaults to the largest one named plus one.
        """
        tails, heads = _vertex_numbers(u, "u"), _vertex_numbers(v, "v")
        if len(tails) != len(heads):
            raise ObnoxError(
                f"u has {counted(len(tails), 'value')} and v has {len(heads):,}. Give one an edge."
            )
        needed = int(max(tails.max(initial=-1), heads.max(initial=-1))) + 1
        n = needed if n is None else whole_number(n, "n", 0)
        if needed > n:
            first = int(np.argmax((tails >= n) | (heads >= n)))
            vertex = max(tails[first], heads[first])
            raise ObnoxError(f"Edge {first} names vertex {vertex}, but n={n}. Vertices are 0 to n - 1.")
        table = Table(n, tails, heads)
        table.edge_columns = {"length": column_of(table, "edge", length, "length")}
        network = cls._from_source(table, "length", None)
        table.edge_columns = {"length": network.length}  # ours, not the caller's to change
        return network

    @classmethod
    def from_graph(cls, graph: Any, length: Any = None, *, directed: bool | None = None) -> "Network":
        """Convert an igraph, graph-tool or NetworkX graph, or a SciPy sparse matrix.

        Parameters
        ----------
        length
            An edge attribute's name, one value an edge, or a property map. None takes ``length``,
            else ``weight``, else 1 for every edge.
        directed
            A directed graph is read as undirected, with a warning if it has one-way arcs. False
            says that this is intended.

        Notes
        -----
        Edges and lengths are copied. Other attributes are read from `graph` when a call names them.
        """
        check_undirected(directed)
        if isinstance(graph, Network):
            if length is None or (isinstance(length, str) and length == graph.length_attribute):
                return graph
            return cls._from_source(graph._source, length, False)
        source = source_of(graph)
        if source is None:
            raise ObnoxError(
                f"obnox knows no graphs of the type {type(graph).__name__}. Pass an igraph, graph-tool or "
                "NetworkX graph, a SciPy sparse matrix, or a Network from Network.from_arrays or obnox.read."
            )
        return cls._from_source(source, length, directed)

    @classmethod
    def _from_source(cls, source: Source, length: Any, directed: bool | None) -> "Network":
        if max(source.n, len(source.u)) > MAX_SIZE:
            raise ObnoxError(f"The limit is {MAX_SIZE:,} vertices, and as many edges. This network has more.")
        self = object.__new__(cls)
        self._source, self._arc_of, self._opposite = source, None, None
        self._length_attribute, lengths = self._lengths(length)
        self._length_origin = (
            "attribute" if self._length_attribute else "unit" if length is None else "values"
        )
        u, v = source.u, source.v
        if not isinstance(source, Table):  # a plugin's arrays may be the caller's
            u, v = np.array(u, np.int32), np.array(v, np.int32)
        if source.directed:
            opposite = opposite_arcs(u, v, lengths, same_shape(source.edge_values("geometry")))
            if directed is None and (one_way := np.count_nonzero((opposite < 0) & (u != v))):
                warn(
                    f"The network is directed, and {one_way:,} of its {counted(len(u), 'arc')} have no opposite "
                    "of the same length. Every arc is read as two-way. Pass directed=False (--undirected) "
                    "to silence this."
                )
            kept = np.flatnonzero((opposite < 0) | (opposite > np.arange(len(u))))
            self._arc_of, self._opposite, u, v, lengths = kept, opposite, u[kept], v[kept], lengths[kept]
        self._graph = Graph(source.n, u, v, lengths)
        return self

    def _lengths(self, length: Any) -> tuple[str | None, Floats]:
        if length is not None:
            name = length if isinstance(length, str) else None
            column = column_of(self._source, "edge", length, "length")
        else:
            for name in ("length", "weight"):
                if (found := self._source.edge_values(name)) is not None:
                    column = found
                    break
            else:
                return None, np.ones(len(self._source.u))
        what = "length" if name in {None, "length"} else f"length ({name!r})"
        lengths = np.array(numbers(column, what, self._ids.describe_edge))
        check_lengths(lengths, self._ids.describe_edge)
        if name is not None and isinstance(self._source, Table) and self._source.length_shares is not None:
            lengths *= self._source.length_shares
        return name, lengths

    @property
    def n(self) -> int:
        """The number of vertices."""
        return self._graph.n

    @property
    def m(self) -> int:
        """The number of edges. Two opposite arcs count as one."""
        return self._graph.m

    @property
    def vertices(self) -> Sequence[Hashable]:
        """The vertex ids, in the order that "one value a vertex" means."""
        ids = self._ids.vertices
        return ids if isinstance(ids, range) else [plain(vertex) for vertex in ids]

    @property
    def edges(self) -> Sequence[Hashable]:
        """The edge ids. Of two opposite arcs, the first stands for both."""
        ids = self._ids.edges
        if isinstance(ids, range) and self._arc_of is None:
            return ids
        return [self._edge_id(edge) for edge in range(self.m)]

    @property
    def length(self) -> Floats:
        """The lengths of `edges`, read-only."""
        return self._graph.length

    @property
    def length_attribute(self) -> str | None:
        """The attribute that the lengths came from; None if they were given as values or are all 1."""
        return self._length_attribute

    def edge_attributes(self, edge: Any) -> dict[str, Any]:
        """What the graph or file says about one edge, such as its street name."""
        position, _ = self._ids.edge_positions(edge)[0]
        columns = ((name, self._source.edge_values(name)) for name in self._source.edge_attributes())
        return {k: plain(c[position]) for k, c in columns if c is not None and not is_blank(c[position])}

    def __repr__(self) -> str:
        origin = f", lengths from {self.length_attribute!r}" if self.length_attribute else ""
        return f"<Network of {counted(self.n, 'vertex', 'vertices')} and {counted(self.m, 'edge')}{origin}>"

    def __getstate__(self) -> dict[str, Any]:
        kept = ("_graph", "_length_attribute", "_length_origin", "_arc_of", "_opposite")
        return {"_source": Table.copy_of(self._source), **{name: getattr(self, name) for name in kept}}

    # The rest serves the layers above. An "edge" there is a position in `_graph`.

    @cached_property
    def _ids(self) -> Ids:
        return Ids(self._source)

    @cached_property
    def _shapes(self) -> Shapes | None:
        try:
            return Shapes.of(self._source, self._graph, self._arc_of)
        except ObnoxError:  # the graph has changed since, which must not stop a solve that needs no map
            return None

    def _position(self, edge: int) -> int:
        """An edge's position in the source."""
        return edge if self._arc_of is None else int(self._arc_of[edge])

    def _edge_id(self, edge: int) -> Hashable:
        return self._ids.edge_id(self._position(edge))

    def _edges_at(self, positions: Ints) -> Ints:
        """The edges that some positions of the source became."""
        if self._arc_of is None or self._opposite is None:
            return positions
        opposite = self._opposite[positions]
        return np.searchsorted(
            self._arc_of, np.where(opposite < 0, positions, np.minimum(opposite, positions))
        )

    def _find_edge(self, name: Any) -> tuple[int, bool]:
        """The one edge that the caller names, and whether the name runs against it."""
        found = self._ids.edge_positions(name)
        edges = self._edges_at(np.array([position for position, _ in found]))
        if len(set(edges.tolist())) > 1:
            ids = ", ".join(show(self._ids.edge_id(position)) for position, _ in found[:5])
            raise ObnoxError(f"Several edges join {show(name)}. Name one by its id: {ids}.")
        (position, backwards), edge = found[0], int(edges[0])
        return edge, backwards != (position != self._position(edge))


def check_undirected(directed: bool | None) -> None:
    """Refuse a request for directed distances."""
    if directed:
        raise ObnoxError("obnox has no directed distances. Leave `directed` out, or pass directed=False.")


def _vertex_numbers(given: ArrayLike, argument: str) -> Ints:
    try:
        array = np.asarray(given)
    except ValueError:
        array = np.empty((0, 0))
    if array.ndim != 1 or (array.dtype.kind not in "iuf" and len(array)):
        raise ObnoxError(
            f"{argument} must be a flat array of vertex numbers. For other ids, use Network.from_graph or obnox.read."
        )
    if len(array) and not (array.dtype.kind != "f" and array.min() >= 0 and array.max() < MAX_SIZE):
        good = (array >= 0) & (array < MAX_SIZE) & (array == np.floor(array))
        if not good.all():
            first = int(np.argmin(good))
            raise ObnoxError(
                f"{argument}[{first}] is {show(array[first])}. Vertices must be whole numbers from 0 to "
                f"{MAX_SIZE - 1:,}; renumber them, for instance with numpy.unique(..., return_inverse=True)."
            )
    return array.astype(np.int32)

"""What the layers above know of a network: its graph, the caller's ids, and its map."""

import re
from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np

from obnox._arrays import Floats, Ints
from obnox._errors import ObnoxError, counted, show, warn
from obnox._geo.shapes import Shapes
from obnox._graph.graph import MAX_SIZE, Graph
from obnox._graph.source import Source, Table
from obnox._network.arcs import Merging, merged_arcs
from obnox._network.columns import check_lengths, column_of, numbers
from obnox._network.ids import Ids
from obnox._network.units import measured_unit, unit_in_name


class Model:
    """A validated network. An *edge* is one of `graph`, and a *position* is one of the source's edges.

    They differ where several arcs are one street.
    """

    def __init__(self, source: Source, length: Any, directed: bool | None) -> None:
        if max(source.n, len(source.u)) > MAX_SIZE:
            raise ObnoxError(f"The limit is {MAX_SIZE:,} vertices, and as many edges. This network has more.")
        self.source = source
        self.merging: Merging | None = None
        self.length_attribute, lengths = self._lengths(length)
        self.length_origin = "attribute" if self.length_attribute else "unit" if length is None else "values"
        u, v = source.u, source.v
        if not isinstance(source, Table):  # a plugin's arrays may be the caller's
            u, v = np.array(u, np.int32), np.array(v, np.int32)
        if source.directed:
            self.merging = merged_arcs(u, v, lengths, source.edge_values("geometry"))
            kept, alone = self.merging.position, np.bincount(self.merging.edge)[self.merging.edge] == 1
            if directed is None and (one_way := np.count_nonzero(alone & (u != v))):
                warn(
                    f"The network is directed, and {one_way:,} of its {counted(len(u), 'arc')} have no opposite "
                    "of the same length. Every arc is read as two-way. Pass directed=False (--undirected) "
                    "to silence this."
                )
            u, v, lengths = u[kept], v[kept], lengths[kept]
        self.graph = Graph(source.n, u, v, lengths)

    def _lengths(self, length: Any) -> tuple[str | None, Floats]:
        if length is not None:
            name = length if isinstance(length, str) else None
            column = column_of(self.source, "edge", length, "length")
        else:
            for name in ("length", "weight"):
                if (found := self.source.edge_values(name)) is not None:
                    column = found
                    break
            else:
                return None, np.ones(len(self.source.u))
        what = "length" if name in {None, "length"} else f"length ({name!r})"
        lengths = np.array(numbers(column, what, self.ids.describe_edge))
        check_lengths(lengths, self.ids.describe_edge)
        if name is not None and isinstance(self.source, Table) and self.source.length_shares is not None:
            lengths *= self.source.length_shares
        return name, lengths

    def __getstate__(self) -> dict[str, Any]:
        kept = ("graph", "length_attribute", "length_origin", "merging")
        return {"source": Table.copy_of(self.source), **{name: getattr(self, name) for name in kept}}

    @cached_property
    def ids(self) -> Ids:
        return Ids(self.source)

    @cached_property
    def shapes(self) -> Shapes | None:
        """None if the network has no coordinates."""
        try:
            return Shapes.of(self.source, self.graph, self.merging and self.merging.position)
        except ObnoxError:  # the graph has changed since, which must not stop a solve that needs no map
            return None

    @property
    def crs(self) -> str | None:
        return self.shapes.crs if self.shapes else None

    @cached_property
    def unit(self) -> str | None:
        """Of the lengths, if their name tells it or they measure the map."""
        name = self.length_attribute or ""
        may_measure = self.crs is not None and re.search("(?i)len|dist|weight", name)
        return unit_in_name(name) or (measured_unit(self.shapes) if self.shapes and may_measure else None)

    def position(self, edge: Any) -> Any:
        """The position that stands for an edge, or for each of an array of them."""
        return edge if self.merging is None else self.merging.position[edge]

    def edges_at(self, positions: Ints) -> Ints:
        """The edges that some positions became."""
        return positions if self.merging is None else self.merging.edge[positions]

    def runs_against(self, position: Any) -> Any:
        """Whether a position, or each of an array, runs from its edge's ``v`` to its ``u``."""
        return np.zeros_like(position, bool) if self.merging is None else self.merging.backwards[position]

    def edge_id(self, edge: int) -> Hashable:
        return self.ids.edge_id(self.position(edge))

    def end_ids(self, edge: int) -> tuple[Hashable, Hashable]:
        return self.ids.vertex_id(self.graph.u[edge]), self.ids.vertex_id(self.graph.v[edge])

    def find_edge(self, name: Any) -> tuple[int, bool]:
        """The one edge that the caller names, and whether the name runs against it."""
        found = self.ids.edge_positions(name)
        edges = self.edges_at(np.array([position for position, _ in found]))
        if len(set(edges.tolist())) > 1:
            ids = ", ".join(show(self.ids.edge_id(position)) for position, _ in found[:5])
            raise ObnoxError(f"Several edges join {show(name)}. Name one by its id: {ids}.")
        position, backwards = found[0]
        return int(edges[0]), backwards != bool(self.runs_against(position))

"""What the layers above know of a network: its graph, the caller's ids, and its map."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np

from obnox._arrays import Edges, Flags, Floats, Ints
from obnox._errors import ObnoxError, counted, show, warn
from obnox._geo.shapes import Shapes
from obnox._graph.graph import MAX_SIZE, Graph
from obnox._graph.source import Source, Table
from obnox._network.ids import Ids
from obnox._network.lengths import is_distance, lengths_of
from obnox._network.merging import SAME_LENGTH, merging_of
from obnox._network.units import measured_unit, unit_in_name


class Model:
    """A validated network. An *edge* is one of `graph`, and a *position* is one of the source's edges.

    They differ where several arcs or rows are one street, and where roads are closed.
    """

    def __init__(self, source: Source, length: Any, directed: bool | None) -> None:
        if max(source.n, len(source.u)) > MAX_SIZE:
            raise ObnoxError(f"The limit is {MAX_SIZE:,} vertices, and as many edges. This network has more.")
        self.source = source
        lengths, self.length_attribute, self.length_origin = lengths_of(
            source, length, self.ids.describe_edge
        )
        u, v = source.u, source.v
        if not isinstance(source, Table):  # a plugin's arrays may be the caller's
            u, v = np.array(u, np.int32), np.array(v, np.int32)
        edges = Edges.of(u, v, lengths)
        shapes = Shapes.of(source, edges.u, edges.v)
        self.merging = merging_of(source, edges, shapes)
        kept = None if self.merging is None else self.merging.position
        self.graph = Graph(source.n, *(edges if kept is None else edges.take(kept)))
        self.graph.adjacency  # noqa: B018 (made now, so that threads and timings do not)
        self.shapes = shapes and shapes.take(self.graph, kept)
        """None if the network has no coordinates."""
        if source.directed and directed is None and (one_way := np.count_nonzero(self.one_way)):
            if source.facts.two_way is None:
                found = f"The network is directed, and {one_way:,} of its {counted(len(u), 'arc')} have no opposite"
                found += (
                    " of the same length. Every street is read as two-way, with the shorter of its lengths."
                )
            else:
                found = f"{one_way:,} of the {counted(len(u), 'edge')} are one-way, and are read as two-way."
            warn(f"{found} Pass directed=False (--undirected) to silence this.")

    def __getstate__(self) -> dict[str, Any]:
        kept = {
            name: getattr(self, name) for name in ("graph", "length_attribute", "length_origin", "merging")
        }
        return {
            "source": Table.copy_of(self.source),
            "shapes": self.shapes and self.shapes.take(self.graph, None),
            **kept,
        }

    @property
    def own_lengths(self) -> Floats:
        """Of each position, where that of its edge is the least of several."""
        return self.graph.length if self.merging is None else self.merging.length

    @property
    def one_way(self) -> Flags:
        """The positions that cannot be travelled backwards, or not in the same length."""
        source, own = self.source, self.own_lengths
        edge, against = (find(np.arange(len(own))) for find in (self.edges_at, self.runs_against))
        is_arc = np.full(len(own), source.directed) if source.facts.two_way is None else ~source.facts.two_way
        shortest = np.full((self.graph.m + 1, 2), np.inf)  # each way; the last row takes the closed roads
        np.minimum.at(shortest, (edge, against.astype(int)), own)
        np.minimum.at(shortest, (edge[~is_arc], 1 - against[~is_arc]), own[~is_arc])
        differs = ~np.isclose(shortest[:, 0], shortest[:, 1], rtol=SAME_LENGTH, atol=0)
        return differs[edge] & is_arc & (edge >= 0) & (source.u != source.v)

    @cached_property
    def ids(self) -> Ids:
        return Ids(self.source)

    @property
    def crs(self) -> str | None:
        return self.shapes.crs if self.shapes else None

    @cached_property
    def unit(self) -> str | None:
        """Of the lengths, if their name tells it or they measure the map."""
        name = self.length_attribute or ""
        may_measure = self.crs is not None and (name == "weight" or is_distance(name))
        known = self.source.facts.units.get(name) or unit_in_name(name)
        return known or (measured_unit(self.shapes, name) if self.shapes and may_measure else None)

    def position(self, edge: Any) -> Any:
        """The position that stands for an edge, or for each of an array of them."""
        return edge if self.merging is None else self.merging.position[edge]

    def edges_at(self, positions: Ints) -> Ints:
        """The edges that some positions became; -1 for a closed road."""
        return positions if self.merging is None else self.merging.edge[positions]

    def runs_against(self, position: Any) -> Any:
        """Whether a position, or each of an array, runs from its edge's ``v`` to its ``u``."""
        return np.zeros_like(position, bool) if self.merging is None else self.merging.backwards[position]

    def edge_id(self, edge: int) -> Hashable:
        return self.ids.edge_id(self.position(edge))

    def end_ids(self, edge: int) -> tuple[Hashable, Hashable]:
        return self.ids.vertex_id(self.graph.u[edge]), self.ids.vertex_id(self.graph.v[edge])

    def find_position(self, name: Any) -> tuple[int, bool]:
        """A position of the one edge that the caller names, and whether the name runs against that edge."""
        found = [
            (at, turned) for at, turned in self.ids.edge_positions(name) if self.own_lengths[at] < np.inf
        ]
        if not found:
            raise ObnoxError(f"The edge {show(name)} is closed: its length is inf.")
        if len(set(self.edges_at(np.array([position for position, _ in found])).tolist())) > 1:
            ids = ", ".join(show(self.ids.edge_id(position)) for position, _ in found[:5])
            raise ObnoxError(f"Several edges join {show(name)}. Name one by its id: {ids}.")
        position, backwards = found[0]
        return position, backwards != bool(self.runs_against(position))

    def find_edge(self, name: Any) -> int:
        """The one edge that the caller names."""
        return int(self.edges_at(np.array([self.find_position(name)[0]]))[0])


def check_undirected(directed: bool | None) -> None:
    """Refuse a request for directed distances."""
    if directed:
        raise ObnoxError("obnox has no directed distances. Leave `directed` out, or pass directed=False.")

"""From sites and stretches anywhere on the edges to a `Problem`, which has only vertices and whole edges."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from obnox._arrays import Edges, Floats, Ints, least_of_each, ranges
from obnox._costs.along import structures
from obnox._costs.cost import Settings
from obnox._costs.sites import Sites, lightest
from obnox._errors import ObnoxError
from obnox._graph.stretches import Stretches
from obnox._graph.subdivision import Subdivision, nearer_ends
from obnox._methods.problem import Problem
from obnox._network.model import Model
from obnox.backends._registry import services

_RANGE = 1e290  # costs and radii must stay this far from overflow and underflow


class Held(NamedTuple):
    """The stretches at distance 0 from the sites that are not vertices, in no order, with each one's site."""

    stretches: Stretches
    site: Ints


class Layout:
    """The problem of finding the best point of some stretches, and how it lies in the caller's network."""

    def __init__(
        self, model: Model, sites: Sites, held: Held, stretches: Stretches | None, settings: Settings
    ) -> None:
        whole, self._sites = model.graph, sites
        cuts = held.stretches if stretches is None else held.stretches.followed_by(stretches)
        self.subdivision = Subdivision(whole, np.r_[cuts.edge, cuts.edge], np.r_[cuts.start, cuts.end])
        graph, vertices, weights = self.subdivision.graph, sites.vertices, sites.vertex_weights

        self._entries = self._entry_sites = self._held_pieces = held.site[:0]
        if len(held.site):
            parts, piece, of = self.subdivision.pieces(held.stretches)
            ends = self.subdivision.places(parts)
            self._entries, self._entry_sites = np.r_[ends.u, ends.v], np.tile(held.site[of], 2)
            self._held_pieces = np.unique(piece[parts.start < parts.end])
            vertices, weights = lightest(
                np.r_[vertices, self._entries], np.r_[weights, sites.weights[self._entry_sites]]
            )
        _check_range(whole.total_length, weights)

        self.stretches: Stretches | None = None
        """One a place; None if the places are just the network's edges."""
        places = whole.edges
        if stretches is not None or graph is not whole or len(self._held_pieces):
            self.stretches, piece, _ = self.subdivision.pieces(stretches or Stretches.whole(whole))
            u, v, length = self.subdivision.places(self.stretches)
            flat = self.is_held(piece) & (length > 0)  # costs 0 throughout, so its first point will do
            places = Edges.of(u, np.where(flat, u, v), np.where(flat, 0, length))

        self.problem = Problem(
            graph,
            vertices,
            weights,
            places,
            services(settings.backend),
            settings.seed,
            memory=settings.memory,
        )
        self.problem.describe_vertex = lambda x: model.ids.describe_vertex(x) if x < whole.n else "a site"
        if graph is not whole and (settings.decomposition is not None or settings.embedding is not None):
            raise ObnoxError(
                "A decomposition or embedding of your own cannot be used when edges are cut by sites, "
                "polygons or earlier alternatives. Leave it out, and the backend supplies one."
            )
        if settings.decomposition is not None:
            self.problem.decomposition = structures.decomposition_of(model, settings.decomposition)
        if settings.embedding is not None:
            self.problem.embedding = structures.embedding_of(model, settings.embedding)

    def is_held(self, pieces: Ints) -> Ints:
        """Whether each of some edges of the problem's graph lies wholly in a site."""
        return np.isin(pieces, self._held_pieces)

    @cached_property
    def _by_entry(self) -> tuple[Ints, Ints]:
        order = np.argsort(self._entries)
        return self._entries[order], self._entry_sites[order]

    def binding(self, vertices: Ints, distances: Floats, limit: float) -> tuple[Ints, Floats, Ints]:
        """The sites at some vertices that cost at most `limit`, each with its distance and nearest vertex."""
        own = self._sites.vertices
        site, at = _matches(own, vertices.astype(own.dtype))
        if len(self._entries):
            entries, entry_sites = self._by_entry
            entry, also = _matches(entries, vertices.astype(entries.dtype))
            site, at = np.r_[site, entry_sites[entry]], np.r_[at, also]
        nearest = least_of_each(site, distances[at])
        binds = nearest[self._sites.weights[site[nearest]] * distances[at[nearest]] <= limit]
        return site[binds], distances[at[binds]], vertices[at[binds]]

    def distances_from(self, edge: int, offset: float) -> Floats:
        """From a point of the network to each vertex of the problem's graph: one search by the backend."""
        graph = self.problem.graph
        (piece,), (before,), (after,) = self.subdivision.pieces_at(np.array([edge]), np.array([offset]))
        if self.is_held(piece) and before > 0 < after:
            before = after = 0.0  # only the cost 0 and the sites that hold the point matter then
        ends = nearer_ends(graph.u[piece], before, graph.v[piece], after)
        paths = self.problem.services.shortest_paths(graph, np.array(list(ends), np.int32))
        return np.asarray(paths.from_sites(np.array(list(ends.values()))), np.float64)


def _matches(ordered: Ints, wanted: Ints) -> tuple[Ints, Ints]:
    """The pairs of positions at which a sorted array and another hold the same value."""
    first = np.searchsorted(ordered, wanted, "left")
    return ranges(first, np.searchsorted(ordered, wanted, "right") - first)


def _check_range(total_length: float, weights: Floats) -> None:
    light, heavy = float(weights.min()), float(weights.max())
    extent = total_length or 1.0
    products = extent, heavy, 1 / light, extent * heavy / light, 1 / light / extent, extent * heavy
    if not max(products) < _RANGE:
        raise ObnoxError(
            f"Lengths that sum to {total_length:g} and weights from {light:g} to {heavy:g} give costs beyond "
            "floating point. Use units nearer to 1, and inf for a vertex that is not a site."
        )

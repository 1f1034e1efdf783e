"""The arguments that all questions share, validated in one place and turned into a `Problem`."""

import os
from dataclasses import dataclass
from typing import Any, TypedDict

import numpy as np

from obnox._api import candidates as constraints
from obnox._api import sites as site_arguments
from obnox._api import structures
from obnox._arrays import Floats
from obnox._errors import ObnoxError, counted
from obnox._graph.stretches import Stretches, Subdivision, nearer_ends
from obnox._io.formats import read, read_frame
from obnox._methods import METHODS
from obnox._methods.problem import Problem, default_memory
from obnox._network.columns import amount, one_of, whole_number
from obnox._network.network import Network
from obnox.backends._registry import services

_RANGE = 1e290  # costs and radii must stay this far from overflow and underflow


class Options(TypedDict, total=False):
    """The keyword arguments of `obnox.center`, which the other questions take too."""

    site_weight: Any
    length: Any
    method: str
    backend: str
    unreachable: str
    seed: int
    directed: bool | None
    candidates: Any
    within: Any
    avoid: Any
    at: str
    decomposition: Any
    embedding: Any
    memory_limit: float | None


def as_network(graph: Any, length: Any = None, directed: bool | None = None) -> Network:
    """The argument `graph` as a Network."""
    if isinstance(graph, str | os.PathLike):
        return read(graph, length=length, directed=directed)
    if hasattr(graph, "geom_type") and hasattr(graph, "columns"):
        return read_frame(graph, length)
    return Network.from_graph(graph, length, directed=directed)


@dataclass
class Layout:
    """A `Problem`, and how its vertices and places lie in the caller's network."""

    problem: Problem
    subdivision: Subdivision
    stretches: Stretches | None
    """One a place; None if the places are just the network's edges."""


class Instance:
    """One call's network, sites and constraints."""

    def __init__(self, graph: Any, sites: Any, options: Options) -> None:
        for unknown in options.keys() - Options.__annotations__.keys():
            hint = (
                " Use length= for edges and site_weight= for sites." if unknown.startswith("weight") else ""
            )
            raise TypeError(f"There is no argument {unknown!r}.{hint}")
        self.options = options
        self.method = one_of(options.get("method", "auto"), "method", METHODS)
        self.backend = services(options.get("backend", "auto")).backend.name
        self.unreachable = one_of(options.get("unreachable", "raise"), "unreachable", ("raise", "ignore"))
        self._seed = whole_number(options.get("seed", 0), "seed", 0)
        limit = options.get("memory_limit")
        self._memory = default_memory() if limit is None else amount(limit, "memory_limit")
        for argument, prefix in (("decomposition", "treewidth"), ("embedding", "planar")):
            if options.get(argument) is not None and not self.method.startswith(prefix):
                raise ObnoxError(
                    f"method={self.method!r} has no use for {argument}=. Pass method={prefix!r}."
                )

        self.network = as_network(graph, options.get("length"), options.get("directed"))
        self.sites = site_arguments.resolve(self.network, sites, options.get("site_weight"))
        self.stretches = constraints.eligible(
            self.network,
            options.get("candidates"),
            options.get("within"),
            options.get("avoid"),
            options.get("at", "edges"),
        )
        self.ignored = 0

    def reached(self, stretches: Stretches | None) -> Stretches | None:
        """Those of some stretches that a site reaches. None stands for all edges, in and out."""
        graph = self.network._graph
        if graph.m == 0:
            raise ObnoxError("The network has no edges, so there is nowhere to put a center.")
        if graph.component_count == 1:
            return stretches
        has_site = np.zeros(graph.component_count, bool)
        has_site[graph.component[self.sites.vertices]] = True
        has_site[graph.component[graph.u[self.sites.edges]]] = True
        edges = np.arange(graph.m) if stretches is None else stretches.edge
        reached = has_site[graph.component[graph.u[edges]]]
        if reached.all():
            return stretches
        lost = np.unique(edges[~reached])
        first = self.network._ids.describe_edge(self.network._position(lost[0]))
        if not reached.any():
            raise ObnoxError(
                f"No site reaches any edge where the center may lie, such as {first}. "
                "Put a site in that part of the network, or connect it."
            )
        if self.unreachable == "raise":
            fragments = counted(len(np.unique(graph.component[graph.u[lost]])), "fragment")
            raise ObnoxError(
                f"No site reaches {len(lost):,} of the {counted(graph.m, 'edge')}, in {fragments} cut off from "
                f"every site; the first is {first}. The cost there would be infinite. Pass "
                "unreachable='ignore' (--unreachable ignore) to solve the rest, or connect the fragments."
            )
        self.ignored = len(lost)
        return (Stretches.whole(graph) if stretches is None else stretches).take(reached)

    def layout(self, stretches: Stretches | None) -> Layout:
        """The problem of finding the best point of some stretches, all of which a site reaches."""
        whole, sites = self.network._graph, self.sites
        edges, offsets = sites.edges, sites.offsets
        if stretches is not None:
            edges = np.r_[edges, stretches.edge, stretches.edge]
            offsets = np.r_[offsets, stretches.start, stretches.end]
        subdivision = Subdivision(whole, edges, offsets)
        graph, places = subdivision.graph, whole.edges
        if stretches is not None or graph is not whole:
            places, stretches = subdivision.places(Stretches.whole(whole) if stretches is None else stretches)
        vertices, weights = sites.vertices, sites.vertex_weights
        if len(sites.edges):
            on_edges = subdivision.vertices_at(sites.edges, sites.offsets)
            vertices, weights = site_arguments.lightest(
                np.r_[vertices, on_edges], np.r_[weights, sites.point_weights]
            )
        _check_range(whole.total_length, weights)

        problem = Problem(
            graph, vertices, weights, places, services(self.backend), self._seed, memory=self._memory
        )
        decomposition, embedding = self.options.get("decomposition"), self.options.get("embedding")
        if graph is not whole and (decomposition is not None or embedding is not None):
            raise ObnoxError(
                "A decomposition or embedding of your own cannot be used when edges are cut by sites, "
                "polygons or earlier alternatives. Leave it out, and the backend supplies one."
            )
        if decomposition is not None:
            problem.decomposition = structures.decomposition_of(self.network, decomposition)
        if embedding is not None:
            problem.embedding = structures.embedding_of(self.network, embedding)
        problem.describe_vertex = lambda x: self.network._ids.describe_vertex(x) if x < whole.n else "a site"
        return Layout(problem, subdivision, stretches)

    def distances_from(self, subdivision: Subdivision, edge: int, offset: float) -> Floats:
        """From a point of the network to each vertex of a subdivision of it."""
        (piece,), (before,), (after,) = subdivision.pieces_at(np.array([edge]), np.array([offset]))
        ends = nearer_ends(subdivision.graph.u[piece], before, subdivision.graph.v[piece], after)
        paths = services(self.backend).shortest_paths(subdivision.graph, np.array(list(ends), np.int32))
        return np.asarray(paths.from_sites(np.array(list(ends.values()))), np.float64)


def _check_range(total_length: float, weights: Floats) -> None:
    light, heavy = float(weights.min()), float(weights.max())
    extent = total_length or 1.0
    products = extent, heavy, 1 / light, extent * heavy / light, 1 / light / extent, extent * heavy
    if not max(products) < _RANGE:
        raise ObnoxError(
            f"Lengths that sum to {total_length:g} and weights from {light:g} to {heavy:g} give costs beyond "
            "floating point. Use units nearer to 1, and inf for a vertex that is not a site."
        )

"""The arguments that all questions share, validated in one place."""

import os
from copy import deepcopy
from typing import Any, TypedDict

import numpy as np

from obnox._api import candidates as constraints
from obnox._api import sites as site_arguments
from obnox._costs.along.cost import Along
from obnox._costs.cost import Cost, Optimum, Settings, Spot
from obnox._errors import ObnoxError
from obnox._graph.stretches import Stretches
from obnox._io.formats import read, read_frame
from obnox._methods import METHODS
from obnox._methods.problem import default_memory
from obnox._network.columns import amount, one_of, whole_number
from obnox._network.model import Model
from obnox._network.network import Network, model_of
from obnox._results import Center, Nearest
from obnox.backends._registry import services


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


def as_model(graph: Any, length: Any = None, directed: bool | None = None) -> Model:
    """The argument `graph`, in any of its forms."""
    if isinstance(graph, str | os.PathLike):
        return model_of(read(graph, length=length, directed=directed))
    if hasattr(graph, "geom_type") and hasattr(graph, "columns"):
        return model_of(read_frame(graph, length))
    return model_of(Network.from_graph(graph, length, directed=directed))


def _settings(options: Options) -> Settings:
    for unknown in options.keys() - Options.__annotations__.keys():
        hint = " Use length= for edges and site_weight= for sites." if unknown.startswith("weight") else ""
        raise TypeError(f"There is no argument {unknown!r}.{hint}")
    method, limit = one_of(options.get("method", "auto"), "method", METHODS), options.get("memory_limit")
    for argument, prefix in (("decomposition", "treewidth"), ("embedding", "planar")):
        if options.get(argument) is not None and not method.startswith(prefix):
            raise ObnoxError(f"method={method!r} has no use for {argument}=. Pass method={prefix!r}.")
    return Settings(
        method=method,
        backend=services(options.get("backend", "auto")).backend.name,
        unreachable=one_of(options.get("unreachable", "raise"), "unreachable", ("raise", "ignore")),
        seed=whole_number(options.get("seed", 0), "seed", 0),
        memory=default_memory() if limit is None else amount(limit, "memory_limit"),
        decomposition=options.get("decomposition"),
        embedding=options.get("embedding"),
    )


class Instance:
    """One call's network, the cost over it, and where the center may lie."""

    def __init__(self, graph: Any, sites: Any, options: Options) -> None:
        self.settings = _settings(options)
        self.model = as_model(graph, options.get("length"), options.get("directed"))
        self.sites = site_arguments.resolve(self.model, sites, options.get("site_weight"))
        self.cost: Cost = Along(self.model, self.sites, self.settings)
        self.stretches = constraints.eligible(
            self.model,
            options.get("candidates"),
            options.get("within"),
            options.get("avoid"),
            options.get("at", "edges"),
        )

    def open_stretches(self) -> Stretches | None:
        """Where the center may lie and the cost is finite; None for everywhere."""
        if self.model.graph.m == 0:
            raise ObnoxError("The network has no edges, so there is nowhere to put a center.")
        return self.cost.finite_on(self.stretches)

    def centers(self, optimum: Optimum, method: str | None = None) -> list[Center]:
        """The best points in the caller's terms."""
        model, spots = self.model, optimum.spots
        places: list[Any] = [None] * len(spots)
        if model.shapes:
            xy = model.shapes.points(np.array([s.edge for s in spots]), np.array([s.offset for s in spots]))
            places = [(x, y) if np.isfinite(x + y) else None for x, y in xy.tolist()]
        stats = {"lengths": model.length_origin, "rounds": 0, **optimum.stats}
        return [
            self._center(spot, place, method or self.settings.method, deepcopy(stats))
            for spot, place in zip(spots, places, strict=True)
        ]

    def _center(
        self, spot: Spot, place: tuple[float, float] | None, method: str, stats: dict[str, Any]
    ) -> Center:
        model, (u, v) = self.model, self.model.end_ids(spot.edge)
        nearest = (
            Nearest(self.sites.label(model, site), float(self.sites.weights[site]), distance)
            for site, distance in zip(spot.sites.tolist(), spot.distances.tolist(), strict=True)
        )
        return Center(
            value=spot.value,
            edge=model.edge_id(spot.edge),
            u=u,
            v=v,
            offset=spot.offset,
            vertex=u if spot.offset == 0 else v if spot.offset == model.graph.length[spot.edge] else None,
            nearest=tuple(sorted(nearest, key=lambda near: near.distance)),
            method=method,
            backend=self.settings.backend,
            length_attribute=model.length_attribute,
            coordinates=place,
            crs=model.crs,
            stats=stats,
        )

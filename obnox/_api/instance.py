"""The arguments that all questions share, validated in one place."""

import os
from copy import deepcopy
from dataclasses import replace
from typing import Any, TypedDict

import numpy as np

from obnox._api.candidates import Plots, allowed, snappable
from obnox._api.layers import credit_for
from obnox._api.network import Network, model_of
from obnox._api.points import has_its_lengths
from obnox._api.reading import read
from obnox._api.rules import Zones, narrowed
from obnox._api.sites import resolve
from obnox._costs.along.cost import Along
from obnox._costs.cost import Cost, Optimum, Settings, Spot
from obnox._costs.straight.cost import Straight
from obnox._errors import ObnoxError
from obnox._graph.stretches import Stretches
from obnox._methods import METHODS
from obnox._methods.problem import default_memory
from obnox._network.attributes import attributes_of, street_name
from obnox._network.columns import amount, one_of, whole_number
from obnox._network.model import Model
from obnox._results.points import Center, Nearest
from obnox._results.region import Region, extent_of
from obnox.backends._registry import services

_COUNTS = ("passes", "searches", "rounds", "ignored_edges")  # in every result's stats
DISTANCES: dict[str, type[Cost]] = {"network": Along, "straight": Straight}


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
    distance: str
    setback: Any
    snap_to: Any


def as_model(graph: Any, length: Any = None, directed: bool | None = None) -> Model:
    """The argument `graph`, in any of its forms."""
    if isinstance(graph, str | os.PathLike):
        return model_of(read(graph, length=length, directed=directed))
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


def with_its_lengths(graph: Any, result: Center | Region, options: Options) -> Options:
    """The options, with the lengths that a result was found with unless they or a Network have others."""
    if options.get("length") is not None or isinstance(graph, Network):
        return options
    if isinstance(result, Region):
        name, origin = extent_of(result).model.length_attribute, extent_of(result).model.length_origin
    else:
        name, origin = result.length_attribute, result.stats.get("lengths", "attribute")
    if origin == "values":
        raise ObnoxError("The result was found with lengths given as values. Pass them again as length=.")
    return {**options, "length": 1 if origin == "unit" else name}


def _check_lengths(model: Model, result: Center | Region) -> None:
    if isinstance(result, Region):
        theirs = extent_of(result).model
        name, same = theirs.length_attribute, np.array_equal(theirs.graph.length, model.graph.length)
    else:
        name, same = result.length_attribute, has_its_lengths(model, result)
    if not same:
        advice = f"length={name!r}" if name else "the same lengths"
        raise ObnoxError(f"The result was found with other lengths than this network has. Pass {advice}.")


class Instance:
    """One call's network, the cost over it, and where the center may lie.

    If the call is `about` an earlier result, that supplies the lengths and the kind of distance.
    """

    def __init__(self, graph: Any, sites: Any, options: Options, about: Any = None) -> None:
        if isinstance(about, Center | Region):
            options = {"distance": about.distance, **with_its_lengths(graph, about, options)}
        self.settings = _settings(options)
        self.distance = one_of(options.get("distance", "network"), "distance", DISTANCES)
        directed = options.get("directed")
        if self.distance == "straight" and not directed:
            directed = False  # one-way streets make no difference, so there is nothing to warn of
        self.model = as_model(graph, options.get("length"), directed)
        if isinstance(about, Center | Region):
            _check_lengths(self.model, about)
        snap_to = options.get("snap_to")
        if snap_to is not None or self.distance != "straight":
            self.settings = replace(self.settings, snap_to=snappable(self.model, snap_to))
        self.sites = resolve(self.model, sites, options.get("site_weight"))
        self.cost = DISTANCES[self.distance](self.model, self.sites, self.settings)
        self.credit = credit_for(
            self.model,
            self.sites,
            [options.get(name) for name in ("candidates", "within", "avoid", "setback")],
        )
        self._plots: Plots | None = None
        self.zones = Zones({}, [])
        self.stretches = self._eligible(options)
        self.cost.check(has_plots=self._plots is not None)

    def _eligible(self, options: Options) -> Stretches | None:
        """The stretches that meet every constraint; None if there is no constraint."""
        at, graph = one_of(options.get("at", "edges"), "at", ("edges", "vertices")), self.model.graph
        candidates, *rules = (options.get(name) for name in ("candidates", "within", "avoid", "setback"))
        if graph.m == 0 or (candidates is None and all(rule is None for rule in rules) and at == "edges"):
            return None
        stretches = Stretches.whole(graph)
        if candidates is not None:
            stretches, self._plots = allowed(self.model, candidates, options.get("snap_to"), at)
        stretches = narrowed(self.model, stretches, self.zones, *rules)
        stretches = stretches.vertices(graph) if at == "vertices" else stretches
        if len(stretches.edge) == 0:
            what = "vertex" if at == "vertices" else "edge"
            raise ObnoxError(
                f"No part of the network meets all the constraints: they leave no {what}. Widen them."
            )
        return stretches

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
        stats = {
            "suppliers": {},
            "lengths": model.length_origin,
            **dict.fromkeys(_COUNTS, 0),
            **optimum.stats,
        }
        return [
            self._center(spot, place, method or self.settings.method, deepcopy(stats))
            for spot, place in zip(spots, places, strict=True)
        ]

    def _center(
        self, spot: Spot, place: tuple[float, float] | None, method: str, stats: dict[str, Any]
    ) -> Center:
        model, (u, v) = self.model, self.model.end_ids(spot.edge)
        attributes = attributes_of(model, spot.edge)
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
            distance=self.distance,
            unit=self.cost.unit,
            edge_length=float(model.graph.length[spot.edge]),
            street=street_name(attributes),
            attributes=attributes,
            credit=self.credit,
            candidate=self._plots and self._plots.label_at(model, spot.edge, spot.offset),
        )

"""What disks cover (Lemmas 2 and 3), what they leave, and whose gets where first."""

import math
from collections.abc import Hashable
from typing import Any, Unpack

import numpy as np

from obnox._api.instance import DISTANCES, Instance, Options, model_for
from obnox._api.vertex_values import vertex_column
from obnox._arrays import Floats
from obnox._costs.along.cost import Along
from obnox._errors import ObnoxError, show
from obnox._graph.digraph import Digraph, streets_of
from obnox._graph.stretches import Stretches
from obnox._graph.structure import reached_from
from obnox._methods.disks import Disks
from obnox._network.columns import amount, one_of, plain
from obnox._network.model import Model
from obnox._results.areas import ServiceAreas
from obnox._results.region import Extent, Region
from obnox._search.lines import DISTANCE, MARGIN, SPEED, Lines, no_lines, roots
from obnox.backends._registry import services


def coverage(
    graph: Any,
    radii: Any,
    *,
    length: Any = None,
    backend: str = "auto",
    directed: bool | None = None,
    distance: str = "network",
) -> Floats | dict[Hashable, float]:
    """For each vertex, how far the disks reach beyond it: the largest ``radius - distance``.

    Parameters
    ----------
    radii
        A mapping from vertex to radius, one value a vertex, an attribute's name or a property map.
        A vertex with no value, or with -inf, has no disk; that is not the same as radius 0.
    distance
        ``from-sites`` grows the disks along one-way streets, and ``to-sites`` against them.

    Returns
    -------
    array or dict
        A dict for NetworkX graphs and files with named vertices, else an array in vertex order.
        It is negative outside the disks, and -inf where no path leads to one.

    Examples
    --------
    >>> import obnox
    >>> path = obnox.Network.from_arrays([0, 1], [1, 2], [2.0, 10.0])
    >>> obnox.coverage(path, {0: 5}).tolist()
    [5.0, 3.0, -7.0]
    """
    model, _, lines = _lines(graph, radii, length, backend, directed, distance)
    values = lines[:, SPEED] - lines[:, DISTANCE]
    if model.source.vertex_ids is None or model.source.results_as_arrays:
        return values
    return dict(zip(map(plain, model.ids.vertices), values.tolist(), strict=True))


def covers(
    graph: Any,
    radii: Any,
    *,
    length: Any = None,
    backend: str = "auto",
    directed: bool | None = None,
    distance: str = "network",
) -> bool:
    """Whether closed disks cover every edge, allowing 1e-12 relative for rounding. See `coverage`.

    Examples
    --------
    >>> import obnox
    >>> road = obnox.Network.from_arrays([0], [1], [9.0])
    >>> obnox.covers(road, [4, 5]), obnox.covers(road, [4, 4.9])
    (True, False)
    """
    model, arcs, lines = _lines(graph, radii, length, backend, directed, distance)
    places = model.graph.edges if arcs is None else streets_of(arcs)
    return not (roots(lines, places) > 1 + MARGIN).any()  # a disk of radius 0 on a length of 0 gives NaN


def _lines(
    given: Any, radii: Any, length: Any, backend: str, directed: bool | None, distance: str
) -> tuple[Model, Digraph | None, Lines]:
    """The lines at time 1, when a disk's radius is its speed."""
    kind = DISTANCES[one_of(distance, "distance", DISTANCES)]
    if not issubclass(kind, Along):
        raise ObnoxError(
            f"Disks grow along the network, so distance={distance!r} has no meaning here. Use region."
        )
    model, supplier = model_for(distance, given, length, directed), services(backend)
    arcs = kind.arcs_of(model)
    graph = arcs or model.graph
    radius = vertex_column(model, radii, "radii", "radius", -math.inf)
    if not (good := (radius >= 0) | (radius == -math.inf)).all():
        first = int(good.argmin())
        raise ObnoxError(
            f"The radius of {model.ids.describe_vertex(first)} is {show(radius[first])}. "
            "A radius cannot be negative or NaN; for no disk, give None or -inf."
        )
    sites, lines = np.flatnonzero(np.isfinite(radius)).astype(np.int32), no_lines(graph.n)
    if len(sites):
        lines = Disks(graph, sites, radius[sites], supplier.shortest_paths(graph, sites)).at(1.0)
    if (endless := radius == math.inf).any():
        lines[reached_from(graph.adjacency, np.flatnonzero(endless))] = 0, math.inf
    return model, arcs, lines


def region(graph: Any, sites: Any = None, *, at_least: float, **options: Unpack[Options]) -> Region:
    """Find every stretch of network whose cost is at least `at_least`. One covering pass.

    With weights of 1 these are the stretches at least that far from every site: along the network, or
    with ``distance="straight"`` as the crow flies. The other arguments are those of `center`.

    Examples
    --------
    >>> import obnox
    >>> road = obnox.Network.from_arrays([0], [1], [10.0])
    >>> found = obnox.region(road, [0, 1], at_least=3)
    >>> list(found), found.length
    ([Stretch(edge=0, u=0, v=1, start=3.0, end=7.0)], 4.0)
    """
    time = amount(at_least, "at_least")
    instance = Instance(graph, sites, options)
    _check_no_method(instance, "region is one covering pass")
    cost, finite = instance.cost, instance.open_stretches()
    unreached = Stretches.none()
    if finite is not None and finite is not instance.stretches:
        eligible = instance.stretches or Stretches.whole(instance.model.graph)
        unreached = eligible.without(finite, instance.model.graph)
    extent = Extent(instance.model, cost.at_least(time, finite), unreached)
    return Region(extent, time, instance.distance, cost.unit, cost.peaks, instance.credit)


def service_areas(graph: Any, sites: Any = None, **options: Unpack[Options]) -> ServiceAreas:
    """Find the streets on which each site is the cheapest, with their length and their worst cost.

    The arguments are those of `center`. Rules choose the streets, so ``within=region`` tells who serves a
    `Region`. Where sites tie along a stretch, one of them gets it.

    Examples
    --------
    >>> import obnox
    >>> road = obnox.Network.from_arrays([0], [1], [10.0])
    >>> print(obnox.service_areas(road, [0, 1], site_delay={0: 4}))
    0: cost up to 7, on 3
    1: cost up to 7, on 7
    """
    instance = Instance(graph, sites, options)
    _check_no_method(instance, "service_areas is one search")
    served = instance.cost.served(instance.open_stretches())
    return ServiceAreas(instance.cost, served, instance.distance, instance.credit)


def _check_no_method(instance: Instance, reason: str) -> None:
    if (method := instance.settings.method) != "auto":
        raise ObnoxError(f"{reason} and has no method {method!r}. Leave it out.")

"""Disks of given radii: what they cover (Lemmas 2 and 3), and what they leave."""

import math
from collections.abc import Hashable
from typing import Any, Unpack

import numpy as np

from obnox._api.instance import Instance, Options, as_model
from obnox._api.vertex_values import vertex_column
from obnox._arrays import Floats
from obnox._errors import ObnoxError, show
from obnox._graph.stretches import Stretches
from obnox._methods.disks import Disks
from obnox._network.columns import amount, plain
from obnox._network.model import Model
from obnox._results.region import Extent, Region
from obnox._search.lines import DISTANCE, MARGIN, SPEED, Lines, no_lines
from obnox.backends._registry import services


def coverage(
    graph: Any, radii: Any, *, length: Any = None, backend: str = "auto", directed: bool | None = None
) -> Floats | dict[Hashable, float]:
    """For each vertex, how far the disks reach beyond it: the largest ``radius - distance``.

    Parameters
    ----------
    radii
        A mapping from vertex to radius, one value a vertex, an attribute's name or a property map.
        A vertex with no value, or with -inf, has no disk; that is not the same as radius 0.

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
    model = as_model(graph, length, directed)
    lines = _lines(model, radii, backend)
    values = lines[:, SPEED] - lines[:, DISTANCE]
    if model.source.vertex_ids is None or model.source.results_as_arrays:
        return values
    return dict(zip(map(plain, model.ids.vertices), values.tolist(), strict=True))


def covers(
    graph: Any, radii: Any, *, length: Any = None, backend: str = "auto", directed: bool | None = None
) -> bool:
    """Whether closed disks cover every edge, allowing 1e-12 relative for rounding. See `coverage`.

    Examples
    --------
    >>> import obnox
    >>> road = obnox.Network.from_arrays([0], [1], [9.0])
    >>> obnox.covers(road, [4, 5]), obnox.covers(road, [4, 4.9])
    (True, False)
    """
    model = as_model(graph, length, directed)
    distance, radius = _lines(model, radii, backend).T
    u, v, lengths = model.graph.edges
    return bool((lengths + distance[u] + distance[v] <= (radius[u] + radius[v]) * (1 + MARGIN)).all())


def _lines(model: Model, radii: Any, backend: str) -> Lines:
    """The lines at time 1, when a disk's radius is its speed."""
    graph, supplier = model.graph, services(backend)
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
        lines[np.isin(graph.component, graph.component[endless])] = 0, math.inf
    return lines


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
    if (method := instance.settings.method) != "auto":
        raise ObnoxError(f"region is one covering pass and has no method {method!r}. Leave it out.")
    cost, finite = instance.cost, instance.open_stretches()
    unreached = Stretches.none()
    if finite is not None and finite is not instance.stretches:
        eligible = instance.stretches or Stretches.whole(instance.model.graph)
        unreached = eligible.take(~np.isin(eligible.edge, finite.edge))
    extent = Extent(instance.model, cost.at_least(time, finite), unreached)
    return Region(extent, time, instance.distance, cost.unit, cost.peaks, instance.credit)

"""The cost of a point, and the proof that a center is one."""

import math
from numbers import Real
from typing import Any, Unpack

import numpy as np

from obnox._api.instance import Instance, Options
from obnox._api.points import is_point, locate, location_of
from obnox._costs.cost import TOLERANCE
from obnox._errors import ObnoxError, show
from obnox._graph.stretches import Stretches
from obnox._network.model import Model
from obnox._results import Center


def cost(graph: Any, point: Any, sites: Any = None, **options: Unpack[Options]) -> float:
    """The least ``weight * distance`` from the sites to a vertex, a `Point` or a `Center`.

    The other arguments are those of `center`. Where no site reaches, the cost is an error, or inf with
    ``unreachable="ignore"``.

    Examples
    --------
    >>> import obnox
    >>> road = obnox.Network.from_arrays([0], [1], [9.0])
    >>> obnox.cost(road, obnox.Point(0, 2.0), {0: 0.5, 1: 1.0})
    1.0
    """
    instance = Instance(graph, sites, options)
    value = instance.cost.at(location_of(instance.model, point))
    if value == math.inf and instance.settings.unreachable == "raise":
        raise ObnoxError(f"No site reaches {show(point)}. Pass unreachable='ignore' to get inf for its cost.")
    return value


def verify(graph: Any, center: Any, sites: Any = None, **options: Unpack[Options]) -> bool:
    """Prove from scratch that a `Center`, `Point` or vertex is optimal, to 1e-9 relative.

    One search gives the point's cost, which must be the Center's value, and one covering pass shows
    that no point costs more. Pass the sites and constraints that `center` was given.

    Examples
    --------
    >>> import obnox
    >>> road = obnox.Network.from_arrays([0], [1], [9.0])
    >>> obnox.verify(road, obnox.center(road)), obnox.verify(road, obnox.Point(0, 4.0))
    (True, False)
    """
    instance = Instance(graph, sites, options)
    stretches = instance.open_stretches()
    if not _lies_on(instance.model, stretches, center):
        return False
    value = instance.cost.at(location_of(instance.model, center))
    if value == math.inf or not math.isclose(getattr(center, "value", value), value, rel_tol=TOLERANCE):
        return False
    return not instance.cost.exceeds(value * (1 + TOLERANCE), stretches)


def _lies_on(model: Model, stretches: Stretches | None, point: Any) -> bool:
    """Whether a point is eligible, and a Center's fields agree with each other."""
    graph = model.graph
    if is_point(point):
        edge, _ = model.find_edge(point.edge)
        length = graph.length[edge]
        if isinstance(point.offset, Real) and not 0 <= float(point.offset) <= length * (1 + TOLERANCE):
            return False
        _, offset = locate(model, point)
        ends = graph.u[edge], graph.v[edge]
        vertices = [end for end, at in zip(ends, (0, length), strict=True) if offset == at]
        if isinstance(point, Center):
            named = [model.ids.find_vertex(end) for end in (point.u, point.v)]
            if tuple(named) != ends or (
                point.vertex is not None and model.ids.find_vertex(point.vertex) not in vertices
            ):
                return False
    else:
        edge, offset, length, vertices = -1, 0.0, 0.0, [model.ids.vertex(point)]
    if stretches is None:
        return True
    slack = TOLERANCE * length
    along = (stretches.edge == edge) & (stretches.start - slack <= offset) & (offset <= stretches.end + slack)
    at_u = (stretches.start == 0) & np.isin(graph.u[stretches.edge], vertices)
    at_v = (stretches.end == graph.length[stretches.edge]) & np.isin(graph.v[stretches.edge], vertices)
    return bool((along | at_u | at_v).any())

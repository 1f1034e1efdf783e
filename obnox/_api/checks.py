"""The cost of a point and the sites that set it, and the proof that a center is one."""

import math
from numbers import Real
from typing import Any, Unpack

from obnox._api.answers import nearest_of
from obnox._api.candidates import snappable
from obnox._api.instance import Instance, Options, with_its_lengths
from obnox._api.plan_checks import plan_holds
from obnox._api.points import is_point, locate, offset_range
from obnox._api.sites import resolve
from obnox._costs.cost import TOLERANCE, Binding, Location
from obnox._costs.placing import place
from obnox._errors import ObnoxError, show
from obnox._geo.figures import is_geometry
from obnox._graph.stretches import Stretches
from obnox._results.plan import Plan
from obnox._results.points import Center, Nearest


def cost(graph: Any, point: Any, sites: Any = None, **options: Unpack[Options]) -> float:
    """The least ``weight * (delay + distance)`` from the sites to a vertex, a `Point`, a `Center` or a shapely point.

    A shapely point moves to the nearest edge first. The other arguments are those of `center`; a Center
    brings its own `length` and `distance`. Where no site reaches, the cost is an error, or inf with
    ``unreachable="ignore"``.

    Examples
    --------
    >>> import obnox
    >>> road = obnox.Network.from_arrays([0], [1], [9.0])
    >>> obnox.cost(road, obnox.Point(0, 2.0), {0: 0.5, 1: 1.0})
    1.0
    """
    return _asked_at(graph, point, sites, options)[1]


def nearest(graph: Any, point: Any, sites: Any = None, **options: Unpack[Options]) -> tuple[Nearest, ...]:
    """The site that serves a point, or all that tie for it. The arguments are those of `cost`.

    Examples
    --------
    >>> import obnox
    >>> road = obnox.Network.from_arrays([0], [1], [9.0])
    >>> obnox.nearest(road, obnox.Point(0, 4.0), [0, 1], site_delay={0: 3})
    (Nearest(site=1, weight=1.0, distance=5.0),)
    """
    instance, _, binding = _asked_at(graph, point, sites, options)
    return nearest_of(instance.cost, binding, 1)[0]


def _asked_at(graph: Any, point: Any, sites: Any, options: Options) -> tuple[Instance, float, Binding]:
    if isinstance(point, Center):
        options = {"distance": point.distance, **with_its_lengths(graph, point, options)}
    instance = Instance(graph, sites, options)
    value, binding = instance.cost.at(_location(instance, point, options.get("snap_to")))
    if value == math.inf and instance.settings.unreachable == "raise":
        raise ObnoxError(f"No site reaches {show(point)}. Pass unreachable='ignore' to get inf for its cost.")
    return instance, value, binding


def _location(instance: Instance, given: Any, snap_to: Any) -> Location:
    model = instance.model
    if not is_geometry(given):
        return instance.location(given) if is_point(given) else int(model.ids.vertex_positions([given])[0])
    found = resolve(model, given, noun="point")
    if len(found) != 1 or found.drawn[0].geom_type != "Point":
        raise ObnoxError(f"A cost is that of one point, not of {show(given)}.")
    placed = place(model, found.drawn, found.crs, found.drawn_labels, snappable(model, snap_to), "point")
    edge, offset = int(placed.stretches.edge[0]), float(placed.stretches.start[0])
    if instance.cost.is_limit(edge, offset):
        # A place on the map means the junction, whichever street it found.
        return int((model.graph.u if offset == 0 else model.graph.v)[edge])
    return edge, offset


def verify(
    graph: Any, center: Any, sites: Any = None, *, locations: Any = None, **options: Unpack[Options]
) -> bool:
    """Prove from scratch that a `Center`, `Point` or vertex is optimal, to 1e-9 relative.

    One search gives the point's cost, which must be the Center's value, and one covering pass shows
    that no point costs more. Pass the sites and constraints that `center` was given; a Center brings
    its own `length` and `distance`.

    Of a `Plan` it checks that the points are allowed, by the rules and any `locations`, and that they have the
    plan's value. It does not repeat the proof of the bound, and logs a line that says so.

    Examples
    --------
    >>> import obnox
    >>> road = obnox.Network.from_arrays([0], [1], [9.0])
    >>> obnox.verify(road, obnox.center(road)), obnox.verify(road, obnox.Point(0, 4.0))
    (True, False)
    """
    if isinstance(center, Plan):
        return plan_holds(graph, center, sites, locations, options)
    if locations is not None:
        raise ObnoxError("Only a Plan has locations. For a center, pass candidates=.")
    instance = Instance(graph, sites, options, about=center)
    stretches = instance.open_stretches()
    if not _lies_on(instance, stretches, center):
        return False
    value, _ = instance.cost.at(_location(instance, center, options.get("snap_to")))
    if value == math.inf or not math.isclose(getattr(center, "value", value), value, rel_tol=TOLERANCE):
        return False
    return not instance.cost.exceeds(value * (1 + TOLERANCE), stretches)


def _lies_on(instance: Instance, stretches: Stretches | None, point: Any) -> bool:
    """Whether a point is eligible, and a Center's fields agree with each other."""
    model, graph = instance.model, instance.model.graph
    if not is_point(point):
        return stretches is None or bool(stretches.ending_at(graph, model.ids.vertex(point)).any())
    edge, own = model.find_edge(point.edge), offset_range(model, point)
    length = graph.length[edge]
    if isinstance(point.offset, Real) and not 0 <= float(point.offset) <= own * (1 + TOLERANCE):
        return False
    _, offset = locate(model, point)
    if isinstance(point, Center):
        ends = graph.u[edge], graph.v[edge]
        vertices = [end for end, at in zip(ends, (0, length), strict=True) if offset == at]
        if tuple(model.ids.find_vertex(end) for end in (point.u, point.v)) != ends:
            return False
        if point.vertex is not None and model.ids.find_vertex(point.vertex) not in vertices:
            return False
    if (
        stretches is not None
        and getattr(point, "vertex", None) is None
        and instance.cost.is_limit(edge, offset)
    ):
        stretches = stretches.take(stretches.edge == edge)
    return stretches is None or bool(stretches.holding(graph, edge, offset, TOLERANCE).any())

"""Points of a network, as callers name them."""

from typing import Any

from obnox._costs.cost import Location
from obnox._errors import ObnoxError, show
from obnox._network.columns import amount
from obnox._network.model import Model
from obnox._results import Center, Point

_OVERSHOOT = 1e-9  # opposite arcs may differ by this much, and offsets be measured on either


def locate(model: Model, point: Point | Center) -> tuple[int, float]:
    """The edge of the model that a point lies on, and its offset from that edge's ``u``."""
    edge, backwards = model.find_edge(point.edge)
    length = float(model.graph.length[edge])
    offset = amount(point.offset, f"The offset on edge {show(point.edge)}")
    if offset > length * (1 + _OVERSHOOT):
        raise ObnoxError(
            f"The offset {offset!r} is beyond the end of edge {show(point.edge)}, whose length is {length!r}."
        )
    offset = min(offset, length)
    return edge, length - offset if backwards else offset


def is_point(given: Any) -> bool:
    """Whether something names a point of an edge rather than a vertex."""
    return isinstance(given, Point | Center)


def location_of(model: Model, given: Any) -> Location:
    """Of a point or a vertex."""
    return locate(model, given) if is_point(given) else model.ids.vertex(given)

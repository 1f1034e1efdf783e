"""Points of a network, as callers name them."""

import math
from typing import Any

from obnox._errors import ObnoxError, show
from obnox._network.columns import amount
from obnox._network.model import Model
from obnox._results.points import Center, Point

_OVERSHOOT = 1e-9  # opposite arcs may differ by this much, and offsets be measured on either


def locate(model: Model, point: Point | Center) -> tuple[int, float]:
    """The edge of the model that a point lies on, and its offset from that edge's ``u``."""
    edge, backwards = model.find_edge(point.edge)
    length = float(model.graph.length[edge])
    offset = amount(point.offset, f"The offset on edge {show(point.edge)}")
    if isinstance(point, Center) and point.edge_length and not has_its_lengths(model, point):
        offset = offset / point.edge_length * length  # the same place, in these lengths
    if offset > length * (1 + _OVERSHOOT):
        raise ObnoxError(
            f"The offset {offset!r} is beyond the end of edge {show(point.edge)}, whose length is {length!r}."
        )
    offset = min(offset, length)
    return edge, length - offset if backwards else offset


def is_point(given: Any) -> bool:
    """Whether something names a point of an edge rather than a vertex."""
    return isinstance(given, Point | Center)


def has_its_lengths(model: Model, center: Center) -> bool:
    """Whether a network has the lengths that a Center was found with, as far as can be told."""
    if center.length_attribute == model.length_attribute and "values" not in (
        model.length_origin,
        center.stats.get("lengths"),
    ):
        return True
    length = model.graph.length[model.find_edge(center.edge)[0]]
    return center.edge_length is None or math.isclose(center.edge_length, length, rel_tol=_OVERSHOOT)

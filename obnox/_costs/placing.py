"""Where on the network a drawn site or plot lies: on the streets that it touches, or at the nearest point."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from obnox._arrays import Floats, Ints
from obnox._errors import ObnoxError, counted, figure, require, show, warn
from obnox._geo import snapping
from obnox._geo.figures import POINT, Geometries
from obnox._geo.meeting import touched
from obnox._geo.shapes import needed
from obnox._graph.stretches import Stretches
from obnox._network.model import Model

_FAR_METRES = 250.0
_FAR_EDGES = 3.0  # without a known unit, "far" is this many typical edges
_FRAGMENT = 0.05  # of the edges: a smaller component is cut off from the network rather than a part of it


class Placed(NamedTuple):
    """The stretches that some geometries hold, in no order, and how far each had to move."""

    stretches: Stretches
    owner: Ints
    moved: Floats
    unit: str

    def summary(self, labels: Sequence[Any]) -> dict[str, Any]:
        """For ``stats["snapping"]``."""
        return {
            "sites": len(labels),
            "median": float(np.median(self.moved)),
            "largest": float(self.moved.max()),
            "farthest": labels[int(self.moved.argmax())],
            "unit": self.unit,
        }


def place(
    model: Model,
    drawn: Geometries,
    crs: str | None,
    labels: Sequence[Any],
    edges: Ints | None,
    noun: str = "site",
) -> Placed:
    """Put geometries on some edges, or on any, and warn of those that may have gone astray."""
    if model.graph.m == 0:
        raise ObnoxError(f"The network has no edges, so there is nowhere to put a {noun} by its coordinates.")
    shapely = require("shapely", "geo", f"Placing {noun}s by coordinates")
    shapes = needed(model.shapes, f"Placing {noun}s by coordinates")
    held, owner = Stretches.none(), np.flatnonzero(shapely.get_type_id(drawn) != POINT)
    if len(owner):
        held, of = touched(shapes.courses, drawn[owner])
        allowed = np.ones(len(of), bool) if edges is None else np.isin(held.edge, edges)
        held, owner = held.take(allowed), owner[of[allowed]]
    loose, moved = np.flatnonzero(np.bincount(owner, minlength=len(drawn)) == 0), np.zeros(len(drawn))
    plane = shapes.plane(crs)
    edge, offset, moved[loose] = snapping.snap(plane, drawn[loose], edges)
    placed = Placed(
        held.followed_by(Stretches(edge, offset, offset)),
        np.r_[owner, loose],
        moved,
        plane.unit or "map units",
    )
    limit = (
        _FAR_METRES if plane.unit else _FAR_EDGES * np.median(shapely.length(plane.courses.drawn.geometries))
    )
    _warn_of_far(placed, labels, float(limit), noun)
    _warn_of_fragments(model, placed, labels, noun)
    return placed


def _warn_of_far(placed: Placed, labels: Sequence[Any], limit: float, noun: str) -> None:
    if far := np.count_nonzero(placed.moved > limit):
        worst = int(placed.moved.argmax())
        warn(
            f"{counted(far, noun)} moved more than {figure(limit)} {placed.unit} to reach the network; "
            f"the farthest, {show(labels[worst])}, by {figure(placed.moved[worst])}. Check the "
            "coordinates, their order and their system."
        )


def _warn_of_fragments(model: Model, placed: Placed, labels: Sequence[Any], noun: str) -> None:
    graph = model.graph
    if graph.component_count > 1:
        component = graph.component[graph.u]
        connected = np.bincount(component)[component[placed.stretches.edge]] >= _FRAGMENT * graph.m
        if len(astray := np.flatnonzero(np.bincount(placed.owner, connected) == 0)):
            warn(
                f"{counted(len(astray), noun)} snapped to a fragment that is cut off from the rest of the "
                f"network, where it has no effect; the first is {show(labels[astray[0]])}. Connect or "
                "remove the fragment."
            )

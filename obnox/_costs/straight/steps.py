"""A straight step of a street, as the kernels see it."""

from typing import NamedTuple

from obnox._arrays import Floats
from obnox._geo.tree import Probe
from obnox._jit import inline

ROUNDING = 1e-15  # a few units in the last place


class Step(NamedTuple):
    """It runs from ``(x, y)`` by ``(dx, dy)``, while the offset runs from `start` by `span`."""

    x: float
    y: float
    dx: float
    dy: float
    start: float
    span: float


@inline
def step_at(xy: Floats, offset: Floats, i: int) -> Step:
    """The step from point `i` of some courses to the next."""
    x, y = xy[i, 0], xy[i, 1]
    return Step(x, y, xy[i + 1, 0] - x, xy[i + 1, 1] - y, offset[i], offset[i + 1] - offset[i])


@inline
def probe(step: Step, offset: float) -> Probe:
    """The point of a step at an offset."""
    share = (offset - step.start) / step.span if step.span > 0 else 0.0
    return Probe(step.x, step.y, share * step.dx, share * step.dy)

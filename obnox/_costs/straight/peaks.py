"""The largest cost on a straight piece of street that lies in no polygon.

Each side's cost is convex along the piece, so between two points it is at most the larger of its values
there. Take the cheapest side at each of two points. If one of them keeps the part between below the best
cost so far, that part is done. If not, their costs cross, and the crossing is the next point to look at.
"""

import numpy as np

from obnox._arrays import Floats
from obnox._costs.straight.steps import ROUNDING, Step, probe, step_at
from obnox._geo.courses import Courses, Pieces
from obnox._geo.tree import WEIGHT, Tree, cheapest, cost_of
from obnox._jit import helper, kernel, signed
from obnox._search.lines import MARGIN


def peaks_of(tree: Tree, courses: Courses, pieces: Pieces, share: float = 0.0) -> tuple[Floats, Floats]:
    """The largest cost on each piece, and its offset. Those below `share` of the largest may come out too low."""
    peak, at = np.empty((2, len(pieces.step)))
    _climb(tree, courses.lines.xy, courses.offset, pieces, share, peak, at)
    return peak, at


@kernel
def _climb(
    tree: Tree, xy: Floats, offset: Floats, pieces: Pieces, share: float, peak: Floats, at: Floats
) -> None:
    top, left = 0.0, signed(0)
    for piece in range(len(pieces.step)):
        step, low, end = step_at(xy, offset, pieces.step[piece]), pieces.start[piece], pieces.end[piece]
        left, at_low = cheapest(tree, probe(step, low), left)
        best, where, high, right = at_low, low, end, left
        while low < end:
            right, at_high = cheapest(tree, probe(step, high), right)
            if at_high > best * (1 + MARGIN):
                best, where = at_high, high
            bound = min(_at_most(tree, left, step, high), _at_most(tree, right, step, low))
            if bound <= max(best, share * top) * (1 + 2 * MARGIN) or not low < (low + high) / 2 < high:
                low, left, high = high, right, end
            else:
                high = _crossing(tree, step, left, right, low, high)
        peak[piece], at[piece], top = best, where, max(top, best)


@helper
def _at_most(tree: Tree, side: int, step: Step, offset: float) -> float:
    """A side's cost, less what rounding may have added. A fence on the street itself has only that."""
    size = abs(step.dx) + abs(step.dy) + abs(tree.side[side, 0] - step.x) + abs(tree.side[side, 1] - step.y)
    return cost_of(tree, side, probe(step, offset)) - ROUNDING * size * tree.side[side, WEIGHT]


@helper
def _crossing(tree: Tree, step: Step, left: int, right: int, start: float, end: float) -> float:
    """An offset strictly between two others, next to which `right` takes over from `left`."""
    low, high = start, end
    while low < (low + high) / 2 < high:
        middle = (low + high) / 2
        at = probe(step, middle)
        through_left, through_right = cost_of(tree, left, at), cost_of(tree, right, at)
        if through_left == through_right:
            return middle
        low, high = (middle, high) if through_left < through_right else (low, middle)
    return low if low > start else high

"""Which site is the cheapest along straight pieces of street.

Weights and delays make the borders between sites curves of high degree, so they are not solved for. A walk
strides as far as no other site can catch up, and halves any stride at whose ends the sites differ. Where sites
nearly tie it keeps a least stride, and can miss a site that is the cheapest for less than that.
"""

from typing import NamedTuple

import numpy as np

from obnox._arrays import Floats, Ints
from obnox._costs.straight.steps import probe, step_at
from obnox._geo.courses import Courses, Pieces
from obnox._geo.tree import WEIGHT, Probe, Tree, cheapest, cost_of, least_cost, least_lag, sides_in
from obnox._jit import helper, kernel, signed

_LEAST_STRIDE = 1 / 1024  # of a piece


class Owners(NamedTuple):
    of_side: Ints
    of_piece: Ints
    """The cheapest site that each piece lies in."""
    ceiling: Floats
    """What that site costs there; inf if there is none."""


class _Found(NamedTuple):
    piece: Ints
    start: Floats
    site: Ints


def shares_of(tree: Tree, courses: Courses, pieces: Pieces, owners: Owners) -> tuple[Pieces, Ints]:
    """The pieces, none of which crosses an outline, cut where the cheapest site changes; and that site."""
    room, count = len(pieces.step) + 16, -1
    while count < 0:
        room *= 4
        found = _Found(np.empty(room, np.int64), np.empty(room), np.empty(room, np.int64))
        count = _walk(tree, courses.lines.xy, courses.offset, pieces, owners, found)
    piece, start, site = found.piece[:count], found.start[:count], found.site[:count]
    end = np.where(np.diff(piece, append=-1) != 0, pieces.end[piece], np.roll(start, -1))
    return Pieces(pieces.step[piece], start, end, pieces.stretch[piece]), site


@helper
def _serving(tree: Tree, owners: Owners, piece: int, at: Probe, guess: int) -> tuple[int, int]:
    """The cheapest side, and the cheapest site. Of equal sides, `guess` stays."""
    side, cost = cheapest(tree, at, guess)
    return side, owners.of_piece[piece] if owners.ceiling[piece] <= cost else owners.of_side[side]


@helper
def _lead(tree: Tree, owners: Owners, piece: int, at: Probe, own: int, most: float) -> float:
    """How far one can go from a point, up to `most`, before the site that `_serving` gives may be another.

    A cost changes by at most its weight times the way. A heavier side catches up no sooner than a light one.
    """
    cost, weight, site = cost_of(tree, own, at), tree.side[own, WEIGHT], owners.of_side[own]
    if owners.ceiling[piece] <= cost:
        cost, weight, site = owners.ceiling[piece], 0.0, owners.of_piece[piece]
    elif owners.of_piece[piece] != site:
        most = min(most, (owners.ceiling[piece] - cost) / weight)
    tree.stack[0], size = 1, 1
    while size:
        size -= 1
        node = tree.stack[size]
        least, lightest = least_cost(tree, node, at), tree.box[node, WEIGHT]
        if min((least - cost) / (lightest + weight), (least - least_lag(tree, node)) / lightest) < most:
            first, end = sides_in(tree, node)
            if first < 0:
                tree.stack[size], tree.stack[size + 1] = 2 * node, 2 * node + 1
                size += 2
            else:
                for side in range(first, end):
                    if owners.of_side[side] != site:
                        most = min(
                            most, (cost_of(tree, side, at) - cost) / (tree.side[side, WEIGHT] + weight)
                        )
    return most


@kernel
def _walk(tree: Tree, xy: Floats, offset: Floats, pieces: Pieces, owners: Owners, found: _Found) -> int:
    """Returns how many shares it listed, or -1 for want of room."""
    count, left = 0, signed(0)
    for piece in range(len(pieces.step)):
        step, low, end = step_at(xy, offset, pieces.step[piece]), pieces.start[piece], pieces.end[piece]
        size, least = np.sqrt(step.dx * step.dx + step.dy * step.dy), _LEAST_STRIDE * (end - low)
        left, site = _serving(tree, owners, piece, probe(step, low), left)
        is_new = True
        while is_new or low < end:
            if is_new:
                if count == len(found.piece):
                    return -1
                found.piece[count], found.start[count], found.site[count] = piece, low, site
                count += 1
            high = low + max(
                _lead(tree, owners, piece, probe(step, low), left, size) / size * step.span, least
            )
            high = high if low < high < end else end
            right, other = _serving(tree, owners, piece, probe(step, high), left)
            while other != site and low < (low + high) / 2 < high:
                middle = (low + high) / 2
                side, there = _serving(tree, owners, piece, probe(step, middle), left)
                if there == site:
                    low, left = middle, side
                else:
                    high, right, other = middle, side, there
            is_new = other != site and high < end
            low, left, site = high, right, other
    return count

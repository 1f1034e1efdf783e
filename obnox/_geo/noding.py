"""Where the lines of a layer meet: at equal points, and wherever a small gap was surely not meant.

A line's end joins whatever lies within the tolerance. A bend does so only where its line goes on along
the other, so lines that merely cross stay apart. Nothing joins across a difference in height.
"""

from typing import NamedTuple

import numpy as np

from obnox._arrays import Edges, Flags, Floats, Ints, least_of_each
from obnox._geo.crs import is_geographic
from obnox._geo.ground import RADIUS, conventional, is_astride, unbroken
from obnox._geo.pairing import pairs_within
from obnox._geo.plane import Projection
from obnox._geo.polylines import Polylines, nearest_on_steps
from obnox._geo.tree import tree_of_steps
from obnox._graph.structure import components_of

STOREY = 2.0  # metres: surveyed heights of one junction differ by less, and nothing passes under so little
SUSPECT = 1.0  # metres: a dead end so near to another line is reported


class Noded(NamedTuple):
    """Lines whose points coincide exactly where they meet."""

    lines: Polylines
    place: Ints
    """A number for each point, shared by those that are one. They go from west to east."""
    joins: Floats
    """Rows of x, y and the gap that was closed."""
    levels: Floats
    """Rows of x, y and the difference in height where lines would otherwise have met."""
    misses: int
    """How many dead ends remain within `SUSPECT` of another line."""


class _Contacts(NamedTuple):
    """Points that lie near steps."""

    point: Ints
    step: Ints
    share: Floats
    gap: Floats
    allowed: Floats

    def take(self, chosen: Ints | Flags) -> "_Contacts":
        return _Contacts(*(column[chosen] for column in self))


def noded(lines: Polylines, height: Floats, crs: str | None, tolerance: float, metre: float = 1.0) -> Noded:
    """`height` is in metres, or NaN. Without a system, `tolerance` is in map units, and a `metre` is a guess."""
    place, levels = _places(lines.xy, height, is_geographic(crs))
    is_end = np.zeros(len(place), bool)
    is_end[lines.first[:-1]] = is_end[lines.first[1:] - 1] = True
    projection = Projection(lines.xy, crs)
    flat = Polylines(projection.project(lines.xy), lines.first)
    found = _contacts(flat, place, is_end, projection, tolerance, max(tolerance, SUSPECT * metre))

    below, above = height[found.step], height[found.step + 1]
    rise = abs(height[found.point] - (below + found.share * (above - below)))
    meant = (found.gap <= found.allowed) & (tolerance > 0)
    meant &= is_end[found.point] | _runs_along(flat, found, is_end, tolerance)
    levels = np.r_[levels, np.column_stack([lines.xy[found.point], rise])[meant & (rise > STOREY)]]
    joins = found.take(meant & ~(rise > STOREY))

    mended, final, moved = _joined(lines, flat, place, is_end, joins, tolerance, is_geographic(crs))
    near = found.point[is_end[found.point] & ~(rise > STOREY) & (found.gap <= SUSPECT * metre)]
    misses = np.count_nonzero(np.bincount(final)[np.unique(moved[place[near]])] == 1)
    once = least_of_each(moved[place[joins.point]], -joins.gap)
    return Noded(
        mended, final, np.column_stack([lines.xy[joins.point], joins.gap])[once], levels, int(misses)
    )


def _places(xy: Floats, height: Floats, geographic: bool) -> tuple[Ints, Floats]:
    """Numbers for equal points at like heights, and where heights part them."""
    east = np.where(geographic & (xy[:, 0] == -180), 180, xy[:, 0])
    place = _numbered(east, xy[:, 1])
    if np.isnan(height).all():
        return place, np.empty((0, 3))
    # Unknown heights join the lowest.
    order = np.lexsort((np.where(np.isnan(height), -np.inf, height), place))
    rise, same = np.diff(height[order]), np.diff(place[order]) == 0
    place[order] = np.cumsum(np.r_[0, ~same | (rise > STOREY)])
    return place, np.column_stack([xy[order[1:]], rise])[same & (rise > STOREY)]


def _numbered(x: Floats, y: Floats) -> Ints:
    """The rank of each point among the distinct ones. Sorting by x alone is much faster, and settles most."""
    order = np.argsort(x)
    x, y = x[order], y[order]
    column = np.cumsum(np.r_[True, x[1:] != x[:-1]])
    is_mixed = np.zeros(column[-1] + 1, bool)
    is_mixed[column[1:][(x[1:] == x[:-1]) & (y[1:] != y[:-1])]] = True
    mixed = np.flatnonzero(is_mixed[column])
    settled = mixed[np.argsort(x[mixed] + 1j * y[mixed])]
    order[mixed], y[mixed] = order[settled], y[settled]
    rank = np.empty(len(order), np.int64)
    rank[order] = np.cumsum(np.r_[False, (x[1:] != x[:-1]) | (y[1:] != y[:-1])])
    return rank


def _contacts(
    flat: Polylines, place: Ints, is_end: Flags, projection: Projection, tolerance: float, reach: float
) -> _Contacts:
    """For each point, the nearest step of each line near it that it is not a point of. Ends look as far as `reach`."""
    xy, steps, owner = flat.xy, flat.steps, flat.owner
    scale = projection.scale(xy)[steps]
    size = flat.step_sizes / scale
    # "Straight" in degrees and on the ground part by this much, and the author may have meant either.
    sag = projection.bending * (tolerance > 0) / (6 * RADIUS) * size**2
    least = tolerance or reach
    tree, order = tree_of_steps(xy, steps, least / (least + sag) / scale)
    asked = steps[order]  # in the tree's order, the last point of each line after its last step
    last = np.flatnonzero(is_end[asked + 1])
    asked = np.insert(asked, last + 1, asked[last] + 1)
    asked = asked if tolerance > 0 else asked[is_end[asked]]
    point, side = pairs_within(tree, xy.take(asked, axis=0), np.where(is_end[asked], reach, tolerance))
    by_step = np.argsort(order[side], kind="stable")  # so that the earlier of two equally near steps counts
    point, side = asked[point[by_step]], order[side[by_step]]
    step = steps[side]
    share, gap = nearest_on_steps(xy[step], xy[step + 1], xy[point])
    found = _Contacts(point, step, share, gap / scale[side], tolerance + 4 * share * (1 - share) * sag[side])

    along = np.zeros(len(xy))
    along[1:][steps] = size
    along = np.cumsum(along)
    far_along = abs(along[step] + share * (along[step + 1] - along[step]) - along[point]) > 3 * reach
    lines = len(flat.first)
    is_involved = np.zeros(len(place), bool)
    is_involved[place[point]] = True
    involved = np.flatnonzero(is_involved[place])
    on_it = np.isin(place[point] * lines + owner[step], place[involved] * lines + owner[involved])
    found = found.take(np.where(owner[step] == owner[point], far_along, ~on_it))
    return found.take(least_of_each(found.point * lines + owner[found.step], found.gap))


def _runs_along(flat: Polylines, found: _Contacts, is_end: Flags, tolerance: float) -> Flags:
    """Whether a step at each bend and the step that it touches have a second point in common."""
    xy, along = flat.xy, np.zeros(len(found.point), bool)
    here, start, end = xy[found.point], xy[found.step], xy[found.step + 1]
    allowed = 2 * found.allowed + tolerance

    def on(a: Floats, b: Floats, other: Floats) -> Flags:
        return (nearest_on_steps(a, b, other)[1] <= allowed) & (np.hypot(*(other - here).T) > 4 * allowed)

    for direction in (-1, 1):
        beside = xy[found.point + direction * ~is_end[found.point]]
        along |= on(start, end, beside) | on(here, beside, start) | on(here, beside, end)
    return along


def _joined(
    lines: Polylines,
    flat: Polylines,
    place: Ints,
    is_end: Flags,
    joins: _Contacts,
    tolerance: float,
    geographic: bool,
) -> tuple[Polylines, Ints, Ints]:
    """The mended lines, their points' places, and the new number of each old place."""
    count = place.max() + 1
    if len(joins.point) == 0:
        return lines, place, np.arange(count)
    point, step, share, _, _ = joins
    corner, owner = step + (share > 0.5), lines.owner
    for tip in (lines.first[owner[step]], lines.first[owner[step] + 1] - 1):  # an end is preferred
        is_near = (np.hypot(*(flat.xy[tip] - flat.xy[point]).T) <= tolerance) & (tip != point)
        corner = np.where(is_near, tip, corner)
    inner = np.flatnonzero(np.hypot(*(flat.xy[corner] - flat.xy[point]).T) > tolerance)
    inner = inner[np.lexsort((share[inner], step[inner]))]
    target = place[corner]
    target[inner] = count + np.arange(len(inner))

    astride = geographic and is_astride(lines.xy)
    start, end = (unbroken(lines.xy[at], astride) for at in (step[inner], step[inner] + 1))
    xy = np.empty((count + len(inner), 2))
    xy[place, 0], xy[place, 1] = lines.xy.T
    xy[count:] = conventional(start + share[inner, None] * (end - start), astride)
    moved = components_of(len(xy), Edges.of(place[point], target, share))
    moves = np.bincount(place[point], minlength=len(xy)) > 0
    xy = xy.take(least_of_each(moved, moves), axis=0)  # the line that was met stays where it is

    old = np.insert(place, step[inner] + 1, target[inner])
    owner, final = np.insert(owner, step[inner] + 1, owner[step[inner]]), moved[old]
    doubled = np.r_[False, (np.diff(final) == 0) & (np.diff(old) != 0) & (np.diff(owner) == 0)]
    doubled &= (np.bincount(owner, ~doubled) > 1)[owner]  # a line keeps two points
    final = final[~doubled]
    return Polylines.counted(xy.take(final, axis=0), np.bincount(owner[~doubled])), final, moved


def junctions(lines: Polylines, place: Ints) -> Flags:
    """The places where a line ends, or where other than two courses meet. A doubled line is one course."""
    count, steps = int(place.max()) + 1, lines.steps
    a, b = place[steps].astype(np.int64), place[steps + 1].astype(np.int64)
    courses = np.sort((np.minimum(a, b) * count + np.maximum(a, b))[a != b])
    courses = courses[np.diff(courses, prepend=-1) != 0]
    is_vertex = np.bincount(np.concatenate(np.divmod(courses, count)), minlength=count) != 2
    is_vertex[place[lines.first[:-1]]] = is_vertex[place[lines.first[1:] - 1]] = True
    return is_vertex


def cut_at(lines: Polylines, is_cut: Flags) -> tuple[Polylines, Ints, Ints]:
    """Lines cut at some points, their ends among them: the parts, and the first and last point of each."""
    steps = lines.steps
    starts = is_cut[steps]
    first, last = steps[starts], steps[np.r_[starts[1:], True]] + 1
    drawn = np.insert(steps, np.flatnonzero(np.r_[starts[1:], True]) + 1, last)
    return Polylines.counted(lines.xy.take(drawn, axis=0), last - first + 1), first, last

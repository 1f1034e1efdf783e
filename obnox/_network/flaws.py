"""The places of a network that deserve a second look: what was mended in reading it, and what was not."""

from typing import NamedTuple

import numpy as np

from obnox._arrays import Floats, Ints, least_of_each
from obnox._geo.pairing import pairs_within
from obnox._geo.polylines import nearest_on_steps
from obnox._geo.shapes import Shapes
from obnox._geo.tree import tree_of_steps
from obnox._network.model import Model

NEAR_MISS = 5.0  # metres: less than the width of a street
_NEAR_MISS_EDGES = 0.05  # the same in typical edges, where the unit is not known


class Flaws(NamedTuple):
    """Each has rows of x, y and a size. The coordinates are NaN if the network has none."""

    joins: Floats
    """The gap that was closed."""
    merges: Floats
    """How many arcs, rows or lines became one edge."""
    levels: Floats
    """The difference in height that kept lines apart."""
    near_misses: Floats
    """The gap between a dead end and another street."""
    fragments: Floats
    """The length of a component other than the longest."""
    left_out: Floats
    """The length of a fragment that the reader dropped."""


def flaws_of(model: Model) -> Flaws:
    graph, facts, none = model.graph, model.source.facts, np.empty((0, 3))
    count = np.bincount(model.edges_at(np.arange(len(model.source.u))) + 1, minlength=graph.m + 1)[1:]
    component = graph.component[graph.u]
    present, first = np.unique(component, return_index=True)
    size = np.bincount(component, graph.length)[present]
    others = np.argsort(-size, kind="stable")[1:]

    def at_middles(edges: Ints, sizes: Ints) -> Floats:
        xy = (
            model.shapes.points(edges, graph.length[edges] / 2)
            if model.shapes
            else np.full((len(edges), 2), np.nan)
        )
        return np.column_stack([xy, sizes])

    joins, levels, left_out = (
        none if rows is None else rows for rows in (facts.joins, facts.levels, facts.left_out)
    )
    is_mapped = model.shapes and graph.m and np.isfinite(model.shapes.xy[np.r_[graph.u, graph.v]]).all()
    return Flaws(
        joins,
        at_middles(np.flatnonzero(count > 1), count[count > 1]),
        levels,
        _near_misses(model.shapes) if model.shapes and is_mapped else none,
        at_middles(first[others], size[others]),
        left_out,
    )


def _near_misses(shapes: Shapes) -> Floats:
    """Dead ends near another edge. A short stub is near the streets that it hangs from, which do not count."""
    graph, plane = shapes.graph, shapes.plane()
    courses = plane.courses
    xy, steps = courses.lines.xy, courses.lines.steps
    size = np.bincount(courses.edge[steps], courses.lines.step_sizes)
    reach = NEAR_MISS if plane.unit else _NEAR_MISS_EDGES * float(np.median(size))
    ends = np.column_stack([graph.u, graph.v])
    edge, side = np.nonzero(np.bincount(ends.ravel())[ends] == 1)
    tips = courses.lines.tips[edge, side]
    tree, order = tree_of_steps(xy, steps, 1 / plane.scale(xy)[steps])
    end, step = pairs_within(tree, tips, np.full(len(tips), reach))
    step = steps[order[step]]
    own, other, root = edge[end], courses.edge[step], ends[edge[end], 1 - side[end]]
    counts = (own != other) & ~((size[own] < 3 * reach) & (ends[other] == root[:, None]).any(axis=1))
    end, step = end[counts], step[counts]
    gap = nearest_on_steps(xy[step], xy[step + 1], tips[end])[1] / plane.scale(tips[end])
    nearest = least_of_each(end, gap)
    nearest = nearest[np.argsort(gap[nearest], kind="stable")]
    return np.column_stack([shapes.xy[ends[edge, side][end[nearest]]], gap[nearest]])

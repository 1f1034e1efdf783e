"""The streets that shortest paths follow, for pictures."""

import numpy as np

from obnox._arrays import Floats, Ints
from obnox._costs.along.layout import Layout
from obnox._graph.stretches import Stretches
from obnox._graph.structure import grouped
from obnox._search.lines import MARGIN


def paths_to(layout: Layout, edge: int, offset: float, distance: Floats, targets: Ints) -> Stretches:
    """A shortest path from a point to each of some vertices, given all distances from the point."""
    graph = layout.problem.graph
    pieces = layout.stretches or Stretches.whole(graph)
    tails, heads = np.r_[graph.u, graph.v], np.r_[graph.v, graph.u]
    tight = np.flatnonzero(distance[heads] + np.tile(graph.length, 2) <= distance[tails] * (1 + MARGIN))
    first, order = grouped(tails[tight], graph.n)
    tight = tight[order]
    (own,), (before,), (after,) = layout.subdivision.pieces_at(np.array([edge]), np.array([offset]))
    ways_in = (graph.u[own], before, offset - before, offset), (graph.v[own], after, offset, offset + after)
    last = {
        end: (edge, start, stop) for end, far, start, stop in ways_in if far <= distance[end] * (1 + MARGIN)
    }

    parts = {(edge, offset, offset)}
    for target in targets[distance[targets] > 0].tolist():
        came_by, stack = {target: -1}, [target]
        while stack[-1] not in last:  # a search, because zero lengths can form cycles
            tail = stack.pop()
            for arc in tight[first[tail] : first[tail + 1]]:
                if (head := int(heads[arc])) not in came_by:
                    came_by[head] = arc
                    stack.append(head)
        vertex = stack[-1]
        parts.add(last[vertex])
        while (arc := came_by[vertex]) >= 0:
            parts.add(tuple(column[arc % graph.m] for column in pieces))
            vertex = tails[arc]
    return Stretches.merged(*map(np.array, zip(*parts, strict=True)))

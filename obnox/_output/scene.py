"""What a picture of a result shows, in map coordinates, for any means of drawing it."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from obnox._api.answers import solve
from obnox._api.instance import Instance, Layout, Options
from obnox._api.points import locate
from obnox._arrays import Flags, Floats, Ints
from obnox._errors import ObnoxError
from obnox._geo import lines
from obnox._geo.shapes import Shapes
from obnox._graph.stretches import Stretches, ranges
from obnox._graph.structure import grouped
from obnox._output.files import Result, centers_in
from obnox._output.layout import laid_out
from obnox._progress import report
from obnox._results import Region, figure
from obnox._search.lines import DISTANCE, SPEED

_LEVELS = 12  # covering passes; each gives the exact side of its level that a point is on
_STEPS_ACROSS = 300  # edges are coloured in steps no longer than the map divided by this
_MOST_PATHS = 50


@dataclass
class Scene:
    title: str
    steps: Floats
    """Shape (steps, 2, 2): short straight parts of the edges."""
    edge: Ints
    cost: Floats
    """At the middle of each step; inf where no site reaches."""
    eligible: Flags
    top: float
    """The cost at which the colour scale ends."""
    sites: Floats
    site_labels: list[Any]
    site_weights: Floats
    binding: Flags
    centers: Floats
    center_values: list[float]
    paths: list[Floats]
    region: list[Floats]
    aspect: float
    """How much longer a unit of y is than one of x."""
    instance: Instance


def scene_of(graph: Any, result: Result | None, sites: Any, options: Options) -> Scene:
    """The scene of a result. Without one, the center is found first."""
    report("drawing")
    instance = Instance(graph, sites, options)
    network, stretches = instance.network, instance.reached(instance.stretches)
    centers = [] if result is None else centers_in(result)
    best = centers[0] if centers else solve(instance, stretches).one()
    centers = [best] if result is None else centers
    shapes = network._shapes or laid_out(network._graph)
    layout = instance.layout(None)
    steps, edge, offset = _steps(shapes)
    middles = Stretches(edge, offset, offset)

    placed = instance.sites
    labels = [network._ids.vertex_id(vertex) for vertex in placed.vertices] + placed.labels
    on_edges = [shapes.part(e, at, at)[0] for e, at in zip(placed.edges, placed.offsets, strict=True)]
    vertices = np.r_[placed.vertices, layout.subdivision.vertices_at(placed.edges, placed.offsets)]
    weights = np.r_[placed.vertex_weights, placed.point_weights]
    points = [locate(network, center) for center in centers]
    binding, paths = np.zeros(len(labels), bool), []
    for center, point in list(zip(centers, points, strict=True))[:_MOST_PATHS]:
        distance = instance.distances_from(layout.subdivision, *point)
        costs = weights * distance[vertices]
        if not math.isclose(costs.min(), center.value, rel_tol=1e-6):
            raise ObnoxError(
                f"With these sites and lengths the center costs {figure(costs.min())}, not {figure(center.value)}. "
                "Pass the same `sites` and other arguments that it was found with."
            )
        binds = costs <= costs.min() * (1 + 1e-8)
        binding |= binds
        paths += _paths(shapes, layout, point, distance, vertices[binds][:_MOST_PATHS])

    title = f"Farthest point from the sites: cost {figure(best.value)}"
    region = []
    if isinstance(result, Region):
        title = f"Cost at least {figure(result.at_least)}: total length {figure(result.length)}"
        region = [shapes.part(*stretch) for stretch in zip(*result._stretches, strict=True)]
    elif len(centers) > 1:
        title = f"{len(centers):,} points far from the sites: best cost {figure(best.value)}"
    east, north = lines.metres_a_degree(float(steps[:, :, 1].mean())) if shapes.geographic else (1, 1)
    return Scene(
        title=title,
        steps=steps,
        edge=edge,
        cost=_costs(layout, edge, offset, best.value),
        eligible=np.ones(len(edge), bool) if instance.stretches is None else instance.stretches.hold(middles),
        top=best.value or 1.0,
        sites=np.concatenate([shapes.xy[placed.vertices], np.reshape(on_edges, (-1, 2))]),
        site_labels=labels,
        site_weights=weights,
        binding=binding,
        centers=np.reshape([shapes.part(e, at, at)[0] for e, at in points], (-1, 2)),
        center_values=[center.value for center in centers],
        paths=paths,
        region=region,
        aspect=float(north / east),
        instance=instance,
    )


def _steps(shapes: Shapes) -> tuple[Floats, Ints, Floats]:
    """The edges cut into short steps, with the edge and offset of each step's middle."""
    points, of = shapes.flat
    first = np.flatnonzero(of[1:] == of[:-1])
    longest = np.ptp(points, axis=0).max() / _STEPS_ACROSS or 1.0
    count = np.maximum(np.ceil(np.hypot(*(points[first + 1] - points[first]).T) / longest), 1).astype(int)
    within, owner = ranges(np.zeros_like(count), count)
    first, shares = first[owner], (within[:, None] + (0, 1)) / count[owner, None]
    steps = points[first, None] + shares[:, :, None] * (points[first + 1] - points[first])[:, None]
    edge = of[first]
    size = lines.step_lengths(steps[:, 0], steps[:, 1], shapes.geographic)
    whole = np.bincount(edge, size)
    along = np.cumsum(size) - size / 2 - (np.cumsum(whole) - whole)[edge]
    share = np.divide(along, whole[edge], out=np.full(len(edge), 0.5), where=whole[edge] > 0)
    return steps, edge, np.clip(share, 0, 1) * shapes.graph.length[edge]


def _costs(layout: Layout, edge: Ints, offset: Floats, top: float) -> Floats:
    """The least cost that the lines of a few passes give. It is never below the truth, nor a level above."""
    piece, before, after = layout.subdivision.pieces_at(edge, offset)
    graph, cost = layout.problem.graph, np.full(len(edge), np.inf)
    for level in np.linspace(top, 0, _LEVELS):
        found = layout.problem.disks.at(float(level))
        for end, far in ((graph.u[piece], before), (graph.v[piece], after)):
            with np.errstate(divide="ignore"):
                cost = np.minimum(cost, (found[end, DISTANCE] + far) / found[end, SPEED])
    return cost


def _paths(
    shapes: Shapes, layout: Layout, point: tuple[int, float], distance: Floats, sites: Ints
) -> list[Floats]:
    """The lines that make up a shortest path from a point to each of some sites."""
    graph, (edge, offset) = layout.problem.graph, point
    pieces = layout.stretches or Stretches.whole(graph)
    tails, heads = np.r_[graph.u, graph.v], np.r_[graph.v, graph.u]
    tight = np.flatnonzero(distance[heads] + np.tile(graph.length, 2) <= distance[tails] * (1 + 1e-12))
    first, order = grouped(tails[tight], graph.n)
    tight = tight[order]
    (own,), (before,), (after,) = layout.subdivision.pieces_at(np.array([edge]), np.array([offset]))
    ways_in = (graph.u[own], before, offset - before, offset), (graph.v[own], after, offset, offset + after)
    last = {
        end: (edge, start, stop) for end, far, start, stop in ways_in if far <= distance[end] * (1 + 1e-12)
    }

    parts = set()
    for site in sites.tolist():
        came_by, stack = {site: -1}, [site]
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
    return [shapes.part(*part) for part in sorted(parts)]

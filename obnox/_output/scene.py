"""What a picture of a result shows, in map coordinates, for any means of drawing it."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from obnox._api.instance import Instance, Options
from obnox._api.points import locate
from obnox._arrays import Flags, Floats, Ints
from obnox._costs.sites import Sites
from obnox._errors import ObnoxError, figure
from obnox._geo.figures import outlines_of, parts_of
from obnox._geo.ground import metres_a_degree
from obnox._geo.polylines import Polylines
from obnox._geo.shapes import Shapes
from obnox._graph.stretches import Stretches
from obnox._network.model import Model
from obnox._output.files import Result, centers_in
from obnox._output.layout import laid_out
from obnox._progress import report
from obnox._results.region import Region, extent_of

_STEPS_ACROSS = 300  # edges are coloured in steps no longer than the map divided by this
_FEW_SITES = 100
_MOST_EXPLAINED = 50  # centers whose binding sites are shown


@dataclass
class Scene:
    title: str
    measure: str
    """What the colours show."""
    steps: Floats
    """Shape (steps, 2, 2): short straight parts of the edges."""
    edge: Ints
    cost: Floats
    """At the middle of each step; inf where no site reaches."""
    eligible: Flags
    top: float
    """The cost at which the colour scale ends."""
    sites: Floats
    outlines: Polylines
    """Of the sites that are lines or polygons."""
    outline_site: Ints
    dotted: Flags
    """The sites that get a dot: those without an outline, or all if they are few."""
    site_labels: list[Any]
    site_weights: Floats
    binding: Flags
    centers: Floats
    center_values: list[float]
    paths: list[Floats]
    region: list[Floats]
    aspect: float
    """How much longer a unit of y is than one of x."""
    model: Model
    credit: str | None


def scene_of(graph: Any, result: Result | None, sites: Any, options: Options) -> Scene:
    """The scene of a result. Without one, the center is found first."""
    report("drawing")
    centers = [] if result is None else centers_in(result)
    instance = Instance(graph, sites, options, about=centers[0] if centers else result)
    model, cost, stretches = instance.model, instance.cost, instance.open_stretches()
    best = centers[0] if centers else instance.centers(cost.best(stretches))[0]
    centers = [best] if result is None else centers
    shapes = model.shapes or laid_out(model.graph)
    steps, middles = _steps(shapes)

    points = [locate(model, center) for center in centers]
    binding, paths = np.zeros(len(instance.sites), bool), []
    for center, point in list(zip(centers, points, strict=True))[:_MOST_EXPLAINED]:
        value, binds, ways = cost.ways(shapes, *point)
        if not math.isclose(value, center.value, rel_tol=1e-6):
            raise ObnoxError(
                f"With these sites and lengths the center costs {figure(value)}, not {figure(center.value)}. "
                "Pass the same `sites` and other arguments that it was found with."
            )
        binding[binds] = True
        paths += ways.each()

    title = f"Farthest point from the sites: cost {figure(best.value)}"
    region = []
    if isinstance(result, Region):
        title = f"Cost at least {figure(result.at_least)}: total length {figure(result.length)}"
        region = shapes.courses.cut(extent_of(result).stretches).each()
    elif len(centers) > 1:
        title = f"{len(centers):,} points far from the sites: best cost {figure(best.value)}"
    east, north = metres_a_degree(float(steps[:, :, 1].mean())) if shapes.geographic else (1, 1)
    placed, straight = instance.sites, "straight " * (instance.distance == "straight")
    outlines, outline_site = _outlines(placed)
    return Scene(
        title=title,
        measure=f"least weight \u00d7 {straight}distance to a site"
        + (f" ({cost.unit})" if cost.unit else ""),
        steps=steps,
        edge=middles.edge,
        cost=cost.peaks(middles),
        eligible=np.ones(len(steps), bool)
        if instance.stretches is None
        else instance.stretches.hold(middles),
        top=best.value or 1.0,
        sites=cost.places(shapes),
        outlines=outlines,
        outline_site=outline_site,
        dotted=~np.isin(np.arange(len(placed)), outline_site) | (len(placed) <= _FEW_SITES),
        site_labels=[placed.name(site) or placed.label(model, site) for site in range(len(placed))],
        site_weights=placed.weights,
        binding=binding,
        centers=shapes.courses.at(np.array([e for e, _ in points], int), np.array([at for _, at in points])),
        center_values=[center.value for center in centers],
        paths=paths,
        region=region,
        aspect=float(north / east),
        model=model,
        credit=instance.credit,
    )


def _steps(shapes: Shapes) -> tuple[Floats, Stretches]:
    """The edges cut into short steps, and the middle of each."""
    courses = shapes.courses.refined(np.ptp(shapes.courses.lines.xy, axis=0).max() / _STEPS_ACROSS or 1.0)
    step = courses.lines.steps
    middle = (courses.offset[step] + courses.offset[step + 1]) / 2
    return courses.lines.xy[np.column_stack([step, step + 1])], Stretches(courses.edge[step], middle, middle)


def _outlines(sites: Sites) -> tuple[Polylines, Ints]:
    if len(sites.drawn) == 0:
        return Polylines.counted(np.empty((0, 2)), np.empty(0, int)), np.empty(0, int)
    parts, of_part = parts_of(sites.drawn)
    lines, of_line = outlines_of(parts)
    long = np.flatnonzero(lines.sizes > 1)
    return lines.take(long), len(sites.vertices) + of_part[of_line[long]]

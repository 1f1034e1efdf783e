"""What the command points out beside an answer."""

from collections.abc import Iterator

import numpy as np

from obnox._arrays import Floats
from obnox._cli.inputs import Inputs
from obnox._costs.straight.flat import FlatSites
from obnox._errors import ObnoxError, counted, roughly
from obnox._network.units import METRES
from obnox._output.files import Result, centers_in
from obnox._results.areas import ServiceAreas
from obnox._results.plan import Plan
from obnox._results.points import Center
from obnox._results.region import Region, extent_of

_MUCH_NEARER = 0.5  # the detours of ordinary streets make a straight line about 0.8 of the way
_ONLY = 0  # the rank of a point that is not one of a plan's


def notes_on(inputs: Inputs, result: Result) -> Iterator[str]:
    """About the sites, and about the best point or the points of a plan."""
    sites, center = inputs.sites, next(iter(centers_in(result)), None)
    if sites.placed is not None and sites.placed.moved.any():
        moved = sites.placed.summary(sites.drawn_labels)
        yield (
            f"{counted(np.count_nonzero(sites.placed.moved), 'site')} moved to the nearest edge, typically by "
            f"{moved['median']:,.1f} {moved['unit']} and at most by {moved['largest']:,.1f} ({moved['farthest']})."
        )
    points = {_ONLY: center} if center else {}
    if isinstance(result, Plan):
        points = dict(enumerate(result.points, 1))
    is_service = isinstance(result, Plan) and result.question == "add_sites"
    if not is_service and len(sites):
        yield from _by_the_straight_line(inputs, points)
    if flag := inputs.model.source.facts.snap_to:
        way_out = f"--locations {flag}" if is_service else f"--candidates {flag}"
        if ranks := [rank for rank, point in points.items() if not point.attributes.get(flag, True)]:
            where = "in a tunnel, on a bridge or on a motorway"
            yield f"{_subject(ranks).capitalize()} {where}. To rule those out, add {way_out}."
    if ends := inputs.model.source.facts.own_ends:
        yield f"The vertex numbers are obnox's own. For the layer's, add --ends {' '.join(ends)}."
    if isinstance(result, Region):
        ignored = len(np.unique(extent_of(result).unreached.edge))
    elif isinstance(result, Plan | ServiceAreas):
        ignored = result.ignored_edges
    else:
        ignored = center.stats["ignored_edges"] if center else 0
    if ignored:
        yield f"Left out {counted(ignored, 'edge')} that no site reaches."


def _subject(ranks: list[int]) -> str:
    """Some points, and the verb that goes with them.

    >>> _subject([2]), _subject([2, 5, 7])
    ('point 2 is', 'points 2, 5 and 7 are')
    """
    *others, last = ranks
    if others:
        return f"points {', '.join(map(str, others))} and {last} are"
    return "this point is" if last == _ONLY else f"point {last} is"


def _by_the_straight_line(inputs: Inputs, points: dict[int, Center]) -> Iterator[str]:
    """Whether a site, or the rim of an extract, is much nearer than the answer suggests."""
    model, sites, is_extract = inputs.model, inputs.sites, inputs.model.source.facts.extract
    # Whoever measures time is not after noise.
    is_along = inputs.options["distance"] == "network" and model.unit in {None, *METRES}
    points = {rank: point for rank, point in points.items() if point.coordinates is not None}
    if not points or model.shapes is None or not (is_along or is_extract):
        return
    try:
        flat = FlatSites(model, sites)
    except ObnoxError:  # some coordinates, or a library, are missing
        return
    lines, near, at_rim = flat.plane.courses.lines, [], []
    scale = METRES.get(model.unit or "", lines.step_sizes.sum() / (model.graph.total_length or 1))
    rim = _reach_of(np.r_[lines.xy, flat.sides.start]) if is_extract else np.inf
    for rank, point in points.items():
        here = flat.plane.project(model.shapes.unbroken(np.array([point.coordinates])))[0]
        site, cost = flat.cheapest(here)
        distance = cost / sites.weights[site]
        if is_along and cost < _MUCH_NEARER * point.value * scale:
            near.append((distance, rank, site))
        if (rim - _reach_of(here[None])).min() < _MUCH_NEARER * distance:
            at_rim.append(rank)
    if near:
        distance, rank, site = min(near)
        others = [other for _, other, _ in near if other != rank]
        too = f", and {_subject(others)} also much nearer to a site than by road" if others else ""
        yield (
            f"In a straight line {_subject([rank])} only {roughly(distance, flat.plane.unit or 'map units')} from "
            f"{sites.name(site) or sites.label(model, site)}{too}. If that is what matters, as for noise or smell, "
            "use --distance straight."
        )
    if at_rim:
        yield (
            f"{_subject(at_rim).capitalize()} at the rim of the extract, and sites beyond that are missing. Use a "
            "larger extract, and --within to stay inside your area."
        )


def _reach_of(xy: Floats) -> Floats:
    """How far some points reach in each of 16 directions, which outlines their convex hull."""
    places = xy @ (1, 1j)
    return np.array(
        [(places * direction).real.max() for direction in np.exp(2j * np.pi * np.arange(16) / 16)]
    )

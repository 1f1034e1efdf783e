"""What the command points out beside an answer."""

from collections.abc import Iterator

import numpy as np

from obnox._cli.inputs import Inputs
from obnox._costs.straight.flat import FlatSites
from obnox._errors import ObnoxError, counted, roughly
from obnox._network.units import METRES
from obnox._output.files import Result, centers_in
from obnox._results.plan import Plan
from obnox._results.points import Center
from obnox._results.region import Region, extent_of

_MUCH_NEARER = 0.5  # the detours of ordinary streets make a straight line about 0.8 of the way


def notes_on(inputs: Inputs, result: Result) -> Iterator[str]:
    """About the sites, and about the best point if the answer has one."""
    sites, center = inputs.sites, next(iter(centers_in(result)), None)
    if sites.placed is not None and sites.placed.moved.any():
        moved = sites.placed.summary(sites.drawn_labels)
        yield (
            f"{counted(np.count_nonzero(sites.placed.moved), 'site')} moved to the nearest edge, typically by "
            f"{moved['median']:,.1f} {moved['unit']} and at most by {moved['largest']:,.1f} ({moved['farthest']})."
        )
    if center is not None:
        yield from _by_the_straight_line(inputs, center)
    flag = inputs.model.source.facts.snap_to
    if center is not None and flag and not center.attributes.get(flag, True):
        yield f"This point is in a tunnel, on a bridge or on a motorway. To rule those out, add --candidates {flag}."
    if (
        isinstance(result, Plan)
        and flag
        and not all(point.attributes.get(flag, True) for point in result.points)
    ):
        way_out = f"--candidates {flag}" if result.worst is None else "--locations"
        yield f"Some of the points are by a tunnel, a bridge or a motorway. To rule those out, use {way_out}."
    if ends := inputs.model.source.facts.own_ends:
        yield f"The vertex numbers are obnox's own. For the layer's, add --ends {' '.join(ends)}."
    if isinstance(result, Region):
        ignored = len(np.unique(extent_of(result).unreached.edge))
    elif isinstance(result, Plan):
        ignored = result.ignored_edges
    else:
        ignored = center.stats["ignored_edges"] if center else getattr(result, "ignored_edges", 0)
    if ignored:
        yield f"Left out {counted(ignored, 'edge')} that no site reaches."


def _by_the_straight_line(inputs: Inputs, center: Center) -> Iterator[str]:
    """Whether a site, or the rim of an extract, is much nearer than the answer suggests."""
    model, sites = inputs.model, inputs.sites
    is_along = center.distance == "network" and model.unit in {
        None,
        *METRES,
    }  # who measures time is not after noise
    if center.coordinates is None or model.shapes is None or not (is_along or model.source.facts.extract):
        return
    try:
        flat = FlatSites(model, sites)
    except ObnoxError:  # some coordinates, or a library, are missing
        return
    lines = flat.plane.courses.lines
    here = flat.plane.project(model.shapes.unbroken(np.array([center.coordinates])))[0]
    site, cost = flat.cheapest(here)
    distance = cost / sites.weights[site]
    on_map = lines.step_sizes.sum() / (model.graph.total_length or 1)
    if is_along and cost < _MUCH_NEARER * center.value * METRES.get(model.unit or "", on_map):
        yield (
            f"In a straight line this point is only {roughly(distance, flat.plane.unit or 'map units')} from "
            f"{sites.name(site) or sites.label(model, site)}. If that is what matters, as for noise or smell, use "
            "--distance straight."
        )
    if model.source.facts.extract:
        known = (np.r_[lines.xy, flat.sides.start] - here) @ (1, 1j)
        rim = min((known * direction).real.max() for direction in np.exp(2j * np.pi * np.arange(16) / 16))
        if rim < _MUCH_NEARER * distance:
            yield (
                "This point is at the rim of the extract, and sites beyond that are missing. Use a larger extract, "
                "and --within to stay inside your area."
            )

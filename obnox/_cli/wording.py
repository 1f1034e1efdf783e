"""Answers in words that a planner understands, and as JSON."""

import json
from dataclasses import fields
from itertools import islice
from typing import Any

from obnox._cli.inputs import Inputs
from obnox._errors import counted, figure
from obnox._network.columns import is_blank, plain
from obnox._results import Center, Region

_MOST_LISTED = 20


def as_json(content: dict[str, Any]) -> str:
    return json.dumps(content, default=lambda value: str(value) if plain(value) is value else plain(value))


def center_fields(center: Center) -> dict[str, Any]:
    content = {field.name: getattr(center, field.name) for field in fields(center)}
    return {**content, "nearest": [near._asdict() for near in center.nearest]}


def region_fields(region: Region) -> dict[str, Any]:
    return {"at_least": region.at_least, "length": region.length, "stretches": [s._asdict() for s in region]}


def _street(inputs: Inputs, edge: Any) -> str:
    """The street's name, if it has one, ready to stand before "between"."""
    model = inputs.model
    attribute = next(
        (key for key in model.source.edge_attributes() if key.lower() in {"name", "street"}), None
    )
    names = model.source.edge_values(attribute)
    name = None if names is None else names[model.ids.edge_positions(edge)[0][0]]
    return "the edge" if is_blank(name) else str(name)


def _center_lines(inputs: Inputs, center: Center, opening: str) -> list[str]:
    where = f"at vertex {center.vertex}"
    if center.vertex is None:
        length = inputs.model.graph.length[inputs.model.find_edge(center.edge)[0]]
        where = (
            f"on {_street(inputs, center.edge)} between {center.u} and {center.v}: {figure(center.offset)} from "
            f"{center.u}, {figure(length - center.offset)} from {center.v} (edge {center.edge})"
        )
    lines = [f"{opening} {where}."]
    if center.coordinates is not None:
        axes = (
            "Longitude {:.6f}, latitude {:.6f}."
            if inputs.model.shapes and inputs.model.shapes.geographic
            else "x {:.9g}, y {:.9g}."
        )
        lines.append("  " + axes.format(*center.coordinates))
    lines.append(
        f"  Its cost, the least weight x distance to a site, is {figure(center.value)}. It is held there by:"
    )
    for site, weight, distance in center.nearest[:_MOST_LISTED]:
        name = f"{inputs.site_names[site]} (vertex {site})" if site in inputs.site_names else site
        lines.append(f"    {name}: distance {figure(distance)}, weight {figure(weight)}")
    return lines + _more(len(center.nearest), "    ")


def _more(count: int, indent: str) -> list[str]:
    return (
        [f"{indent}and {count - _MOST_LISTED:,} more; --json lists them all."] if count > _MOST_LISTED else []
    )


def centers_text(inputs: Inputs, centers: list[Center], heading: str | None) -> str:
    """One center, or under a heading a numbered list of them."""
    if heading is None:
        lines = _center_lines(inputs, centers[0], "The point farthest from the sites is")
    else:
        listed = enumerate(centers[:_MOST_LISTED], 1)
        lines = [
            heading,
            *(
                line
                for rank, center in listed
                for line in _center_lines(inputs, center, f"{rank}. The point")
            ),
        ]
        lines += _more(len(centers), "")
    return "\n".join(
        [*lines, f"{_lengths(inputs)} Method {centers[0].method}, backend {centers[0].backend}."]
    )


def region_text(inputs: Inputs, region: Region) -> str:
    if len(region) == 0:
        return f"No point has a cost of {figure(region.at_least)} or more. `obnox solve` finds the largest."
    stretches = counted(len(region), "stretch", "stretches")
    lines = [
        f"The cost is at least {figure(region.at_least)} on {stretches} of total length {region._rows()[1][1]}:"
    ]
    for edge, u, v, start, end in islice(region, _MOST_LISTED):
        lines.append(
            f"  {_street(inputs, edge)} between {u} and {v}: {figure(start)} to {figure(end)} from {u}"
        )
    return "\n".join([*lines, *_more(len(region), "  "), _lengths(inputs)])


def _lengths(inputs: Inputs) -> str:
    name, shapes = inputs.model.length_attribute, inputs.model.shapes
    if name == "geometry_length" and shapes and shapes.crs:
        return "Distances are in metres, measured along the lines."
    return "Every edge counts as length 1." if name is None else f"Distances are in the units of {name!r}."


def snapping_note(inputs: Inputs) -> str | None:
    if (placed := inputs.sites.memo.get("placed")) is None:
        return None
    moved = placed.summary(inputs.sites.drawn_labels)
    return (
        f"{counted(moved['sites'], 'site')} moved to the nearest edge, typically by {moved['median']:,.1f} "
        f"{moved['unit']} and at most by {moved['largest']:,.1f} ({moved['farthest']})."
    )

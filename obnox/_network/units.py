"""The unit of a network's lengths, where their name or the map shows it."""

import re

import numpy as np

from obnox._errors import ObnoxError
from obnox._geo.ground import geodesics
from obnox._geo.shapes import Shapes
from obnox._graph.stretches import Stretches

METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344}
_WORDS = {
    "m": ("m", "meters", "metres"),
    "km": ("km", "kilometers", "kilometres"),
    "ft": ("ft", "feet"),
    "mi": ("mi", "miles"),
    "s": ("s", "sec", "secs", "seconds"),
    "min": ("min", "mins", "minutes"),
    "h": ("h", "hours"),
}
_SAMPLE = 200  # edges whose length is compared with their shape
_AGREE = 0.03  # sphere against ellipsoid, and a map true to 1%, differ by less


def unit_in_name(name: str) -> str | None:
    """The unit that a column's name ends in.

    >>> [unit_in_name(name) for name in ("Length (km)", "minutes", "length", "cost_min", "s")]
    ['km', 'min', None, None, None]
    """
    *before, last = re.findall(r"[a-z]+", name.casefold()) or [""]
    unit = next((unit for unit, words in _WORDS.items() if last in words), None)
    if last in {"s", "h", "min"} and not any(re.search("time|dur|travel|driv|walk", word) for word in before):
        return None  # it may be a minimum, or a plural
    return unit


def measured_unit(shapes: Shapes) -> str | None:
    """The unit in which most lengths agree with their lines on the ground."""
    graph = shapes.graph
    sample = Stretches.whole(graph, np.arange(0, graph.m, graph.m // _SAMPLE + 1))
    lines = shapes.cut(sample)
    if shapes.crs is None or graph.m == 0 or not np.isfinite(lines.xy).all():
        return None
    try:
        sizes = geodesics(lines.xy[lines.steps], lines.xy[lines.steps + 1], shapes.crs)
    except ObnoxError:  # no pyproj, or a system that it does not know
        return None
    on_ground = np.bincount(lines.owner[lines.steps], sizes)
    agreeing = (
        np.isclose(sample.end * metres, on_ground, rtol=_AGREE, atol=0).mean() for metres in METRES.values()
    )
    return next((unit for unit, share in zip(METRES, agreeing, strict=True) if share > 0.5), None)

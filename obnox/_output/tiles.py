"""Background tiles for a web page, and the Web Mercator map that they are cut from."""

import re
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import numpy as np

from obnox._arrays import Floats
from obnox._errors import ObnoxError, show
from obnox._geo.crs import WGS84, transformed
from obnox._network.model import Model

_EXAMPLE = "https://tiles.example.org/{z}/{x}/{y}.png"
_LAST_LATITUDE = 85.0511  # where the square map ends


class Tiles(NamedTuple):
    template: str
    credit: str


def tiles_of(template: Any, credit: Any) -> Tiles | None:
    """The arguments `tiles` and `tiles_credit`, validated."""
    if template is None:
        if credit is not None:
            raise ObnoxError(
                "tiles_credit= (--tiles-credit) names the maker of tiles. Give tiles= (--tiles) too."
            )
        return None
    if not isinstance(credit, str | None):
        raise ObnoxError(f"tiles_credit must be text, not {show(credit)}.")
    if not (isinstance(template, str) and _is_address(template)):
        raise ObnoxError(
            f"tiles= (--tiles) must be an http, https or file URL like {_EXAMPLE}, not {show(template)}."
        )
    rest = re.sub(r"\{(z|x|-?y)\}", "", template)
    if unknown := re.search(r"\{[^{}]*\}|[{}]", rest):
        raise ObnoxError(
            f"The URL of the tiles has {show(unknown[0])}, but only {{z}}, {{x}}, {{y}} and {{-y}} are filled in. "
            "Write its value in its place, such as a for the subdomain {s}."
        )
    if missing := [part for part in ("{z}", "{x}", "{y}") if part not in template.replace("{-y}", "{y}")]:
        raise ObnoxError(f"The URL of the tiles lacks {' and '.join(missing)}. Write it like {_EXAMPLE}.")
    return Tiles(template, credit or "")


def _is_address(text: str) -> bool:
    try:
        parts = urlsplit(text)
    except ValueError:
        return False
    return parts.scheme == "file" or (parts.scheme in {"http", "https"} and bool(parts.hostname))


def check_place(model: Model) -> None:
    """Refuse a network that cannot be put on tiles."""
    if model.shapes is None:
        raise ObnoxError(
            "Tiles need a network with coordinates, and this one has none. Read it with a file of them "
            "(nodes=, --nodes) and their system (crs=, --crs), or leave the tiles out."
        )
    if model.crs is None:
        raise ObnoxError(
            "Tiles need to know where on Earth the network is, but it has no coordinate system. "
            "Name one with crs= (--crs), or leave the tiles out."
        )
    ends = model.shapes.xy[np.r_[model.graph.u, model.graph.v]]
    known = ends[np.isfinite(ends).all(axis=1)]
    if len(known) == 0:
        return
    outermost = known[np.r_[known.argmin(axis=0), known.argmax(axis=0)]]
    if (latitude := abs(transformed(outermost, model.crs, WGS84)[:, 1]).max()) > _LAST_LATITUDE:
        raise ObnoxError(
            f"Tiles end at latitude 85, and the network reaches {latitude:.1f}. Check its coordinate system, "
            "or leave the tiles out."
        )


def is_placed(model: Model) -> bool:
    """Whether a network has a place on the Web Mercator map."""
    try:
        check_place(model)
    except ObnoxError:  # also for want of pyproj, which a page without tiles can do without
        return False
    return True


def on_world(xy: Floats, crs: str | None, around: float | None = None) -> Floats:
    """Points on the map of the world, from (0, 0) in the north-west to (1, 1).

    Past the 180th meridian x goes on, so as to stay within half a turn of `around`.

    >>> on_world(np.array([[90.0, 0.0], [-135.0, 0.0]]), WGS84, around=0.9).tolist()
    [[0.75, 0.5], [1.125, 0.5]]
    """
    longitude, latitude = transformed(xy, crs, WGS84).T if len(xy) else xy.T
    x = longitude / 360 + 0.5
    north = np.arcsinh(np.tan(np.radians(np.clip(latitude, -_LAST_LATITUDE, _LAST_LATITUDE))))
    return np.column_stack([x if around is None else x - np.round(x - around), 0.5 - north / (2 * np.pi)])

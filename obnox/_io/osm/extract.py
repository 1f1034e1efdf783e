"""Opening an extract."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import groupby
from types import ModuleType
from typing import Any

from obnox._errors import ObnoxError, require
from obnox._io.compression import chunks_of
from obnox._io.layers import plain_file

CREDIT = "\u00a9 OpenStreetMap contributors (ODbL)"


@contextmanager
def opened(path: str) -> Iterator[tuple[ModuleType, Any]]:
    """pyosmium, and the file as it takes one. Its errors inside the block become ours."""
    osmium = require("osmium", "osm", f"Reading {path}")
    with plain_file(path) as plain:
        is_binary = b"OSMHeader" in next(chunks_of(plain), b"")[:32]
        try:
            yield osmium, osmium.io.File(plain, "pbf" if is_binary else "osm")
        except (RuntimeError, osmium.InvalidLocationError) as error:
            reason = str(error).replace(plain, path).rstrip(".")
            raise ObnoxError(
                f"{path} is not a readable OpenStreetMap file ({reason}). Get a new copy."
            ) from None


def locator(osmium: ModuleType, file: Any) -> Callable[[int], Any]:
    """From a node's id to its location, or None. The nodes may come after the ways, as Overpass writes them."""
    known = osmium.index.create_map("flex_mem")
    drafts: dict[int, Any] = {}
    handler = osmium.NodeLocationsForWays(known)
    handler.ignore_errors()
    with osmium.io.Reader(file, osmium.osm.NODE | osmium.osm.WAY) as reader:
        osmium.apply(reader, handler)

    def location(node: int) -> Any:
        if node < 0 and not drafts:  # an editor's new nodes, which the index cannot hold
            nodes = osmium.FileProcessor(file, osmium.osm.NODE)
            drafts.update({0: None, **{n.id: osmium.osm.Location(n.lon, n.lat) for n in nodes if n.id < 0}})
        try:
            return known.get(node) if node >= 0 else drafts.get(node)
        except KeyError:
            return None

    return location


def runs_of(way: Any, location: Callable[[int], Any]) -> Iterator[list[tuple[int, float, float]]]:
    """A way's nodes with their coordinates, in as many runs of two or more as the extract's edge has left."""
    places = [(node.ref, location(node.ref)) for node in way.nodes]
    for known, run in groupby(places, lambda pair: pair[1] is not None):
        if known and len(nodes := [(ref, place.lon, place.lat) for ref, place in run]) > 1:
            yield nodes

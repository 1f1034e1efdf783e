"""The arguments that say where the center may lie: `candidates`, `within`, `avoid` and `at`."""

import ast
import os
from collections.abc import Iterable
from typing import Any

import numpy as np

from obnox._arrays import Flags, Ints
from obnox._errors import ObnoxError, show
from obnox._geo.crs import crs_text
from obnox._geo.figures import brought_to, is_geometry
from obnox._geo.meeting import allowed_by
from obnox._geo.shapes import needed
from obnox._graph.source import Column
from obnox._graph.stretches import Stretches
from obnox._io.layers import read_layer
from obnox._network.columns import column_of, is_blank, is_collection, is_mapping, one_of, plain
from obnox._network.ids import positions_in_range
from obnox._network.model import Model

_TRUE, _FALSE = {"true", "yes", "y", "t", "1", "1.0"}, {"false", "no", "n", "f", "0", "0.0", "nan"}


def eligible(model: Model, candidates: Any, within: Any, avoid: Any, at: str) -> Stretches | None:
    """The stretches that meet every constraint; None if there is no constraint."""
    one_of(at, "at", ("edges", "vertices"))
    if candidates is None and within is None and avoid is None and at == "edges":
        return None
    polygons = [("within", within, True), ("avoid", avoid, False)]
    if is_geometry(candidates):
        polygons, candidates = [("candidates", candidates, True), *polygons], None
    edges = None if candidates is None else np.unique(model.edges_at(_positions(model, candidates)))
    if edges is not None and len(edges) == 0:
        raise ObnoxError(f"candidates={show(candidates)} matches no edge. Check its names and values.")
    stretches = Stretches.whole(model.graph, edges)
    for argument, given, inside in polygons:
        if given is not None and model.graph.m:
            shapes = needed(model.shapes, f"{argument}=")
            layer = read_layer(given) if isinstance(given, str | os.PathLike) else given
            crs, layer = crs_text(getattr(layer, "crs", None)), getattr(layer, "geometry", layer)
            parts = list(layer) if isinstance(layer, Iterable) and not isinstance(layer, dict) else [layer]
            for part in parts:
                if getattr(part, "geom_type", None) not in {"Polygon", "MultiPolygon"}:
                    raise ObnoxError(
                        f"{argument} must hold polygons, not {show(part)}. Give points and lines a width with .buffer()."
                    )
            area = brought_to(shapes, np.array(parts, object), crs, f"The coordinates of {argument}")
            stretches = stretches.intersection(allowed_by(shapes, area, inside))
    stretches = stretches.vertices(model.graph) if at == "vertices" else stretches
    if model.graph.m and len(stretches.edge) == 0:
        raise ObnoxError(
            "No part of the network meets all the constraints. Widen them, and check that the polygons are "
            "in the coordinate system that they claim, or else the network's."
        )
    return stretches


def _positions(model: Model, candidates: Any) -> Ints:
    """The source's edges that `candidates` names."""
    source = model.source
    if is_mapping(candidates):
        chosen = np.ones(len(source.u), bool)
        for name, wanted in candidates.items():
            if not isinstance(name, str):
                raise ObnoxError(
                    f"A mapping of candidates goes from attribute names to values, not {show(name)}."
                )
            chosen &= _matching(column_of(source, "edge", name, "candidates"), wanted)
        return np.flatnonzero(chosen)
    if not isinstance(candidates, str) and source.edge_values(candidates) is None:
        if not is_collection(candidates):
            raise ObnoxError(f"candidates must be edges, an attribute or a mapping, not {show(candidates)}.")
        candidates = candidates.tolist() if isinstance(candidates, np.ndarray) else list(candidates)
        if (numbered := positions_in_range(model.ids.edges, candidates)) is not None:
            return numbered

        if not candidates or not all(isinstance(item, bool | np.bool_) for item in candidates):
            found = [position for edge in candidates for position, _ in model.ids.edge_positions(edge)]
            return np.array(found, np.int64)
    flags = column_of(source, "edge", candidates, "candidates")
    return np.flatnonzero([_truth(model, position, flag) for position, flag in enumerate(flags)])


def _truth(model: Model, position: int, flag: Any) -> bool:
    word = "no" if is_blank(flag) else str(plain(flag)).strip().lower()
    if word not in _TRUE and word not in _FALSE:
        raise ObnoxError(
            f"candidates is {show(flag)} on {model.ids.describe_edge(position)}, neither true nor false. "
            "To choose by value, pass {attribute: values} (--candidates attribute=value)."
        )
    return word in _TRUE


def _matching(column: Column, wanted: Any) -> Flags:
    """Where a column holds a wanted value. Values are compared as text, since files store them so."""
    texts = {_text(value) for value in _several(wanted)}
    return np.array([not texts.isdisjoint(map(_text, _several(value))) for value in column], bool)


def _text(value: Any) -> str:
    value = plain(value)
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def _several(value: Any) -> Iterable[Any]:
    """The values in a cell. OSMnx gives a merged street a list of them, and saves the list as text."""
    if isinstance(value, str) and value.startswith("[") and value.endswith("]"):
        try:
            return [value, *ast.literal_eval(value)]
        except (ValueError, SyntaxError, TypeError):
            return [value]
    return value if isinstance(value, Iterable) and not isinstance(value, str | bytes) else [value]

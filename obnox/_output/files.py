"""Results as GeoJSON, GeoPackage and CSV."""

import csv
import json
import math
import os
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from obnox._errors import ObnoxError, require, show
from obnox._geo.crs import WGS84, transformed
from obnox._geo.polylines import as_wkt
from obnox._io.text import StrPath
from obnox._network.attributes import SCALARS
from obnox._network.columns import plain
from obnox._output.staging import kind_of, staged
from obnox._results.features import Columns, Features
from obnox._results.points import Center, features_of_centers
from obnox._results.region import Region, features_of_region

Result = Center | Region | Sequence[Center]
SUFFIXES = (".geojson", ".json", ".gpkg", ".csv")


def centers_in(result: Result) -> list[Center]:
    """The centers of a result; none of a Region."""
    if isinstance(result, Center | Region):
        return [result] if isinstance(result, Center) else []
    if not (isinstance(result, list | tuple) and result and all(isinstance(c, Center) for c in result)):
        raise ObnoxError(f"Expected a Center, a list of them or a Region, not {show(result)}.")
    return list(result)


def write(result: Result, path: StrPath) -> None:
    """Save a Center, a list of them or a Region as ``.geojson`` (in WGS84), ``.gpkg`` or ``.csv``.

    A failure leaves an existing file whole. Of an existing GeoPackage, only the layer ``centers`` or
    ``region`` is replaced.
    """
    kind_of(path, SUFFIXES)
    with staged(path) as draft:
        write_draft(result, path, draft)


def write_draft(result: Result, path: StrPath, draft: Path) -> None:
    """Write to `draft` what is meant for `path`."""
    suffix, centers = kind_of(path, SUFFIXES), centers_in(result)
    if isinstance(result, Region):
        features = features_of_region(result, suffix != ".csv")
    else:
        features = features_of_centers(centers, suffix != ".csv")
        features = features._replace(own={"rank": list(range(1, len(centers) + 1)), **features.own})
    features = features._replace(own=_scalars(features.own), further=_scalars(features.further))
    if suffix == ".csv":
        _write_csv(features, draft)
    elif suffix == ".gpkg":
        _write_geopackage(features, "centers" if centers else "region", path, draft)
    else:
        _write_geojson(features, draft)


def _scalars(columns: Columns) -> Columns:
    """Ids like ``(u, v)`` and lists of values become text."""
    return {
        name: cells if set(map(type, cells)) <= SCALARS else [_scalar(cell) for cell in cells]
        for name, cells in columns.items()
    }


def _scalar(value: Any) -> Any:
    value = plain(value)
    return value if type(value) in SCALARS else str(value)


def _write_geojson(features: Features, draft: Path) -> None:
    if features.crs is None or features.lines is None:
        raise ObnoxError(
            "GeoJSON is in longitude and latitude, but the network does not say which coordinate system it is "
            "in. Name it with crs= (--crs EPSG:4326 for degrees), or write .gpkg or .csv."
        )
    xy = features.lines.xy
    if not np.isfinite(xy).all():
        raise ObnoxError(
            "Some of the result lies on edges without coordinates. Give every vertex an x and a y."
        )
    moved = features._replace(lines=features.lines._replace(xy=transformed(xy, features.crs, WGS84)))
    draft.write_text(
        as_json({"type": "FeatureCollection", "features": moved.as_geojson()}) + "\n", encoding="utf-8"
    )


def as_json(content: Any) -> str:
    """Strict JSON, which has no infinity: that becomes text, as do values of other libraries."""

    def strict(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: strict(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [strict(item) for item in value]
        return str(value) if isinstance(value, float) and not math.isfinite(value) else value

    try:
        return json.dumps(content, default=_scalar, allow_nan=False)
    except ValueError:
        return json.dumps(strict(content), default=_scalar)


def _write_geopackage(features: Features, layer: str, path: StrPath, draft: Path) -> None:
    pyogrio, frame = (
        require("pyogrio", "geo", "Writing a GeoPackage"),
        features.as_frame("Writing a GeoPackage"),
    )
    if os.path.exists(path) and os.path.getsize(path):
        shutil.copyfile(path, draft)
    try:
        pyogrio.write_dataframe(frame, draft, layer=layer, driver="GPKG")
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise ObnoxError(f"Cannot write {os.fspath(path)}: {error}. It is unchanged.") from None


def _with_geometry(features: Features) -> Columns:
    """All columns of a plain table."""
    geometry: Columns = {}
    if features.lines is not None and features.are_points:
        x, y = np.where(np.isnan(features.lines.xy), np.array(None), features.lines.xy).T.tolist()
        geometry = {"x": x, "y": y}
    elif features.lines is not None:
        geometry = {"WKT": list(map(as_wkt, features.lines.each()))}
    return features.own | geometry | features.further


def _write_csv(features: Features, draft: Path) -> None:
    columns = _with_geometry(features)
    rows = [list(map(_inert, row)) for row in (columns, *zip(*columns.values(), strict=True))]
    accented = any(isinstance(cell, str) and not cell.isascii() for row in rows for cell in row)
    with draft.open(
        "w", newline="", encoding="utf-8-sig" if accented else "utf-8"
    ) as file:  # the mark tells Excel
        csv.writer(file).writerows(rows)


def _inert(value: Any) -> Any:
    """A spreadsheet would run text that starts like a formula. An apostrophe keeps it text."""
    is_formula = isinstance(value, str) and (
        value.lstrip()[:1] in tuple("=+-@") or value[:1] in tuple("\t\r")
    )
    return "'" + value if is_formula else value

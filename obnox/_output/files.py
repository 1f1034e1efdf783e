"""Results as GeoJSON, GeoPackage and CSV."""

import csv
import json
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
from obnox._network.columns import plain
from obnox._output.staging import kind_of, staged
from obnox._results import Center, Region, Stretch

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
    if suffix == ".csv":
        _write_csv(result, draft)
        return
    if isinstance(result, Region):
        features, crs = result._features(), result.crs
    else:
        features, crs = [center._features()[0] for center in centers], centers[0].crs
        for rank, feature in enumerate(features, 1):
            feature["properties"] = {"rank": rank, **feature["properties"]}
    for feature in features:
        feature["properties"] = {name: _scalar(value) for name, value in feature["properties"].items()}
    if suffix == ".gpkg":
        _write_geopackage(features, crs, "centers" if centers else "region", path, draft)
    else:
        _write_geojson(features, crs, draft)


def _scalar(value: Any) -> Any:
    value = plain(value)
    return value if value is None or isinstance(value, str | int | float) else str(value)


def _write_geojson(features: list[dict[str, Any]], crs: str | None, draft: Path) -> None:
    if crs is None:
        raise ObnoxError(
            "GeoJSON is in longitude and latitude, but the network does not say which coordinate system it is "
            "in. Name it with crs= (--crs EPSG:4326 for degrees), or write .gpkg or .csv."
        )
    shapes = [np.reshape(feature["geometry"]["coordinates"], (-1, 2)) for feature in features]
    moved = transformed(np.concatenate([np.empty((0, 2)), *shapes]), crs, WGS84)
    if not np.isfinite(moved).all():
        raise ObnoxError(
            "Some of the result lies on edges without coordinates. Give every vertex an x and a y."
        )
    for feature, points in zip(
        features, np.split(moved, np.cumsum([len(s) for s in shapes])[:-1]), strict=False
    ):
        geometry = feature["geometry"]
        geometry["coordinates"] = (points[0] if geometry["type"] == "Point" else points).tolist()
    draft.write_text(json.dumps({"type": "FeatureCollection", "features": features}) + "\n", encoding="utf-8")


def _write_geopackage(
    features: list[dict[str, Any]], crs: str | None, layer: str, path: StrPath, draft: Path
) -> None:
    geopandas, pyogrio = (require(name, "geo", "Writing a GeoPackage") for name in ("geopandas", "pyogrio"))
    frame = (
        geopandas.GeoDataFrame.from_features(features) if features else geopandas.GeoDataFrame(geometry=[])
    )
    if os.path.exists(path) and os.path.getsize(path):
        shutil.copyfile(path, draft)
    try:
        pyogrio.write_dataframe(
            frame if crs is None else frame.set_crs(crs), draft, layer=layer, driver="GPKG"
        )
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise ObnoxError(f"Cannot write {os.fspath(path)}: {error}. It is unchanged.") from None


def _write_csv(result: Result, draft: Path) -> None:
    rows: list[dict[str, Any]]
    if isinstance(result, Region):
        rows = [stretch._asdict() for stretch in result]
        if result._model.shapes is not None:
            for row, feature in zip(rows, result._features(), strict=True):
                row["WKT"] = as_wkt(np.array(feature["geometry"]["coordinates"]))
    else:
        rows = [
            {"rank": rank, **center._properties(), **dict(zip("xy", center.coordinates or (), strict=False))}
            for rank, center in enumerate(centers_in(result), 1)
        ]
    rows = [{name: _inert(_scalar(value)) for name, value in row.items()} for row in rows]
    accented = any(isinstance(value, str) and not value.isascii() for row in rows for value in row.values())
    with draft.open(
        "w", newline="", encoding="utf-8-sig" if accented else "utf-8"
    ) as file:  # the mark tells Excel
        writer = csv.DictWriter(file, list(max(rows, key=len, default=Stretch._fields)))
        writer.writeheader()
        writer.writerows(rows)


def _inert(value: Any) -> Any:
    """A spreadsheet would run text that starts like a formula. An apostrophe keeps it text."""
    is_formula = isinstance(value, str) and (
        value.lstrip()[:1] in tuple("=+-@") or value[:1] in tuple("\t\r")
    )
    return "'" + value if is_formula else value

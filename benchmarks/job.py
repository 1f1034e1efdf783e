"""A whole job on map layers, beside the same job written with GeoPandas and SciPy, and how its time grows."""

import statistics
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pyogrio
import shapely
from scipy import sparse
from shapely.ops import substring

import obnox
from benchmarks.straight import BLOCK, city
from benchmarks.timing import once, seconds, table

STREETS = 500_000
FAR = 100.0  # metres from the nearest home
SAME = 2e-3  # GeoPandas measures on a UTM map, and obnox on the ground
STAGES = ("read the streets", "find the center", "find and write the region")


class County(NamedTuple):
    """All in degrees."""

    streets: Path
    homes: gpd.GeoDataFrame
    parks: gpd.GeoDataFrame
    built_up: gpd.GeoDataFrame
    """The homes' buffers, dissolved: one polygon with a great many holes, and some islands."""


class Answer(NamedTuple):
    value: float
    street: int
    far_length: float


Job = Callable[[County, Path, Callable[[], None]], Answer]
"""Takes the input, the file to write, and what to call after each of `STAGES`."""


def county(count: int, folder: Path) -> County:
    """One home to five streets, and one park to a hundred."""
    streets, houses = city(count)
    spots, path = houses.centroid, folder / f"{count}.gpkg"
    streets.assign(name=[f"Street {i % 5000}" for i in range(len(streets))]).to_crs(4326).to_file(path)
    homes, parks = spots[: count // 5], spots[-(count // 100) :].buffer(1.5 * BLOCK)
    built_up = gpd.GeoSeries([homes.buffer(BLOCK, 4).union_all()], crs=spots.crs)
    return County(path, *(layer.to_crs(4326).to_frame("geometry") for layer in (homes, parks, built_up)))


def with_obnox(given: County, out: Path, done: Callable[[], None]) -> Answer:
    network = obnox.read(given.streets)
    done()
    best = obnox.center(network, given.homes, avoid=given.parks)
    done()
    far = obnox.region(network, given.homes, at_least=FAR, avoid=given.parks)
    obnox.write(far, out)
    done()
    return Answer(best.value, best.attributes["feature"], far.length)


def with_geopandas(given: County, out: Path, done: Callable[[], None]) -> Answer:
    """Cut the streets at the homes and at the parks' rims, and search once from all homes."""
    streets = gpd.read_file(given.streets)
    streets = streets.to_crs(streets.estimate_utm_crs())
    lines = streets.geometry.to_numpy()
    xy, last = shapely.get_coordinates(lines) @ (1, 1j), np.cumsum(shapely.get_num_coordinates(lines)) - 1
    junctions, ends = np.unique(xy[np.r_[0, last[:-1] + 1, last]], return_inverse=True)
    done()

    homes, parks = (layer.to_crs(streets.crs).geometry.to_numpy() for layer in (given.homes, given.parks))
    of_home = streets.sindex.nearest(homes, return_all=False)[1]
    rims = shapely.boundary(parks)
    rim, crossed = streets.sindex.query(rims, "intersects")
    gates, of_gate = shapely.get_coordinates(
        shapely.intersection(lines[crossed], rims[rim]), return_index=True
    )
    cut = np.r_[of_home, crossed[of_gate]]
    at = shapely.line_locate_point(lines[cut], np.r_[homes, shapely.points(gates)])

    count, own = len(junctions) + len(cut), np.arange(len(lines))
    street = np.r_[own, cut, own]
    offset = np.r_[np.zeros(len(own)), at, shapely.length(lines)]
    vertex = np.r_[ends[: len(own)], len(junctions) : count, ends[len(own) :]]
    order = np.lexsort((offset, street))
    goes_on = np.diff(street[order]) == 0
    a, b = order[:-1][goes_on], order[1:][goes_on]
    street, start, end, u, v = street[a], offset[a], offset[b], vertex[a], vertex[b]
    matrix = sparse.csr_array((end - start, (u, v)), (count, count))
    cost = sparse.csgraph.dijkstra(matrix, False, len(junctions) + np.arange(len(homes)), min_only=True)

    near = np.flatnonzero(np.isin(street, streets.sindex.query(parks, "intersects")[1]))
    middles = shapely.line_interpolate_point(lines[street[near]], (start + end)[near] / 2)
    is_open = np.ones(len(street), bool)
    is_open[near[shapely.STRtree(middles).query(parks, "contains")[1]]] = False
    peak = np.where(is_open, (cost[u] + cost[v] + end - start) / 2, 0)
    done()

    chosen = np.flatnonzero(peak >= FAR)
    start, end = (start + np.maximum(FAR - cost[u], 0))[chosen], (end - np.maximum(FAR - cost[v], 0))[chosen]
    far = streets.iloc[street[chosen]].assign(start=start, end=end, cost=peak[chosen])
    drawn = lines[street[chosen]]
    for i in np.flatnonzero((start > 0) | (end < shapely.length(drawn))):
        drawn[i] = substring(drawn[i], start[i], end[i])
    far.set_geometry(drawn, crs=streets.crs).to_crs(4326).to_file(out, index=False)
    done()
    return Answer(peak.max(), street[peak.argmax()], (end - start).sum())


def _timed(job: Job, given: County) -> tuple[np.ndarray, Answer]:
    with tempfile.TemporaryDirectory() as folder:
        marks = [time.perf_counter()]
        answer = job(given, Path(folder, "far.gpkg"), lambda: marks.append(time.perf_counter()))
    return np.diff(marks), answer


def _beside_geopandas(small: County, large: County) -> Iterator[list[object]]:
    _timed(with_geopandas, small)
    unit = seconds(lambda: pyogrio.read_dataframe(large.streets), 1)
    (ours, found), (theirs, wanted) = _timed(with_obnox, large), _timed(with_geopandas, large)
    if found.street != wanted.street or not np.allclose(found, wanted, rtol=SAME):
        raise AssertionError(f"obnox finds {found}, and GeoPandas with SciPy {wanted}")
    for name, a, b in zip(
        (*STAGES, "**the job**"), [*ours, ours.sum()], [*theirs, theirs.sum()], strict=True
    ):
        yield [name, a / unit, b / unit, b / a]


def _growth(small: County, large: County) -> Iterator[list[object]]:
    def under(rule: Callable[[County], dict[str, object]]) -> Callable[[County], float]:
        def solve(given: County) -> float:
            network = obnox.read(given.streets)
            return once(lambda: obnox.center(network, given.homes[::100], **rule(given)))

        return solve

    for name, work in {
        "the job": lambda given: _timed(with_obnox, given)[0].sum(),
        "`center` with the polygon as `avoid`": under(lambda given: {"avoid": given.built_up}),
        "`center` with the polygon as `within`": under(lambda given: {"within": given.built_up}),
        "`center` with a set-back from the polygon": under(lambda given: {"setback": (given.built_up, 10)}),
    }.items():
        work(small)
        yield [name, work(large) / statistics.median(work(small) for _ in range(3))]


def measure() -> str:
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", obnox.ObnoxWarning)
        small, large = (county(count, Path(folder)) for count in (STREETS // 10, STREETS))
        growth = table(["", f"{STREETS:,} streets over {STREETS // 10:,}"], _growth(small, large))
        header = ["stage", "obnox", "GeoPandas and SciPy", "theirs over ours"]
        return f"{table(header, _beside_geopandas(small, large))}\n\n{growth}"

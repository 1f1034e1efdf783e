"""The tuned solver in SciPy Dijkstras: by sites, by shape, at scale and in threads."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from math import isclose
from statistics import geometric_mean

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

import obnox
from benchmarks import bisection, graphs
from benchmarks.graphs import SITE_SETS, Array, Sample
from benchmarks.timing import in_new_process, once, one_dijkstra, peak_bytes, seconds, table

Row = list[object]


def _one_off(graph: Sample, weights: Array) -> obnox.Center:
    return obnox.center(graph.network(), site_weight=weights)


def sites() -> str:
    random = np.random.default_rng(0)
    graph = graphs.roads(1_000_000, random)
    network, rows = graph.network(), []
    for share, spread in SITE_SETS:
        weights, unit = graphs.weights(graph.n, share, spread, random), one_dijkstra(graph)
        solve = partial(obnox.center, network, site_weight=weights)
        found, values = solve(), []
        naive = once(lambda: values.append(bisection.optimum(graph, weights, "SciPy")))
        assert isclose(values[0], found.value, rel_tol=1e-8)
        region = partial(obnox.region, network, site_weight=weights, at_least=found.value / 2)
        times = seconds(solve), seconds(partial(_one_off, graph, weights)), naive, seconds(region)
        rows.append([f"{share:.2%}", f"{spread:g}", found.stats["passes"], *(time / unit for time in times)])
    rows.append(
        [
            "**geometric mean**",
            "",
            "",
            *(geometric_mean(column) for column in list(zip(*rows, strict=True))[3:]),
        ]
    )
    return table(["sites", "spread", "passes", "solve", "one-off", "bisection over SciPy", "`region`"], rows)


SHAPES = {
    "roads": graphs.roads,
    "town and country": graphs.town_and_country,
    "Delaunay": graphs.delaunay,
    "roads in random order": graphs.shuffled,
    "tree": graphs.tree,
    "path": graphs.path,
    "path whose edges grow longer": graphs.growing_path,
    "hubs": graphs.hubs,
    "equal lengths": graphs.equal_lengths,
    "lengths over eight decades": graphs.wild_lengths,
    "weights ordered to hurt": graphs.roads,
}


def shapes() -> str:
    def rows() -> Iterator[Row]:
        every = []
        for name, make in SHAPES.items():
            random = np.random.default_rng(0)
            graph = make(1_000_000, random)
            network, unit, ratios = graph.network(), one_dijkstra(graph), []
            for share, spread in SITE_SETS:
                weights = graphs.weights(graph.n, share, spread, random)
                weights = graphs.ordered_to_hurt(graph, weights) if "hurt" in name else weights
                ratios.append(seconds(partial(obnox.center, network, site_weight=weights)) / unit)
            every += ratios
            yield [
                name,
                geometric_mean(ratios),
                max(ratios),
                seconds(lambda: graph.network()._model.graph.component) / unit,
            ]
        yield ["**all**", geometric_mean(every), max(every), ""]

    return table(["shape", "geometric mean", "worst", "cached work"], rows())


def one_way() -> str:
    """The unit is a search along the arcs."""
    random = np.random.default_rng(0)
    graph = graphs.roads(1_000_000, random)
    is_two_way = random.random(len(graph.u)) > 0.05
    back = (graph.length * random.choice([1, 1, 0.5, 3], len(graph.u)))[is_two_way]
    ends = np.r_[graph.u, graph.v[is_two_way]], np.r_[graph.v, graph.u[is_two_way]]
    matrix = sparse.csr_matrix((np.r_[graph.length, back], ends), shape=(graph.n, graph.n))
    network = obnox.Network.from_graph(matrix, directed=False)
    unit = max(seconds(partial(dijkstra, matrix, indices=start)) for start in (graph.n // 2, graph.n // 3))
    sets = [graphs.weights(graph.n, share, spread, random) for share, spread in SITE_SETS]

    def rows() -> Iterator[Row]:
        for name, options in {
            "`from-sites`": {"distance": "from-sites"},
            "`to-sites`": {"distance": "to-sites"},
            "`network`, with a delay at every site": {"site_delay": 60},
        }.items():
            solve = partial(obnox.center, network, unreachable="ignore", **options)
            ratios = [seconds(partial(solve, site_weight=weights)) / unit for weights in sets]
            yield [name, geometric_mean(ratios), max(ratios)]

    return table(["distance", "geometric mean", "worst"], rows())


def _at_size(graph: Sample) -> tuple[list[float], float]:
    """In a process of its own: the seconds of each solve, and the peak bytes with the input."""
    obnox.center(obnox.Network.from_arrays([0], [1], [1]), {0: 1, 1: 2})
    random, network, times = np.random.default_rng(1), graph.network(), []
    for share, spread in SITE_SETS:
        weights = graphs.weights(graph.n, share, spread, random)
        times.append(min(once(partial(obnox.center, network, site_weight=weights)) for _ in range(2)))
    return times, peak_bytes()


def scale() -> str:
    def rows() -> Iterator[Row]:
        for n in (2_000_000, 20_000_000):
            graph = graphs.roads(n, np.random.default_rng(0))
            unit = one_dijkstra(graph)
            times, peak = in_new_process(_at_size, graph)
            yield [
                graph.n,
                len(graph.u),
                geometric_mean(times) / unit,
                max(times) / unit,
                peak / len(graph.u),
            ]

    return table(["vertices", "edges", "geometric mean", "worst", "peak bytes an edge"], rows())


def threads() -> str:
    def rows() -> Iterator[Row]:
        for n in (100_000, 1_000_000):
            random = np.random.default_rng(0)
            graph = graphs.roads(n, random)
            network = graph.network()
            scenarios = [graphs.weights(graph.n, *kind, random) for kind in SITE_SETS * 4]

            def sweep(workers: int) -> None:
                with ThreadPoolExecutor(workers) as pool:
                    list(pool.map(lambda weights: obnox.center(network, site_weight=weights), scenarios))

            yield [graph.n, seconds(partial(sweep, 1)) / seconds(partial(sweep, 2))]

    return table(["vertices", "throughput of two threads over one"], rows())

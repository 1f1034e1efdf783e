"""Every method against the size of the network."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from matplotlib.figure import Figure

import obnox
from benchmarks import bisection, graphs
from benchmarks.graphs import Sample
from benchmarks.timing import DOCS, in_new_process, once, one_dijkstra, peak_bytes, table

SIZES = (1_000, 3_000, 10_000, 30_000, 100_000, 300_000, 1_000_000)
SEEDS = range(3)
Family = Callable[[int, np.random.Generator], Sample]
RUNS: dict[str, tuple[Family, int]] = {
    "auto": (graphs.roads, 1_000_000),
    "randomized": (graphs.roads, 1_000_000),
    "exhaustive": (graphs.roads, 100_000),
    "planar": (graphs.roads, 100_000),
    "planar-randomized": (graphs.roads, 100_000),
    "treewidth": (graphs.three_tree, 1_000_000),
    "bisection over SciPy": (graphs.roads, 1_000_000),
}


def _solve(method: str, graph: Sample, seed: int, network: obnox.Network | None = None) -> float:
    """The seconds of one solve. Without `network` it is a first one: nothing prepared earlier is reused."""
    weights = graphs.weights(graph.n, 0.01, 0.5, np.random.default_rng(seed))
    if method.startswith("bisection"):
        return once(partial(bisection.optimum, graph, weights, "SciPy"))
    network = graph.network() if network is None else network
    return once(partial(obnox.center, network, site_weight=weights, method=method, seed=seed))


def _later(method: str, graph: Sample) -> float:
    """The mean seconds on a Network that has been solved for other sites."""
    network = graph.network()
    _solve(method, graph, len(SEEDS), network)
    return float(np.mean([_solve(method, graph, seed, network) for seed in SEEDS]))


def _series(method: str, family: list[Sample]) -> tuple[list[float], float, float]:
    _solve(method, family[3 if method == "planar" else 0], 0)  # loads the kernels
    first = [float(np.mean([_solve(method, graph, seed) for seed in SEEDS])) for graph in family]
    peak = peak_bytes()
    return first, _later(method, family[4]), peak


def measure() -> str:
    figure = Figure(figsize=(8, 5.5), layout="constrained")
    ax = figure.gca()

    def rows() -> Iterator[list[object]]:
        for method, (make, largest) in RUNS.items():
            family = [make(n, np.random.default_rng(0)) for n in SIZES if n <= largest]
            times, later, peak = in_new_process(_series, method, family)
            sizes = [graph.n for graph in family]
            slope = float(np.polyfit(np.log(sizes[2:]), np.log(times[2:]), 1)[0])
            ax.loglog(
                sizes, times, "o--" if "bisection" in method else "o-", label=f"{method}, slope {slope:.2f}"
            )
            unit = one_dijkstra(family[4])
            yield [method, times[4] / unit, later / unit, largest, times[-1] / times[-3], slope, peak / 1e9]

    header = [
        "method",
        "first",
        "later",
        "largest size",
        "time over that at a tenth of it",
        "slope",
        "peak GB",
    ]
    text = table(header, rows())
    ax.set(xlabel="vertices", ylabel="seconds", title="Time against size, builtin backend")
    ax.grid(alpha=0.3)
    ax.legend()
    figure.savefig(DOCS / "scaling.png", dpi=110)
    return text + "\n\n![Time against size on logarithmic axes, a line a method](scaling.png)"

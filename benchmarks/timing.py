"""How everything here is timed and tabulated."""

import multiprocessing
import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TypeVar

from scipy.sparse.csgraph import dijkstra

from benchmarks.graphs import Sample
from obnox._jit import compile_from_now_on

DOCS = Path(__file__).parent.parent / "docs"
Result = TypeVar("Result")


def once(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def seconds(call: Callable[[], object], repeats: int = 3) -> float:
    """The median time after a call to warm up."""
    call()
    return statistics.median(once(call) for _ in range(repeats))


def one_dijkstra(graph: Sample) -> float:
    """The unit: one single-source search by SciPy, on a matrix made beforehand."""
    matrix = graph.matrix()
    return seconds(lambda: dijkstra(matrix, indices=graph.n // 2), 5 if graph.n < 3e6 else 1)


def cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 100 else f"{value:.1f}" if value >= 10 else f"{value:.2f}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Markdown, echoed as it grows."""
    lines = ["| " + " | ".join(header) + " |", "| --- |" + " ---: |" * (len(header) - 1)]
    print(lines[0], flush=True)
    for row in rows:
        lines.append("| " + " | ".join(map(cell, row)) + " |")
        print(lines[-1], flush=True)
    return "\n".join(lines)


def in_new_process(function: Callable[..., Result], *arguments: object) -> Result:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), compile_from_now_on) as pool:
        return pool.submit(function, *arguments).result()


def peak_bytes(status: str | None = None) -> float:
    """The most memory that a process has held, by its status file or for this one. Linux only."""
    return 1024 * float((status or Path("/proc/self/status").read_text()).split("VmHWM:")[1].split()[0])

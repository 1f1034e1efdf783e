"""Reading large files, and how long the command takes to start."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

import obnox
from benchmarks import graphs
from benchmarks.timing import DOCS, once, peak_bytes, seconds, table


def reading() -> str:
    graph = graphs.roads(358_000, np.random.default_rng(0))
    with tempfile.TemporaryDirectory() as folder:
        tables = table(
            ["a table with", "`obnox.read` over `pandas.read_csv`", "the same with comments"],
            _tables(graph, Path(folder, "edges.csv")),
        )
        markup = table(
            ["format", "`obnox.read` over NetworkX", "peak MB", "NetworkX's peak MB"],
            _markup(graph, Path(folder)),
        )
    return f"{tables}\n\n{markup}"


def _tables(graph: graphs.Sample, path: Path) -> Iterator[list[object]]:
    frame = pd.DataFrame({"source": graph.u, "target": graph.v, "length": graph.length.round(2)})
    named = frame.assign(source="n" + frame["source"].astype(str), target="n" + frame["target"].astype(str))
    forms = {
        "integer ids": (frame, {}),
        "lengths of 17 digits": (frame.assign(length=graph.length), {}),
        "semicolons and decimal commas": (frame, {"sep": ";", "decimal": ","}),
        "a quoted column of names": (frame.assign(name="High Street, north"), {}),
        "text ids": (named, {}),
    }

    def ratio(text: str, **options: str) -> float:
        path.write_text(text)
        ours, theirs = partial(obnox.read, path), partial(pd.read_csv, path, **options)
        return statistics.median(once(ours) / once(theirs) for _ in range(25))  # in turns, against drift

    for name, (content, dialect) in forms.items():
        lines = content.to_csv(index=False, **dialect).splitlines(keepends=True)
        plain = ratio("".join(lines), **dialect)
        lines[::1000] = ["# the next sheet of the survey\n" + line for line in lines[::1000]]
        yield [name, plain, ratio("".join(lines), comment="#", **dialect)]


def _markup(graph: graphs.Sample, folder: Path) -> Iterator[list[object]]:
    theirs = nx.Graph()
    theirs.add_weighted_edges_from(
        zip(graph.u.tolist(), graph.v.tolist(), graph.length.tolist(), strict=True), "length"
    )
    for name in ("GraphML", "GML"):
        path = folder / f"roads.{name.lower()}"
        getattr(nx, f"write_{name.lower()}")(theirs, path)
        (ours, our_peak), (other, other_peak) = (
            _in_a_bare_process(*reader, path)
            for reader in (("obnox", "read"), ("networkx", f"read_{name.lower()}"))
        )
        yield [name, ours / other, our_peak, other_peak]


def _in_a_bare_process(module: str, function: str, path: Path) -> tuple[float, int]:
    """The seconds and the peak megabytes of a process that only reads a file."""
    script = f"import {module}; {module}.{function}({str(path)!r}); print(open('/proc/self/status').read())"
    start = time.perf_counter()
    status = subprocess.run([sys.executable, "-c", script], check=True, capture_output=True, text=True).stdout
    return time.perf_counter() - start, round(peak_bytes(status) / 1e6)


def start() -> str:
    town, graph = DOCS.parent / "examples" / "town", graphs.roads(20_000, np.random.default_rng(0))
    small = [str(town / "streets.csv"), "--sites", str(town / "sites.csv")]

    def rows(folder: str) -> Iterator[list[object]]:
        large = str(Path(folder, "roads.csv"))
        pd.DataFrame({"source": graph.u, "target": graph.v, "length": graph.length}).to_csv(
            large, index=False
        )
        floor = seconds(partial(subprocess.run, [sys.executable, "-c", "import numpy"], check=True), 9)
        for name, arguments in {
            "`--help`": ["--help"],
            "the town": small,
            "the town, `treewidth`": [*small, "--method", "treewidth"],
            "the town, `planar`": [*small, "--method", "planar"],
            "the roads": [large, "--sites", "7,5000"],
        }.items():
            environment = os.environ | {"NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=folder)}
            command = [sys.executable, "-m", "obnox", "solve", *arguments]
            run = partial(subprocess.run, command, env=environment, check=True, capture_output=True)
            yield [name, once(run) / floor, seconds(run, 5) / floor]

    with tempfile.TemporaryDirectory() as folder:
        return table(["`obnox solve` with", "first ever", "later"], rows(folder))

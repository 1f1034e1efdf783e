"""Compiled code follows its source, and leaves other people's alone."""

import shutil
import subprocess
import sys
from pathlib import Path

import numba

import obnox

SEARCH = """
import numpy as np
from obnox._graph.graph import Graph
from obnox._search.dijkstra import distances
print(distances(Graph(2, np.array([0]), np.array([1]), np.array([10.0])).adjacency, [0], [0.0])[1])
"""


def test_a_change_in_a_helper_reaches_the_cached_kernels(tmp_path):
    def search():
        return subprocess.check_output([sys.executable, "-c", SEARCH], cwd=tmp_path, text=True).strip()

    ignored = shutil.ignore_patterns("__pycache__")
    heap = (
        shutil.copytree(Path(obnox.__file__).parent, tmp_path / "obnox", ignore=ignored) / "_search/heap.py"
    )
    assert search() == "10.0"
    heap.write_text(heap.read_text().replace("return top, top_key, size", "return top, top_key + 1.5, size"))
    assert search() == "11.5"


def test_other_numba_code_compiles_and_is_not_listened_to():
    obnox.center(obnox.Network.from_arrays([0], [1], [9.0]))
    assert not [
        heard for heard in numba.core.event._registered["numba:compile"] if "obnox" in type(heard).__module__
    ]
    made = {}
    exec("def f(x): return x + 1", made)
    assert numba.njit(made["f"])(1) == 2

    @numba.experimental.jitclass([("x", numba.int64)])
    class Box:
        def __init__(self, x):
            self.x = x

    assert Box(3).x == 3

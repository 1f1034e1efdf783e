"""One driver a method, each a function from a `Problem` to a `Solution`. None knows a backend."""

import importlib

from obnox._methods.problem import Problem, Solution

# Imported at first use: a solve should not wait for the kernels of other methods to be declared.
METHODS = {
    "auto": "auto",
    "randomized": "randomized",
    "exhaustive": "exhaustive",
    "treewidth": "treewidth.search",
    "planar": "planar.search",
    "planar-randomized": "planar.randomized",
}
GENERAL_METHODS = ("auto", "randomized", "exhaustive")  # which ask nothing of a graph but shortest paths


def run(method: str, problem: Problem) -> Solution:
    """Solve with the named method."""
    return importlib.import_module(f"{__name__}.{METHODS[method]}").solve(problem)

"""What the author of a backend needs. docs/writing-a-backend.md is the guide."""

from obnox._graph.digraph import Digraph
from obnox._graph.graph import Graph
from obnox._graph.source import Insertion, Source
from obnox.backends._hooks import hookimpl
from obnox.backends._protocol import Backend, ShortestPaths, TooWide, TreeDecomposition
from obnox.backends._registry import BackendInfo, available, register

__all__ = [
    "Backend",
    "BackendInfo",
    "Digraph",
    "Graph",
    "Insertion",
    "ShortestPaths",
    "Source",
    "TooWide",
    "TreeDecomposition",
    "available",
    "hookimpl",
    "register",
]

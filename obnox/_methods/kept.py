"""What a method prepares from the graph alone, kept for the next solve for as long as the network lives."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from obnox._graph.graph import Graph
from obnox._methods.problem import Problem

Prepared = TypeVar("Prepared")


class _Entry(NamedTuple):
    prepared: Any
    stats: dict[str, Any]
    size: int


_entries: WeakKeyDictionary[Graph, dict[Hashable, _Entry]] = WeakKeyDictionary()
_lock = threading.Lock()


def kept(problem: Problem, name: Hashable, service: str, prepare: Callable[[], Prepared]) -> Prepared:
    """The result of `prepare`, which starts from a backend's `service` and may add to the stats.

    The oldest go when all together exceed the memory limit. What starts from the caller's own is not kept.
    """
    supplier = problem.services.supplier_of(service).name
    is_own = problem.decomposition is not None or problem.embedding is not None
    with _lock:
        known = {} if is_own else _entries.setdefault(problem.graph, {})
        entry = known.get((name, supplier))
    if entry is not None:
        problem.services.suppliers[service] = supplier
        problem.stats.update(entry.stats, reused=True)
        return entry.prepared
    prepared = prepare()
    with _lock:
        known[name, supplier] = _Entry(prepared, dict(problem.stats), _bytes_in(prepared))
        while sum(entry.size for entry in known.values()) > problem.memory:
            del known[next(iter(known))]
    problem.stats["reused"] = False
    return prepared


def forget(graph: Graph) -> None:
    """So that the next solve is a first one."""
    with _lock:
        _entries.pop(graph, None)


def _bytes_in(bundle: Any) -> int:
    return sum(map(_bytes_in, bundle)) if isinstance(bundle, tuple) else np.asarray(bundle).nbytes

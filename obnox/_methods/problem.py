"""What every method is given, and what it returns."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from obnox._arrays import Floats, Ints, Places
from obnox._graph.digraph import Digraph, reverse
from obnox._graph.graph import Graph
from obnox._methods.disks import Disks
from obnox.backends._protocol import TreeDecomposition
from obnox.backends._services import Services


def default_memory() -> float:
    """4 GB, or half of the machine's memory if that is less."""
    try:
        return min(4e9, os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2)
    except (AttributeError, ValueError, OSError):  # Windows
        return 4e9


def size_text(size: float) -> str:
    """Bytes, for a message.

    >>> size_text(4e9), size_text(1234)
    ('4 GB', '0.00123 MB')
    """
    return f"{size / 1e9:.3g} GB" if size >= 1e9 else f"{size / 1e6:.3g} MB"


@dataclass
class Problem:
    """A validated instance. The graph need not be connected, and not every component has a site.

    At time ``t`` the disk of site ``i`` has radius ``t * speeds[i]``. The optimum is the first time
    at which the disks cover every place (Lemma 1).
    """

    graph: Graph
    sites: Ints
    """Distinct vertices, in increasing order; at least one."""
    weights: Floats
    """One a site, positive and finite."""
    places: Places
    """Where the center may lie: edges of the graph, and single vertices as loops of length zero.

    There is at least one, and some site reaches each. Distances come from `graph` alone.
    """
    services: Services
    seed: int = 0
    decomposition: TreeDecomposition | None = None
    """The caller's own, in vertex numbers; a forest, but otherwise unchecked."""
    embedding: tuple[Ints, Ints] | None = None
    """The caller's own, unchecked, as (first, neighbours): ``neighbours[first[x]:first[x + 1]]``."""
    memory: float = field(default_factory=default_memory)
    """Bytes that a method's tables may take."""
    describe_vertex: Callable[[int], str] = "vertex {}".format
    """Names a vertex in the caller's terms, for messages."""
    stats: dict[str, Any] = field(default_factory=dict)
    """What the method counts, in plain ints, floats and strings."""
    arcs: Digraph | None = None
    """The ways in which disks grow along `graph`, if those differ. The places are then `Streets`."""

    @cached_property
    def speeds(self) -> Floats:
        """How fast each site's disk grows."""
        return 1 / self.weights

    @cached_property
    def disks(self) -> Disks:
        """The covering passes of this solve."""
        arcs, sites, prepare = self.arcs, self.sites, self.services.shortest_paths
        if arcs is None:
            return Disks(self.graph, sites, self.speeds, prepare(self.graph, sites))
        return Disks(arcs, sites, self.speeds, prepare(arcs, sites), lambda: prepare(reverse(arcs), sites))

    def among(self, places: Ints) -> "Problem":
        """With only some of the places. It shares the disks and the stats."""
        fewer = replace(self, places=self.places.take(places))
        fewer.disks = self.disks
        return fewer


class Solution(NamedTuple):
    """The optimal cost, and a point that has it: `offset` along ``places[place]`` from its end ``u``."""

    value: float
    place: int
    offset: float

"""The covering problem (Lemmas 2 and 3, Proposition 4) over any backend's shortest paths."""

from collections.abc import Callable
from functools import cache

import numpy as np

from obnox._arrays import Floats, Ints
from obnox._graph.digraph import Digraph
from obnox._graph.graph import Graph
from obnox._search.lines import MARGIN, SPEED, Lines, no_lines
from obnox._search.spread import Spreader
from obnox.backends._protocol import ShortestPaths

_ROUNDING = 1e-10  # what a library's distance may be off by, relatively, after a million additions


class Disks:
    """A disk around each site, of radius ``time * speed``. Counts its shortest-path searches."""

    def __init__(
        self,
        graph: Graph | Digraph,
        sites: Ints,
        speeds: Floats,
        paths: ShortestPaths,
        backwards: Callable[[], ShortestPaths] | None = None,
    ) -> None:
        """A `Digraph` needs `backwards`, which prepares searches against its arcs."""
        self._graph, self._sites, self._speeds, self._paths = graph, sites, speeds, paths
        self._backwards = backwards and cache(backwards)
        self._last: tuple[float, Lines] | None = None
        self.fastest = float(speeds.max())
        self.uniform = self.fastest == speeds.min()
        grow = getattr(paths, "grow", None)
        self._pass: Callable[[float], Lines] | None = grow(speeds) if grow else None
        self.passes = self.searches = 0

    def at(self, time: float) -> Lines:
        """Each vertex's best line at `time`: one pass. The next call may overwrite the result."""
        if self._last is None or not (self.uniform or self._last[0] == time):
            self._last = time, (self._pass or self._plain_pass)(time)
            self.passes += 1
        return self._last[1]

    def just_before(self, time: float) -> tuple[float, Lines]:
        """A time a `MARGIN` or two before `time`, and the best lines then. Reuses the last pass if it can."""
        if self._last is not None and time * (1 - 2 * MARGIN) <= self._last[0] <= time * (1 - MARGIN / 2):
            return self._last
        return time * (1 - MARGIN), self.at(time * (1 - MARGIN))

    def search(self, vertex: int, backwards: bool = False) -> Floats:
        """The distance from one vertex to each vertex, or to it from each."""
        self.searches += 1
        paths = self._backwards() if backwards and self._backwards else self._paths
        return np.asarray(paths.from_vertex(int(vertex)), np.float64)

    def distances_to(self, vertex: int) -> Floats:
        """The distance from each site to one vertex."""
        return self.search(vertex, backwards=True)[self._sites]

    def _plain_pass(self, time: float) -> Lines:
        """Lemma 3 with the backend's search, which gives distances from the apex and nothing else.

        Those are shifted by the largest radius, which rounds small radii away, and they do not tell
        which site a vertex hangs from. So we keep only the arcs that they show to lie on shortest
        paths, and follow those from the sites to read off exact lines.
        """
        radii = time * self._speeds
        offsets = radii.max() - radii
        distance = np.asarray(self._paths.from_sites(offsets), np.float64)
        allowed = distance * (1 + _ROUNDING)
        first_out, head, length = self._graph.adjacency
        forest = self._graph.adjacency.only(np.repeat(distance, np.diff(first_out)) + length <= allowed[head])

        starts = offsets <= allowed[self._sites]
        lines = no_lines(self._graph.n)
        lines[self._sites[starts]] = 0.0
        lines[self._sites[starts], SPEED] = self._speeds[starts]
        Spreader(forest).spread(lines, time, self._sites[starts])
        return lines

"""Walk back from a point to the sites whose disks just reach it."""

import numpy as np

from obnox._arrays import Adjacency, Floats, Ints
from obnox._jit import kernel, signed
from obnox._search.heap import Heap, new_heap, pop, push
from obnox._search.lines import DISTANCE, SPEED, Lines, shortfall


def towards_sites(adjacency: Adjacency, lines: Lines, time: float, slack: float) -> Adjacency:
    """Only the arcs that a `Backtracker` may follow, so that many searches through one hub do not each scan it."""
    label = lines[:, DISTANCE] - time * lines[:, SPEED]
    allowed = np.repeat(label + 3 * slack, np.diff(adjacency.first_out))
    return adjacency.only(label[adjacency.head] + adjacency.length <= allowed)


class Backtracker:
    """Searches that cost only what they visit, so that a million tied optima do not cost n each."""

    def __init__(self, adjacency: Adjacency) -> None:
        n = len(adjacency.first_out) - 1
        self._adjacency, self._heap = adjacency, new_heap(n)
        self._distance, self._visited = np.full(n, np.inf), np.empty(n + 2, np.int32)

    def search(
        self, lines: Lines, time: float, slack: float, starts: dict[int, float]
    ) -> tuple[Ints, Floats]:
        """Vertices around a point, with the lengths of paths from it.

        `starts` has the distances from the point to the ends of its edge. The search goes on only from
        vertices whose coverage reaches the point, give or take `slack`. When no disk passes the point,
        those lie on the shortest paths from the sites that bind, which so get their true distances.
        """
        self._visited[:2] = min(starts), max(starts)
        for vertex, distance in starts.items():
            self._distance[vertex] = distance
        count = _search(self._adjacency, lines, time, slack, self._distance, self._visited, self._heap)
        visited = self._visited[:count].copy()
        distances = self._distance[visited]
        self._distance[visited] = np.inf
        return visited, distances


@kernel
def _search(
    adjacency: Adjacency, lines: Lines, time: float, slack: float, distance: Floats, visited: Ints, heap: Heap
) -> int:
    count, size = 0, signed(0)
    for start in visited[:2]:
        size = push(heap, size, start, distance[start])
    while size:
        tail, reached, size = pop(heap, size)
        visited[count] = tail
        count += 1
        if reached + shortfall(lines, tail, time) <= slack:
            for arc in range(adjacency.first_out[tail], adjacency.first_out[tail + 1]):
                head, tentative = adjacency.head[arc], reached + adjacency.length[arc]
                if tentative < distance[head]:
                    distance[head] = tentative
                    size = push(heap, size, head, tentative)
    return count

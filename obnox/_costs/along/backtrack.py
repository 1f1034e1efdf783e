"""Walk back from points to the sites whose disks just reach them."""

from typing import NamedTuple

import numpy as np

from obnox._arrays import Adjacency, Flags, Floats, Ints
from obnox._costs.cost import Binding
from obnox._jit import helper, kernel, signed
from obnox._search.heap import Heap, new_heap, pop, push
from obnox._search.lines import DISTANCE, SPEED, Lines, shortfall


class _Room(NamedTuple):
    """A search costs only what it visits, so that a million tied optima do not cost n each."""

    distance: Floats
    visited: Ints
    heap: Heap


def walk_back(
    adjacency: Adjacency, lines: Lines, time: float, slack: float, ends: Ints, ways: Floats, wanted: Flags
) -> Binding:
    """For each of some points, the `wanted` vertices around it with the lengths of paths from them.

    A point is a row of `ends`, those of its edge, and one of `ways`, its distances from those. `adjacency`
    runs against the way that disks grow. The search goes on only from vertices whose coverage reaches the
    point, give or take `slack`. When no disk passes the point, those lie on the shortest paths from the
    sites that bind, which so get their true distances.
    """
    n, found = len(lines), []
    if len(ends) > 1:
        adjacency = towards_sites(adjacency, lines, time, slack)
    room, done, size = _Room(np.full(n, np.inf), np.empty(n, np.int32), new_heap(n)), 0, 2 * len(ends) + 8
    while done < len(ends):
        part = Binding(np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size))
        done, count = _walk(adjacency, lines, time, slack, ends, ways, wanted, done, room, part)
        found.append([column[:count] for column in part])
        size *= 8
    return Binding(*map(np.concatenate, zip(*found, strict=True)))


def towards_sites(adjacency: Adjacency, lines: Lines, time: float, slack: float) -> Adjacency:
    """Only the arcs that a walk may follow, so that many walks through one hub do not each scan it."""
    label = lines[:, DISTANCE] - time * lines[:, SPEED]
    allowed = np.repeat(label + 3 * slack, np.diff(adjacency.first_out))
    return adjacency.only(label[adjacency.head] + adjacency.length <= allowed)


@kernel
def _walk(
    adjacency: Adjacency,
    lines: Lines,
    time: float,
    slack: float,
    ends: Ints,
    ways: Floats,
    wanted: Flags,
    first: int,
    room: _Room,
    found: Binding,
) -> tuple[int, int]:
    """From the points from `first` on, until `found` is full. Returns the next point, and how many it found."""
    count = 0
    for point in range(first, len(ends)):
        size, before = signed(0), count
        for side in range(2):
            if ways[point, side] < room.distance[ends[point, side]]:
                room.distance[ends[point, side]] = ways[point, side]
                size = push(room.heap, size, ends[point, side], ways[point, side])
        for vertex in room.visited[: _search(adjacency, lines, time, slack, room, size)]:
            if wanted[vertex] and count < len(found.point):
                found.point[count], found.site[count], found.distance[count] = (
                    point,
                    vertex,
                    room.distance[vertex],
                )
                count += 1
            room.distance[vertex] = np.inf
        if count == len(found.point):
            return point, before
    return len(ends), count


@helper
def _search(adjacency: Adjacency, lines: Lines, time: float, slack: float, room: _Room, size: int) -> int:
    count = 0
    while size:
        tail, reached, size = pop(room.heap, size)
        room.visited[count] = tail
        count += 1
        if reached + shortfall(lines, tail, time) <= slack:
            for arc in range(adjacency.first_out[tail], adjacency.first_out[tail + 1]):
                head, tentative = adjacency.head[arc], reached + adjacency.length[arc]
                if tentative < room.distance[head]:
                    room.distance[head] = tentative
                    size = push(room.heap, size, head, tentative)
    return count

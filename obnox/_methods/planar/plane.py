"""Plane graphs as darts. Edge ``e`` has the darts ``2 * e`` and ``2 * e + 1``, so ``d ^ 1`` reverses ``d``."""

from typing import NamedTuple

import numpy as np

from obnox._arrays import Adjacency, Floats, Ints, frozen
from obnox._jit import kernel


class Plane(NamedTuple):
    """A graph with a cyclic order at each vertex. A face is an orbit of ``d -> after[d ^ 1]``."""

    tail: Ints
    first: Ints
    around: Ints
    """The darts out of vertex ``x`` in cyclic order are ``around[first[x]:first[x + 1]]``."""
    after: Ints
    """The next dart in that order."""
    face: Ints
    first_step: Ints
    walk: Ints
    """The darts of face ``f`` in order are ``walk[first_step[f]:first_step[f + 1]]``."""

    @classmethod
    def of(cls, n: int, tail: Ints, around: Ints) -> "Plane":
        """Derive the rest from the darts sorted by tail, each vertex's in cyclic order."""
        darts = len(tail)
        plane = cls(
            tail,
            np.zeros(n + 1, np.int64),
            around,
            *np.full((2, darts), -1),
            *np.zeros((2, darts + 1), np.int64),
        )
        faces = _trace(plane)
        return plane._replace(first_step=plane.first_step[: faces + 1], walk=plane.walk[:darts])

    def adjacency(self, length: Floats) -> Adjacency:
        """The same graph for Dijkstra's algorithm, given one length an edge."""
        head = self.tail[self.around ^ 1].astype(np.int32)
        return Adjacency(frozen(self.first.astype(np.int32)), frozen(head), frozen(length[self.around >> 1]))


@kernel
def _trace(plane: Plane) -> int:
    for dart in plane.around:
        plane.first[plane.tail[dart] + 1] += 1
    for vertex in range(len(plane.first) - 1):
        start = plane.first[vertex]
        end = plane.first[vertex + 1] = start + plane.first[vertex + 1]
        for i in range(start, end):
            plane.after[plane.around[i]] = plane.around[i + 1 if i + 1 < end else start]
    faces = steps = 0
    for start in range(len(plane.tail)):
        if plane.face[start] < 0:
            dart = start
            while plane.face[dart] < 0:
                plane.face[dart], plane.walk[steps] = faces, dart
                dart, steps = plane.after[dart ^ 1], steps + 1
            faces += 1
            plane.first_step[faces] = steps
    return faces

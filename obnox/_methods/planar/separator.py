"""A balanced closed curve through O(sqrt n) vertices of a connected plane graph, in linear time.

Put a star into every face. The result is a triangulation with one triangle a dart, and a simple cycle
in it is the same as two sets of triangles that are each connected. A breadth-first tree gives two kinds:
the fundamental cycle of an edge, which can be balanced but may be long, and the *ring* of a level. If
the rings near the middle weight that are short are not balanced, the band between two of them holds most
of the weight, and the fundamental cycle cuts it in two along short paths.

Triangle ``d`` has the corners ``tail[d]``, ``tail[d ^ 1]`` and the star of ``face[d]``. Its sides are
the dart's edge and two *spokes*; spoke ``d`` runs from the star to ``tail[d]``.
"""

from typing import NamedTuple

import numpy as np

from obnox._arrays import Flags, Floats, Ints
from obnox._jit import helper, kernel, signed
from obnox._methods.planar.plane import Plane

_BALANCED = 0.25  # of the weight on each side


class _Mesh(NamedTuple):
    """The triangulation. Its vertices are the graph's and then the stars; its sides, spokes and then edges."""

    across: Ints  # [triangle, k]: the neighbouring triangle
    side: Ints  # [triangle, k]: the side between them
    ends: Ints  # [side, 2]
    level: Ints  # of each vertex
    parent_side: Ints  # of each vertex, in the breadth-first tree
    queue: Ints


def separate(plane: Plane, weight: Floats) -> Flags:
    """Which darts lie inside the curve. Each side gets a quarter of `weight`, unless one dart has more."""
    n, darts = len(plane.first) - 1, len(plane.tail)
    vertices, sides = n + len(plane.first_step) - 1, darts + darts // 2
    tables = np.empty((darts, 3), np.int64), np.empty((darts, 3), np.int64), np.empty((sides, 2), np.int64)
    mesh = _Mesh(*tables, np.full(vertices, -1), np.full(vertices, -1), np.empty(darts + vertices, np.int64))
    _triangulate(plane, mesh)
    _search(plane, mesh)
    inside = np.zeros(darts, bool)
    triangle, other, apex = _fundamental_cycle(mesh, weight.copy(), np.empty(darts, np.int64), inside)
    candidates = [inside]

    # The region behind ring i: what the cycle's edge reaches through triangles of level i or more.
    level = np.minimum(mesh.level[plane.tail], mesh.level[plane.tail[np.arange(darts) ^ 1]])
    level = np.minimum(level, mesh.level[n + plane.face])
    top, reach = min(level[triangle], level[other]), np.full(darts, -1)
    _flood(mesh, level, triangle, top, reach, np.empty(darts, np.int64))
    ring, behind = np.zeros(top + 2, np.int64), np.zeros(top + 2)
    _measure_rings(mesh, reach, weight, ring, behind)
    middle = int(np.count_nonzero(behind > behind[0] / 2)) - 1
    price = ring + 2 * abs(np.arange(top + 2) - middle)
    outer, inner = int(price[: middle + 1].argmin()), middle + 1 + int(price[middle + 1 :].argmin())
    band = (reach >= (outer if outer > apex else 0)) & (reach < inner)  # a ring above the apex is not crossed
    candidates += [reach >= outer, reach >= inner, band & inside, band & ~inside]

    def merit(chosen: Flags) -> tuple[float, float]:
        length, share = _measure(mesh, chosen, weight)
        return min(share, _BALANCED), share / (length + 1)

    return max(candidates, key=merit)


@kernel
def _triangulate(plane: Plane, mesh: _Mesh) -> None:
    n, darts = len(plane.first) - 1, len(plane.tail)
    for dart in range(darts):
        following = plane.after[dart ^ 1]
        mesh.across[dart, 0], mesh.side[dart, 0] = dart ^ 1, darts + (dart >> 1)
        mesh.across[dart, 1], mesh.side[dart, 1] = following, following
        mesh.across[following, 2], mesh.side[following, 2] = dart, following
        mesh.ends[dart, 0], mesh.ends[dart, 1] = plane.tail[dart], n + plane.face[dart]
        mesh.ends[darts + (dart >> 1), dart & 1] = plane.tail[dart]


@helper
def _visit(mesh: _Mesh, size: int, vertex: int, side: int) -> int:
    other = mesh.ends[side, 0] + mesh.ends[side, 1] - vertex
    if mesh.level[other] >= 0:
        return size
    mesh.level[other], mesh.parent_side[other], mesh.queue[size] = mesh.level[vertex] + 1, side, other
    return size + 1


@kernel
def _search(plane: Plane, mesh: _Mesh) -> None:
    """Breadth-first, from the star of the longest face: usually a hole, with everything near it."""
    n, longest = len(plane.first) - 1, 0
    for face in range(len(plane.first_step) - 1):
        if (
            plane.first_step[face + 1] - plane.first_step[face]
            > plane.first_step[longest + 1] - plane.first_step[longest]
        ):
            longest = face
    mesh.queue[0], mesh.level[n + longest], size = n + longest, 0, signed(1)
    for at in range(len(mesh.level)):
        vertex = mesh.queue[at]
        if vertex < n:
            for dart in plane.around[plane.first[vertex] : plane.first[vertex + 1]]:
                size = _visit(mesh, _visit(mesh, size, vertex, dart), vertex, mesh.side[dart, 0])
        else:
            for dart in plane.walk[plane.first_step[vertex - n] : plane.first_step[vertex - n + 1]]:
                size = _visit(mesh, size, vertex, dart)


@kernel
def _fundamental_cycle(mesh: _Mesh, below: Floats, way_up: Ints, inside: Flags) -> tuple[int, int, int]:
    """Mark the inside of a balanced one. Returns the triangles at its edge, and the level of its apex.

    The sides outside the breadth-first tree form a tree of the triangles, whose subtrees are the insides.
    """
    mesh.queue[0], way_up[0], size = 0, -1, 1
    for at in range(len(below)):
        triangle = mesh.queue[at]
        for k in range(3):
            side = mesh.side[triangle, k]
            in_tree = (
                mesh.parent_side[mesh.ends[side, 0]] == side or mesh.parent_side[mesh.ends[side, 1]] == side
            )
            if k != way_up[triangle] and not in_tree:
                mesh.queue[size] = mesh.across[triangle, k]
                way_up[mesh.queue[size]] = (3 - k) % 3
                size += 1
    total, best, best_merit = 0.0, mesh.queue[1], (-1.0, 0.0)
    for weight in below:
        total += weight
    for at in range(len(below) - 1, 0, -1):
        triangle = mesh.queue[at]
        below[mesh.across[triangle, way_up[triangle]]] += below[triangle]
        side, share = (
            mesh.side[triangle, way_up[triangle]],
            min(below[triangle], total - below[triangle]) / total,
        )
        merit = (
            min(share, _BALANCED),
            share / (mesh.level[mesh.ends[side, 0]] + mesh.level[mesh.ends[side, 1]]),
        )
        if merit > best_merit:
            best, best_merit = triangle, merit
    for triangle in mesh.queue[1 : len(below)]:
        inside[triangle] = triangle == best or inside[mesh.across[triangle, way_up[triangle]]]
    a, b = mesh.ends[mesh.side[best, way_up[best]], 0], mesh.ends[mesh.side[best, way_up[best]], 1]
    while a != b:
        if mesh.level[a] < mesh.level[b]:
            a, b = b, a
        a = mesh.ends[mesh.parent_side[a], 0] + mesh.ends[mesh.parent_side[a], 1] - a
    return best, mesh.across[best, way_up[best]], mesh.level[a]


@kernel
def _flood(mesh: _Mesh, level: Ints, start: int, top: int, reach: Ints, later: Ints) -> None:
    """The highest level, up to `top`, that a walk from `start` to each triangle need not go below."""
    stack, size = mesh.queue, 1
    stack[0], reach[start] = start, top
    for floor in range(top, -1, -1):
        postponed = 0
        while size:
            size -= 1
            triangle = stack[size]
            for neighbour in mesh.across[triangle]:
                if reach[neighbour] < 0 and level[neighbour] >= floor:
                    reach[neighbour], stack[size] = floor, neighbour
                    size += 1
                elif reach[neighbour] < 0:
                    reach[neighbour], later[postponed] = floor - 1, neighbour
                    postponed += 1
        stack, later, size = later, stack, postponed


@kernel
def _measure_rings(mesh: _Mesh, reach: Ints, weight: Floats, length: Ints, behind: Floats) -> None:
    for triangle in range(len(reach)):
        behind[reach[triangle]] += weight[triangle]
        for neighbour in mesh.across[triangle]:
            length[reach[triangle]] += reach[neighbour] < reach[triangle]
    for ring in range(len(behind) - 2, -1, -1):
        behind[ring] += behind[ring + 1]


@kernel
def _measure(mesh: _Mesh, chosen: Flags, weight: Floats) -> tuple[int, float]:
    """The length of the cycle around some triangles, and the share of the weight on its lighter side."""
    length, inside, total = 0, 0.0, 0.0
    for triangle in range(len(chosen)):
        total += weight[triangle]
        if chosen[triangle]:
            inside += weight[triangle]
            for neighbour in mesh.across[triangle]:
                length += not chosen[neighbour]
    return length, min(inside, total - inside) / total

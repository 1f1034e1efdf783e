"""The plane graph that both planar methods work on: embedded, validated, and of bounded degree."""

from collections.abc import Callable

import numpy as np

from obnox._arrays import Floats, Ints
from obnox._errors import ObnoxError
from obnox._graph.graph import Graph
from obnox._graph.structure import grouped
from obnox._methods.planar.plane import Plane
from obnox._methods.problem import Problem
from obnox._progress import report

MAX_DEGREE = 8


def plane_graph(problem: Problem) -> tuple[Plane, Floats]:
    """The problem's simple graph in the plane, and its lengths. Its own vertices keep their numbers."""
    report("planar embedding")
    graph = problem.graph.simple
    if problem.embedding is not None:
        first, neighbours = problem.embedding
        problem.services.suppliers["planar_embedding"] = "caller"
    elif (found := problem.services.planar_embedding(graph)) is not None:
        first, neighbours = graph.adjacency.first_out, found
    else:
        raise ObnoxError(
            "The network is not planar: it cannot be drawn without crossings, as is usual where there are "
            "bridges or tunnels. Use method='auto', which is exact on any network."
        )
    return of_bounded_degree(checked(graph, first, neighbours, problem.describe_vertex), graph.length)


def checked(graph: Graph, first: Ints, neighbours: Ints, describe: Callable[[int], str]) -> Plane:
    """The plane graph of cyclic orders of neighbours, if they are this simple graph's and do not cross."""

    def invalid(reason: str) -> ObnoxError:
        return ObnoxError(
            f"The embedding is not valid: {reason}. Leave it out, or make it again from this graph."
        )

    degree, heads = np.diff(graph.adjacency.first_out), np.asarray(neighbours, np.int64)
    if (wrong := np.flatnonzero(np.diff(first) != degree)).size:
        vertex = int(wrong[0])
        raise invalid(f"{describe(vertex)} has {degree[vertex]} neighbours, not {np.diff(first)[vertex]}")
    if heads.shape != (2 * graph.m,) or ((heads < 0) | (heads >= graph.n)).any():
        raise invalid("it does not list each edge once at each end")
    tails = np.repeat(np.arange(graph.n), degree)
    pairs = graph.u.astype(np.int64) * graph.n + graph.v  # sorted, in a simple graph
    wanted = np.minimum(tails, heads) * graph.n + np.maximum(tails, heads)
    edge = np.minimum(np.searchsorted(pairs, wanted), graph.m - 1)
    around = 2 * edge + (tails > heads)
    if (wrong := np.flatnonzero((pairs[edge] != wanted) | (np.bincount(around)[around] > 1))).size:
        raise invalid(f"it does not list just the neighbours of {describe(int(tails[wrong[0]]))}")
    plane = Plane.of(graph.n, np.column_stack([graph.u, graph.v]).ravel().astype(np.int64), around)
    isolated = np.count_nonzero(degree == 0)
    if graph.n - graph.m + len(plane.first_step) - 1 + isolated != 2 * graph.component_count:
        raise invalid("its edges cross, by Euler's formula")
    return plane


def of_bounded_degree(plane: Plane, length: Floats) -> tuple[Plane, Floats]:
    """Stretch each vertex of more than `MAX_DEGREE` edges into a path of edges of length zero."""
    n, degree, share = len(plane.first) - 1, np.diff(plane.first), MAX_DEGREE - 2
    added = np.where(degree > MAX_DEGREE, (degree - 1) // share, 0)
    if not added.any():
        return plane, length
    owner = np.repeat(np.arange(n), added)
    new = n + np.arange(len(owner))
    previous = np.where(np.diff(owner, prepend=-1) > 0, owner, new - 1)
    vertex = plane.tail[plane.around]
    part = np.where(added[vertex] > 0, (np.arange(len(vertex)) - plane.first[vertex]) // share, 0)
    tail = np.r_[plane.tail, np.column_stack([previous, new]).ravel()]
    tail[plane.around] = np.where(part > 0, n + (np.cumsum(added) - added)[vertex] + part - 1, vertex)
    onward = np.arange(len(plane.tail), len(tail), 2)
    darts = np.r_[onward + 1, plane.around, onward]  # at each part: back along the path, its edges, onward
    return Plane.of(n + len(new), tail, darts[grouped(tail[darts], n + len(new))[1]]), np.r_[
        length, np.zeros(len(new))
    ]

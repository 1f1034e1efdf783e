"""Coordinates for a network that has none, so that distances on paper resemble those along it."""

import numpy as np

from obnox._arrays import Floats
from obnox._geo.shapes import Shapes
from obnox._graph.graph import Graph
from obnox._search.spread import Spreader

_PIVOTS = 24
_SMALL = 400  # vertices up to which every pair's distance is fitted


def laid_out(graph: Graph) -> Shapes:
    """Components side by side, largest first. Loops and parallel edges are drawn as curves."""
    typical = float(np.median(graph.length[graph.length > 0])) if graph.total_length else 1.0
    length = np.clip(graph.length / typical, 0.25, 20)  # keep every edge visible
    xy, local = np.full((graph.n, 2), np.nan), np.zeros(graph.n, np.int32)
    of_edge = graph.component[graph.u]
    order = np.argsort(of_edge, kind="stable")
    groups = sorted(np.split(order, np.flatnonzero(np.diff(of_edge[order])) + 1), key=len, reverse=True)
    left = bottom = top = width = 0.0
    for edges in groups:
        vertices = np.unique(np.r_[graph.u[edges], graph.v[edges]])
        local[vertices] = np.arange(len(vertices))
        drawn = _component(Graph(len(vertices), local[graph.u[edges]], local[graph.v[edges]], length[edges]))
        size = np.ptp(drawn, axis=0) + 2
        width = width or max(size[0], 3 * np.sqrt(len(groups)))
        if left + size[0] > width:
            left, bottom = 0.0, top
        xy[vertices] = drawn - drawn.min(axis=0) + (left, bottom)
        left, top = left + size[0], max(top, bottom + size[1])
    return Shapes(graph, xy, _curves(graph, xy), None, ())


def _component(graph: Graph) -> Floats:
    """Pivot multidimensional scaling (Brandes and Pich), then stress majorisation if it is small."""
    rows, nearest = [], np.full(graph.n, np.inf)
    pivots, spreader = [], Spreader(graph.adjacency)
    for _ in range(graph.n if graph.n <= _SMALL else _PIVOTS):
        pivots.append(int(nearest.argmax()))
        rows.append(spreader.distances(np.array(pivots[-1:])))
        nearest = np.minimum(nearest, rows[-1])
    table = np.array(rows)
    centred = table**2 - (table**2).mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    _, strength, axes = np.linalg.svd(centred, full_matrices=False)
    xy = np.zeros((graph.n, 2))
    xy[:, : len(axes[:2])] = axes[:2].T * np.sqrt(strength[:2])
    xy *= table.max() / (np.ptp(xy, axis=0).max() or 1)
    if not 2 < graph.n <= _SMALL:
        return xy
    wanted = table[np.argsort(pivots)]
    pull = np.divide(1, wanted**2, out=np.zeros_like(wanted), where=wanted > 0)
    point = xy @ (1, 1j) + np.random.default_rng(0).normal(0, 0.05, (graph.n, 2)) @ (1, 1j)
    for _ in range(150):
        apart = point[:, None] - point
        point = (pull * (point + wanted * apart / np.maximum(abs(apart), 1e-9))).sum(axis=1) / pull.sum(
            axis=1
        )
    return np.column_stack([point.real, point.imag])


def _curves(graph: Graph, xy: Floats) -> list[Floats | None] | None:
    if graph.simple.m == graph.m:
        return None
    curves: list[Floats | None] = [None] * graph.m
    pair = np.minimum(graph.u, graph.v).astype(np.int64) * graph.n + np.maximum(graph.u, graph.v)
    _, of_edge, count = np.unique(pair, return_inverse=True, return_counts=True)
    shared = np.flatnonzero((count[of_edge] > 1) | (graph.u == graph.v))
    seen: dict[frozenset[int], int] = {}
    share = np.linspace(0, 1, 17)
    for edge, u, v in np.column_stack([shared, graph.u[shared], graph.v[shared]]).tolist():
        twin = seen[frozenset((u, v))] = seen.get(frozenset((u, v)), -1) + 1
        a, b = complex(*xy[u]), complex(*xy[v])
        if u == v:
            curve = a + 0.2j * (twin + 1) * (1 - np.exp(2j * np.pi * share))
        else:
            bulge = 0.15j * ((twin + 1) // 2) * (-1) ** (twin + (u > v)) * np.sin(np.pi * share)
            curve = a + (b - a) * (share + bulge)
        curves[edge] = np.column_stack([curve.real, curve.imag]) if twin or u == v else None
    return curves

"""From what size on Klein's algorithm and the Monge search beat a plain search from each."""

from collections import defaultdict
from functools import partial

import numpy as np

from benchmarks import graphs
from benchmarks.timing import once, table
from obnox._graph.graph import Graph
from obnox._methods.planar import embedding, klein, monge, pieces, tables
from obnox.backends._builtin import Builtin


def measure() -> str:
    graph = Graph(*graphs.roads(200_000, np.random.default_rng(0))).simple
    plane = embedding.checked(graph, graph.adjacency.first_out, Builtin().planar_embedding(graph), str)
    lengths = np.ceil(graph.length / tables.quantum_of(graph.length)).astype(np.int64)
    ratios: dict[tuple[str, int], list[float]] = defaultdict(list)

    def plain(piece: pieces.Piece, sources: np.ndarray) -> np.ndarray:
        return tables.plain_distances(piece.plane.adjacency(lengths[piece.edges]), sources, sources)

    def record(name: str, piece: pieces.Piece, sources: np.ndarray, size: int, call: partial) -> None:
        if 8 <= size < 1024:
            ratio = once(call) / once(partial(plain, piece, sources))
            ratios[name, 1 << (size.bit_length() - 1)].append(ratio)

    for piece in pieces.decompose(plane, 40):
        if piece.children:
            for hole, sources in piece.boundary_by_hole():
                call = partial(
                    klein.distances_from_face, piece.plane, lengths[piece.edges], hole, sources, sources
                )
                record("klein", piece, sources, len(sources), call)
            ports = piece.ports_of_children()
            curve = np.unique(np.concatenate(ports))
            parts = [
                (np.searchsorted(curve, own), plain(c, c.ports))
                for c, own in zip(piece.children, ports, strict=True)
            ]
            record(
                "monge",
                piece,
                curve,
                len(piece.edges),
                partial(monge.distances_along_curve, len(curve), parts),
            )
    rows = (
        [
            f"{size} to {2 * size - 1}",
            *(float(np.median(ratios[k, size])) if ratios[k, size] else "" for k in ("klein", "monge")),
        ]
        for size in sorted({size for _, size in ratios})
    )
    return table(["size", "Klein, by sources on the hole", "Monge, by edges of the piece"], rows)

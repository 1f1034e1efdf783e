"""SciPy sparse matrices as graphs."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from obnox._arrays import Floats
from obnox._errors import ObnoxError
from obnox._graph.facts import Facts
from obnox._graph.source import Insertion, Rows, Table


class SparseSource(Table):
    """Each stored entry ``(i, j)`` is an arc with that id, explicit zeros included unless they are padding.

    A triangular matrix is the usual way to store an undirected graph, so only one-way distances take it as one-way.
    Repeated entries of a COO matrix are parallel edges, with the ids ``(i, j, position)``.
    """

    def __init__(self, matrix: Any) -> None:
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
            raise ObnoxError(
                f"A matrix of edge lengths must be square, but this one has shape {matrix.shape}."
            )
        entries = matrix.tocoo(copy=True)
        if matrix.format in {"bsr", "dia"}:  # these fill their blocks and diagonals with zeros
            entries.eliminate_zeros()
        u, v, n = entries.row, entries.col, matrix.shape[0]
        distinct = getattr(matrix, "has_canonical_format", True) or len(u) == len(
            np.unique(u.astype(np.int64) * n + v)
        )
        super().__init__(
            n,
            u,
            v,
            directed=bool((u < v).any() and (u > v).any()),
            edge_ids=Rows(u, v) if distinct else Rows(u, v, np.arange(len(u))),
            edge_columns={"length": entries.data},
            facts=Facts(two_way=np.zeros(len(u), bool)),
        )
        self._kind = type(matrix)

    def copy(self, length_name: str, lengths: Floats, insertion: Insertion | None) -> tuple[Any, Hashable]:
        plain = Table(self.n, self.u, self.v)
        table, vertex = plain.copy(length_name, lengths, insertion)
        u, v, length = table.u, table.v, np.array(table.edge_columns[length_name])
        if not self.directed:  # stay in the same triangle
            u, v = np.sort([u, v], axis=0)[:: 1 if (self.u <= self.v).all() else -1]
        if insertion is not None and self.u[insertion.cuts[0][0]] == self.v[insertion.cuts[0][0]]:
            raise ObnoxError(
                "The center lies on a loop, whose halves are parallel edges, and a matrix would add them up. "
                "Insert it into obnox.Network.from_graph(matrix) instead."
            )
        from scipy.sparse import coo_matrix

        return self._kind(coo_matrix((length, (u, v)), shape=(table.n, table.n))), vertex

"""One solve's access to a backend: fills its gaps and records who supplied what."""

from obnox._arrays import Ints
from obnox._graph.graph import Graph
from obnox.backends._protocol import Backend, ShortestPaths, TreeDecomposition


class Services:
    """The three services of `Backend`, from `backend` where it has them and else from `fallback`."""

    def __init__(self, backend: Backend, fallback: Backend) -> None:
        self.backend, self._fallback = backend, fallback
        self.suppliers: dict[str, str] = {}

    def supplier_of(self, service: str) -> Backend:
        """The backend that would supply a service."""
        return self.backend if self.backend.supplies(service) else self._fallback

    def _use(self, service: str) -> Backend:
        supplier = self.supplier_of(service)
        self.suppliers[service] = supplier.name
        return supplier

    def shortest_paths(self, graph: Graph, sites: Ints) -> ShortestPaths:
        return self._use("shortest_paths").shortest_paths(graph, sites)

    def planar_embedding(self, graph: Graph) -> Ints | None:
        return self._use("planar_embedding").planar_embedding(graph)

    def tree_decomposition(self, graph: Graph, max_width: int) -> TreeDecomposition:
        return self._use("tree_decomposition").tree_decomposition(graph, max_width)

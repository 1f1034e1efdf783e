"""The cost along the network, with one-way streets and a length for each direction."""

import numpy as np

from obnox._arrays import Ints
from obnox._costs.along.cost import Along
from obnox._errors import ObnoxError, counted, show, warn
from obnox._graph.digraph import Digraph, leads_to_main_part, reverse, streets_of
from obnox._graph.stretches import Stretches
from obnox._methods import GENERAL_METHODS
from obnox._network.model import Model
from obnox.backends._registry import services


class FromSites(Along):
    """The way from a site to the point. Disks grow along the arcs."""

    follows_directions = True
    _LOST = "No site reaches {}, which can only be entered from outside the map or are cut off"
    _TRAPPED = "leads only out of the map or into a dead end"

    @staticmethod
    def arcs_of(model: Model) -> Digraph:
        return model.arcs

    def check(self, has_plots: bool) -> None:
        if (method := self.settings.method) not in GENERAL_METHODS:
            raise ObnoxError(
                f"method={method!r} cannot follow one-way streets: its tables hold one distance for both ways "
                f"between two vertices. Use one of {', '.join(GENERAL_METHODS)}."
            )
        services(self.settings.backend).check_directed()
        if len(self.sites.drawn) and (leads_on := leads_to_main_part(self.arcs_of(self.model))) is not None:
            (edge, start, end), owner, _, _ = self._placed
            u, v, length, forth, back = streets_of(self.arcs_of(self.model)).take(edge)
            is_free = (leads_on[v] & ((forth < np.inf) | (end == length))) | (
                leads_on[u] & ((back < np.inf) | (start == 0))
            )
            if len(trapped := np.flatnonzero(np.bincount(owner, is_free) == 0)):
                warn(
                    f"{counted(len(trapped), 'site')} snapped to a street that {self._TRAPPED}, so it serves next to "
                    f"nothing; the first is {show(self.sites.drawn_labels[trapped[0]])}. Use a larger map, or choose "
                    "the streets with snap_to= (--snap-to)."
                )

    def finite_on(self, stretches: Stretches | None) -> Stretches | None:
        """A site in the middle of a one-way street may reach only a part of it."""
        layout, graph = self.layout(stretches), self.model.graph
        reached = layout.reached(layout.problem.places)
        if reached.all():
            return stretches
        parts = layout.stretches or Stretches.whole(graph)
        self._leave_out(np.unique(parts.edge[~reached]), everything=not reached.any())
        parts = parts.take(reached)
        return parts if layout.subdivision.graph is graph else Stretches.merged(*parts)

    def _why_lost(self, lost: Ints) -> tuple[str, str]:
        share = f"{len(lost):,} of the {counted(self.model.graph.m, 'edge')}"
        return self._LOST.format(share), "keep the center to your own area with within= (--within)"

    def is_limit(self, edge: int, offset: float) -> bool:
        _, _, length, forth, back = (column[edge] for column in streets_of(self.arcs_of(self.model)))
        return bool((forth == np.inf and offset == 0) or (back == np.inf and offset == length))


class ToSites(FromSites):
    """The way from the point to a site. Disks grow against the arcs."""

    _LOST = "No site can be reached from {}, which only lead out of the map or are cut off"
    _TRAPPED = "can only be entered from outside the map, or not at all"

    @staticmethod
    def arcs_of(model: Model) -> Digraph:
        return reverse(model.arcs)

"""One-way streets and delays in rational arithmetic, sharing nothing with obnox. For a dozen vertices.

A point is a street and a share of it. Streets are cut at the sites, and on what is left each site's cost is
a rising and a falling line.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import combinations, pairwise
from math import inf

import numpy as np
import pandas as pd

import obnox
from tests.cases import build_case, seeds


@dataclass
class Town:
    n: int
    streets: list  # of (u, v, forth, back), with inf for a closed way
    sites: dict  # from a vertex or a (street, share) to its weight and delay

    def seen(self, distance):
        """The town in which "from the sites" is what `distance` means here."""
        ways = {
            "from-sites": lambda forth, back: (forth, back),
            "to-sites": lambda forth, back: (back, forth),
            "network": lambda forth, back: (forth if forth < inf else back,) * 2,
        }[distance]
        return replace(self, streets=[(u, v, *ways(forth, back)) for u, v, forth, back in self.streets])

    def length(self, street):
        _, _, forth, back = self.streets[street]
        return forth if forth < inf else back

    def question(self):
        """The network as pgRouting would hold it, and the arguments for its sites."""
        table = pd.DataFrame(self.streets, columns=["source", "target", "cost", "reverse_cost"])
        network = obnox.Network.from_graph(table.replace(inf, -1), directed=False)
        sites, delays = ({self.named(site): both[i] for site, both in self.sites.items()} for i in (0, 1))
        return (
            network,
            sites,
            {"site_delay": delays if any(delays.values()) else None, "unreachable": "ignore"},
        )

    def named(self, site):
        return obnox.Point(site[0], site[1] * self.length(site[0])) if isinstance(site, tuple) else site

    def _node(self, street, share):
        return {0: self.streets[street][0], 1: self.streets[street][1]}.get(share, (street, share))

    @cached_property
    def pieces(self):
        """(street, from share, to share, first node, last node, forth, back)"""
        found = []
        for street, (_, _, *ways) in enumerate(self.streets):
            cuts = {Fraction(site[1]) for site in self.sites if isinstance(site, tuple) and site[0] == street}
            for a, b in pairwise(sorted({0, 1} | cuts)):
                parts = (Fraction(way) * (b - a) if way < inf else inf for way in ways)
                found.append((street, a, b, self._node(street, a), self._node(street, b), *parts))
        return found

    @cached_property
    def costs(self):
        """For each site, its weight and its delay plus distance to each node that it reaches."""
        found = {}
        for site, (weight, delay) in self.sites.items():
            far = {self._node(*site[:2]) if isinstance(site, tuple) else site: Fraction(delay)}
            for _ in range(self.n + len(self.sites)):
                for *_, x, y, forth, back in self.pieces:
                    far[y] = min(far.get(y, inf), far.get(x, inf) + forth)
                    far[x] = min(far.get(x, inf), far[y] + back)
            found[site] = Fraction(weight), far
        return found

    def lines(self, piece, sites=None):
        """(slope, value at the piece's start) over the share of the piece."""
        *_, x, y, forth, back = piece
        found = set()
        for weight, far in (self.costs[site] for site in sites or self.sites):
            found |= {(weight * forth, weight * far[x])} if far[x] + forth < inf else set()
            found |= {(-weight * back, weight * (far[y] + back))} if far[y] + back < inf else set()
        return found

    def at_vertex(self, vertex):
        return min(weight * far.get(vertex, inf) for weight, far in self.costs.values())

    def cost(self, street, share, sites=None):
        """Of a point that is neither a site nor a vertex."""
        piece = next(p for p in self.pieces if p[0] == street and p[1] <= share <= p[2])
        x = (Fraction(share) - piece[1]) / (piece[2] - piece[1])
        return min((slope * x + start for slope, start in self.lines(piece, sites)), default=inf)

    def peak(self, street, low=0, high=1):
        """The least upper bound of the finite costs between two shares; -1 if there are none."""
        best = -1
        for piece in self.pieces:
            own, a, b = piece[:3]
            if own == street and max(a, low) < min(b, high) and (lines := self.lines(piece)):
                first, last = ((Fraction(at) - a) / (b - a) for at in (max(a, low), min(b, high)))
                xs = {(d - q) / (p - c) for (p, q), (c, d) in combinations(lines, 2) if p != c}
                xs = {first, last} | {x for x in xs if first < x < last}
                best = max(best, *(min(slope * x + start for slope, start in lines) for x in xs))
        return float(best)

    def share_at_least(self, street, threshold):
        total = 0
        for piece in (piece for piece in self.pieces if piece[0] == street):
            lines = self.lines(piece)
            cuts = {(Fraction(threshold) - start) / slope for slope, start in lines if slope}
            for a, b in pairwise(sorted({0, 1} | {x for x in cuts if 0 < x < 1})):
                if lines and min(slope * (a + b) / 2 + start for slope, start in lines) >= threshold:
                    total += (b - a) * (piece[2] - piece[1])
        return float(total)


def build_town(seed):
    """Planar, with loops, parallel streets and zeros. Shares are dyadic, so that offsets are exact."""
    case, random = build_case(seed), np.random.default_rng(seed)
    unit = max(length for *_, length in case.edges) or 1.0
    streets = []
    for u, v, length in case.edges:
        ways = (length, length * float(random.choice([1, 1, 0.5, 3, 0])))
        streets.append((u, v, *[ways, ways, (length, inf), (inf, length)][random.integers(4)]))
    for ends in {frozenset(street[:2]) for street in streets}:  # lone opposite arcs would be one street
        between = [i for i, street in enumerate(streets) if frozenset(street[:2]) == ends]
        if len(between) == len(ends) == 2 and all(inf in streets[i][2:] for i in between):
            (u, v, forth, _), length = streets[between[0]], min(streets[between[1]][2:])
            streets[between[1]] = (u, v, length, inf) if forth < inf else (u, v, inf, length)
    used = sorted({vertex for u, v, *_ in streets for vertex in (u, v)})
    places = [site for site in case.sites if site in used][: random.integers(4)]
    for street in random.integers(len(streets), size=random.integers(not places, 3)).tolist():
        places.append(
            (street, float(random.choice([0.25, 0.5, 0.5, 0, 1])) if case.edges[street][2] else 0.0)
        )
    delays = [[0.0], [0.0, unit, 0.3 * unit]][random.integers(2)]
    weights = list(case.sites.values())
    return Town(
        case.n, streets, {at: (float(random.choice(weights)), float(random.choice(delays))) for at in places}
    )


towns = seeds.map(build_town)

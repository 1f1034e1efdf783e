"""Shortest paths in a planar graph by Henzinger, Klein, Rao and Subramanian.

Each region of a recursive division has a queue of the regions or arcs in it, keyed by the least label
that waits to be passed on there. A region that is chosen works on its best items for a limited attention
span, and then yields. Labels may be corrected later, but nearly all the work is done in small queues.
The apex needs no arcs: its lengths are the first labels.
"""

from typing import NamedTuple

import numpy as np

from obnox._arrays import Floats, Ints
from obnox._jit import helper, inline, kernel, signed
from obnox._methods.planar.division import Division


class _Queues(NamedTuple):
    key: Floats
    item: Ints


class HenzingerPaths:
    """The `ShortestPaths` of the graph whose first `n` vertices are the problem's. Counts its relaxations."""

    def __init__(self, division: Division, n: int, sites: Ints) -> None:
        self._division, self._n, self._sites = division, n, sites
        self.relaxations = 0

    def from_sites(self, offsets: Floats) -> Floats:
        return self._search(self._sites, offsets)

    def from_vertex(self, vertex: int) -> Floats:
        return self._search(vertex, 0.0)

    def _search(self, sources: Ints | int, offsets: Floats | float) -> Floats:
        division = self._division
        label = np.full(len(division.adjacency.first_out) - 1, np.inf)
        label[sources] = offsets
        queues = _Queues(np.full(division.room, np.inf), np.zeros(division.room, np.int32))
        self.relaxations += _process(
            division, queues, label, *np.empty((2, len(division.attention)), np.int64)
        )
        return label[: self._n]


@inline
def _least(division: Division, queues: _Queues, region: int) -> float:
    return queues.key[division.base[region] + 1]


@helper
def _set_key(division: Division, queues: _Queues, item: int, key: float) -> None:
    """Change an item's key in the queue of its own region."""
    base, node = division.base[division.region[item]], division.leaf[item]
    queues.key[base + node], queues.item[base + node] = key, item
    while node > 1:
        best = base + (node ^ (queues.key[base + (node ^ 1)] < queues.key[base + node]))
        node >>= 1
        if queues.key[base + node] == queues.key[best] and queues.item[base + node] == queues.item[best]:
            return
        queues.key[base + node], queues.item[base + node] = queues.key[best], queues.item[best]


@helper
def _lower_key(division: Division, queues: _Queues, arc: int, key: float) -> None:
    """Lower an arc's key, and that of each region around it for which it is a new minimum."""
    item = arc
    while (
        item < len(division.region)
        and key < queues.key[division.base[division.region[item]] + division.leaf[item]]
    ):
        _set_key(division, queues, item, key)
        item = division.region[item]


@kernel
def _process(division: Division, queues: _Queues, label: Floats, current: Ints, turns: Ints) -> int:
    first_out, head, length = division.adjacency
    whole, top, relaxations = len(division.region), len(current) - 1, 0
    for item in range(whole):
        key = label[division.tail[item]] if item < len(head) else _least(division, queues, item)
        if key < np.inf:
            _set_key(division, queues, item, key)
    level, current[top], turns[top] = top, whole, division.attention[top]
    while True:
        region = current[level]
        if turns[level] == 0 or _least(division, queues, region) == np.inf:
            if level == top:
                return relaxations
            _set_key(division, queues, region, _least(division, queues, region))
            level += 1
            continue
        turns[level] -= 1
        item = signed(queues.item[division.base[region] + 1])
        if level > 0:
            level -= 1
            current[level], turns[level] = item, division.attention[level]
            continue
        relaxations += 1
        _set_key(division, queues, item, np.inf)
        target, offered = head[item], label[division.tail[item]] + length[item]
        if offered < label[target]:
            label[target] = offered
            for arc in range(first_out[target], first_out[target + 1]):
                _lower_key(division, queues, signed(arc), offered)

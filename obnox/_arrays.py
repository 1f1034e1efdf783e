"""Flat arrays: their types, the bundles that kernels take, and two idioms for groups of entries."""

from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[Any]  # vertices and arcs are int32; anything that indexes with them may be wider
Flags = NDArray[np.bool_]

Array = TypeVar("Array", bound=NDArray[Any])


def frozen(array: Array) -> Array:
    """Make an array that we own read-only.

    Numba compiles a kernel again for each mix of writable and read-only arguments, so the bundles
    below always hold read-only arrays.
    """
    array.flags.writeable = False
    return array


def ranges(first: Ints, count: Ints) -> tuple[Ints, Ints]:
    """All of ``first[i], ..., first[i] + count[i] - 1``, each with its ``i``."""
    owner = np.repeat(np.arange(len(first)), count)
    return np.arange(len(owner)) + (first - (np.cumsum(count) - count))[owner], owner


def least_of_each(group: Ints, value: Floats | Flags) -> Ints:
    """The position of each group's least value, in the order of the groups. Of equals, the first."""
    order = np.lexsort((value, group))
    group, is_first = group[order], np.ones(len(order), bool)
    is_first[1:] = group[1:] != group[:-1]
    return order[is_first]


class Edges(NamedTuple):
    """Edge ``e`` joins ``u[e]`` and ``v[e]``."""

    u: Ints
    v: Ints
    length: Floats

    @classmethod
    def of(cls, u: Ints, v: Ints, length: Floats) -> "Edges":
        """Take over three arrays, giving them the types that the kernels are compiled for."""
        return cls(
            frozen(np.ascontiguousarray(u, np.int32)),
            frozen(np.ascontiguousarray(v, np.int32)),
            frozen(np.ascontiguousarray(length, np.float64)),
        )

    def take(self, chosen: Ints | Flags) -> "Edges":
        """The edges at some positions."""
        return Edges.of(self.u[chosen], self.v[chosen], self.length[chosen])


class Streets(NamedTuple):
    """Edges that take `forth` from ``u`` to ``v`` and `back` the other way; inf where that way is closed.

    Offsets along them are measured in `length`, and a share of that takes the same share of either way.
    """

    u: Ints
    v: Ints
    length: Floats
    forth: Floats
    back: Floats

    @classmethod
    def of(cls, edges: Edges, forth: Floats, back: Floats) -> "Streets":
        """Like `Edges.of`."""
        return cls(*edges, *(frozen(np.ascontiguousarray(way, np.float64)) for way in (forth, back)))

    def take(self, chosen: Ints | Flags) -> "Streets":
        return Streets(*(frozen(column[chosen]) for column in self))


Places = Edges | Streets


def as_streets(places: Places) -> Streets:
    """An edge takes its length either way."""
    return places if isinstance(places, Streets) else Streets(*places, places.length, places.length)


def part_of(way: Floats, part: Floats, whole: Floats) -> Floats:
    """What some part of each street takes, if all of it takes `way`. No part of a closed way is open."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(
            (way == np.inf) | (part == whole), way, np.where(way == whole, part, part / whole * way)
        )


class Adjacency(NamedTuple):
    """Both arcs of every edge but the loops. Those out of ``x`` are ``first_out[x]:first_out[x + 1]``."""

    first_out: Ints
    head: Ints
    length: Floats

    def only(self, chosen: Flags) -> "Adjacency":
        """Some of the arcs."""
        kept, before = np.flatnonzero(chosen), np.zeros(len(chosen) + 1, np.int32)
        np.cumsum(chosen, out=before[1:])
        return Adjacency(frozen(before[self.first_out]), frozen(self.head[kept]), frozen(self.length[kept]))

"""Lemma 18 (Fakcharoenphol and Rao): Dijkstra's algorithm on tables of distances, without reading them whole.

The c vertices of a curve are *ports* of the parts on its two sides, and each part has a table among its
ports, in their order along one face. Halve that order again and again. Between the two halves of a range,
the rows and the columns of a *block*, shortest paths must cross, so the distances are Monge: a later row
is better for earlier columns. The settled rows of a block therefore own runs of its columns. A new row
finds its run by binary search, and offers the heap only its nearest column. One search takes O(c log^2 c).

Each part's ports are numbered within an aligned range of a power of two. So at `level` the rows of the
block of a port share ``port >> level``, and its columns have that number with the last bit changed.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from obnox._arrays import Flags, Ints
from obnox._jit import helper, inline, kernel, signed
from obnox._search.heap import Heap, new_heap, pop, push

_LEVEL, _ROW, _FIRST, _END, _COLUMN = range(5)


class _Ports(NamedTuple):
    vertex: Ints
    twin: Ints  # the same vertex's port on the other side
    first: Ints  # the range of the ports of the same part
    end: Ints
    row: Ints  # the distance between two ports of a part is table[row[one] + other]
    table: Ints
    nearest: Ints  # for each row a tree of the columns of its minima, at 2 * (row + first)


class _Blocks(NamedTuple):
    """The runs of all blocks, by [level, port]."""

    label: Ints  # by port alone
    run_first: Ints
    run_end: Ints
    starting_at: Ints  # the row whose run starts at a column
    ending_at: Ints
    owners: Flags  # a binary tree over the rows: whether any below owns a run
    offers: Ints  # what the heap's entries stand for: level, row, a range of columns, and its best


def distances_along_curve(count: int, parts: Sequence[tuple[Ints, Ints]]) -> Ints:
    """All distances among a curve's `count` vertices, given each part's vertices and integer table."""
    parts = sorted(parts, key=lambda part: -len(part[0]))
    starts = np.cumsum([0, *(1 << (len(vertices) - 1).bit_length() for vertices, _ in parts)])
    size, levels = 1 << int(starts[-1] - 1).bit_length(), (len(parts[0][0]) - 1).bit_length()
    table = np.concatenate([distances.ravel() for _, distances in parts])
    vertex, twin, first, end, row = np.full((5, size), -1)
    ports = _Ports(vertex, twin, first, end, row, table, np.empty(2 * len(table), np.int32))
    entry = 0
    for start, (vertices, distances) in zip(starts, parts, strict=False):
        own = slice(start, start + len(vertices))
        ports.vertex[own], ports.first[own], ports.end[own] = vertices, own.start, own.stop
        ports.row[own] = entry + len(vertices) * np.arange(len(vertices)) - start
        entry += distances.size
    pairs = np.argsort(ports.vertex, kind="stable")[size - 2 * count :].reshape(count, 2)
    ports.twin[pairs] = pairs[:, ::-1]

    room = 2 * size * levels + 1  # an offer for each row, and one more for each column taken
    run_first, run_end, starting_at, ending_at = np.empty((4, levels, size), np.int64)
    runs = run_first, run_end, starting_at, ending_at
    blocks = _Blocks(
        np.empty(size, np.int64), *runs, np.empty((levels, 2 * size), bool), np.empty((room, 5), np.int64)
    )
    heap, found = new_heap(room, np.int64), np.empty((count, count), np.int64)
    _index_rows(ports)
    for source in range(count):
        blocks.label[:], blocks.owners[:] = -1, False
        _search(ports, blocks, heap, pairs[source, 0])
        found[source] = blocks.label[pairs[:, 0]]
    return found


@inline
def _nearer(ports: _Ports, row: int, a: int, b: int) -> int:
    return a if ports.table[ports.row[row] + a] <= ports.table[ports.row[row] + b] else b


@kernel
def _index_rows(ports: _Ports) -> None:
    for row in range(len(ports.vertex)):
        first, size = ports.first[row], ports.end[row] - ports.first[row]
        tree = ports.nearest[2 * (ports.row[row] + first) :]
        for node in range(2 * size - 1, 0, -1):
            tree[node] = (
                first + node - size
                if node >= size
                else _nearer(ports, row, tree[2 * node], tree[2 * node + 1])
            )


@helper
def _offer(
    ports: _Ports, blocks: _Blocks, heap: Heap, size: int, offer: int, claim: tuple[int, int, int, int]
) -> int:
    """Put on the heap a row's nearest column in a range, unless that is empty. Returns the heap's size."""
    level, row, first, end = claim
    if first >= end:
        return size
    tree, to_leaf = (
        ports.nearest[2 * (ports.row[row] + ports.first[row]) :],
        ports.end[row] - 2 * ports.first[row],
    )
    best, left, right = first, first + to_leaf, end + to_leaf
    while left < right:
        if left & 1:
            best = _nearer(ports, row, best, signed(tree[left]))
        if right & 1:
            best = _nearer(ports, row, best, signed(tree[right - 1]))
        left, right = (left + 1) >> 1, right >> 1
    entry = blocks.offers[offer]
    entry[_LEVEL], entry[_ROW], entry[_FIRST], entry[_END], entry[_COLUMN] = level, row, first, end, best
    return push(heap, size, offer, blocks.label[row] + ports.table[ports.row[row] + best])


@helper
def _set_run(blocks: _Blocks, level: int, row: int, first: int, end: int) -> None:
    blocks.run_first[level, row], blocks.run_end[level, row] = first, end
    if first < end:
        blocks.starting_at[level, first] = blocks.ending_at[level, end - 1] = row
    owners, node = blocks.owners[level], len(blocks.label) + row
    owners[node] = first < end
    for _ in range(level):
        node >>= 1
        owners[node] = owners[2 * node] or owners[2 * node + 1]


@helper
def _next_owner(blocks: _Blocks, level: int, row: int) -> int:
    """The first later row of the block that owns a run, or -1."""
    owners, node = blocks.owners[level], len(blocks.label) + row
    for height in range(level):
        if node & 1 == 0 and owners[node + 1]:
            node += 1
            for _ in range(height):
                node = 2 * node + (not owners[2 * node])
            return node - len(blocks.label)
        node >>= 1
    return -1


@helper
def _turning_point(ports: _Ports, blocks: _Blocks, level: int, row: int, owner: int) -> int:
    """Where in an owner's run `row` starts to be strictly better, if the owner is later, or else stops."""
    first, end = blocks.run_first[level, owner], blocks.run_end[level, owner]
    lead = blocks.label[owner] - blocks.label[row]
    while first < end:
        middle = (first + end) >> 1
        better = ports.table[ports.row[row] + middle] - ports.table[ports.row[owner] + middle] < lead
        first, end = (first, middle) if better == (owner > row) else (middle + 1, end)
    return first


@helper
def _claim(ports: _Ports, blocks: _Blocks, level: int, row: int) -> tuple[int, int]:
    """Give a newly settled row the columns for which it is strictly best. None of them is settled."""
    low = ((row >> level) ^ 1) << level
    high = min(low + (1 << level), ports.end[row])
    if low >= high or not blocks.owners[level, (len(blocks.label) + row) >> level]:
        first, end = low, max(low, high)
    else:
        later = _next_owner(blocks, level, row)
        first = end = low if later < 0 else blocks.run_end[level, later]
        while first > low:
            owner = blocks.ending_at[level, first - 1]
            start, first = blocks.run_first[level, owner], _turning_point(ports, blocks, level, row, owner)
            _set_run(blocks, level, owner, start, first)
            if first > start:
                break
        while end < high:
            owner = blocks.starting_at[level, end]
            stop, end = blocks.run_end[level, owner], _turning_point(ports, blocks, level, row, owner)
            _set_run(blocks, level, owner, end, stop)
            if end < stop:
                break
    _set_run(blocks, level, row, first, end)
    return first, end


@kernel
def _search(ports: _Ports, blocks: _Blocks, heap: Heap, source: int) -> None:
    size, offers, column, distance = signed(0), signed(0), source, signed(0)
    while True:
        if blocks.label[column] < 0:
            for row in (column, ports.twin[column]):
                blocks.label[row] = distance
                for level in range(len(blocks.owners)):
                    if 1 << level < ports.end[row] - ports.first[row]:
                        first, end = _claim(ports, blocks, level, row)
                        size = _offer(ports, blocks, heap, size, offers, (level, row, first, end))
                        offers += 1
        if size == 0:
            return
        popped, key, size = pop(heap, size)
        offer, entry = signed(popped), blocks.offers[popped]
        level, row, best = entry[_LEVEL], entry[_ROW], entry[_COLUMN]
        first, end = (
            max(entry[_FIRST], blocks.run_first[level, row]),
            min(entry[_END], blocks.run_end[level, row]),
        )
        if first <= best < end:
            column, distance = best, signed(key)
            size = _offer(ports, blocks, heap, size, offer, (level, row, first, best))
            size = _offer(ports, blocks, heap, size, offers, (level, row, best + 1, end))
            offers += 1
        else:  # another row has taken that column since
            size = _offer(ports, blocks, heap, size, offer, (level, row, first, end))

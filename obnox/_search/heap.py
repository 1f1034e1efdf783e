"""A binary min-heap of vertices, with decrease-key."""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from obnox._arrays import Floats, Ints
from obnox._jit import helper, signed


class Heap(NamedTuple):
    """Entries sit at positions ``1..size``. The caller keeps `size`: `push` and `pop` return it."""

    key: Floats
    vertex: Ints
    position: Ints  # of each vertex; 0 while it is not in the heap


def new_heap(capacity: int, key_type: DTypeLike = np.float64) -> Heap:
    """An empty heap for the vertices below `capacity`. Memory is touched only as it fills."""
    return Heap(
        np.empty(capacity + 1, key_type), np.empty(capacity + 1, np.int32), np.zeros(capacity, np.int32)
    )


@helper
def push(heap: Heap, size: int, vertex: int, key: float) -> int:
    """Insert `vertex`, or lower its key. Returns the new size."""
    at = signed(heap.position[vertex])
    if at == 0:
        size += 1
        at = signed(size)
    while at > 1 and heap.key[at >> 1] > key:
        heap.key[at], heap.vertex[at] = heap.key[at >> 1], heap.vertex[at >> 1]
        heap.position[heap.vertex[at]] = at
        at >>= 1
    heap.key[at], heap.vertex[at], heap.position[vertex] = key, vertex, at
    return size


@helper
def pop(heap: Heap, size: int) -> tuple[int, float, int]:
    """Remove the entry of smallest key. Returns its vertex, its key and the new size."""
    top, top_key = heap.vertex[1], heap.key[1]
    last, last_key = heap.vertex[size], heap.key[size]
    size -= 1
    at, child = 1, 2
    while child <= size:
        child += heap.key[child + 1] < heap.key[child]  # at size + 1 stands `last`, which ends the loop
        if heap.key[child] >= last_key:
            break
        heap.key[at], heap.vertex[at] = heap.key[child], heap.vertex[child]
        heap.position[heap.vertex[at]] = at
        at, child = child, 2 * child
    heap.key[at], heap.vertex[at], heap.position[last] = last_key, last, at
    heap.position[top] = 0
    return top, top_key, size

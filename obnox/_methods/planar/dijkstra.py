"""Dijkstra's algorithm from many sources with start offsets."""

from obnox._arrays import Adjacency, Floats, Ints
from obnox._jit import kernel, signed
from obnox._search.heap import Heap, pop, push


@kernel
def search(adjacency: Adjacency, sources: Ints, offsets: Floats, distance: Floats, heap: Heap) -> None:
    """Lower `distance`, which starts at infinity. Lengths and keys may be integers instead."""
    size = signed(0)
    for i in range(len(sources)):
        if offsets[i] < distance[sources[i]]:
            distance[sources[i]] = offsets[i]
            size = push(heap, size, sources[i], offsets[i])
    while size:
        tail, reached, size = pop(heap, size)
        for arc in range(adjacency.first_out[tail], adjacency.first_out[tail + 1]):
            head, tentative = adjacency.head[arc], reached + adjacency.length[arc]
            if tentative < distance[head]:
                distance[head] = tentative
                size = push(heap, size, head, tentative)

"""Tree decompositions (Definition 9): checking one, and finding the bag of each edge."""

from collections.abc import Callable

import numpy as np

from obnox._arrays import Edges, Ints
from obnox._errors import ObnoxError
from obnox._graph.graph import Graph
from obnox._graph.structure import components_of
from obnox._jit import kernel
from obnox._methods.bags import slots_above
from obnox.backends._protocol import TreeDecomposition


def checked(graph: Graph, given: TreeDecomposition, describe: Callable[[int], str]) -> TreeDecomposition:
    """`given` in the types that the kernels take, if it is a tree decomposition of a simple graph."""

    def invalid(reason: str) -> ObnoxError:
        return ObnoxError(f"The tree decomposition is not valid: {reason}. Make it again from this graph.")

    first, members, parent = (np.array(array, np.int64) for array in given)
    count, sizes = len(parent), np.diff(first)
    if len(first) != count + 1 or first[0] != 0 or first[-1] != len(members) or (sizes < 0).any():
        raise invalid("its arrays do not fit together")
    if ((members < 0) | (members >= graph.n)).any() or ((parent < -1) | (parent >= count)).any():
        raise invalid("it names a vertex or a bag that does not exist")
    child = np.flatnonzero(parent >= 0)
    trees = components_of(count, Edges.of(child, parent[child], np.zeros(len(child)))).max(initial=-1) + 1
    if trees != count - len(child):
        raise invalid("its bags form a cycle")
    tree = TreeDecomposition(first, members.astype(np.int32), parent.astype(np.int32))
    occurrences = np.sort(np.repeat(np.arange(count, dtype=np.int64), sizes) * graph.n + members)
    if (repeated := occurrences[1:][np.diff(occurrences) == 0]).size:
        raise invalid(f"{describe(int(repeated[0] % graph.n))} is twice in one bag")

    above = slots_above(graph.n, tree)
    subtrees = np.bincount(members[above < 0], minlength=graph.n)
    if (subtrees != 1).any():
        vertex = int(np.argmax(subtrees != 1))
        raise invalid(
            f"the bags of {describe(vertex)} are not connected"
            if subtrees[vertex]
            else f"{describe(vertex)} is in no bag"
        )
    homeless = edge_slots(graph, tree, above)[:, 0] < 0
    if homeless.any():
        u, v = (describe(int(ends[homeless.argmax()])) for ends in (graph.u, graph.v))
        raise invalid(f"no bag holds both {u} and {v}, which an edge joins")
    return tree


def edge_slots(graph: Graph, tree: TreeDecomposition, above: Ints) -> Ints:
    """For each edge a bag that holds both ends, or -1, and their slots in it. Shape (m, 3).

    If any bag does, the highest bag of one of the two ends does.
    """
    highest, bag_of = np.zeros(graph.n, np.int64), np.zeros(graph.n, np.int64)
    slots = np.flatnonzero(above < 0)
    highest[tree.members[slots]] = slots
    bag_of[tree.members[slots]] = np.searchsorted(tree.first_member, slots, "right") - 1
    found = np.full((graph.m, 3), -1)
    _find_ends(graph.edges, tree, highest, bag_of, found)
    return found


@kernel
def _find_ends(edges: Edges, tree: TreeDecomposition, highest: Ints, bag_of: Ints, found: Ints) -> None:
    for edge in range(len(edges.u)):
        for end, other in ((edges.u[edge], edges.v[edge]), (edges.v[edge], edges.u[edge])):
            bag = bag_of[end]
            for slot in range(tree.first_member[bag], tree.first_member[bag + 1]):
                if tree.members[slot] == other:
                    found[edge, 0], found[edge, 1], found[edge, 2] = bag, highest[end], slot

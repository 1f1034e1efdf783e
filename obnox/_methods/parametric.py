"""Parametric search (Section 2.3): the sweeps over bags, run for the optimal time without knowing it.

Labels are lines in time, and we keep an interval ``low < optimum <= high``. Two lines can be compared
once their crossing, the *critical value*, is outside the interval; a decision at that value puts it
there. The treewidth and planar methods differ only in which critical values they decide first.

Each slot has a label of its own and takes the best of its inputs by a knockout tournament. So
relaxations that share a target are compared with each other, and no waiting comparison goes stale.
"""

from collections.abc import Callable
from typing import NamedTuple, NoReturn

import numpy as np

from obnox._arrays import Flags, Floats, Ints
from obnox._errors import ObnoxError
from obnox._jit import inline, kernel, signed
from obnox._methods.bags import Bags
from obnox._methods.edge import best_point
from obnox._methods.problem import Problem, Solution
from obnox._progress import report
from obnox._search.lines import DISTANCE, SPEED, Lines, latest_root, no_lines

_UNKNOWN = -1.0  # as a speed: the winner of a match that is not settled
_AGREED = 1e-10  # relative: above the rounding along a path, and below the accuracy that we promise


class Interval:
    """Where the optimum is known to lie. `is_covered` is the decision algorithm."""

    def __init__(self, is_covered: Callable[[float], bool]) -> None:
        self._is_covered = is_covered
        self.low, self.high, self.decisions = 0.0, np.inf, 0

    def decide(self, time: float) -> None:
        """Make a time inside the interval one of its ends."""
        self.decisions += 1
        report(f"parametric search, decision {self.decisions}")
        if self._is_covered(time):
            self.high = time
        else:
            self.low = time


class _State(NamedTuple):
    speed: Floats  # of each vertex's site, or 0
    labels: Lines  # one a slot
    settled: Flags  # whether a slot's label is final in this sweep
    waiting: Ints  # how many neighbouring bags each bag still waits for
    ready: Ints  # room for a stack of bags
    stuck: Ints
    entrants: Lines  # room for one tournament


class Comparisons(NamedTuple):
    """Those that are ready to be made but cannot be yet."""

    critical: Floats
    bag: Ints
    stage: Ints
    """In its tournament, from 0."""


class Sweeps:
    """The labels of all slots through one sweep up, equation (2), and one down, equation (3)."""

    def __init__(self, problem: Problem, n: int, bags: Bags, interval: Interval) -> None:
        self._problem, self._n, self._bags, self._interval = problem, n, bags, interval
        speed, slots = np.zeros(n), len(bags.members)
        speed[problem.sites] = problem.speeds
        largest = int(np.diff(bags.first_member).max())
        waiting, ready, stuck = np.zeros((3, len(bags.parent)), np.int64)
        self._state = _State(
            speed, no_lines(slots), np.zeros(slots, bool), waiting, ready, stuck, no_lines(2 * largest + 1)
        )
        room = len(bags.table)  # a slot has at most two inputs a slot of its bag, which make one match
        self._found = Comparisons(np.empty(room), np.empty(room, np.int32), np.empty(room, np.int8))
        self._upward = True

    def start(self, upward: bool) -> Ints:
        """Begin a sweep. Returns the bags that wait for no other."""
        self._upward = upward
        self._state.settled[:] = False
        self._state.waiting[:] = np.diff(self._bags.first_child) if upward else self._bags.parent >= 0
        return np.flatnonzero(self._state.waiting == 0)

    def advance(self, active: Ints, onward: bool) -> tuple[Ints, Comparisons]:
        """Make every comparison of the active bags that the interval settles.

        With `onward`, a bag that becomes ready joins in at once. Returns the bags that are stuck, and
        the comparisons on which.
        """
        active, bounds = active.copy(), (self._interval.low, self._interval.high)
        stuck, count = _advance(self._bags, self._state, self._upward, onward, bounds, active, self._found)
        return self._state.stuck[:stuck], Comparisons(*(column[:count] for column in self._found))

    def solution(self) -> Solution | None:
        """After both sweeps the lines are the best throughout the interval, so the optimum is their latest root.

        That root and the interval's end bound it from above, and Lemma 6 on one edge from below. Where a
        very fast disk arrives just at the optimum, rounding can put the interval a hair beside it. The
        right edge is then one that is uncovered just before the upper bound. None if the bounds do not meet.
        """
        problem, interval, lines = self._problem, self._interval, no_lines(self._n)
        highest = self._bags.slot_above < 0
        lines[self._bags.members[highest]] = self._state.labels[highest]
        place, root = latest_root(lines, problem.places)
        found, upper = best_point(problem, place), min(root, interval.high)
        if found.value < upper * (1 - _AGREED) < np.inf:
            found = best_point(problem, latest_root(problem.disks.just_before(upper)[1], problem.places)[0])
        agreed = max(upper, interval.low) * (1 - _AGREED) <= found.value <= upper * (1 + _AGREED)
        return found if agreed else None


def refuse(method: str) -> NoReturn:
    """For a search whose answer fails its check."""
    raise ObnoxError(
        f"method={method!r} found a value that is not in its own interval, so it gives none. The lengths or weights "
        "may span too many digits for it. Use method='auto'."
    )


@inline
def _enter(entrants: Lines, count: int, distance: float, speed: float) -> int:
    entrants[count, DISTANCE], entrants[count, SPEED] = distance, speed
    return count + (distance < np.inf and speed > 0)


@inline
def _gather_below(bags: Bags, state: _State, bag: int, row: int) -> int:
    """Equation (2): enter the lines that reach a slot from the children, or in a leaf from its sites.

    The slot's distance to another of its bag is ``bags.table[row + other]``. Returns the entrants' number.
    """
    labels, count = state.labels, signed(0)
    if bags.first_child[bag] == bags.first_child[bag + 1]:
        for site in range(bags.first_member[bag], bags.first_member[bag + 1]):
            count = _enter(state.entrants, count, bags.table[row + site], state.speed[bags.members[site]])
    for child in bags.children[bags.first_child[bag] : bags.first_child[bag + 1]]:
        for below in range(bags.first_member[child], bags.first_member[child + 1]):
            if bags.slot_above[below] >= 0:
                distance = labels[below, DISTANCE] + bags.table[row + bags.slot_above[below]]
                count = _enter(state.entrants, count, distance, labels[below, SPEED])
    return count


@inline
def _gather_above(bags: Bags, state: _State, bag: int, row: int, slot: int) -> int:
    """Equation (3): enter a slot's line from below, and those that reach it from the parent."""
    labels, final = state.labels, bags.slot_above[slot]
    if final >= 0:
        return _enter(state.entrants, signed(0), labels[final, DISTANCE], labels[final, SPEED])
    count = _enter(state.entrants, signed(0), labels[slot, DISTANCE], labels[slot, SPEED])
    for other in range(bags.first_member[bag], bags.first_member[bag + 1]):
        above = bags.slot_above[other]
        if above >= 0:
            distance = labels[above, DISTANCE] + bags.table[row + other]
            count = _enter(state.entrants, count, distance, labels[above, SPEED])
    return count


@inline
def _tournament(
    entrants: Lines, size: int, bounds: tuple[float, float], found: Comparisons, count: int
) -> int:
    """Leave the winner in first place, adding the matches that are stuck to `found`. Returns its new size."""
    stage = 0
    while size > 1:
        for match in range((size + 1) // 2):
            slow, fast = 2 * match, min(2 * match + 1, size - 1)
            if entrants[slow, SPEED] > entrants[fast, SPEED]:
                slow, fast = fast, slow
            handicap = entrants[fast, DISTANCE] - entrants[slow, DISTANCE]
            winner = slow
            if entrants[slow, SPEED] != _UNKNOWN:
                critical = handicap / (entrants[fast, SPEED] - entrants[slow, SPEED]) if handicap > 0 else 0.0
                if critical <= bounds[0]:
                    winner = fast
                elif critical < bounds[1]:
                    found.critical[count], found.stage[count] = critical, stage
                    count += 1
                    entrants[slow, SPEED] = _UNKNOWN
            entrants[match, DISTANCE], entrants[match, SPEED] = (
                entrants[winner, DISTANCE],
                entrants[winner, SPEED],
            )
        size, stage = (size + 1) // 2, stage + 1
    return count


@inline
def _work_on(
    bags: Bags,
    state: _State,
    upward: bool,
    bounds: tuple[float, float],
    bag: int,
    found: Comparisons,
    count: int,
) -> int:
    """Run the tournaments of a bag's open slots. Returns the new size of `found`."""
    first, end = bags.first_member[bag], bags.first_member[bag + 1]
    for slot in range(first, end):
        if not state.settled[slot]:
            row, before = bags.first_entry[bag] + (slot - first) * (end - first) - first, count
            size = (
                _gather_below(bags, state, bag, row) if upward else _gather_above(bags, state, bag, row, slot)
            )
            count = _tournament(state.entrants, size, bounds, found, count)
            for comparison in range(before, count):
                found.bag[comparison] = bag
            state.settled[slot] = count == before
            if size > 0 and count == before:
                state.labels[slot, DISTANCE] = state.entrants[0, DISTANCE]
                state.labels[slot, SPEED] = state.entrants[0, SPEED]
    return count


@kernel
def _advance(
    bags: Bags,
    state: _State,
    upward: bool,
    onward: bool,
    bounds: tuple[float, float],
    active: Ints,
    found: Comparisons,
) -> tuple[int, int]:
    stuck, count = 0, signed(0)
    for start in active:
        state.ready[0], ready = start, 1
        while ready:
            ready -= 1
            bag, before = state.ready[ready], count
            count, parent = _work_on(bags, state, upward, bounds, bag, found, count), bags.parent[bag]
            if count > before:
                state.stuck[stuck] = bag
                stuck += 1
            elif onward and upward and parent >= 0:
                state.waiting[parent] -= 1
                state.ready[ready] = parent
                ready += state.waiting[parent] == 0
            elif onward and not upward:
                for child in bags.children[bags.first_child[bag] : bags.first_child[bag + 1]]:
                    state.ready[ready] = child
                    ready += 1
    return stuck, count

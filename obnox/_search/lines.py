"""Coverage as lines in time.

A path of length ``distance`` from a site whose disk grows at ``speed`` gives its last vertex the
coverage ``speed * time - distance``. `Lines` holds one such path a vertex. Any lines bound from above
the time at which an edge is covered; the best lines at some time decide whether it is covered then.
"""

import numpy as np

from obnox._arrays import Edges, Floats, Ints
from obnox._jit import inline, kernel, vertex_index

Lines = Floats
"""Shape (n, 2), with the columns below. A vertex that no site reaches has distance inf and speed 0."""
DISTANCE, SPEED = 0, 1

MARGIN = 1e-12
"""How far left of a time, relatively, we look to learn what holds just before it.

Ties are common at the optimum, and rounding would break them at random. A thousand roundings away
they are broken the right way, and the value is still right to far more digits than we promise.
"""


def no_lines(n: int) -> Lines:
    """Lines for `n` vertices that nothing reaches yet."""
    return np.full(n, complex(np.inf, 0)).view(np.float64).reshape(n, 2)


@inline
def shortfall(lines: Lines, vertex: int, time: float) -> float:
    """The coverage of a vertex, negated: the label that a shortest-path search makes small."""
    return lines[vertex, DISTANCE] - time * lines[vertex, SPEED]


@inline
def offer(lines: Lines, vertex: int, distance: float, speed: float, time: float) -> bool:
    """Give a vertex this line if it is better at `time`. Of equals, the shorter path wins."""
    offered, held = distance - time * speed, shortfall(lines, vertex, time)
    if offered <= held and (offered < held or distance < lines[vertex, DISTANCE]):
        lines[vertex, DISTANCE], lines[vertex, SPEED] = distance, speed
        return True
    return False


def roots(lines: Lines, places: Edges) -> Floats:
    """The time at which the lines at its two ends cover each place."""
    distance, speed = lines.T
    with np.errstate(divide="ignore", invalid="ignore"):
        return (places.length + distance[places.u] + distance[places.v]) / (speed[places.u] + speed[places.v])


def latest_root(lines: Lines, places: Edges) -> tuple[int, float]:
    """The place of the largest of `roots`, and that root, without storing the others."""
    return survey(lines, places, np.inf, np.empty(1, np.int32))[:2]


@kernel
def survey(lines: Lines, places: Edges, floor: float, late: Ints) -> tuple[int, float, int]:
    """`latest_root`, and how many roots exceed `floor`. Their places go to `late`, as far as it has room."""
    latest, time, bar, count = 0, 0.0, 0.0, 0
    for place in range(len(places.u)):
        u, v = vertex_index(places.u[place]), vertex_index(places.v[place])
        span = places.length[place] + lines[u, DISTANCE] + lines[v, DISTANCE]
        speed = lines[u, SPEED] + lines[v, SPEED]
        if span > bar * speed:
            if span > time * speed:
                latest, time = place, span / speed
                bar = min(time, floor)
            late[min(count, len(late) - 1)] = place
            count += span > floor * speed
    return latest, time, count


def meeting_point_on(lines: Lines, places: Edges, place: int) -> float:
    """`meeting_point` for the lines at the two ends of a place."""
    return meeting_point(lines[places.u[place]], lines[places.v[place]], places.length[place])


def meeting_point(line_u: Floats, line_v: Floats, length: float) -> float:
    """The offset along an edge at which two disks that enter at its ends meet."""
    (from_u, speed_u), (from_v, speed_v) = line_u.tolist(), line_v.tolist()
    share_u, share_v = speed_u / (speed_u + speed_v), speed_v / (speed_u + speed_v)
    if speed_u <= speed_v:
        offset = share_u * (length + from_v) - share_v * from_u
    else:  # the cost is steepest on the side of the slower disk: measure from there, and round away from it
        rest = share_v * (length + from_u) - share_u * from_v
        offset = length - rest
        if length - offset + from_v < (rest + from_v) * (1 - MARGIN):
            offset = np.nextafter(offset, 0)
    return float(min(max(offset, 0.0), length))

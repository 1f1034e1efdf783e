"""Between flat arrays and well-known binary, as GDAL takes and gives it, without an object for each line."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from obnox._arrays import Floats, Ints
from obnox._geo.polylines import Polylines
from obnox._jit import inline, kernel, signed, unsigned

Blobs = NDArray[Any]
"""An array of bytes objects, with None for what is missing."""

_LITTLE_ENDIAN, _POINT, _LINE, _LINES = 1, 1, 2, 5
_HEIGHT_BIT, _HEIGHT_STEP = 1 << 31, 1000  # either is added to a type whose points have a height
_HEAD = np.dtype([("order", "u1"), ("type", "<u4"), ("count", "<u4")])
_HEAD_SIZE, _POINT_HEAD_SIZE, _NUMBER_SIZE = 9, 5, 8  # bytes; a point has no count


class Unpacked(NamedTuple):
    """The single lines of some geometries."""

    lines: Polylines
    row: Ints
    """The position of each line's geometry."""
    height: Floats
    """Of each point; NaN if it has none."""


def as_wkb(lines: Polylines, are_points: bool) -> Blobs:
    """A LineString for each line, or a Point if they have one point each."""
    heads = np.empty(len(lines.sizes), _HEAD)
    heads["order"], heads["count"] = _LITTLE_ENDIAN, lines.sizes
    heads["type"], used = (_POINT, _POINT_HEAD_SIZE) if are_points else (_LINE, _HEAD_SIZE)
    head = heads.tobytes()
    body, bounds = lines.xy.astype("<f8").tobytes(), pairwise((2 * _NUMBER_SIZE * lines.first).tolist())
    blobs = (
        head[at : at + used] + body[start:end]
        for at, (start, end) in zip(range(0, len(head), _HEAD_SIZE), bounds, strict=True)
    )
    return np.fromiter(blobs, np.object_, len(heads))


def lines_in(blobs: Blobs) -> Unpacked | None:
    """None if there is anything but lines of two or more points, which is then for shapely to judge."""
    filled = np.flatnonzero(blobs.astype(bool))
    data = np.frombuffer(b"".join(blobs[filled].tolist()), np.uint8)
    most = len(data) // (2 * _NUMBER_SIZE)
    xy, height, parts = (
        np.empty((most, 2), "<f8"),
        np.full(most, np.nan, "<f8"),
        np.empty((most, 2), np.int64),
    )
    count = _unpack(data, xy.reshape(-1).view(np.uint8), height.view(np.uint8), parts)
    if count <= 0:
        return None
    row, sizes = parts[:count].T
    return Unpacked(Polylines.counted(xy[: sizes.sum()], sizes), filled[row], height[: sizes.sum()])


@inline
def _word(data: Ints, at: int) -> int:
    word = 0
    for byte in range(4):
        word |= signed(data[at + byte]) << (8 * byte)
    return word


@inline
def _copy(data: Ints, start: int, into: Ints, at: int, size: int) -> None:
    for byte in range(size):
        into[unsigned(at + byte)] = data[unsigned(start + byte)]


@kernel
def _unpack(data: Ints, xy: Ints, height: Ints, parts: Ints) -> int:
    """Copy the coordinates' bytes, and note each line's blob and size. Returns how many lines, or -1."""
    at = count = point = awaited = 0
    blob = -1
    while at < len(data):
        if at + _HEAD_SIZE > len(data) or data[at] != _LITTLE_ENDIAN:
            return -1
        kind, size = _word(data, at + 1), _word(data, at + 5)
        added = _HEIGHT_BIT if kind >= _HEIGHT_BIT else _HEIGHT_STEP if kind >= _HEIGHT_STEP else 0
        at, kind, width = at + _HEAD_SIZE, kind - added, _NUMBER_SIZE * (3 if added else 2)
        if kind == _LINES and awaited == 0:
            blob, awaited = blob + 1, size
            continue
        if kind != _LINE or size < 2 or at + size * width > len(data):
            return -1
        if awaited:
            awaited -= 1
        else:
            blob += 1
        parts[count, 0], parts[count, 1] = blob, size
        count += 1
        for _ in range(size):
            _copy(data, at, xy, 2 * _NUMBER_SIZE * point, 2 * _NUMBER_SIZE)
            if added:
                _copy(data, at + 2 * _NUMBER_SIZE, height, _NUMBER_SIZE * point, _NUMBER_SIZE)
            at, point = at + width, point + 1
    return count

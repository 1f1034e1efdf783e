"""The ends and lengths of a large edge list, through compiled code.

This reads only what is beyond doubt. Otherwise it returns None, and `Sheet` reads the table or says
what is wrong with it.
"""

import numpy as np

from obnox._arrays import Floats, Ints
from obnox._errors import ObnoxError
from obnox._graph.source import Column
from obnox._io.cells import find_cells, first_equal, parse_decimals, parse_ids
from obnox._io.dialect import cleaned
from obnox._io.numerals import decimal_mark
from obnox._io.request import numbered, retyped
from obnox._io.sheet import Sheet

LARGE = 500_000  # characters; below this, compiling would take longer than it saves


def read_edges(
    sheet: Sheet, source: int, target: int, length: int | None
) -> tuple[Column, Ints, Floats | None] | None:
    """The vertex ids, the position among them of each edge's first and second end in turn, and the lengths."""
    if len(sheet.body) < LARGE or not sheet.separator.isascii() or sheet.may_end_in_total():
        return None
    raw = sheet.body.encode() + (b"" if sheet.body.endswith("\n") else b"\n")
    data, slots = np.frombuffer(raw, np.uint8), np.full(sheet.width, -1)
    wanted = [source, target] if length is None else [source, target, length]
    slots[wanted] = range(len(wanted))
    lines = np.count_nonzero(data == ord("\n"))
    spans = np.empty((len(wanted), lines, 2), np.uint32 if len(raw) < 2**32 else np.int64)
    rows = find_cells(data, ord(sheet.separator), slots, spans)
    if rows <= 0:
        return None

    lengths = None
    if length is not None:
        lengths, sample = np.empty(rows), [raw[a:b].decode() for a, b in spans[2, : min(rows, 1000)].tolist()]
        try:
            mark = sheet.decimal or decimal_mark(sample, "length", str, sheet.point_is_safe)
        except ObnoxError:
            return None
        if not parse_decimals(data, spans[2], ord(mark or "\n"), lengths):
            return None

    ends = np.empty((rows, 2), np.int64)
    if parse_ids(data, spans[0], ends[:, 0]) and parse_ids(data, spans[1], ends[:, 1]):
        return *numbered(ends.ravel()), lengths
    names, positions = _texts(raw, spans[:2, :rows].transpose(1, 0, 2).reshape(-1, 2))
    if any(not name or cleaned(name) != name for name in names if not name.isalnum()):
        return None
    ids, positions = retyped(names, positions)
    repeats_header = sheet.names and isinstance(ids, list) and sheet.names[source] in ids
    return None if repeats_header else (ids, positions, lengths)


def _texts(raw: bytes, spans: Ints) -> tuple[list[str], Ints]:
    """The distinct cells in the order of their first mention, and the position among them of each."""
    first = np.empty(len(spans), np.int64)
    first_equal(np.frombuffer(raw, np.uint8), spans, np.full(2 * len(spans), -1, np.int64), first)
    is_new = first == np.arange(len(spans))
    names = [raw[a:b].decode() for a, b in zip(*spans[is_new].T.tolist(), strict=True)]
    return names, (np.cumsum(is_new, dtype=np.int32) - 1)[first]

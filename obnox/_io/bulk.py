"""The ends and lengths of a large edge list, through compiled code.

This reads only what is beyond doubt. Otherwise it returns None, and `Sheet` reads the table or says
what is wrong with it.
"""

import numpy as np

from obnox._arrays import Floats, Ints
from obnox._errors import ObnoxError
from obnox._graph.source import Column
from obnox._io.cells import find_cells, parse_decimals, parse_ids
from obnox._io.dialect import cleaned
from obnox._io.numerals import decimal_mark
from obnox._io.request import numbered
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
    starts, stops = spans[:2, :rows].transpose(2, 1, 0).reshape(2, -1).tolist()
    text = sheet.body if sheet.body.isascii() else None
    mentions = [text[a:b] if text else raw[a:b].decode() for a, b in zip(starts, stops, strict=True)]
    ids, positions = numbered(mentions)
    odd = isinstance(ids, list) and any(not name or cleaned(name) != name for name in ids)
    return (
        None
        if odd or (sheet.names and isinstance(ids, list) and sheet.names[source] in ids)
        else (ids, positions, lengths)
    )

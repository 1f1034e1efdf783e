"""The ends and lengths of a large edge list, through compiled code.

This reads only what is beyond doubt. Otherwise it returns None, and `Sheet` reads the table or says
what is wrong with it.
"""

from itertools import filterfalse

import numpy as np

from obnox._arrays import Floats, Ints, ranges
from obnox._errors import ObnoxError
from obnox._graph.source import Column
from obnox._io.cells import LENGTH, TEXT_IDS, Found, first_equal, scan
from obnox._io.dialect import cleaned
from obnox._io.numerals import decimal_mark
from obnox._io.request import numbered, retyped
from obnox._io.sheet import Sheet

LARGE = 500_000  # characters; below this, compiling would take longer than it saves
_SAMPLE = 1000  # rows, by which the decimal mark is told


def read_edges(
    sheet: Sheet, source: int, target: int, length: int | None
) -> tuple[Column, Ints, Floats | None] | None:
    """The vertex ids, the position among them of each edge's first and second end in turn, and the lengths."""
    separator = sheet.separator
    if len(sheet.body) < LARGE or not separator.isascii() or separator.isalnum():
        return None
    raw = sheet.body.encode() + (b"" if sheet.body.endswith("\n") else b"\n")
    data, slots = np.frombuffer(raw, np.uint8), np.full(sheet.width, -1)
    wanted = [source, target] if length is None else [source, target, length]
    slots[wanted] = range(len(wanted))
    most = np.count_nonzero(data == ord("\n"))
    spans = np.empty((len(wanted), _SAMPLE, 2), np.uint32 if len(raw) < 2**32 else np.int64)
    found = Found(np.empty((most, 2), np.int64), np.empty(most), spans, np.zeros(256, bool))
    if (rows := scan(data, ord(separator), slots, found)) == TEXT_IDS:
        found = found._replace(ends=found.ends[:0], spans=np.empty((len(wanted), most, 2), spans.dtype))
        rows = scan(data, ord(separator), slots, found)
    if rows <= 0 or (length is not None and not _lengths_are_sure(sheet, raw, found, rows)):
        return None
    lengths = None if length is None else found.lengths[:rows]
    if len(found.ends):
        return *numbered(found.ends[:rows].ravel()), lengths

    names, positions = _texts(data, np.stack(tuple(found.spans[:2, :rows]), axis=1).reshape(-1, 2))
    if any(not name or cleaned(name) != name for name in filterfalse(str.isalnum, names)):
        return None
    ids, positions = retyped(names, positions)
    repeats_header = sheet.names and isinstance(ids, list) and sheet.names[source] in ids
    return None if repeats_header else (ids, positions, lengths)


def _lengths_are_sure(sheet: Sheet, raw: bytes, found: Found, rows: int) -> bool:
    """Whether all have the decimal mark that the first rows show, and the last is no total."""
    sample = [raw[a:b].decode() for a, b in found.spans[LENGTH, : min(rows, _SAMPLE)].tolist()]
    try:
        mark = sheet.decimal or decimal_mark(sample, "length", str, sheet.point_is_safe)
    except ObnoxError:
        return False
    marks = set(map(chr, np.flatnonzero(found.marks)))
    return marks <= {mark} and not sheet.ends_in_total(found.lengths[:rows])


def _texts(data: Ints, spans: Ints) -> tuple[list[str], Ints]:
    """The distinct cells in the order of their first mention, and the position among them of each."""
    first = np.empty(len(spans), np.int64)
    first_equal(data, spans, np.full(2 * len(spans), -1, np.int64), first)
    is_new = first == np.arange(len(spans))
    start, end = spans.compress(is_new, axis=0).astype(np.int64).T
    letters = data[ranges(start, end - start + 1)[0]]
    letters[np.cumsum(end - start + 1) - 1] = ord("\n")  # which no cell holds
    return letters.tobytes().decode().split("\n")[:-1], (np.cumsum(is_new, dtype=np.int32) - 1)[first]

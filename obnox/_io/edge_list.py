"""Edge lists: CSV, TSV and blank-separated."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from obnox._arrays import Floats, Ints
from obnox._errors import ObnoxError, choices, show, warn
from obnox._graph.source import Column, Table
from obnox._io.bulk import read_edges
from obnox._io.dialect import find_column, key_of
from obnox._io.numerals import is_number
from obnox._io.places import is_header, says_where
from obnox._io.request import Loaded, Request, numbered
from obnox._io.rows import SheetRows
from obnox._io.sheet import Sheet
from obnox._io.text import read_text
from obnox._network.columns import check_lengths

_ENDS = [
    (f"{before}{first}{after}", f"{before}{second}{after}")
    for first, second in (
        ("source", "target"), ("source", "destination"), ("source", "dest"), ("from", "to"), ("u", "v"),
        ("src", "dst"), ("src", "dest"), ("src", "tgt"), ("start", "end"), ("origin", "destination"),
        ("tail", "head"), ("init", "term"), ("1", "2"), ("a", "b"), ("f", "t"),
    )
    for before, after in (
        ("", ""), ("", "node"), ("", "id"), ("", "nodeid"), ("", "vertex"), ("node", ""), ("vertex", ""), ("id", ""),
    )
    if before or after or first not in "1af"
]  # fmt: skip
_UNITS = ("m", "km", "ft", "mi", "meters", "metres", "feet", "miles")
_LENGTHS = [
    *(name + unit for name in ("length", "len") for unit in ("", *_UNITS)),
    *("edgelength", "shapelength", "shapeleng", "weight"),
    *(name + unit for name in ("distance", "dist") for unit in ("", *_UNITS)),
    *("cost", "w", *_UNITS),
]


def _ends_among(cells: Sequence[str], pairs: Sequence[tuple[str, ...]]) -> tuple[str, ...]:
    keys = set(map(key_of, cells))
    return next((pair for pair in pairs if keys.issuperset(pair)), ())


def read_edge_names(path: str, encoding: str | None) -> list[tuple[str, list[str]]] | None:
    """A table that names edges, by id or by their two ends: each row's place and its one or two cells.

    None if it holds vertices or coordinates instead, beside which an id is only a name.
    """
    by_id = [("edge",), ("edgeid",), *_ENDS, ("id",)]
    sheet = Sheet(
        path, read_text(path, encoding), lambda cells: bool(_ends_among(cells, by_id)) or is_header(cells)
    )
    if sheet.names is not None and _ends_among(sheet.names, by_id) in {(), ("id",)}:
        rows = SheetRows(sheet, sheet.names)
        if not _ends_among(sheet.names, by_id) or says_where(rows):
            return None
    columns = list(range(min(sheet.width, 2)))
    if sheet.names is not None:
        columns = [find_column(sheet.names, [key], path) or 0 for key in _ends_among(sheet.names, by_id)]
    named = zip(*map(sheet.texts, columns), strict=True)
    return [(sheet.where(row), list(cells)) for row, cells in enumerate(named)]


def read_edge_list(request: Request) -> Loaded:
    pairs = _ENDS if request.ends is None else [tuple(map(key_of, request.ends))]
    text = read_text(request.path, request.encoding)
    sheet = Sheet(request.path, text, lambda cells: bool(_ends_among(cells, pairs)), request.decimal)
    if sheet.names is None:
        names = _names_by_position(sheet, request)
        source, target = 0, 1
    else:
        names = sheet.names
        source, target = (find_column(names, [key], sheet.path) or 0 for key in _ends_among(names, pairs))
    others = {name: column for column, name in enumerate(names) if name and column not in {source, target}}
    length = _length_column(sheet, others, request.length)

    ids, u, v, lengths = _columns(sheet, source, target, None if length is None else others[length])
    columns = _Columns(sheet, others, {} if length is None or lengths is None else {length: lengths})
    return Loaded(Table(len(ids), u, v, request.arcs, ids, edge_columns=columns), length)


def _names_by_position(sheet: Sheet, request: Request) -> list[str]:
    advice = "Head the columns source, target and length, or name yours with ends= (--ends)."
    if request.ends is not None:
        raise ObnoxError(
            f"{sheet.path} has no header with the columns {' and '.join(map(show, request.ends))}."
        )
    if sheet.width not in {2, 3}:
        raise ObnoxError(
            f"{sheet.at_top}: there is no known header, and the rows have neither 2 nor 3 cells. {advice}"
        )
    first, *rest = sheet.top
    numeric = [
        bool(rest) and all(is_number(row[c]) for row in rest if c < len(row)) for c in range(sheet.width)
    ]
    if any(numeric) and not any(map(is_number, first)):
        raise ObnoxError(
            f"{sheet.at_top}: the header {show(first)} does not say which columns are the ends. {advice}"
        )
    return ["source", "target", "length"][: sheet.width]


def _length_column(sheet: Sheet, others: Mapping[str, int], wanted: Any) -> str | None:
    names = [name for name in sheet.names or others if name in others]
    if isinstance(wanted, str):
        found = (
            names.index(wanted)
            if names.count(wanted) == 1
            else find_column(names, [key_of(wanted)], sheet.path)
        )
        if found is None:
            raise ObnoxError(f"{sheet.path} has no column {wanted!r}. {choices(wanted, names)}")
        return names[found]
    if wanted is not None:
        return None
    found = find_column(names, _LENGTHS, sheet.path)
    if found is None and names:
        warn(
            f"{sheet.path} has no column of lengths, so every edge has length 1. To use one of "
            f"{', '.join(names)}, name it with length= (--length)."
        )
    return None if found is None else names[found]


def _columns(
    sheet: Sheet, source: int, target: int, length: int | None
) -> tuple[Column, Ints, Ints, Floats | None]:
    """The vertex ids, each edge's ends as positions among them, and its length."""
    if (found := read_edges(sheet, source, target, length)) is not None:
        (ids, ends, lengths), sheet.regular = found, True
        return ids, ends[::2], ends[1::2], lengths

    sources, targets = sheet.texts(source), sheet.texts(target)
    marked_ids = any(vertex.startswith(("#", "%")) for vertex in targets)
    for row, (a, b) in enumerate(zip(sources, targets, strict=True)):
        if not (a and b):
            raise ObnoxError(
                f"{sheet.where(row)}: an end of the edge is missing. Fill it in, or remove the row."
            )
        if a.startswith(("#", "%")) and not marked_ids:
            raise ObnoxError(
                f"{sheet.where(row)}: {show(a)} may be a vertex or start a comment. Remove the row, or "
                f"put a space after {a[0]!r} to make it a comment."
            )
    ids, ends = numbered([vertex for edge in zip(sources, targets, strict=True) for vertex in edge])
    lengths = None if length is None else sheet.numbers(length, "length")
    if lengths is not None:
        check_lengths(lengths, lambda row: f"the edge in {sheet.where(row)},")
    return ids, ends[::2], ends[1::2], lengths


class _Columns(Mapping[str, Column]):
    """A sheet's further columns, which are split into cells only if someone asks for one."""

    def __init__(self, sheet: Sheet, positions: Mapping[str, int], parsed: Mapping[str, Column]) -> None:
        self._sheet, self._parsed = sheet, parsed
        self._positions = {
            "geometry" if key_of(k) in {"geometry", "wkt", "geom"} else k: c for k, c in positions.items()
        }

    def __getitem__(self, name: str) -> Column:
        return self._parsed[name] if name in self._parsed else self._sheet.texts(self._positions[name])

    def record(self, row: int) -> dict[str, Any]:
        """One row, without splitting the others."""
        parsed, sheet = self._parsed, self._sheet
        return {k: parsed[k][row] if k in parsed else sheet.cell(row, c) for k, c in self._positions.items()}

    def __iter__(self) -> Iterator[str]:
        return iter(self._positions)

    def __len__(self) -> int:
        return len(self._positions)

"""The names that people give to the columns of a network."""

from collections.abc import Sequence
from typing import Any

from obnox._errors import ObnoxError, choices, show, warn
from obnox._io.dialect import find_column, key_of
from obnox._network.lengths import is_distance, point_out_rivals

MEASURED = "geometry_length"

ENDS = [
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
LEVELS = [
    (first + word, second + word)
    for first, second in (("f", "t"), ("from", "to"))
    for word in ("zlev", "zlevel", "level", "elev", "lev")
]
_UNITS = ("m", "km", "ft", "mi", "meters", "metres", "feet", "miles")
_LENGTHS = [
    *(name + unit for name in ("length", "len") for unit in ("", *_UNITS)),
    *("edgelength", "shapelength", "shapeleng", "weight"),
    *(name + unit for name in ("distance", "dist") for unit in ("", *_UNITS)),
    *("cost", "w", *_UNITS),
]


def keys_among(names: Sequence[object], wanted: Sequence[tuple[str, ...]]) -> tuple[str, ...]:
    """The first of some sets of keys that all occur; empty if none does."""
    keys = set(map(key_of, names))
    return next((some for some in wanted if keys.issuperset(some)), ())


def ends_among(names: Sequence[Any], ends: Sequence[str] | None = None) -> tuple[Any, Any] | None:
    """The two columns of vertices: `ends` in any spelling, or else a usual pair."""
    keys = keys_among(names, ENDS if ends is None else [tuple(map(key_of, ends))])
    found = [next(name for name in names if key_of(name) == key) for key in keys]
    return (found[0], found[1]) if found else None


def spelling_among(names: Sequence[str], wanted: str) -> str:
    """A column's name as the table has it, if it differs only in case and punctuation."""
    alike = [name for name in names if key_of(name) == key_of(wanted)]
    return alike[0] if len(alike) == 1 else wanted


def length_column(names: Sequence[str], wanted: Any, origin: str, can_measure: bool) -> str | None:
    """The column that `wanted` names, or else the one that is called like lengths."""
    if isinstance(wanted, str):
        found = (
            names.index(wanted) if names.count(wanted) == 1 else find_column(names, [key_of(wanted)], origin)
        )
        if found is None:
            raise ObnoxError(f"{origin} has no column {wanted!r}. {choices(wanted, names)}")
        return names[found]
    if wanted is not None:
        return None
    if (found := find_column(names, _LENGTHS, origin)) is not None:
        point_out_rivals(names[found], names, origin)
        return names[found]
    if names and not can_measure:
        likely = [name for name in names if is_distance(name)] or names
        warn(
            f"{origin} has no column of lengths, so every edge has length 1. To use one of "
            f"{', '.join(map(str, likely))}, name it with length= (--length)."
        )
    return None


def no_such_ends(origin: str, ends: Sequence[str], names: Sequence[object]) -> ObnoxError:
    missing = next((end for end in ends if key_of(end) not in map(key_of, names)), ends[0])
    return ObnoxError(f"{origin} has no column {show(missing)} for ends= (--ends). {choices(missing, names)}")

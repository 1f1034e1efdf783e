"""Which attribute holds the lengths, and which others look as if they might."""

from collections.abc import Iterable
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from obnox._arrays import Floats
from obnox._errors import warn
from obnox._graph.source import Source
from obnox._network.columns import Describe, amount, check_lengths, column_of, is_by_row, numbers
from obnox._network.units import METRES, unit_in_name, words_of

_DISTANCE = {"length", "len", "leng", "distance", "dist"}
_OTHER_COST = {"weight", "cost", "time", "duration", "impedance"}


class Lengths(NamedTuple):
    """One for each of the source's edges; inf for a closed road."""

    values: Floats
    attribute: str | None
    origin: str
    """``attribute``, ``values`` or ``unit``."""


def is_distance(name: object) -> bool:
    """Whether an attribute's name says that it is a distance.

    >>> [is_distance(name) for name in ("mm_len", "Shape_Leng", "km", "district", "lanes", "width_m")]
    [True, True, True, False, False, False]
    """
    words = words_of(name)
    return not _DISTANCE.isdisjoint(words) or (len(words) == 1 and unit_in_name(str(name)) in METRES)


def adds_up(name: object) -> bool:
    """Whether an attribute's name says that it adds up along a path: a distance, a time or a cost."""
    words = words_of(name)
    is_time = unit_in_name(str(name)) not in {None, *METRES}
    return "per" not in words and (is_distance(name) or is_time or not _OTHER_COST.isdisjoint(words))


def point_out_rivals(chosen: str, names: Iterable[object], origin: str = "The network") -> None:
    """Warn if the lengths were chosen by their name while another name is as likely."""
    forwards = [name for name in names if {"reverse", "rev"}.isdisjoint(words_of(name))]
    if rivals := [repr(name) for name in forwards if name != chosen and is_distance(name)]:
        warn(
            f"{origin}: the lengths were taken from {chosen!r}, not from {' or '.join(rivals)}. "
            "Name the right one with length= (--length)."
        )


def lengths_of(source: Source, given: Any, describe: Describe) -> Lengths:
    """From the argument `length`."""
    if isinstance(given, Real):
        return Lengths(
            np.full(len(source.u), amount(given, "length")), None, "unit" if given == 1 else "values"
        )
    if given is None:
        names = source.edge_attributes()
        given = next((name for name in ("length", "weight") if name in names), None)
        if given is None:
            if likely := [repr(name) for name in names if adds_up(name)]:
                warn(
                    f"No attribute is called 'length' or 'weight', so every edge has length 1. To use "
                    f"{' or '.join(likely)}, name it with length= (--length). To count edges, pass length=1."
                )
            elif "geometry" in names:
                warn(
                    "The edges have a geometry but no 'length', so each has length 1. To keep that, pass length=1."
                )
            return Lengths(np.ones(len(source.u)), None, "unit")
        point_out_rivals(given, names)
    name, values = given if isinstance(given, str) else None, _column(source, given, describe)
    closed = (values < 0) | (values == np.inf) if name in source.facts.reverse else None
    if closed is not None and closed.any() and (back := reverse_lengths(source, name, describe)) is not None:
        values[closed] = back[closed]
    check_lengths(values, describe)
    return Lengths(values, name, "attribute" if name else "values")


def reverse_lengths(source: Source, attribute: str | None, describe: Describe) -> Floats | None:
    """The way back of each edge, if there is a column for that beside the lengths; inf where it is closed."""
    if (name := source.facts.reverse.get(attribute or "")) is None:
        return None
    values = _column(source, name, describe)
    values[values < 0] = np.inf
    check_lengths(values, describe)
    return values


def _column(source: Source, given: Any, describe: Describe) -> Floats:
    """An edge that is a part of a row has its share of the row's length."""
    name, facts = given if isinstance(given, str) else None, source.facts
    what = "length" if name in {None, "length"} else f"length ({name!r})"
    values = np.array(numbers(column_of(source, "edge", given, "length"), what, describe))
    if facts.share is not None and (name not in facts.units if name else is_by_row(source, given)):
        shared = (values > 0) & (values < np.inf)
        values[shared] *= facts.share[shared]
    return values

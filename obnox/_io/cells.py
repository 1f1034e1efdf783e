"""Cells and numbers from the bytes of a large, regular table. On anything unusual these just give up."""

import numpy as np

from obnox._arrays import Floats, Ints
from obnox._jit import helper, inline, kernel, signed, unsigned

_TAB, _NEWLINE, _SPACE, _QUOTE, _HASH, _PERCENT, _PLUS, _MINUS, _ZERO, _E = b'\t\n "#%+-0e'
_STIR = 0x1E3779B97F4A7C15  # any large odd number with irregular bits
_POWERS = 10.0 ** np.arange(23)  # those that are exact


@inline
def _byte(data: Ints, at: int) -> int:
    return signed(data[unsigned(at)])


@inline
def _is_blank(byte: int, separator: int) -> bool:
    return byte == _SPACE or (byte == _TAB and separator != _TAB)


@kernel
def find_cells(data: Ints, separator: int, slots: Ints, spans: Ints) -> int:
    """Note in ``spans[slots[column], row]`` where each cell starts and ends. Returns the rows, or -1.

    `data` ends with a newline. A slot of -1 skips a column. A space as separator means any blanks.
    """
    at = row = column = 0
    while at < len(data):
        byte = _byte(data, at)
        while _is_blank(byte, separator):
            at += 1
            byte = _byte(data, at)
        if column == 0 and byte == _NEWLINE:
            at += 1
            continue
        slot, start = slots[column] if column < len(slots) else -1, at + (byte == _QUOTE)
        if column == 0 and (_byte(data, start) == _HASH or _byte(data, start) == _PERCENT):
            return -1
        if byte == _QUOTE:
            at = start
            while _byte(data, at) != _QUOTE or (slot < 0 and _byte(data, at + 1) == _QUOTE):
                if _byte(data, at) == _NEWLINE:
                    return -1
                at += 1 + (_byte(data, at) == _QUOTE)
            end, at = at, at + 1
            byte = _byte(data, at)
        else:
            while byte != separator and byte != _NEWLINE and (byte != _TAB or separator != _SPACE):
                at += 1
                byte = _byte(data, at)
            end = at
            while end > start and _is_blank(_byte(data, end - 1), separator):
                end -= 1
        if slot >= 0:
            spans[slot, row, 0], spans[slot, row, 1] = start, end
        at, column = at + 1, column + 1
        if column > len(slots) and end > start:
            return -1
        if byte == _NEWLINE:
            if column < len(slots):
                return -1
            row, column = row + 1, 0
        elif byte != separator and (byte != _TAB or separator != _SPACE):
            return -1
    return row


@kernel
def parse_ids(data: Ints, spans: Ints, values: Ints) -> bool:
    """Whether all cells are plain integers, without sign or leading zero, and so fit in `values`."""
    for row in range(len(values)):
        start, end, value = spans[row, 0], spans[row, 1], 0
        if not 0 < end - start <= 18 or (_byte(data, start) == _ZERO and end - start > 1):
            return False
        for at in range(start, end):
            digit = _byte(data, at) - _ZERO
            if not 0 <= digit <= 9:
                return False
            value = 10 * value + digit
        values[row] = value
    return True


@inline
def _are_equal(data: Ints, spans: Ints, a: int, b: int) -> bool:
    size = signed(spans[a, 1] - spans[a, 0])
    if size != spans[b, 1] - spans[b, 0]:
        return False
    at = 0
    while at < size and _byte(data, spans[a, 0] + at) == _byte(data, spans[b, 0] + at):
        at += 1
    return at == size


@kernel
def first_equal(data: Ints, spans: Ints, slots: Ints, first: Ints) -> None:
    """For each cell, the first one with the same bytes. `slots`, all -1, is a hash table with room to spare."""
    for cell in range(len(spans)):
        key = unsigned(0)
        for at in range(spans[cell, 0], spans[cell, 1]):
            key = (key ^ unsigned(_byte(data, at))) * unsigned(_STIR)
        slot = signed((key >> unsigned(24)) % unsigned(len(slots)))
        while slots[slot] >= 0 and not _are_equal(data, spans, slots[slot], cell):
            slot = (slot + 1) % len(slots)
        if slots[slot] < 0:
            slots[slot] = cell
        first[cell] = slots[slot]


@helper
def _quotient(whole: int, power: float) -> float:
    """``whole / power`` rounded once, although `whole` has more than 53 bits: Dekker's exact product."""
    high = float(whole)
    rough = high / power
    a, b = rough * 134217729.0, power * 134217729.0
    a, b = a - (a - rough), b - (b - power)
    product = rough * power
    error = ((a * b - product) + a * (power - b) + (rough - a) * b) + (rough - a) * (power - b)
    return rough + ((high - product) - error + (whole - signed(high))) / power


@kernel
def parse_decimals(data: Ints, spans: Ints, mark: int, values: Floats) -> bool:
    """Whether all cells are unsigned decimals of ordinary size with this mark, and so fit in `values`."""
    for row in range(len(values)):
        at, end, whole, point = signed(spans[row, 0]), spans[row, 1], 0, -1
        start = at
        while at < end:
            byte = _byte(data, at)
            if 0 <= byte - _ZERO <= 9 and whole < 10**17:
                whole = 10 * whole + byte - _ZERO
            elif byte == mark and point < 0:
                point = at
            else:
                break
            at += 1
        if at - start <= (point >= 0):
            return False
        exponent = 0 if point < 0 else point + 1 - at
        if at < end:  # only an exponent as programs write it may follow: e-05
            sign, tens, ones = (
                _byte(data, end - 3),
                _byte(data, end - 2) - _ZERO,
                _byte(data, end - 1) - _ZERO,
            )
            if end - at != 4 or _byte(data, at) | 32 != _E or (sign != _PLUS and sign != _MINUS):
                return False
            if not (0 <= tens <= 9 and 0 <= ones <= 9):
                return False
            exponent += (10 * tens + ones) * (1 if sign == _PLUS else -1)
        if abs(exponent) >= len(_POWERS) or (exponent > 0 and whole >> 53):
            return False
        power = _POWERS[abs(exponent)]
        values[row] = (
            whole * power if exponent > 0 else _quotient(whole, power) if whole >> 53 else whole / power
        )
    return True

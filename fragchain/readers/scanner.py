"""The byte scanner that all formats share: kernels that cut text into fields and parse them.

A field is a pair of offsets into the block's bytes, so no row becomes a Python object.
"""

from numpy import uint64

from fragchain.arrays import NONE, Bools, Bytes, Floats, Indexes, Ints
from fragchain.jit import helper, kernel

#: As a delimiter: any run of spaces and tabs.
BLANKS = 0

_TAB, _NEWLINE, _SPACE, _QUOTE, _PLUS, _MINUS, _POINT, _ZERO, _E, _LOWER_E = b'\t\n "+-.0Ee'
_MAX_DIGITS = 18


@helper
def _split_at_blanks(
    data: Bytes, at: int, start: Indexes, end: Indexes, field: int
) -> tuple[int, int]:
    while True:
        while data[uint64(at)] == _SPACE or data[uint64(at)] == _TAB:
            at += 1
        if data[uint64(at)] == _NEWLINE:
            return at, field
        start[uint64(field)] = at
        while data[uint64(at)] > _SPACE or not (
            data[uint64(at)] == _SPACE or data[uint64(at)] == _NEWLINE or data[uint64(at)] == _TAB
        ):
            at += 1
        end[uint64(field)] = at
        field += 1


@helper
def _split_at(
    delimiter: int, data: Bytes, at: int, start: Indexes, end: Indexes, field: int
) -> tuple[int, int]:
    filled = field  # empty fields at the end of the line are dropped
    while True:
        while data[uint64(at)] == _SPACE:
            at += 1
        left = at
        while data[uint64(at)] != delimiter and data[uint64(at)] != _NEWLINE:
            at += 1
        right = at
        while right > left and data[right - 1] == _SPACE:
            right -= 1
        if right - left >= 2 and data[left] == _QUOTE and data[right - 1] == _QUOTE:
            left += 1
            right -= 1
        start[uint64(field)] = left
        end[uint64(field)] = right
        field += 1
        if right > left:
            filled = field
        if data[uint64(at)] == _NEWLINE:
            return at, filled
        at += 1


@kernel
def split(
    data: Bytes, delimiter: int, start: Indexes, end: Indexes, first: Indexes, number: Indexes
) -> tuple[int, int]:
    """Cut `data`, which ends in a newline, into fields. Counts the non-blank lines, and all.

    Non-blank line i is line `number[i]` of the block, from 0, and owns the fields `first[i]`
    up to `first[i + 1]`.
    """
    at = field = kept = line = 0
    while at < len(data):
        first[kept] = field
        number[kept] = line
        if delimiter == BLANKS:
            at, field = _split_at_blanks(data, at, start, end, field)
        else:
            at, field = _split_at(delimiter, data, at, start, end, field)
        kept += field > first[kept]
        line += 1
        at += 1
    first[kept] = field
    return kept, line


@kernel
def pick(
    start: Indexes, end: Indexes, first: Indexes, index: int, out_start: Indexes, out_end: Indexes
) -> None:
    """Gather field `index` of each line."""
    for i in range(len(first)):
        field = uint64(first[i] + index)
        out_start[i], out_end[i] = start[field], end[field]


@kernel
def parse_integers(data: Bytes, start: Indexes, end: Indexes, out: Ints) -> int:
    """Returns the first field that is not a whole number of at most 18 digits, or NONE."""
    for i in range(len(out)):
        negative = data[start[i]] == _MINUS
        left = start[i] + negative
        if not 0 < end[i] - left <= _MAX_DIGITS:
            return i
        value = 0
        for at in range(left, end[i]):
            digit = data[uint64(at)] - _ZERO
            if digit < 0 or digit > 9:
                return i
            value = value * 10 + digit
        out[i] = -value if negative else value
    return NONE


@helper
def _sign(data: Bytes, at: int, end: int) -> tuple[int, int]:
    if at < end and (data[at] == _MINUS or data[at] == _PLUS):
        return at + 1, -1 if data[at] == _MINUS else 1
    return at, 1


@kernel
def parse_reals(data: Bytes, start: Indexes, end: Indexes, out: Floats) -> int:
    """Returns the first field that is not a decimal number, or NONE.

    The result is correctly rounded for up to 15 digits and exponents within 22, where the
    digits and the power of ten are both exact doubles.
    """
    for i in range(len(out)):
        at, sign = _sign(data, start[i], end[i])
        mantissa = exponent = digits = 0
        after_point = False
        while at < end[i] and data[at] != _E and data[at] != _LOWER_E:
            digit = data[at] - _ZERO
            if data[at] == _POINT and not after_point:
                after_point = True
            elif digit < 0 or digit > 9:
                return i
            else:
                digits += 1
                exponent -= after_point
                if mantissa < 10 ** (_MAX_DIGITS - 1):
                    mantissa = mantissa * 10 + digit
                else:
                    exponent += 1
            at += 1
        if digits == 0:
            return i
        if at < end[i]:
            at, exponent_sign = _sign(data, at + 1, end[i])
            if not 0 < end[i] - at <= 4:
                return i
            written = 0
            for position in range(at, end[i]):
                digit = data[position] - _ZERO
                if digit < 0 or digit > 9:
                    return i
                written = written * 10 + digit
            exponent += exponent_sign * written
        if exponent < 0 or mantissa == 0:
            out[i] = sign * mantissa / 10.0 ** abs(exponent)
        else:
            out[i] = sign * mantissa * 10.0**exponent
    return NONE


@helper
def _same(one: Bytes, left: int, other: Bytes, right: int, length: int) -> bool:
    offset = 0
    while offset < length and one[uint64(left + offset)] == other[uint64(right + offset)]:
        offset += 1
    return offset == length


@kernel
def match_prefix(data: Bytes, start: Indexes, end: Indexes, prefix: Bytes, out: Bools) -> None:
    """Mark the fields that start with `prefix`."""
    for i in range(len(out)):
        out[i] = end[i] - start[i] >= len(prefix) and _same(data, start[i], prefix, 0, len(prefix))


@kernel
def find_prefix(
    data: Bytes,
    start: Indexes,
    end: Indexes,
    first: Indexes,
    stop: Indexes,
    prefix: Bytes,
    out: Indexes,
) -> None:
    """For each line find its first field in [first, stop) that starts with `prefix`, or NONE."""
    for i in range(len(out)):
        out[i] = NONE
        for field in range(first[i], stop[i]):
            long_enough = end[uint64(field)] - start[uint64(field)] >= len(prefix)
            if long_enough and _same(data, start[uint64(field)], prefix, 0, len(prefix)):
                out[i] = field
                break


@helper
def _same_fields(data: Bytes, start: Indexes, end: Indexes, one: int, other: int) -> bool:
    length = end[one] - start[one]
    return length == end[other] - start[other] and _same(
        data, start[one], data, start[other], length
    )


@kernel
def number_distinct(
    data: Bytes, start: Indexes, end: Indexes, slots: Indexes, codes: Indexes, text: Bytes
) -> int:
    """Number the distinct fields in order of first appearance.

    Each goes into `text` once, with a newline after it. Returns the bytes written. `slots` is a
    hash table: all NONE, a power of two long, and longer than the list of fields.
    """
    count = written = 0
    for i in range(len(codes)):
        if i > 0 and _same_fields(data, start, end, i, i - 1):
            codes[i] = codes[i - 1]
            continue
        digest = 0
        for at in range(start[i], end[i]):
            digest = ((digest ^ data[uint64(at)]) * 16777619) & 0xFFFFFFFF
        slot = (digest ^ (digest >> 15)) & (len(slots) - 1)
        while slots[slot] != NONE and not _same_fields(data, start, end, i, slots[slot]):
            slot = (slot + 1) & (len(slots) - 1)
        if slots[slot] != NONE:
            codes[i] = codes[slots[slot]]
            continue
        slots[slot] = i
        codes[i] = count
        count += 1
        for at in range(start[i], end[i]):
            text[written] = data[uint64(at)]
            written += 1
        text[written] = _NEWLINE
        written += 1
    return written

"""The byte scanner that all formats share: kernels that cut text into fields and parse them.

A field is a pair of offsets into the block's bytes, so no row becomes a Python object.
"""

import math

from numpy import uint64

from fragchain.native.arrays import NONE, Bools, Bytes, Floats, Indexes, Ints
from fragchain.native.intrinsics import (
    WIDTH,
    count_bits,
    differences,
    places_of,
    trailing_zeros,
    word_at,
)
from fragchain.native.jit import helper, kernel

#: What `parse_integers` gives for a field that it cannot read. `parse_reals` gives NaN.
UNREAD = -(2**63)
COMMENT, REMARK = 1, 2

_TAB, _NEWLINE, _SPACE, _PLUS, _MINUS, _POINT, _ZERO, _E, _LOWER_E = b"\t\n +-.0Ee"
_HASH, _LOWER_A = b"#a"
_MOST_WORDS = 10
_MAX_DIGITS = 18
_ONES = 0x0101010101010101
_LOWER_CASE = 0x20


@helper
def _inside(bits: int, at: int, stop: int) -> int:
    return bits if at + WIDTH <= stop else bits & ((1 << (stop - at)) - 1)


@helper
def _list_bits(bits: int, at: int, out: Indexes, count: int) -> int:
    """Writes eight at a time, wanted or not, as a loop of any other length is mispredicted."""
    stop = count + count_bits(bits)
    while count < stop:
        for lane in range(8):
            out[uint64(count + lane)] = at + trailing_zeros(bits)
            bits &= bits - 1
        count += 8
    return stop


@kernel
def split_at_blanks(
    data: Bytes, start: Indexes, end: Indexes, first: Indexes, number: Indexes
) -> tuple[int, int]:
    """Cut whole lines, with padding around them, into fields. Counts the non-blank lines, and all.

    Non-blank line i is line `number[i]` of the block, from 0, and owns the fields `first[i]`
    up to `first[i + 1]`. The first count is NONE if the fields outgrow their arrays.
    """
    starts = ends = kept = line = carry = first[0] = 0
    stop = len(data) - WIDTH
    for at in range(WIDTH, stop, WIDTH):
        if starts + WIDTH >= len(start):
            return NONE, line
        newlines = places_of(data, at, _NEWLINE)
        text = ~(newlines | places_of(data, at, _SPACE) | places_of(data, at, _TAB))
        after_text, carry = (text << 1) | carry, int(text < 0)
        newlines = _inside(newlines, at, stop)
        while newlines:
            before = (newlines - 1) & ~newlines
            number[kept], first[kept + 1] = line, starts + count_bits(text & ~after_text & before)
            kept += first[kept + 1] > first[kept]
            line += 1
            newlines &= newlines - 1
        starts = _list_bits(text & ~after_text, at, start, starts)
        ends = _list_bits(after_text & ~text, at, end, ends)
    return kept, line


@kernel
def split_at_tabs(
    data: Bytes, start: Indexes, end: Indexes, first: Indexes, number: Indexes
) -> tuple[int, int]:
    """As `split_at_blanks`. Spaces around a field are dropped, and so are a line's last tabs."""
    field = filled = kept = line = first[0] = 0
    left, stop = WIDTH, len(data) - WIDTH
    for at in range(WIDTH, stop, WIDTH):
        if field + WIDTH >= len(start):
            return NONE, line
        marks = _inside(places_of(data, at, _NEWLINE) | places_of(data, at, _TAB), at, stop)
        while marks:
            mark = right = at + trailing_zeros(marks)
            marks &= marks - 1
            while data[uint64(left)] == _SPACE:
                left += 1
            while data[uint64(right - 1)] == _SPACE and right > left:
                right -= 1
            start[uint64(field)], end[uint64(field)] = left, right
            field += 1
            filled = field if right > left else filled
            left = mark + 1
            if data[uint64(mark)] == _NEWLINE:
                number[kept], first[kept + 1], field = line, filled, filled
                kept += filled > first[kept]
                line += 1
    return kept, line


@kernel
def pick(
    start: Indexes, end: Indexes, first: Indexes, index: int, out_start: Indexes, out_end: Indexes
) -> None:
    """Gather field `index` of each line."""
    for i in range(len(first)):
        field = uint64(first[i] + index)
        out_start[i], out_end[i] = start[field], end[field]


@helper
def digits_of(data: Bytes, end: int, length: int) -> int:
    """A field of one to eight bytes as a word, with each digit's value in its byte; else NONE."""
    digits = (word_at(data, end - 8) ^ (_ZERO * _ONES)) & (-1 << (-8 * length & 63))
    return digits if uint64(length - 1) < uint64(8) else NONE


@helper
def value_of(digits: int) -> int:
    """The number in such a word, all at once; NONE if a byte is no digit."""
    faults = (digits | (digits + 6 * _ONES)) & ~(0x0F * _ONES)
    digits = (digits * 10 + (digits >> 8)) & 0x00FF00FF00FF00FF
    digits = (digits * 100 + (digits >> 16)) & 0x0000FFFF0000FFFF
    return NONE if faults else (digits * 10000 + (digits >> 32)) & 0xFFFFFFFF


@helper
def _short_number(data: Bytes, end: int, length: int) -> int:
    return value_of(digits_of(data, end, length))


@helper
def _whole_number(data: Bytes, start: int, end: int) -> int:
    negative = data[start] == _MINUS
    value = 0 if 0 < end - start - negative <= _MAX_DIGITS else UNREAD
    for at in range(start + negative, end):
        if value == UNREAD or not _ZERO <= data[at] <= _ZERO + 9:
            return UNREAD
        value = value * 10 + data[at] - _ZERO
    return -value if negative else value


@helper
def integer_in(data: Bytes, start: int, end: int) -> int:
    value = _short_number(data, end, end - start)
    if value < 0 and 8 < end - start <= 16:
        high, low = _short_number(data, end - 8, end - start - 8), _short_number(data, end, 8)
        value = high * 10**8 + low if min(high, low) >= 0 else NONE
    return value if value >= 0 else _whole_number(data, start, end)


@kernel
def parse_integers(data: Bytes, start: Indexes, end: Indexes, out: Ints) -> int:
    """Reads plain whole numbers of at most 18 digits. Counts the other fields."""
    unread = 0
    for i in range(len(out)):
        out[i] = integer_in(data, start[i], end[i])
        unread += out[i] == UNREAD
    return unread


@helper
def _sign(data: Bytes, at: int, end: int) -> tuple[int, int]:
    if at < end and (data[at] == _MINUS or data[at] == _PLUS):
        return at + 1, -1 if data[at] == _MINUS else 1
    return at, 1


@helper
def _real_number(data: Bytes, start: int, end: int) -> float:
    """Correctly rounded for up to 15 digits and exponents within 22, where both are exact."""
    at, sign = _sign(data, start, end)
    mantissa = exponent = digits = 0
    after_point = False
    while at < end and data[at] != _E and data[at] != _LOWER_E:
        digit = data[at] - _ZERO
        if data[at] == _POINT and not after_point:
            after_point = True
        elif digit < 0 or digit > 9:
            return math.nan
        else:
            digits += 1
            exponent -= after_point
            if mantissa < 10 ** (_MAX_DIGITS - 1):
                mantissa = mantissa * 10 + digit
            else:
                exponent += 1
        at += 1
    if at < end:
        at, exponent_sign = _sign(data, at + 1, end)
        written = _short_number(data, end, end - at) if 0 < end - at <= 2 else NONE
        digits = digits if written >= 0 else 0
        exponent += exponent_sign * written
    if digits == 0 or exponent > 99:
        return math.nan
    power = 10.0 ** abs(exponent)
    return sign * mantissa / power if exponent < 0 else sign * mantissa * power


@kernel
def parse_reals(data: Bytes, start: Indexes, end: Indexes, out: Floats) -> int:
    """Reads plain decimal numbers. Counts the other fields."""
    unread = 0
    for i in range(len(out)):
        out[i] = _real_number(data, start[i], end[i])
        unread += math.isnan(out[i])
    return unread


@helper
def _same(one: Bytes, left: int, other: Bytes, right: int, length: int) -> bool:
    offset = 0
    while offset < length and one[uint64(left + offset)] == other[uint64(right + offset)]:
        offset += 1
    return offset == length


@kernel
def match_prefix(
    data: Bytes, start: Indexes, end: Indexes, prefix: Bytes, any_case: bool, out: Bools
) -> None:
    """Mark the fields that start with `prefix`."""
    mask = ~(_LOWER_CASE * any_case)
    for i in range(len(out)):
        offset, length = 0, min(len(prefix), end[i] - start[i])
        while offset < length and (data[uint64(start[i] + offset)] ^ prefix[offset]) & mask == 0:
            offset += 1
        out[i] = offset == len(prefix)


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
def same_fields(data: Bytes, start: Indexes, end: Indexes, one: int, other: int) -> bool:
    left, right = start[uint64(one)] + 0, start[uint64(other)] + 0
    length = end[uint64(one)] - left
    if length != end[uint64(other)] - right:
        return False
    while length >= WIDTH and not differences(data, left, data, right):
        left, right, length = left + WIDTH, right + WIDTH, length - WIDTH
    return trailing_zeros(differences(data, left, data, right)) >= length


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
        if i > 0 and same_fields(data, start, end, i, i - 1):
            codes[i] = codes[i - 1]
            continue
        digest = 0
        for at in range(start[i], end[i]):
            digest = ((digest ^ data[uint64(at)]) * 16777619) & 0xFFFFFFFF
        slot = (digest ^ (digest >> 15)) & (len(slots) - 1)
        while slots[slot] != NONE and not same_fields(data, start, end, i, slots[slot]):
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


@helper
def kind_of(data: Bytes, start: Indexes, end: Indexes, first: int, count: int) -> int:
    """A remark is a few words, with no digit and no tab, such as a tool prints when it is done."""
    left, right = start[uint64(first)] + 0, end[uint64(first + count - 1)]
    kind = COMMENT * (data[uint64(left)] == _HASH)
    if count < _MOST_WORDS and not _ZERO <= data[uint64(right - 1)] <= _ZERO + 9:
        is_remark, has_space = _LOWER_A <= data[left] | _LOWER_CASE <= _LOWER_A + 25, False
        while is_remark and left < right:
            is_remark = data[left] != _TAB and not _ZERO <= data[left] <= _ZERO + 9
            has_space |= data[left] == _SPACE
            left += 1
        kind |= REMARK * (is_remark and has_space)
    return kind


@kernel
def classify(
    data: Bytes, start: Indexes, end: Indexes, first: Indexes, count: Indexes, kinds: Bytes
) -> None:
    for i in range(len(kinds)):
        kinds[i] = kind_of(data, start, end, first[i], count[i])

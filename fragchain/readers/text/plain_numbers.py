"""These kernels parse numbers as programs print them: `1234`, `-7`, `12.5`, `1e-30`.

They mark any other field as unread, and the caller hands that to the slow parser in numerals.py.
A field is `data[start:end]`. The block `data` is padded, so the eight bytes that end with a field
can always be read as one 64-bit word.
"""

import math

from numpy import uint64

from fragchain.native.arrays import NONE, Bytes, Floats, Indexes, Ints
from fragchain.native.intrinsics import word_at
from fragchain.native.jit import helper, kernel

#: This stands for a field that is no plain integer. Among reals, NaN does.
UNREAD = -(2**63)

_PLUS, _MINUS, _POINT, _ZERO, _NINE, _UPPER_E, _LOWER_E = b"+-.09Ee"
#: Every number with so many digits fits in 64 bits.
_MAX_DIGITS = 18
#: A real with a larger power of ten is left to the slow parser, which checks for overflow.
_MAX_EXPONENT = 99
#: Multiplying a byte by this repeats it in all eight bytes of a word.
_EVERY_BYTE = 0x0101010101010101


@helper
def load_digits(data: Bytes, end: int, length: int) -> int:
    """Return the `length` bytes before `end` as a word that holds one digit's value in each byte.

    The text is padded with leading zeros, so "472" gives the bytes 0 0 0 0 0 4 7 2, lowest first. A
    character that is no digit gives a byte above 9. Return NONE unless `length` is from 1 to 8.
    """
    # Keep the highest `length` bytes. The shift is 64 - 8 * length, for any valid length.
    digits = (word_at(data, end - 8) ^ (_ZERO * _EVERY_BYTE)) & (-1 << (-8 * length & 63))
    return digits if uint64(length - 1) < uint64(8) else NONE


@helper
def combine_digits(digits: int) -> int:
    """Return the number in a word from `load_digits`, or NONE if a byte of it is no digit.

    Each of three multiplications joins all neighbouring groups of digits at once, with no branch:

        0 0 0 0 0 4 7 2   ->   00 00 04 72   ->   0000 0472   ->   472
    """
    # A byte is above 9 if it has one of its four high bits set, before or after 6 is added to it.
    non_digits = (digits | (digits + 6 * _EVERY_BYTE)) & ~(0x0F * _EVERY_BYTE)
    twos = (digits * 10 + (digits >> 8)) & 0x00FF00FF00FF00FF
    fours = (twos * 100 + (twos >> 16)) & 0x0000FFFF0000FFFF
    return NONE if non_digits else (fours * 10000 + (fours >> 32)) & 0xFFFFFFFF


@helper
def _parse_short(data: Bytes, end: int, length: int) -> int:
    """Return the number in the `length` bytes before `end`; NONE unless they are 1 to 8 digits."""
    return combine_digits(load_digits(data, end, length))


@helper
def _parse_digit_by_digit(data: Bytes, start: int, end: int) -> int:
    """Return the value of a field of 1 to 18 digits, perhaps after a minus sign; else UNREAD."""
    is_negative = data[start] == _MINUS
    first_digit = start + 1 if is_negative else start
    if not 0 < end - first_digit <= _MAX_DIGITS:
        return UNREAD
    value = 0
    for at in range(first_digit, end):
        if not _ZERO <= data[at] <= _NINE:
            return UNREAD
        value = value * 10 + data[at] - _ZERO
    return -value if is_negative else value


@helper
def parse_integer(data: Bytes, start: int, end: int) -> int:
    """Return the integer in a field, or UNREAD.

    Up to 8 digits are read as one word, and up to 16 as two. Only longer or negative numbers are
    read digit by digit.
    """
    value = _parse_short(data, end, end - start)
    if value < 0 and 8 < end - start <= 16:
        high, low = _parse_short(data, end - 8, end - start - 8), _parse_short(data, end, 8)
        value = high * 10**8 + low if min(high, low) >= 0 else NONE
    return value if value >= 0 else _parse_digit_by_digit(data, start, end)


@kernel
def parse_integers(data: Bytes, start: Indexes, end: Indexes, out: Ints) -> int:
    """Write each field's integer, or UNREAD, into `out`. Return how many are UNREAD."""
    unread = 0
    for field in range(len(out)):
        out[field] = parse_integer(data, start[field], end[field])
        unread += out[field] == UNREAD
    return unread


@helper
def _parse_sign(data: Bytes, at: int, end: int) -> tuple[int, int]:
    """Read a + or - if one stands at `at`. Return the position after it, and the sign: 1 or -1."""
    if at < end and (data[at] == _MINUS or data[at] == _PLUS):
        return at + 1, -1 if data[at] == _MINUS else 1
    return at, 1


@helper
def _parse_real(data: Bytes, start: int, end: int) -> float:
    """Return the decimal number in a field, or NaN if it is not a plain one.

    The digits are gathered in an integer, the mantissa, which is then scaled by a power of ten. The
    result is correctly rounded for up to 15 digits and powers up to 22, as both are exact doubles.
    """
    at, sign = _parse_sign(data, start, end)
    mantissa = exponent = digit_count = 0
    is_after_point = False
    while at < end and data[at] != _UPPER_E and data[at] != _LOWER_E:
        digit = data[at] - _ZERO
        if data[at] == _POINT and not is_after_point:
            is_after_point = True
        elif digit < 0 or digit > 9:
            return math.nan
        else:
            digit_count += 1
            exponent -= is_after_point
            if mantissa < 10 ** (_MAX_DIGITS - 1):
                mantissa = mantissa * 10 + digit
            else:  # The mantissa is full, so the digit is dropped.
                exponent += 1
        at += 1
    if at < end:  # An E follows, and one or two digits may come after it.
        at, exponent_sign = _parse_sign(data, at + 1, end)
        written = _parse_short(data, end, end - at) if 0 < end - at <= 2 else NONE
        if written == NONE:
            return math.nan
        exponent += exponent_sign * written
    if digit_count == 0 or exponent > _MAX_EXPONENT:
        return math.nan
    power = 10.0 ** abs(exponent)
    return sign * mantissa / power if exponent < 0 else sign * mantissa * power


@kernel
def parse_reals(data: Bytes, start: Indexes, end: Indexes, out: Floats) -> int:
    """Write each field's decimal number, or NaN, into `out`. Return how many are NaN."""
    unread = 0
    for field in range(len(out)):
        out[field] = _parse_real(data, start[field], end[field])
        unread += math.isnan(out[field])
    return unread

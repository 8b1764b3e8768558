"""Prints numbers as ASCII from inside kernels.

Each function writes into `out` from index `at` on, and returns the index after the last byte that
it wrote. None checks that there is room: the caller allocates enough.
"""

import math

import numpy as np
from numpy import uint64

from fragchain.native.arrays import Bytes
from fragchain.native.jit import helper

#: A float that is not whole is rounded to this many significant digits, and decimals at most.
_SIGNIFICANT_DIGITS, _MAX_DECIMALS = 12, 18
#: A float from this size on may not fit 64 bits, so only its leading digits are exact.
_HUGE, _DIGITS_OF_HUGE = 1e18, 15
_POINT, _ZERO = b".0"


@helper
def print_whole(value: int, out: Bytes, at: int) -> int:
    """Print an integer that is not negative, and return the index after it."""
    rest, ten, stop = uint64(value), uint64(10), at + 1
    # Count the digits. The power cannot overflow, as 10^19 fits and is above every value.
    power = ten
    while rest >= power:
        power *= ten
        stop += 1
    for position in range(stop - 1, at - 1, -1):
        out[uint64(position)] = _ZERO + np.int64(rest % ten)
        rest //= ten
    return stop


@helper
def print_field(value: int, ending: int, out: Bytes, at: int) -> int:
    """Print an integer that is not negative and then the byte `ending`. Return the next index."""
    at = print_whole(value, out, at)
    out[at] = ending
    return at + 1


@helper
def print_operation(length: int, letter: int, out: Bytes, at: int) -> int:
    """Print a CIGAR operation such as 12M, unless its length is 0. Return the next index."""
    return print_field(length, letter, out, at) if length else at


@helper
def print_decimal(digits: int, decimals: int, out: Bytes, at: int) -> int:
    """Print digits / 10^decimals without an exponent, and return the index after it."""
    if decimals <= 0:
        at = print_whole(digits, out, at)
        for _ in range(-decimals):
            out[at] = _ZERO
            at += 1
        return at
    unit = 10**decimals
    point = print_whole(digits // unit, out, at)
    # Adding `unit` keeps the fraction's leading zeros: .05 prints as 105. The point replaces the 1.
    stop = print_whole(unit + digits % unit, out, point)
    out[point] = _POINT
    return stop


@helper
def round_to_decimal(size: float) -> tuple[int, int]:
    """Return the digits and the count of decimals with which to print a float that is not negative.

    0.25 gives (25, 2), and 7.0 gives (7, 0). For a huge number the count is negative, and says how
    many zeros follow the digits.
    """
    if size < _HUGE and size == float(int(size)):
        return int(size), 0
    if size >= _HUGE:
        decimals = _DIGITS_OF_HUGE - 1 - int(math.log10(size))
    else:
        decimals = _SIGNIFICANT_DIGITS - 1 - math.floor(math.log10(size))
        decimals = min(max(decimals, 1), _MAX_DECIMALS)
    digits = round(size * 10.0**decimals)
    while decimals > 0 and digits % 10 == 0:  # Drop the zeros at the end of the fraction.
        digits //= 10
        decimals -= 1
    return digits, decimals

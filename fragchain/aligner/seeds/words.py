"""Turns a stretch of DNA into seeds.

A seed is the same on both strands. It is stored as a word: from the top, the key that its bases
hash to, its place, and which strand gave the lower reading.
"""

from typing import Any, NamedTuple

from numpy import int64, uint64

from fragchain.native.arrays import Bytes, Ints
from fragchain.native.jit import helper
from fragchain.tables.sequences import BASES

_SALT, _MIXER = uint64(0x2545F4914F6CDD1D), uint64(0x9E3779B97F4A7C15)
#: Seeds of a query count from the start of their job, which is at most this long.
JOB_BITS = 18


class Pattern(NamedTuple):
    span: int
    mask: int  # two bits for each base; the lower one alone lets a transition pass
    sample_bits: int  # one seed in 2^bits is used, by its hash
    stride: int  # and only at every so many places
    place_bits: int  # of a word, the strand included


def _place_bits(size: int) -> int:
    return max(size.bit_length(), JOB_BITS) + 1


def spaced(weight: float, sample_bits: int, size: int) -> Pattern:
    """As specific as `weight` bases in a row, for a target of this size.

    It skips every third base, where genes differ most. Some of those it holds to purine or
    pyrimidine, for half a base each.
    """
    codons = min(int(weight // 2), 10)
    thirds = [0] * (codons - 1)
    for at in sorted(range(len(thirds)), key=lambda at: abs(2 * at + 1 - len(thirds))):
        if not thirds[at] and 2 * codons + sum(thirds) / 2 + 0.25 < weight:
            thirds[at] = thirds[-1 - at] = 1
    digits = "33" + "".join(f"{third}33" for third in thirds)
    return Pattern(len(digits), int(digits, 4), sample_bits, 1, _place_bits(size))


def solid(span: int, size: int, sample_bits: int = 0, stride: int = 1) -> Pattern:
    """With an odd span, no seed is its own reverse complement."""
    return Pattern(span, 4**span - 1, sample_bits, stride, _place_bits(size))


@helper
def list_words(
    codes: Bytes, start: int, stop: int, origin: int, pattern: Pattern, out: Ints
) -> int:
    """Those that start from `start` up to `stop`, with places from `origin`. Returns their count.

    `out` needs room for one more.
    """
    mask, top, shift = (
        uint64(pattern.mask),
        uint64(2 * pattern.span - 2),
        uint64(pattern.sample_bits),
    )
    highest, key_shift = ~uint64(0) >> shift, uint64(pattern.place_bits + 1)
    forward = backward = uint64(0)
    count: Any = 0
    valid_from, last = start, pattern.span - 1
    due = start + -start % pattern.stride
    for place in range(start - last, stop):
        code = uint64(codes[uint64(place + last)])
        valid_from = place + pattern.span if code >= BASES else valid_from
        code &= uint64(3)
        forward = (forward << uint64(2)) | code
        backward = (backward >> uint64(2)) | ((code ^ uint64(3)) << top)
        one, other = forward & mask, backward & mask
        digest = (min(one, other) ^ _SALT) * _MIXER
        key = int(int64((digest << shift) >> key_shift))
        out[uint64(count)] = (key << pattern.place_bits) | ((place - origin) << 1) | (other < one)
        if pattern.stride == 1:
            count += (digest <= highest) & (place >= valid_from)
        elif place == due:
            count += place >= valid_from
            due += pattern.stride
    return count

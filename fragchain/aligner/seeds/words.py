"""Turns a stretch of DNA into seeds.

A seed is the bases that a pattern picks out of a short window. It is the same on both strands, as
the lower of its two readings stands for both. It is stored as one 64-bit *word*, so that sorting
words sorts them by seed, and then by place:

    ┌───┬────────────────────────┬─────────┬────────┐
    │ 0 │ key: a hash of the seed│  place  │ strand │     strand is 1 if the reverse
    └───┴────────────────────────┴─────────┴────────┘     complement reads lower
                                 └─── place_bits ───┘
"""

from typing import Any, NamedTuple

from numpy import int64, uint64

from fragchain.native.arrays import Bytes, Ints
from fragchain.native.jit import helper
from fragchain.tables.sequences import BASES

#: The hash multiplies by 2^64 over the golden ratio. The salt keeps a run of A from hashing to 0.
_SALT, _MIXER = uint64(0x2545F4914F6CDD1D), uint64(0x9E3779B97F4A7C15)
#: A word's sign bit stays clear.
WORD_BITS = 63
#: The places of a query's seeds count from the start of their job, which has at most 2^18 bases.
JOB_BITS = 18
#: A window has two bits for each base, and must fit 64.
_MOST_CODONS = 10


class Pattern(NamedTuple):
    """Which bases make a seed, and which seeds are used."""

    span: int  # the bases of the window
    mask: int  # two bits for each base; the lower one alone lets a transition pass
    sample_bits: int  # one seed in 2^bits is used, chosen by its hash
    stride: int  # and only at every so many places
    place_bits: int


def _place_bits(target_size: int) -> int:
    return max(target_size.bit_length(), JOB_BITS) + 1


def spaced(weight: float, sample_bits: int, target_size: int) -> Pattern:
    """Return a pattern that is as specific as `weight` bases in a row.

    It skips every third base, where genes differ most. To make up the weight, it holds the middle
    ones of those to purine or pyrimidine, which counts half a base each. So weight 9 gives
    `##.##+##.##` or the like, where # must match and + may be a transition.
    """
    codons = min(int(weight // 2), _MOST_CODONS)
    is_held = [0] * (codons - 1)
    from_the_middle = sorted(range(len(is_held)), key=lambda at: abs(2 * at + 1 - len(is_held)))
    for at in from_the_middle:
        lacking = weight - 2 * codons - sum(is_held) / 2
        if lacking > 0.25:  # the pattern stays symmetric, so that it suits both strands
            is_held[at] = is_held[-1 - at] = 1
    digits = "33" + "".join(f"{third}33" for third in is_held)
    return Pattern(len(digits), int(digits, 4), sample_bits, 1, _place_bits(target_size))


def solid(span: int, target_size: int, sample_bits: int = 0, stride: int = 1) -> Pattern:
    """Return a pattern that skips no base. With an odd span, no seed is a palindrome."""
    return Pattern(span, 4**span - 1, sample_bits, stride, _place_bits(target_size))


@helper
def list_words(
    codes: Bytes, start: int, stop: int, origin: int, pattern: Pattern, out: Ints
) -> int:
    """Write the words of the seeds that start from `start` up to `stop`, and return their count.

    Their places count from `origin`. `out` needs room for one word more.
    """
    mask, sample_bits = uint64(pattern.mask), uint64(pattern.sample_bits)
    first_base_shift = uint64(2 * pattern.span - 2)
    highest_sampled = ~uint64(0) >> sample_bits
    key_shift = uint64(pattern.place_bits + 1)
    forward = backward = uint64(0)  # the window, as read on each strand
    count: Any = 0
    valid_from = start  # the first place whose window holds no N
    next_in_stride = start + -start % pattern.stride
    for place in range(start - pattern.span + 1, stop):
        # Move the window on by one base.
        code = uint64(codes[uint64(place + pattern.span - 1)])
        valid_from = place + pattern.span if code >= BASES else valid_from
        code &= uint64(3)
        forward = (forward << uint64(2)) | code
        backward = (backward >> uint64(2)) | ((code ^ uint64(3)) << first_base_shift)

        # Write its word in any case, and count it if it is used. That spares a branch.
        one, other = forward & mask, backward & mask
        digest = (min(one, other) ^ _SALT) * _MIXER
        key = int(int64((digest << sample_bits) >> key_shift))
        out[uint64(count)] = (key << pattern.place_bits) | ((place - origin) << 1) | (other < one)
        if pattern.stride == 1:
            count += (digest <= highest_sampled) & (place >= valid_from)
        elif place == next_in_stride:
            count += place >= valid_from
            next_in_stride += pattern.stride
    return count

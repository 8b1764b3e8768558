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

import numpy as np
from numpy import int64, uint64

from fragchain.native.arrays import Bytes, Ints
from fragchain.native.intrinsics import WIDTH
from fragchain.native.jit import helper
from fragchain.native.packed import Packed, unpack
from fragchain.tables.sequences import BASES

#: The hash multiplies by 2^64 over the golden ratio. The salt keeps a run of A from hashing to 0.
_SALT, _MIXER = uint64(0x2545F4914F6CDD1D), uint64(0x9E3779B97F4A7C15)
#: A word's sign bit stays clear.
WORD_BITS = 63
#: The places of a query's seeds count from the start of their job, which has at most 2^18 bases.
JOB_BITS = 18
#: A window has two bits for each base, and must fit 64.
_MOST_CODONS = 10
#: A pattern's weight grows in halves of a base, so it may fall short by half of such a step.
_WEIGHT_TOLERANCE = 0.25
#: The target is unpacked this many bases at a time. They and their words fit the fastest cache.
UNPACKED_BASES = 1 << 12


class Pattern(NamedTuple):
    """A pattern says which bases of a window make a seed, and which seeds are used."""

    #: The window has this many bases.
    span: int
    #: Each base of the window has two bits here. With both set, the base must match. With only the
    #: lower one set, it may be a transition.
    mask: int
    #: One seed in 2^sample_bits is used, chosen by its hash.
    sample_bits: int
    #: Only the seeds at multiples of this place are used. A stride above 1 rules out sampling.
    stride: int
    #: A word keeps this many bits for its place and strand.
    place_bits: int


def _count_place_bits(target_size: int) -> int:
    """Return the bits that a word needs for its strand and for any place in the target or a job."""
    return max(target_size.bit_length(), JOB_BITS) + 1


def make_spaced_pattern(weight: float, sample_bits: int, target_size: int) -> Pattern:
    """Return a pattern that is about as specific as `weight` bases in a row.

    The pattern skips every third base, where genes differ most. To make up the weight, the skipped
    bases nearest to its middle must keep their class, purine or pyrimidine. Each of those counts as
    half a base. So weight 8.5 gives this pattern:

        ##.##+##.##      # must match, + may be a transition, and . may be anything.
    """
    codons = min(int(weight // 2), _MOST_CODONS)
    # A 1 marks a third base that must keep its class. It is also that base's digit in the mask.
    is_held = [0] * (codons - 1)
    from_the_middle = sorted(range(len(is_held)), key=lambda at: abs(2 * at + 1 - len(is_held)))
    for at in from_the_middle:
        lacking = weight - 2 * codons - sum(is_held) / 2
        if lacking > _WEIGHT_TOLERANCE:
            # The pattern stays symmetric, so that it suits both strands.
            is_held[at] = is_held[-1 - at] = 1
    # The mask is written in base 4, with one digit for each base.
    digits = "33" + "".join(f"{third}33" for third in is_held)
    return Pattern(len(digits), int(digits, 4), sample_bits, 1, _count_place_bits(target_size))


def make_solid_pattern(
    span: int, target_size: int, sample_bits: int = 0, stride: int = 1
) -> Pattern:
    """Return a pattern that skips no base. With an odd span, no seed is a palindrome."""
    return Pattern(span, 4**span - 1, sample_bits, stride, _count_place_bits(target_size))


@helper
def list_words(
    codes: Bytes, start: int, stop: int, origin: int, pattern: Pattern, out: Ints
) -> int:
    """Write the words of the seeds that start from `start` up to `stop`, and return their count.

    The words' places count from `origin`. `out` needs room for one word more than is counted.
    """
    mask, sample_bits = uint64(pattern.mask), uint64(pattern.sample_bits)
    first_base_shift = uint64(2 * pattern.span - 2)
    highest_sampled = ~uint64(0) >> sample_bits
    key_shift = uint64(pattern.place_bits + 1)
    forward = backward = uint64(0)  # These hold the window as it reads on each strand.
    count: Any = 0
    valid_from = start  # From this place on, the window holds no N.
    next_in_stride = start + (origin - start) % pattern.stride
    for place in range(start - pattern.span + 1, stop):
        # Move the window on by one base.
        code = uint64(codes[uint64(place + pattern.span - 1)])
        valid_from = place + pattern.span if code >= BASES else valid_from
        code &= uint64(3)
        forward = (forward << uint64(2)) | code
        backward = (backward >> uint64(2)) | ((code ^ uint64(3)) << first_base_shift)

        # Write its word in any case, and count it if it is used. That spares a branch.
        seed, reverse_seed = forward & mask, backward & mask
        hashed = (min(seed, reverse_seed) ^ _SALT) * _MIXER
        key = int(int64((hashed << sample_bits) >> key_shift))
        strand = reverse_seed < seed
        out[uint64(count)] = (key << pattern.place_bits) | ((place - origin) << 1) | strand
        if pattern.stride == 1:
            count += (hashed <= highest_sampled) & (place >= valid_from)
        elif place == next_in_stride:
            count += place >= valid_from
            next_in_stride += pattern.stride
    return count


def make_unpacking_room() -> Bytes:
    """Return the memory in which `list_target_words` unpacks the target."""
    return np.empty(UNPACKED_BASES + 2 * WIDTH, np.uint8)


@helper
def list_target_words(
    target: Packed, start: int, stop: int, pattern: Pattern, room: Bytes, out: Ints
) -> int:
    """Do as `list_words` does for the target, with places that count from 0."""
    count = 0
    for first in range(start, stop, UNPACKED_BASES):
        size = min(stop - first, UNPACKED_BASES)
        unpack(target, first, first + size + pattern.span, room)
        count += list_words(room, 0, size, -first, pattern, out[count:])
    return count

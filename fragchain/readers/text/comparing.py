"""These kernels compare the fields of a block with a prefix, or with one another.

Field f is `data[start[f]:end[f]]`. The block `data` is padded at both ends, so a kernel may read
`WIDTH` (64) bytes at once from any field.
"""

from numpy import uint64

from fragchain.native.arrays import NONE, Bools, Bytes, Indexes
from fragchain.native.intrinsics import WIDTH, differences, trailing_zeros
from fragchain.native.jit import helper, kernel

_NEWLINE = ord("\n")
#: The two cases of an ASCII letter differ in this bit alone.
_CASE_BIT = 0x20
#: The 32-bit Fowler-Noll-Vo hash multiplies by this prime after each byte.
_FNV_PRIME = 16777619


@helper
def _starts_with(data: Bytes, start: int, end: int, prefix: Bytes, ignored_bits: int) -> bool:
    """Tell whether `data[start:end]` starts with `prefix`, but for `ignored_bits` in each byte."""
    if end - start < len(prefix):
        return False
    at = 0
    while at < len(prefix) and (data[uint64(start + at)] ^ prefix[uint64(at)]) & ~ignored_bits == 0:
        at += 1
    return at == len(prefix)


@kernel
def match_prefix(
    data: Bytes, start: Indexes, end: Indexes, prefix: Bytes, any_case: bool, out: Bools
) -> None:
    """Mark in `out` the fields that start with `prefix`."""
    ignored_bits = _CASE_BIT if any_case else 0
    for field in range(len(out)):
        out[field] = _starts_with(data, start[field], end[field], prefix, ignored_bits)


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
    """Write into `out` each line's first field that starts with `prefix`, or NONE.

    The fields from `first[line]` up to `stop[line]` are searched.
    """
    for line in range(len(out)):
        out[line] = NONE
        for field in range(first[line], stop[line]):
            if _starts_with(data, start[uint64(field)], end[uint64(field)], prefix, 0):
                out[line] = field
                break


@helper
def have_same_text(data: Bytes, start: Indexes, end: Indexes, one: int, other: int) -> bool:
    """Tell whether the fields `one` and `other` hold the same bytes, comparing 64 at a time."""
    # Adding 0 widens the positions to 64 bits, the type that they have in the loop.
    at, other_at = start[uint64(one)] + 0, start[uint64(other)] + 0
    length = end[uint64(one)] - at
    if length != end[uint64(other)] - other_at:
        return False
    while length >= WIDTH and not differences(data, at, data, other_at):
        at, other_at, length = at + WIDTH, other_at + WIDTH, length - WIDTH
    # The fields are equal if the first byte that differs lies past their ends.
    return trailing_zeros(differences(data, at, data, other_at)) >= length


@kernel
def number_distinct(
    data: Bytes, start: Indexes, end: Indexes, slots: Indexes, codes: Indexes, texts: Bytes
) -> int:
    """Number the distinct texts of the fields from 0, in the order of their first appearance.

    `codes` receives each field's number, and `texts` each distinct text with a newline after it.
    Return the count of bytes written to `texts`.

    `slots` is a hash table with linear probing, which holds the first field with each text. It must
    start as all NONE, and its length must be a power of two above the count of fields. The expected
    time is linear in the bytes of the fields.
    """
    count = written = 0
    for field in range(len(codes)):
        # Most files are sorted by name, so try the field before this one first.
        if field > 0 and have_same_text(data, start, end, field, field - 1):
            codes[field] = codes[field - 1]
            continue
        # Hash the text, fold high bits into the low ones, and find its slot or an empty one.
        digest = 0
        for at in range(start[field], end[field]):
            digest = ((digest ^ data[uint64(at)]) * _FNV_PRIME) & 0xFFFFFFFF
        slot = (digest ^ (digest >> 15)) & (len(slots) - 1)
        while slots[slot] != NONE and not have_same_text(data, start, end, field, slots[slot]):
            slot = (slot + 1) & (len(slots) - 1)
        if slots[slot] != NONE:
            codes[field] = codes[slots[slot]]
            continue
        # The text is new, so give it the next number and copy it out.
        slots[slot] = field
        codes[field] = count
        count += 1
        for at in range(start[field], end[field]):
            texts[written] = data[uint64(at)]
            written += 1
        texts[written] = _NEWLINE
        written += 1
    return written

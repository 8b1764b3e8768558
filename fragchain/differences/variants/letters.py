"""Spells out stretches of codes. VCF has N for every base that is not A, C, G or T."""

import numpy as np
from numpy import uint64

from fragchain.native.arrays import Bytes, Ints, offsets_of
from fragchain.native.jit import kernel
from fragchain.native.packed import Packed, base_at
from fragchain.tables.frames import Texts

#: This table gives the letter of each code.
_LETTER_OF = np.frombuffer(b"ACGT".ljust(256, b"N"), np.uint8).copy()
#: This table leaves each byte as it is, for copying what is already letters.
_UNCHANGED = np.arange(256, dtype=np.uint8)


def spell(codes: Bytes) -> str:
    """Return the letters of some codes."""
    return codes.tobytes().translate(_LETTER_OF.tobytes()).decode()


def spell_stretches(codes: Bytes, start: Ints, end: Ints) -> Texts:
    """Return the letters of the codes from each start up to its end."""
    texts = _allocate(end - start)
    _copy_stretches(codes, start, _LETTER_OF, texts)
    return texts


def copy_stretches(letters: Bytes, start: Ints, end: Ints) -> Texts:
    """Return the letters from each start up to its end."""
    texts = _allocate(end - start)
    _copy_stretches(letters, start, _UNCHANGED, texts)
    return texts


def spell_target(target: Packed, start: Ints, end: Ints) -> Texts:
    """Return the letters of the target from each start up to its end."""
    texts = _allocate(end - start)
    _spell_target(target, start, _LETTER_OF, texts)
    return texts


def _allocate(sizes: Ints) -> Texts:
    """Return texts of these sizes, which are still to be filled in."""
    offsets = offsets_of(sizes)
    return Texts(np.empty(offsets[-1], np.uint8), offsets)


@kernel
def _copy_stretches(values: Bytes, start: Ints, table: Bytes, out: Texts) -> None:
    """Fill each text with the values from its start on, each looked up in the table.

    A start may be -1, to make room for the base before an indel. That place gets the first value.
    """
    for text in range(len(start)):
        shift = start[text] - out.offsets[text]
        for at in range(out.offsets[text], out.offsets[text + 1]):
            out.data[uint64(at)] = table[values[uint64(max(at + shift, 0))]]


@kernel
def _spell_target(target: Packed, start: Ints, table: Bytes, out: Texts) -> None:
    """Fill each text with the target's codes from its start on, each looked up in the table."""
    for text in range(len(start)):
        shift = start[text] - out.offsets[text]
        for at in range(out.offsets[text], out.offsets[text + 1]):
            out.data[uint64(at)] = table[uint64(base_at(target, at + shift))]

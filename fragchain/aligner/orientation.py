"""Makes the alignment the same for a sequence and for its reverse complement.

Which seeds are met first, and how ties fall, depends on the direction in which a sequence is read.
So each of the user's queries is *turned* into its reverse complement if that comes first in the
alphabet. Its records are turned back afterwards.
"""

from dataclasses import replace

import numpy as np

from fragchain.aligner.intervals import mirror_starts
from fragchain.native.arrays import Bools, Bytes, Ints
from fragchain.native.jit import kernel
from fragchain.tables.sequences import BASES, Sequences, reverse_complement


def orient(sequences: Sequences) -> tuple[Sequences, Bools]:
    """Return the sequences in their standard direction, and which of them were turned for that."""
    is_turned = np.zeros(len(sequences), np.bool_)
    _choose_directions(sequences.codes, sequences.start, sequences.lengths, is_turned)
    if not is_turned.any():
        return sequences, is_turned

    codes = sequences.codes.copy()
    for index in np.flatnonzero(is_turned).tolist():
        start = sequences.start[index]
        reverse_complement(sequences[index], codes[start : start + sequences.lengths[index]])

    # The soft-masked intervals move with their bases.
    masked_start, masked_end = sequences.masked.T
    owner, size = sequences.locate(masked_start), masked_end - masked_start
    origin, length = sequences.start[owner], sequences.lengths[owner]
    masked_start = origin + mirror_starts(masked_start - origin, size, length, is_turned[owner])
    masked = np.column_stack([masked_start, masked_start + size])
    return replace(sequences, codes=codes, masked=np.sort(masked, axis=0)), is_turned


@kernel
def _choose_directions(codes: Bytes, start: Ints, lengths: Ints, is_turned: Bools) -> None:
    """Flag each sequence whose reverse complement sorts before it. N sorts after the bases."""
    for index in range(len(start)):
        last = start[index] + lengths[index] - 1
        for offset in range(lengths[index]):
            forward = min(codes[start[index] + offset], BASES)
            # The complement of a base's code is 3 less that code.
            backward = 3 - codes[last - offset] if codes[last - offset] < BASES else BASES
            if forward != backward:
                is_turned[index] = backward < forward
                break

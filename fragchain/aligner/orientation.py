"""Makes the alignment the same for a sequence and for its reverse complement.

Which seeds are met first, and how ties fall, depends on the direction in which a sequence is read.
So each of the user's queries is read in the direction in which its bases come first in the
alphabet, and its records are turned back afterwards.
"""

from dataclasses import replace

import numpy as np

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

    owner = sequences.locate(sequences.masked[:, 0])
    mirror = 2 * sequences.start[owner] + sequences.lengths[owner]
    mirrored = mirror[:, None] - sequences.masked[:, ::-1]
    masked = np.where(is_turned[owner, None], mirrored, sequences.masked)
    return replace(sequences, codes=codes, masked=np.sort(masked, axis=0)), is_turned


@kernel
def _choose_directions(codes: Bytes, start: Ints, lengths: Ints, is_turned: Bools) -> None:
    """Flag each sequence whose reverse complement sorts before it. N sorts after the bases."""
    for index in range(len(start)):
        last = start[index] + lengths[index] - 1
        for offset in range(lengths[index]):
            forward = min(codes[start[index] + offset], BASES)
            backward = 3 - codes[last - offset] if codes[last - offset] < BASES else BASES
            if forward != backward:
                is_turned[index] = backward < forward
                break

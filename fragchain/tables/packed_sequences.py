"""A genome in half a byte for each base, as the aligner keeps its target."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from fragchain.native.arrays import Bytes, Ints, offsets_of
from fragchain.native.intrinsics import WIDTH
from fragchain.native.packed import Packed, pack, unpack_places, unpack_range
from fragchain.tables.sequences import MARGIN, SHORT_CODE_OF, SPACER, SequenceList, Sequences


@dataclass(frozen=True)
class PackedSequences(SequenceList):
    """Holds sequences at the same places as one `Sequences` would, but in their short codes."""

    codes: Packed

    @classmethod
    def of(cls, batches: Iterable[Sequences]) -> PackedSequences:
        """Pack the sequences of all batches and return them, holding one batch at a time."""
        filler = np.full(MARGIN // 2, 0xFF, np.uint8)  # Both halves of a byte have the last code.
        parts, lists = [filler], []
        size = MARGIN
        for batch in batches:
            # An odd count of codes so far leaves half a byte open. The code before the batch's
            # first is filler, as is the one already in that byte, so the byte is written again.
            is_open = size % 2
            parts[-1] = parts[-1][: len(parts[-1]) - is_open]
            count = len(batch.codes) - 2 * MARGIN
            parts.append(np.empty((is_open + count + 1) // 2, np.uint8))
            pack(batch.codes[MARGIN - is_open :], SHORT_CODE_OF, parts[-1])
            masked = batch.masked + size - MARGIN
            lists.append(
                SequenceList(batch.names, batch.start, batch.lengths, batch.unknown, masked)
            )
            size += count
            del batch  # Its memory is free before the next one is read.
        lengths = np.concatenate([part.lengths for part in lists])
        return cls(
            names=[name for part in lists for name in part.names],
            start=MARGIN + offsets_of(lengths + SPACER)[:-1],
            lengths=lengths,
            unknown={name: runs for part in lists for name, runs in part.unknown.items()},
            masked=np.concatenate([part.masked for part in lists]),
            codes=Packed(np.concatenate([*parts, filler]), size + MARGIN),
        )

    def read(self, start: int, end: int) -> Bytes:
        """Return the short codes from one place up to another."""
        out = np.empty(end - start + WIDTH, np.uint8)
        unpack_range(self.codes, start, end, out)
        return out[: end - start]

    def take(self, places: Ints) -> Bytes:
        """Return the short code at each of the places."""
        out = np.empty(len(places), np.uint8)
        unpack_places(self.codes, np.ascontiguousarray(places), out)
        return out

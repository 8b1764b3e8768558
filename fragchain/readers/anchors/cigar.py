"""CIGAR strings to gapless blocks."""

import numpy as np

from fragchain.native.arrays import Bools, Bytes, Indexes, Ints, Ints2D
from fragchain.native.jit import kernel
from fragchain.readers.text.fields import Field
from fragchain.tables.alignments import Alignments

_ZERO, _NINE, _MATCH, _SAME, _DIFFERENT, _INSERTION, _DELETION, _SKIP = b"09M=XIDN"
_TOO_LONG = 10**17


def parse(cigars: Field, has_cigar: Bools, query_span: Ints, target_span: Ints) -> Alignments:
    """One that is malformed, or does not add up to its spans, leaves its anchor's unknown."""
    blocks = np.empty((int((cigars.end - cigars.start).sum()) // 2 + 1, 3), np.int64)
    found = np.empty(len(cigars), np.int64)
    spans = query_span[has_cigar], target_span[has_cigar]
    total = _parse(cigars.data, cigars.start, cigars.end, spans, blocks, found)
    counts = np.zeros(len(has_cigar) + 1, np.int64)
    counts[1:][has_cigar] = found
    return Alignments(np.cumsum(counts), *blocks[:total].T.copy())


@kernel
def _parse(
    data: Bytes, start: Indexes, end: Indexes, spans: tuple[Ints, Ints], blocks: Ints2D, found: Ints
) -> int:
    total = 0
    for row in range(len(found)):
        first, query, target, length = total, 0, 0, 0
        in_block = is_bad = False
        for at in range(start[row], end[row]):
            letter = data[at]
            if _ZERO <= letter <= _NINE and length < _TOO_LONG:
                length = 10 * length + letter - _ZERO
                continue
            is_pair = (letter == _MATCH) | (letter == _SAME) | (letter == _DIFFERENT)
            is_deletion = (letter == _DELETION) | (letter == _SKIP)
            if is_pair and length > 0:
                if not in_block:
                    blocks[total, 0], blocks[total, 1], blocks[total, 2] = query, target, 0
                    total += 1
                blocks[total - 1, 2] += length
            in_block = is_pair if length > 0 else in_block
            query += length * (not is_deletion)
            target += length * (letter != _INSERTION)
            length = 0
            is_bad = not (is_pair or is_deletion or letter == _INSERTION)
            if is_bad or query > spans[0][row] or target > spans[1][row]:
                break
        if is_bad or length > 0 or query != spans[0][row] or target != spans[1][row]:
            total = first
        found[row] = total - first
    return total

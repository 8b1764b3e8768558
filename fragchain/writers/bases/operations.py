"""Describes alignments as CIGARs with = and X, or as minimap2's `cs` strings, from their bases.

    target  ACGTTAC-GG      CIGAR  3=2D1=1X1I2=
    query   ACG--ATAGG      cs     :3-tt:1*ct+a:2

Both kernels compare WIDTH pairs of bases at once, which gives a mask with a bit for each mismatch,
and then visit only the bits that are set. They rely on each gap having bases on one side only.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from fragchain.native.arrays import Bytes, Ints, offsets_of
from fragchain.native.intrinsics import WIDTH, trailing_zeros
from fragchain.native.jit import helper, kernel
from fragchain.native.packed import Packed, base_at
from fragchain.native.threads import map_in_order
from fragchain.tables.columns import Columns, mask_differences
from fragchain.tables.frames import Texts
from fragchain.tables.genome_alignment import AlignedBatch
from fragchain.tables.sequences import BASES
from fragchain.writers.digits import print_operation, print_whole

_SAME, _DIFFERENT, _INSERTION, _DELETION = b"=XID"
_CS_SAME, _CS_DIFFERENT, _CS_INSERTION, _CS_DELETION = b":*+-"
#: A `cs` string spells the four bases so, and any other code as n.
_CS_LETTERS = np.frombuffer(b"acgtn", np.uint8)
#: A thread prints alignments of about this many columns in all at a time.
_BATCH_COLUMNS = 1 << 20


def format_cigars(alignment: AlignedBatch, rows: Ints, threads: int) -> Texts:
    """Return the CIGAR of each alignment in `rows`."""
    return _print_in_batches(
        _print_cigars, alignment, rows, _estimate_room(alignment, rows), threads
    )


def format_cs_strings(alignment: AlignedBatch, rows: Ints, threads: int) -> Texts:
    """Return the `cs` string of each alignment in `rows`."""
    spelled_bases = alignment.anchors.columns[rows] - alignment.anchors.matches[rows]
    room = _estimate_room(alignment, rows) + spelled_bases
    return _print_in_batches(_print_cs_strings, alignment, rows, room, threads)


def _estimate_room(alignment: AlignedBatch, rows: Ints) -> Ints:
    """Return a number of bytes that is enough for the operations of each alignment in `rows`.

    A mismatch or a gap adds at most two operations: itself, and the run of matches after it.
    """
    edits = (alignment.mismatches + alignment.gaps)[rows]
    digits = len(str(alignment.anchors.columns[rows].max(initial=0)))
    return 2 * (edits + 1) * (digits + 2)


def _print_in_batches(
    print_texts: Callable[[Columns, Ints, Texts], None],
    alignment: AlignedBatch,
    rows: Ints,
    room: Ints,
    threads: int,
) -> Texts:
    """Return the texts that the kernel `print_texts` makes. `room` bounds the size of each."""

    def print_batch(part: slice) -> Texts:
        """Return the texts of one slice of the rows."""
        out = Texts(np.empty(room[part].sum(), np.uint8), np.zeros(len(rows[part]) + 1, np.int64))
        print_texts(alignment.columns, rows[part], out)
        return out.trim()

    batch_of_row = offsets_of(alignment.anchors.columns[rows])[:-1] // _BATCH_COLUMNS
    cuts = np.flatnonzero(np.diff(batch_of_row)) + 1
    batches = (slice(*ends) for ends in pairwise([0, *cuts.tolist(), len(rows)]))
    return Texts.join(list(map_in_order(print_batch, batches, threads)))


@kernel
def _print_cigars(columns: Columns, rows: Ints, out: Texts) -> None:
    """Fill `out` with the CIGAR of each alignment in `rows`."""
    at, query_codes, target_codes = 0, columns.query_codes, columns.target_codes
    for index, row in enumerate(rows):
        for block in range(columns.offsets[row], columns.offsets[row + 1]):
            query, target, size = columns.query[block], columns.target[block], columns.size[block]
            # The first `done` columns end in a run of `mismatches`, which is not yet printed.
            done = mismatches = 0
            for first in range(0, size, WIDTH):
                mask = mask_differences(
                    query_codes, query + first, target_codes, target + first, size - first
                )
                while mask:
                    column = first + trailing_zeros(mask)
                    mask &= mask - 1  # This clears the lowest bit that is set.
                    if column > done:  # Matches have ended the run of mismatches.
                        at = print_operation(mismatches, _DIFFERENT, out.data, at)
                        at = print_operation(column - done, _SAME, out.data, at)
                        mismatches = 0
                    done = column + 1
                    mismatches += 1
            at = print_operation(mismatches, _DIFFERENT, out.data, at)
            at = print_operation(size - done, _SAME, out.data, at)
            if block + 1 < columns.offsets[row + 1]:  # Print the gap before the next block.
                inserted = columns.query[block + 1] - query - size
                deleted = columns.target[block + 1] - target - size
                at = print_operation(inserted, _INSERTION, out.data, at)
                at = print_operation(deleted, _DELETION, out.data, at)
        out.offsets[index + 1] = at


@kernel
def _print_cs_strings(columns: Columns, rows: Ints, out: Texts) -> None:
    """Fill `out` with the `cs` string of each alignment in `rows`."""
    at, query_codes, target_codes = 0, columns.query_codes, columns.target_codes
    for index, row in enumerate(rows):
        for block in range(columns.offsets[row], columns.offsets[row + 1]):
            query, target, size = columns.query[block], columns.target[block], columns.size[block]
            done = 0  # This many columns of the block are printed.
            for first in range(0, size, WIDTH):
                mask = mask_differences(
                    query_codes, query + first, target_codes, target + first, size - first
                )
                while mask:
                    column = first + trailing_zeros(mask)
                    mask &= mask - 1  # This clears the lowest bit that is set.
                    at = _print_cs_matches(column - done, out.data, at)
                    out.data[at] = _CS_DIFFERENT
                    at = _print_target_bases(target_codes, target + column, 1, out.data, at + 1)
                    at = _print_query_bases(query_codes, query + column, 1, out.data, at)
                    done = column + 1
            at = _print_cs_matches(size - done, out.data, at)
            if block + 1 < columns.offsets[row + 1]:  # Print the gap before the next block.
                inserted = columns.query[block + 1] - query - size
                deleted = columns.target[block + 1] - target - size
                out.data[at] = _CS_INSERTION if inserted else _CS_DELETION
                at = _print_query_bases(query_codes, query + size, inserted, out.data, at + 1)
                at = _print_target_bases(target_codes, target + size, deleted, out.data, at)
        out.offsets[index + 1] = at


@helper
def _print_cs_matches(length: int, out: Bytes, at: int) -> int:
    """Print a run of matches such as ":12" at `at`, unless it is empty. Return the next index."""
    if length == 0:
        return at
    out[at] = _CS_SAME
    return print_whole(length, out, at + 1)


@helper
def _print_query_bases(codes: Bytes, start: int, count: int, out: Bytes, at: int) -> int:
    """Print `count` codes from `start` on as lower-case letters at `at`. Return the next index."""
    for offset in range(count):
        out[at + offset] = _CS_LETTERS[min(codes[start + offset], BASES)]
    return at + count


@helper
def _print_target_bases(codes: Packed, start: int, count: int, out: Bytes, at: int) -> int:
    """Do as `_print_query_bases` does, for the packed target."""
    for offset in range(count):
        out[at + offset] = _CS_LETTERS[min(base_at(codes, start + offset), BASES)]
    return at + count

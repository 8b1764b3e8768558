"""Parses CIGARs, `cs` strings and gapped rows of letters into counts of bases and gapless blocks.

These are three ways to write one alignment:

    target  ACGTTGC-A       CIGAR  3M2D2M1I1M
    query   ACG--GTCA       cs     :3-tt:1*ct+c:1

It has 7 query bases, 8 target bases and 6 pairs. Its blocks, written as the start on the query, the
start on the target and the size, are (0, 0, 3), (3, 5, 2) and (6, 7, 1).

Each of the three has a kernel that reads the text once and turns it into CIGAR operations, and
`_add_operation` counts those. The SAM specification defines the operations, and minimap2's manual
defines `cs`.
"""

from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import Bools, Bytes, Indexes, Ints, Ints2D, offsets_of
from fragchain.native.jit import helper, kernel
from fragchain.readers.text.fields import Field
from fragchain.tables.alignments import Alignments

_MATCH, _SAME, _DIFFERENT, _INSERTION, _DELETION, _SKIP, _SOFT_CLIP, _HARD_CLIP, _PAD = b"M=XIDNSHP"
_ZERO, _NINE, _COLON, _EQUALS, _STAR, _PLUS, _MINUS, _TILDE, _UNKNOWN_BASE = b"09:=*+-~n"
#: This stands for a character that is no operation.
_INVALID = 0
#: Setting this bit turns an ASCII letter into lower case.
_LOWER_CASE = 0x20
#: A longer alignment counts as malformed, which keeps all sums within 64 bits.
_MAX_BASES = 10**17


class Counts(NamedTuple):
    """The counts sum up some alignments. Each array has one element for each alignment."""

    #: These count the bases of each side that the alignment spans, without clips.
    query: Ints
    target: Ints
    #: This counts the columns that have a base on both sides, whether they are the same or not.
    paired: Ints
    #: This counts the pairs that are known to be the same base.
    identical: Ints
    #: This counts the pairs of M operations, which do not tell whether the bases are the same.
    uncompared: Ints
    #: This counts the target bases that N operations skip, such as introns.
    skipped: Ints
    #: These count the query bases that are clipped before and after the alignment.
    clipped_before: Ints
    clipped_after: Ints
    #: This counts the gapless blocks, if those are kept.
    blocks: Ints
    #: This is 0 unless the text is malformed.
    faults: Ints

    @property
    def columns(self) -> Ints:
        """Return the number of columns of each alignment, with gaps but without skipped bases."""
        return self.query + self.target - self.paired - self.skipped


# The kernels keep an alignment's counts side by side in one row, in the order of the fields above.
_QUERY, _TARGET, _PAIRED, _IDENTICAL, _UNCOMPARED, _SKIPPED = range(6)
_CLIPPED_BEFORE, _CLIPPED_AFTER, _BLOCKS, _FAULTS = range(6, 10)
# A block's row holds its start on the query, its start on the target and its size.
_BLOCK_QUERY, _BLOCK_TARGET, _BLOCK_SIZE = range(3)


class _Output(NamedTuple):
    """The kernels write their results to these arrays."""

    #: This has a row for each alignment, and a column for each field of `Counts`.
    counts: Ints2D
    #: This has room for the blocks of all alignments, or no rows if blocks are not wanted.
    blocks: Ints2D
    #: This holds the operation of each block: M, = or X.
    letters: Bytes
    #: The only element counts the blocks written so far.
    block_count: Ints


def parse(texts: Field, keeps_blocks: bool, as_cs: bool = False) -> tuple[Counts, Alignments]:
    """Return the counts and blocks of some CIGARs, or of `cs` strings if `as_cs` is true.

    Without `keeps_blocks`, the alignments that are returned have no blocks.
    """
    # An operation takes at least two characters.
    most_blocks = int((texts.end - texts.start).sum()) // 2 + 1
    output = _allocate_output(len(texts), most_blocks if keeps_blocks else 0)
    parse_texts = _parse_cs_strings if as_cs else _parse_cigars
    parse_texts(texts.data, texts.start, texts.end, output)
    return _unpack_output(output)


def compare_rows(target: Field, query: Field, keeps_blocks: bool) -> tuple[Counts, Alignments]:
    """Return the counts and blocks of alignments that are written as rows with `-` for a gap.

    The two rows of an alignment must be equally long, and lie in the same block of input. Without
    `keeps_blocks`, the alignments that are returned have no blocks.
    """
    # Two blocks have at least one column between them.
    most_blocks = int((target.end - target.start).sum()) // 2 + len(target)
    output = _allocate_output(len(target), most_blocks if keeps_blocks else 0)
    _compare_rows(target.data, target.start, target.end, query.start, output)
    return _unpack_output(output)


def assign_to_rows(parsed: Alignments, is_valid: Bools, was_parsed: Bools) -> Alignments:
    """Return an alignment for every row of a table, of which only some rows were parsed.

    `was_parsed` has a flag for each row, and `is_valid` one for each of the `parsed` alignments.
    A row gets no blocks if it was not parsed or its alignment is not valid.
    """
    valid = parsed.select(is_valid)
    block_counts = np.zeros(len(was_parsed), np.int64)
    block_counts[was_parsed] = np.where(is_valid, np.diff(parsed.offsets), 0)
    return Alignments(
        offsets_of(block_counts), valid.query, valid.target, valid.size, valid.letters
    )


def _allocate_output(alignment_count: int, block_room: int) -> _Output:
    """Return arrays for a kernel to fill, with all counts at zero."""
    return _Output(
        counts=np.zeros((alignment_count, len(Counts._fields)), np.int64),
        blocks=np.empty((block_room, 3), np.int64),
        letters=np.empty(block_room, np.uint8),
        block_count=np.zeros(1, np.int64),
    )


def _unpack_output(output: _Output) -> tuple[Counts, Alignments]:
    """Return the counts and blocks that a kernel wrote. Blocks are copied, to free spare room."""
    counts = Counts._make(output.counts.T)
    used = output.block_count[0]
    query, target, size = output.blocks[:used].T.copy()
    letters = output.letters[:used].copy()
    return counts, Alignments(offsets_of(counts.blocks), query, target, size, letters)


@helper
def _add_operation(output: _Output, row: int, letter: int, size: int) -> None:
    """Append one CIGAR operation, other than a clip or padding, to the alignment of `row`."""
    counts, used = output.counts[row], output.block_count[0]
    is_pair = (letter == _MATCH) | (letter == _SAME) | (letter == _DIFFERENT)
    if is_pair and size and len(output.blocks):
        # Lengthen this alignment's last block if it ends right here and is of the same kind.
        last = output.blocks[used - 1]
        ends_here = (
            last[_BLOCK_QUERY] + last[_BLOCK_SIZE] == counts[_QUERY]
            and last[_BLOCK_TARGET] + last[_BLOCK_SIZE] == counts[_TARGET]
        )
        if counts[_BLOCKS] and ends_here and output.letters[used - 1] == letter:
            last[_BLOCK_SIZE] += size
        else:
            output.blocks[used, _BLOCK_QUERY] = counts[_QUERY]
            output.blocks[used, _BLOCK_TARGET] = counts[_TARGET]
            output.blocks[used, _BLOCK_SIZE] = size
            output.letters[used] = letter
            output.block_count[0] = used + 1
            counts[_BLOCKS] += 1
    # The flags are multiplied in because a branch on the letter would often be mispredicted.
    counts[_QUERY] += size * (is_pair | (letter == _INSERTION))
    counts[_TARGET] += size * (letter != _INSERTION)
    counts[_PAIRED] += size * is_pair
    counts[_IDENTICAL] += size * (letter == _SAME)
    counts[_UNCOMPARED] += size * (letter == _MATCH)
    counts[_SKIPPED] += size * (letter == _SKIP)
    # An operation is at fault if it is too long, follows the final clip or has an unknown letter.
    is_gap = (letter == _INSERTION) | (letter == _DELETION) | (letter == _SKIP)
    is_too_long = max(counts[_QUERY], counts[_TARGET]) > _MAX_BASES
    counts[_FAULTS] += is_too_long | (counts[_CLIPPED_AFTER] > 0) | (not (is_pair | is_gap))


@kernel
def _parse_cigars(data: Bytes, start: Indexes, end: Indexes, output: _Output) -> None:
    """Parse the CIGAR in `data[start[row] : end[row]]` for each row, up to its first fault."""
    for row in range(len(start)):
        size = digits = 0
        counts = output.counts[row]
        for letter in data[start[row] : end[row]]:
            if _ZERO <= letter <= _NINE and size < _MAX_BASES:
                size, digits = 10 * size + letter - _ZERO, digits + 1
                continue
            # This is the operation's letter, which must have a number before it.
            counts[_FAULTS] += digits == 0
            if counts[_FAULTS]:
                break
            if (letter == _SOFT_CLIP) | (letter == _HARD_CLIP):
                clip = _CLIPPED_AFTER if counts[_QUERY] + counts[_TARGET] else _CLIPPED_BEFORE
                counts[clip] += size
                counts[_FAULTS] += counts[clip] > _MAX_BASES
            elif letter != _PAD:
                _add_operation(output, row, letter, size)
            size = digits = 0
        # Digits that are left over have no letter.
        counts[_FAULTS] += digits


@kernel
def _parse_cs_strings(data: Bytes, start: Indexes, end: Indexes, output: _Output) -> None:
    """Parse the `cs` string in `data[start[row] : end[row]]` for each row, up to its first fault.

    An operation is a mark and then digits or bases. `:3` and `=ACG` are three identical pairs, and
    `*ct` is one mismatch; all of those count as M. `+c` is an insertion, `-tt` a deletion and
    `~gt90ag` an intron of 90 bases.
    """
    for row in range(len(start)):
        at = start[row] + 0  # Adding 0 widens the index to 64 bits.
        while at < end[row] and not output.counts[row, _FAULTS]:
            mark = data[at]
            at += 1
            # Read on to the next mark. In ASCII, all marks but ~ come no later than =.
            number = bases = 0
            while at < end[row] and number < _MAX_BASES:
                if _ZERO <= data[at] <= _NINE:
                    number = 10 * number + data[at] - _ZERO
                elif data[at] > _EQUALS and data[at] != _TILDE:
                    bases += 1
                else:
                    break
                at += 1
            # Translate the operation into that of a CIGAR.
            letter, size = _INVALID, bases
            if (mark == _COLON) | (mark == _EQUALS):
                letter, size = _MATCH, number if mark == _COLON else bases
            elif mark == _STAR and bases == 2:
                letter, size = _MATCH, 1
            elif (mark == _PLUS) | (mark == _MINUS):
                letter = _INSERTION if mark == _PLUS else _DELETION
            elif mark == _TILDE:
                letter, size = _SKIP, number
            _add_operation(output, row, letter, size)


@kernel
def _compare_rows(
    data: Bytes, target_start: Indexes, target_end: Indexes, query_start: Indexes, output: _Output
) -> None:
    """Walk along each alignment's two rows in `data`, and add an operation for each run of columns.

    Bases are identical in either letter case, but N is identical to nothing.
    """
    for row in range(len(target_start)):
        run_letter = run_size = identical = 0
        for column in range(target_end[row] - target_start[row]):
            target = data[np.uint64(target_start[row] + column)]
            query = data[np.uint64(query_start[row] + column)]
            # Both rows have a gap where only a third sequence of the alignment has a base.
            if target == _MINUS and query == _MINUS:
                continue
            letter = _INSERTION if target == _MINUS else _DELETION if query == _MINUS else _MATCH
            base = target | _LOWER_CASE
            identical += (base == query | _LOWER_CASE) & (base != _UNKNOWN_BASE)
            if letter != run_letter and run_size:
                _add_operation(output, row, run_letter, run_size)
                run_size = 0
            run_letter, run_size = letter, run_size + 1
        if run_size:
            _add_operation(output, row, run_letter, run_size)
        output.counts[row, _IDENTICAL] = identical

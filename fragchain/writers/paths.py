"""Works out which bases of a row pair up, for the formats that say so: PAF, chain and delta.

A row's path is the gapless blocks of its anchors, in order. Everything between two blocks is a
gap, be it an indel inside an anchor or the space between two anchors. Positions count from the
row's head: its start on the target, and its start on the query, or its end on the minus strand.

A row of two anchors, with the CIGARs 10M2D20M and 20M, has this path:

    query   0 ==== 10  10 ======== 30      35 ======== 55
    target  0 ==== 10  12 ======== 32      40 ======== 60
            └────── anchor 1 ───────┘      └─ anchor 2 ─┘

The chainers trim an overlap by the same length on both sequences. In a gapped anchor that point
may lie beside the alignment. So a trim keeps only the columns that lie past it on both sequences,
and the rest becomes a gap. The cost is linear in the blocks, apart from at most one sort.
"""

from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import Bools, Bytes, Codes, Indexes, Ints, offsets_of, spread_out
from fragchain.native.jit import helper
from fragchain.tables.alignments import Alignments
from fragchain.tables.anchors import Anchors
from fragchain.tables.frames import Place, Texts
from fragchain.writers.rows.records import Records

#: In a CIGAR, M pairs bases that may or may not be the same, and = pairs bases that are.
_PAIRED, _SAME = b"M="


class Paths(NamedTuple):
    """Holds the gapless blocks of each row, in order along the target."""

    offsets: Ints  #: Row i has the blocks from `offsets[i]` up to `offsets[i + 1]`.
    #: A block starts this many bases after its row's head, on the query and on the target.
    query: Ints
    target: Ints
    size: Ints
    letters: Bytes  #: Each block has a CIGAR letter. A row has either only M, or only = and X.
    is_known: Bools  #: This flags the rows in which no block is a guess.
    guessed: int  #: This counts the anchors whose alignment had to be guessed.


class _Blocks(NamedTuple):
    """Holds the gapless blocks of some anchors. Positions count from the head of the anchor."""

    owner: Ints  #: This is the index of the block's anchor among those anchors.
    query: Ints
    target: Ints
    size: Ints
    letters: Bytes


def trace_paths(records: Records, anchors: Anchors) -> Paths:
    """Return the path of each row."""
    anchor, trimmed, offsets = records.find_anchors()
    place, row_count = records.place, len(offsets) - 1
    row_of_anchor = np.arange(row_count).repeat(np.diff(offsets))
    blocks, is_guess = _list_blocks(anchors, anchor)
    _trim_blocks(blocks, anchors, anchor, trimmed)
    owner, query, target, size, letters = blocks

    # Count from the head of the row instead of the head of the anchor.
    qstart, qend, tstart, _ = anchors.positions.take(anchor)
    query_shift = np.where(
        anchors.reverse[anchor],
        place.qend[row_of_anchor] - qend,
        qstart - place.qstart[row_of_anchor],
    )
    query += query_shift[owner]
    target += (tstart - place.tstart[row_of_anchor])[owner]

    # Drop the blocks that were trimmed away, and put the others in order along the target.
    row_of_block = row_of_anchor[owner]
    kept = np.flatnonzero(size > 0)
    if _runs_down_target(trimmed, offsets):
        kept = kept[np.lexsort((target[kept], row_of_block[kept]))]

    # A CIGAR should not mix M with = and X, so one M turns the whole row into M.
    has_m = np.bincount(row_of_block, letters == _PAIRED, row_count) > 0
    return Paths(
        offsets=np.searchsorted(row_of_block[kept], np.arange(row_count + 1)),
        query=query[kept],
        target=target[kept],
        size=size[kept],
        letters=np.where(has_m[row_of_block[kept]], np.uint8(_PAIRED), letters[kept]),
        is_known=np.bincount(row_of_anchor, is_guess, row_count) == 0,
        guessed=int(is_guess.sum()),
    )


def _list_blocks(anchors: Anchors, rows: Indexes) -> tuple[_Blocks, Bools]:
    """Return the blocks of the anchors in `rows`, and flag the anchors whose blocks are a guess.

    An anchor has the blocks that the input states, or one block if it is gapless. Otherwise the
    guess is two blocks, one from each of its ends, with a single gap in the middle.
    """
    stated = anchors.alignments or Alignments.unknown(len(anchors))
    stated_count = np.diff(stated.offsets)[rows]
    is_guess = (stated_count == 0) & ~anchors.gapless[rows]
    owner, rank = spread_out(np.where(is_guess, 2, np.maximum(stated_count, 1)))

    # First treat all anchors as if they stated nothing. Of a guess's two blocks, rank 0 takes the
    # larger half and lies at the head, and rank 1 lies at the other end.
    qstart, qend, tstart, tend = anchors.positions.take(rows)
    query_span, target_span = (qend - qstart)[owner], (tend - tstart)[owner]
    shorter = np.minimum(query_span, target_span)
    size = np.where(is_guess[owner], (shorter + 1 - rank) // 2, shorter)
    query = np.where(rank == 0, 0, query_span - size)
    target = np.where(rank == 0, 0, target_span - size)
    letters = np.full(len(owner), _PAIRED, np.uint8)

    # Then put in the blocks that are stated.
    known = np.flatnonzero(stated_count[owner])
    source = stated.offsets[rows[owner[known]]] + rank[known]
    query[known], target[known] = stated.query[source], stated.target[source]
    size[known], letters[known] = stated.size[source], stated.all_letters()[source]
    return _Blocks(owner, query, target, size, letters), is_guess


def _trim_blocks(blocks: _Blocks, anchors: Anchors, rows: Indexes, trimmed: Place) -> None:
    """Shorten the blocks, in place, to the `trimmed` spans of their anchors, which are `rows`.

    A block that lies wholly outside is left with a size of 0 or less.
    """
    owner, query, target, size, _ = blocks
    qstart, qend, tstart, _ = anchors.positions.take(rows)
    reverse = anchors.reverse[rows]
    # Count the trimmed spans from the anchors' heads, as the blocks are counted.
    query_low = np.where(reverse, qend - trimmed.qend, trimmed.qstart - qstart)
    query_high = np.where(reverse, qend - trimmed.qstart, trimmed.qend - qstart)
    target_low, target_high = trimmed.tstart - tstart, trimmed.tend - tstart

    skipped = np.maximum(query_low[owner] - query, target_low[owner] - target).clip(min=0)
    room = np.minimum(query_high[owner] - query, target_high[owner] - target)
    size[:] = np.minimum(size, room) - skipped
    query += skipped
    target += skipped


def _runs_down_target(anchors: Place, offsets: Ints) -> bool:
    """Tell whether some row lists its anchors by falling position on the target.

    That happens on the minus strand of a chain that is ordered along the query. Row i has the
    anchors from `offsets[i]` up to `offsets[i + 1]`.
    """
    falls = np.diff(anchors.tstart, prepend=0) < 0
    falls[offsets[:-1]] = False
    return bool(falls.any())


def find_ends(paths: Paths, rows: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """Return where the aligned bases of some rows start and end: on the query, then the target.

    The positions count from each row's head. Each of the rows must have a block.
    """
    first, last = paths.offsets[rows], paths.offsets[rows + 1] - 1
    query_end = paths.query[last] + paths.size[last]
    target_end = paths.target[last] + paths.size[last]
    return paths.query[first], query_end, paths.target[first], target_end


def count_pairs(paths: Paths, letter: int | None = None) -> Ints:
    """Return each row's number of paired bases: all of them, or those under one CIGAR letter."""
    size = paths.size if letter is None else np.where(paths.letters == letter, paths.size, 0)
    return np.diff(offsets_of(size)[paths.offsets])


def count_matches(paths: Paths, stated: Codes) -> Ints:
    """Return each row's matching bases.

    A row with = and X is counted. A row with M has the `stated` number, or at most all its pairs.
    """
    unspecified = count_pairs(paths, _PAIRED)
    return np.where(unspecified > 0, np.minimum(stated, unspecified), count_pairs(paths, _SAME))


def allocate_texts(paths: Paths, largest: int) -> Texts:
    """Return an empty text for each row, with room for numbers up to `largest`.

    There is room for three numbers a block and two more a row, each with one byte after it.
    """
    numbers = 3 * len(paths.size) + 2 * len(paths.offsets)
    width = len(str(largest)) + 1
    return Texts(np.empty(numbers * width, np.uint8), np.zeros_like(paths.offsets))


@helper
def join_blocks(paths: Paths, block: int, stop: int, by_letter: bool) -> tuple[int, int]:
    """Join a block with those that follow it without a gap, up to but not including block `stop`.

    Return their total size and the index of the next block. With `by_letter`, only blocks with
    the same CIGAR letter are joined.
    """
    size, after = paths.size[block], block + 1
    while (
        after < stop
        and not (by_letter and paths.letters[after] != paths.letters[block])
        and paths.query[after] == paths.query[block] + size
        and paths.target[after] == paths.target[block] + size
    ):
        size += paths.size[after]
        after += 1
    return size, after

"""MUMmer's delta files.

    target query          the paths of the two genomes
    NUCMER
    >t q 200 100          a pair of sequences, and their lengths
    51 82 11 40 3 3 0     an alignment's ends on the target and the query, and its errors
    11                    its indels, here those of 10M2D20M
    1
    0

Positions count from 1 and include the end, and an alignment starts and ends with a pair of bases.
Each base of an indel has a line, which says how many columns after the previous one it stands. The
number is positive for a base of the target and negative for a base of the query. A 0 ends the list.

Between two anchors, both sequences may have bases. If they have the same few, those are written as
pairs, and show-snps finds the SNPs among them. Any others can only be written as two indels.
"""

import logging

import numpy as np

from fragchain.native.arrays import NONE, Ints
from fragchain.native.jit import kernel
from fragchain.tables.anchors import Anchors
from fragchain.tables.frames import Column, Place, Texts, text_column
from fragchain.writers.digits import print_field, print_whole
from fragchain.writers.liftover import trace_liftable_rows
from fragchain.writers.paths import Paths, count_matches, count_pairs, find_ends
from fragchain.writers.render import Header, Sheet
from fragchain.writers.rows.records import Records

_NEWLINE, _SPACE, _MINUS = b"\n -"
#: This many bytes hold the line of an indel's base ("-1" and a newline), the longer lines after a
#: block, and a row's counts of errors with its final 0.
_ROOM_PER_GAP_BASE, _ROOM_PER_BLOCK, _ROOM_PER_ROW = 3, 42, 48
#: A gap of up to this many bases on both sequences is taken to hold only substitutions. In a longer
#: one, an insertion and a deletion may well cancel out.
_LONGEST_PAIRED_GAP = 50

_log = logging.getLogger(__name__)


def format_records(records: Records, anchors: Anchors, header: Header) -> Sheet:
    """Return a sheet with an alignment for each record, sorted by query and target.

    The file's first two lines are required, so they are written even if no header is wanted.
    """
    paths, rows = trace_liftable_rows(records, anchors, "delta")
    rows = rows[np.lexsort((records.place.target[rows], records.place.query[rows]))]
    place = records.place.take(rows)
    query_start, query_end, target_start, target_end = find_ends(paths, rows)

    # Every column that is not known to match counts as an error.
    matches = count_matches(paths, records.count_bases().matches)[rows]
    paths = _pair_even_gaps(paths)
    pairs = count_pairs(paths)[rows]
    gap_bases = (query_end - query_start - pairs) + (target_end - target_start - pairs)
    errors = np.zeros(len(paths.is_known), np.int64)
    errors[rows] = pairs + gap_bases - matches

    columns = [
        text_column(_put_headings_before(place.tstart + target_start + 1, place, anchors)),
        Column(place.tstart + target_end),
        Column(np.where(place.reverse, place.qend - query_start, place.qstart + query_start + 1)),
        Column(np.where(place.reverse, place.qend - query_end + 1, place.qstart + query_end)),
        Column(rows, _format_indels(paths, errors, int(gap_bases.sum()))),
    ]
    files = " ".join(header.genomes or ("target", "query"))
    return Sheet(columns, f"{files}\nNUCMER\n".encode(errors="surrogateescape"), b" ")


def _pair_even_gaps(paths: Paths) -> Paths:
    """Return the paths with each block grown over a short gap that is as long on both sequences.

    Warn of the other gaps that have bases on both.
    """
    on_query = np.roll(paths.query, -1) - paths.query - paths.size
    on_target = np.roll(paths.target, -1) - paths.target - paths.size
    is_on_both = np.minimum(on_query, on_target) > 0
    is_on_both[paths.offsets[paths.offsets > 0] - 1] = False  # No gap follows a row's last block.
    is_even = is_on_both & (on_query == on_target) & (on_query <= _LONGEST_PAIRED_GAP)
    if others := np.count_nonzero(is_on_both & ~is_even):
        _log.warning(
            "%d gaps between anchors are not aligned, so show-snps will read each as an insertion "
            "and a deletion; for variants, use fragchain align --emit variants",
            others,
        )
    return paths._replace(size=paths.size + np.where(is_even, on_query, 0))


def _put_headings_before(numbers: Ints, place: Place, anchors: Anchors) -> list[str]:
    """Return each row's number as text, after a ">" line if the row opens a pair of sequences."""
    texts = list(map(str, numbers.tolist()))
    opens_pair = np.diff([place.query, place.target], prepend=NONE).any(axis=0)
    for row in np.flatnonzero(opens_pair).tolist():
        query, target = place.query[row], place.target[row]
        names = f"{anchors.target_names[target]} {anchors.query_names[query]}"
        lengths = f"{anchors.target_lengths[target]} {anchors.query_lengths[query]}"
        texts[row] = f">{names} {lengths}\n{texts[row]}"
    return texts


def _format_indels(paths: Paths, errors: Ints, gap_bases: int) -> Texts:
    """Return each row's counts of errors and list of indels. `gap_bases` totals all the indels."""
    room = (
        _ROOM_PER_GAP_BASE * gap_bases
        + _ROOM_PER_BLOCK * len(paths.size)
        + _ROOM_PER_ROW * len(errors)
    )
    texts = Texts(np.empty(room, np.uint8), np.zeros_like(paths.offsets))
    _print_indels(paths, errors, texts)
    return texts.trim()


@kernel
def _print_indels(paths: Paths, errors: Ints, out: Texts) -> None:
    """Fill `out` with each row's three counts, a line for each base of its indels, and a 0."""
    at = 0
    for row in range(len(errors)):
        # The counts are errors, similarity errors and stop codons. The last two are for proteins.
        at = print_field(errors[row], _SPACE, out.data, at)
        at = print_field(errors[row], _SPACE, out.data, at)
        at = print_field(0, _NEWLINE, out.data, at)
        pairs_since_indel = 0
        for block in range(paths.offsets[row], paths.offsets[row + 1] - 1):
            pairs_since_indel += paths.size[block]
            query_gap = paths.query[block + 1] - paths.query[block] - paths.size[block]
            target_gap = paths.target[block + 1] - paths.target[block] - paths.size[block]
            for base in range(query_gap + target_gap):
                if base < query_gap:
                    out.data[at] = _MINUS
                    at += 1
                at = print_field(pairs_since_indel + 1, _NEWLINE, out.data, at)
                pairs_since_indel = 0
        at = print_whole(0, out.data, at)
        out.offsets[row + 1] = at

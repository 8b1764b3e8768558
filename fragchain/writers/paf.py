"""PAF. What the TSV holds beyond PAF's twelve columns goes in tags. It has no header.

q  100  10  40  +  t  200  50  82  29  32  60  cn:i:1 ... cg:Z:10M2D20M  tp:A:P  NM:i:3  s2:i:0
"""

import logging
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import NONE, Bools, Codes, Ints
from fragchain.native.jit import kernel
from fragchain.tables.anchors import Anchors
from fragchain.tables.frames import Column, Place, Table, Texts
from fragchain.writers.digits import print_operation
from fragchain.writers.paths import (
    Paths,
    allocate_texts,
    count_matches,
    count_pairs,
    join_blocks,
    trace_paths,
)
from fragchain.writers.render import Header, Sheet
from fragchain.writers.rows.records import Counts, Records

#: This maps a column's name to its tag. Except for the CIGAR's, none of these is a tag of
#: minimap2, wfmash or DIAMOND.
TAGS = {
    "chain": "cn:i:",
    "block": "bn:i:",
    "event": "ev:Z:",
    "anchor": "an:i:",
    "anchors": "na:i:",
    "score": "sc:f:",
    "gap": "gp:f:",
    "total": "tt:f:",
    "best": "bs:f:",
    "prev": "pv:i:",
    "genome": "gn:i:",
    "slack": "sl:f:",
    "optimal": "op:Z:",
    "cigar": "cg:Z:",
}
_INSERTION, _DELETION = b"ID"

_log = logging.getLogger(__name__)


class Catalog(NamedTuple):
    """Lists the sequences of the query or of the target."""

    names: Sequence[str]
    lengths: Ints


def format_records(records: Records, anchors: Anchors, header: Header) -> Sheet:
    """Return a sheet with a line for each record, with a CIGAR where its alignment is known."""
    place, counts, tags = records.place, records.count_bases(), {**records.values, **records.tags}
    has_paths = anchors.gapless.any() or (anchors.alignments and len(anchors.alignments.size))
    if has_paths and not anchors.mixed_units:
        tags["cigar"], counts = _make_cigars(trace_paths(records, anchors), place, counts)
    warn_of_unknown_lengths(place, anchors.query_lengths, anchors.target_lengths)
    query_lengths = fill_in_lengths(anchors.query_lengths, anchors.query, anchors.positions.qend)
    target_lengths = fill_in_lengths(anchors.target_lengths, anchors.target, anchors.positions.tend)
    queries = Catalog(anchors.query_names, query_lengths)
    targets = Catalog(anchors.target_names, target_lengths)
    return Sheet(list_fixed_columns(place, counts, queries, targets) + list_tags(tags, counts))


def list_fixed_columns(
    place: Place, counts: Counts, queries: Catalog, targets: Catalog
) -> list[Column]:
    """Return the twelve columns that every line of PAF starts with."""
    return [
        Column(place.query, queries.names),
        Column(queries.lengths[place.query]),
        Column(place.qstart),
        Column(place.qend),
        Column(place.reverse, "+-"),
        Column(place.target, targets.names),
        Column(targets.lengths[place.target]),
        Column(place.tstart),
        Column(place.tend),
        Column(counts.matches),
        Column(counts.columns),
        Column(counts.mapq),
    ]


def list_tags(values: Table, counts: Counts) -> list[Column]:
    """Return a tag for each of the values, and then the usual tags `tp`, `NM` and `s2`.

    `tp` is P for primary, or S for secondary if the row is an anchor that no chain took.
    """
    chain = values.get("chain")
    is_secondary = np.zeros(len(counts.matches), np.bool_) if chain is None else chain.values == 0
    return [
        *(column._replace(prefix=TAGS[name]) for name, column in values.items()),
        Column(is_secondary, "PS", prefix="tp:A:"),
        Column(np.maximum(counts.columns - counts.matches, 0), prefix="NM:i:"),
        mark_primary(~is_secondary),
    ]


def mark_primary(is_primary: Bools) -> Column:
    """Return the tag `s2:i:0` for the primary rows. paftools.js takes all others for secondary.

    minimap2 gives the score of the second best chain there, and 0 if it reports none.
    """
    return Column(np.where(is_primary, 0, NONE), prefix="s2:i:")


def fill_in_lengths(lengths: Ints, seq: Codes, end: Codes) -> Ints:
    """Return the sequences' lengths, where the largest `end` of an anchor stands in for NONE."""
    lengths = lengths.copy()
    if (lengths == NONE).any():
        np.maximum.at(lengths, seq, end.astype(np.int64))
    return lengths


def warn_of_unknown_lengths(place: Place, query_lengths: Ints, target_lengths: Ints) -> None:
    """Log a warning if some row lies on a sequence whose length is NONE."""
    sides = {
        "--query-seqs": (query_lengths == NONE)[place.query],
        "--target-seqs": (target_lengths == NONE)[place.target],
    }
    if options := [option for option, is_unknown in sides.items() if is_unknown.any()]:
        _log.warning(
            "PAF needs sequence lengths that the input lacks, so the largest ends seen stand in; "
            "give %s",
            " and ".join(options),
        )


def _make_cigars(paths: Paths, place: Place, counts: Counts) -> tuple[Column, Counts]:
    """Return the column of CIGARs, and the counts corrected so that they agree with it.

    A row whose path is partly a guess gets no CIGAR, and keeps its counts.
    """
    query_span = (place.qend - place.qstart).astype(np.int64)
    target_span = (place.tend - place.tstart).astype(np.int64)
    texts = allocate_texts(paths, max(query_span.max(initial=0), target_span.max(initial=0)))
    _print_cigars(paths, query_span, target_span, texts)
    cigars = Column(np.where(paths.is_known, np.arange(len(query_span)), NONE), texts.trim())
    return cigars, Counts(
        np.where(paths.is_known, count_matches(paths, counts.matches), counts.matches),
        np.where(paths.is_known, query_span + target_span - count_pairs(paths), counts.columns),
        counts.mapq,
    )


@kernel
def _print_cigars(paths: Paths, query_span: Ints, target_span: Ints, out: Texts) -> None:
    """Fill `out` with each known row's CIGAR, which covers the row's two spans in full."""
    at = 0
    for row in range(len(paths.is_known)):
        if paths.is_known[row]:
            block, stop = paths.offsets[row], paths.offsets[row + 1]
            query_done = target_done = 0
            while block < stop:  # Print the gap before the block, and then the block.
                at = print_operation(paths.query[block] - query_done, _INSERTION, out.data, at)
                at = print_operation(paths.target[block] - target_done, _DELETION, out.data, at)
                # Blocks that touch and have the same letter make one operation.
                size, after = join_blocks(paths, block, stop, True)
                at = print_operation(size, paths.letters[block], out.data, at)
                query_done, target_done = paths.query[block] + size, paths.target[block] + size
                block = after
            # A trim may leave a gap after the last block.
            at = print_operation(query_span[row] - query_done, _INSERTION, out.data, at)
            at = print_operation(target_span[row] - target_done, _DELETION, out.data, at)
        out.offsets[row + 1] = at

"""Reads UCSC chain files. Each chain becomes one anchor.

    chain 2500 t 200 + 50 82 q 100 - 60 90 1
    10 2 0
    20

The header has the score, then the name, length, strand, start and end of the target and of the
query, and perhaps an ID. Each line below it has the size of a gapless block, and the gaps that
follow the block on the target and on the query. The last block has only its size.

Positions are 0-based and half-open, but on the minus strand they count along the reverse
complement. So this chain becomes q [100 - 90, 100 - 60) = [10, 40) and t [50, 82), reverse.
"""

import re

import numpy as np

from fragchain.native.arrays import Bools, Ints, offsets_of
from fragchain.readers.collecting.names import Names
from fragchain.readers.collecting.table import Side, TableBuilder
from fragchain.readers.text.lines import Lines
from fragchain.readers.text.source import Source
from fragchain.tables.alignments import Alignments

_HEADER = re.compile(r"chain\s+\S+(\s+\S+\s+\d+\s+[-+]\s+\d+\s+\d+){2}")
#: These are the indexes of a header's score, and of each side's name, length, strand and span.
_SCORE, _SIDE_FIELDS = 1, {"target": range(2, 7), "query": range(7, 12)}
#: These are the indexes of a block's size, and of the gap after it on each side.
_SIZE, _GAP = 0, {"target": 1, "query": 2}


def recognises(head: list[str]) -> bool:
    """Return whether any of the first lines is the header of a chain."""
    return any(map(_HEADER.match, head))


def read(source: Source, table: TableBuilder) -> None:
    """Add the chains of a chain file to `table`."""
    source.skip_titles(_HEADER.match)
    table.tracker.outline.has_multiline_records = True
    for block in source.blocks(at_blanks=True, whole_records=b"chain"):
        lines = table.tracker.drop_comments(block)
        is_header = lines.field(0).equals(b"chain", any_case=True)
        # A header may lack its last field, the ID.
        fits = np.where(is_header, np.isin(lines.count, (12, 13)), np.isin(lines.count, (1, 3)))
        lines.require_fields(fits, "a header of 13 fields, or a block of 3 or 1")
        # A header must open the lines and follow each lone size, and may stand nowhere else.
        needs_header = np.append(True, lines.count == 1)[:-1]
        lines.require(
            is_header == needs_header, "a chain is a header, its blocks and then a lone size"
        )
        if len(lines) and lines.count[-1] != 1:
            lines.fail(-1, "the chain does not end in a lone size; is the file cut off?")
        _add_chains(lines[is_header], lines[~is_header], table)


def _add_chains(headers: Lines, blocks: Lines, table: TableBuilder) -> None:
    """Add whole chains to the table, given their header lines and all their blocks' lines."""
    size = blocks.field(_SIZE).counts("the size")
    # Chain i has the blocks from offsets[i] up to offsets[i + 1].
    offsets = np.append(0, np.flatnonzero(blocks.count == 1) + 1)
    query, query_is_minus, on_query = _read_side(headers, blocks, size, offsets, table.queries)
    target, target_is_minus, on_target = _read_side(headers, blocks, size, offsets, table.targets)
    paired = np.add.reduceat(size, offsets[:-1])
    table.warn_of_unstated_matches(headers.file, np.ones(len(headers), np.bool_))
    # A block of size 0 only joins two gaps.
    is_kept = size > 0
    alignments = Alignments(
        offsets_of(is_kept)[offsets], on_query[is_kept], on_target[is_kept], size[is_kept]
    )
    wants_score = table.options.score == "aligner"
    table.add(
        headers,
        query,
        target,
        query_is_minus != target_is_minus,
        score=headers.field(_SCORE).reals("the score") if wants_score else None,
        matches=paired,
        columns=query.span + target.span - paired,
        # Our blocks run along the forward strand of the target.
        alignments=alignments.turned(target_is_minus, query.span, target.span),
    )


def _read_side(
    headers: Lines, blocks: Lines, size: Ints, offsets: Ints, names: Names
) -> tuple[Side, Bools, Ints]:
    """Read the query or the target of some chains, whichever `names` belongs to.

    Return the chains' spans, whether each is on the minus strand, and the distance of each block
    from the start of its chain. `size` holds the blocks' sizes, and `offsets` each chain's first
    block.
    """
    name, length_field, strand, *span_fields = map(headers.field, _SIDE_FIELDS[names.side])
    length, start, end = (
        field.counts(f"a position on the {names.side}") for field in (length_field, *span_fields)
    )
    is_minus = strand.minus_strand()
    # Lay the blocks of all chains end to end, each with the gap after it.
    has_gap = blocks.count > 1
    step = size.copy()
    step[has_gap] += blocks[has_gap].field(_GAP[names.side]).counts("the gap")
    block_start = offsets_of(step)
    chain_start = block_start[offsets]
    headers.require(np.diff(chain_start) == end - start, "the blocks do not add up to the spans")
    side = Side(
        names.encode(name, length_field),
        np.where(is_minus, length - end, start),
        np.where(is_minus, length - start, end),
    )
    return side, is_minus, block_start[:-1] - chain_start[:-1].repeat(np.diff(offsets))

"""Reads the `.delta` files of MUMmer's nucmer and promer.

    /data/t.fa /data/q.fa   The preamble has the two paths,
    NUCMER                  and the program.
    >t q 200 100            A header has the target, the query and their lengths.
    51 82 40 11 3 3 0       An alignment has its span on each, then its errors and two other counts.
    11                      Its indels follow, one to a line,
    1
    0                       and a 0 ends them.

Positions count from 1 and include both ends. An alignment is on the minus strand if exactly one of
its two spans runs backwards. So this one becomes q [10, 40) and t [50, 82), reverse.

An indel d stands for |d| - 1 aligned columns and then one column with a gap. That column holds a
base of the target if d is positive, and one of the query if d is negative. Here 11 and 1 give the
CIGAR 10M1D1D, and the rest of the spans is 20M. promer counts columns in amino acids.
"""

from typing import NamedTuple

import numpy as np

from fragchain.errors import DataError
from fragchain.native.arrays import NONE, Bools, Indexes, Ints
from fragchain.readers.collecting.table import Side, TableBuilder
from fragchain.readers.text.lines import Lines
from fragchain.readers.text.source import Source
from fragchain.tables.alignments import Alignments

_BASES_PER_COLUMN = {"NUCMER": 1, "PROMER": 3}
#: The program is named within so many lines: after the paths, and perhaps after some titles.
_MAX_PREAMBLE_LINES = 6
_HEADER_WIDTH, _ALIGNMENT_WIDTH = 4, 7
#: In an alignment's line, the four positions come first and the count of errors next.
_POSITIONS, _ERRORS = range(4), 4


class _Indels(NamedTuple):
    """The indel lists of some alignments lie end to end here, each with its final 0."""

    value: Ints
    #: This is the index of the alignment that each value belongs to.
    owner: Ints
    #: A column of an alignment spans so many bases.
    bases_per_column: int


def recognises(head: list[str]) -> bool:
    """Return whether a line names the program, and a header or nothing comes next.

    show-coords opens with the same preamble, but goes on with its table.
    """
    at = find_program_line(head)
    return at is not None and (at + 1 == len(head) or head[at + 1].startswith(">"))


def find_program_line(head: list[str]) -> int | None:
    """Return the index of the line that says NUCMER or PROMER, or None if no early line does."""
    preamble = enumerate(head[:_MAX_PREAMBLE_LINES])
    return next((at for at, line in preamble if line.strip().upper() in _BASES_PER_COLUMN), None)


def read(source: Source, table: TableBuilder) -> None:
    """Add the alignments of a delta file to `table`."""
    program_at = find_program_line([line for _, line in source.head])
    if program_at is None:
        raise DataError("a delta file has NUCMER or PROMER here", source.name, line=2)
    preamble_end, program_line = source.head[program_at]
    program = program_line.strip().upper()
    table.tracker.outline.set_preamble(preamble_end, layout=program)
    # These hold the two sequences of each header. The first element stands for the last header of
    # the block before, whose alignments may go on in this block.
    queries = targets = np.full(1, NONE, np.int32)
    for block in source.blocks(at_blanks=True, whole_records=b"0"):
        lines = drop_later_preambles(block[block.number > preamble_end], program, table)
        lines = table.tracker.drop_comments(lines, _ALIGNMENT_WIDTH)
        is_header = lines.startswith(b">")
        is_alignment = ~is_header & (lines.count == _ALIGNMENT_WIDTH)
        indels = _read_indels(lines, is_header, is_alignment, _BASES_PER_COLUMN[program])

        headers, rows = lines[is_header], lines[is_alignment]
        table.tracker.outline.mark("section", headers)
        target, query, target_length, query_length = map(headers.field, range(_HEADER_WIDTH))
        targets = np.append(targets[-1:], table.targets.encode(target.skip(1), target_length))
        queries = np.append(queries[-1:], table.queries.encode(query, query_length))
        header_of = np.cumsum(is_header)[is_alignment]
        rows.require(queries[header_of] != NONE, "an alignment comes before the first '>' header")
        _add_alignments(rows, queries[header_of], targets[header_of], indels, table)


def drop_later_preambles(lines: Lines, program: str, table: TableBuilder) -> Lines:
    """Return the lines without the paths and program that stand again where files were joined.

    `program` is "NUCMER" or "PROMER". Raise `DataError` if a preamble names the other one.
    """
    # Most blocks have no line of a single word. In ASCII, letters come after digits and signs.
    first_byte = lines.data[lines.start[lines.first]]
    is_word = (lines.count == 1) & (first_byte > ord("9"))
    if not is_word.any():
        return lines
    other = "PROMER" if program == "NUCMER" else "NUCMER"
    is_other = is_word & lines.field(0).equals(other.encode(), any_case=True)
    lines.require(~is_other, f"a run of {other} among others; give it as a file of its own")
    is_program = is_word & lines.field(0).equals(program.encode(), any_case=True)
    is_paths = np.append(is_program[1:], False) & ~lines.startswith(b"0") & (lines.count > 1)
    table.tracker.outline.mark("skipped", lines[is_program | is_paths])
    return lines[~(is_program | is_paths)]


def _read_indels(
    lines: Lines, is_header: Bools, is_alignment: Bools, bases_per_column: int
) -> _Indels:
    """Return the indels in a block, and check that each alignment has a list that ends in 0."""
    is_indel = ~is_header & (lines.count == 1)
    lines.require_fields(
        is_alignment | is_indel | (is_header & (lines.count == _HEADER_WIDTH)),
        "a header of 4 fields, an alignment of 7 or an indel of 1",
    )
    value = np.zeros(len(lines), np.int64)
    value[is_indel] = lines[is_indel].field(0).integers("the indel")
    # An indel must follow each alignment and each indel but 0, and may stand nowhere else.
    leaves_list_open = is_alignment | (value != 0)
    is_in_list = np.append(False, leaves_list_open)[:-1]
    lines.require(is_indel | ~is_in_list, "the indel list before this line does not end in 0")
    lines.require(is_in_list | ~is_indel, "an indel with no alignment before it")
    if len(lines) and leaves_list_open[-1]:
        lines.fail(-1, "the file ends inside an alignment; is it cut off?")
    return _Indels(value[is_indel], np.cumsum(is_alignment)[is_indel] - 1, bases_per_column)


def _add_alignments(
    rows: Lines, queries: Indexes, targets: Indexes, indels: _Indels, table: TableBuilder
) -> None:
    """Add alignments to the table, given their lines, their sequences' codes and their indels."""
    tstart, tend, qstart, qend = (rows.field(at).counts("a coordinate") for at in _POSITIONS)
    query = Side.from_inclusive(queries, qstart, qend)
    target = Side.from_inclusive(targets, tstart, tend)

    # Either side's letters and gaps together must fill all the columns.
    target_gaps = np.bincount(indels.owner[indels.value < 0], minlength=len(rows))
    query_gaps = np.bincount(indels.owner[indels.value > 0], minlength=len(rows))
    columns = target.span // indels.bases_per_column + target_gaps
    rows.require(
        columns == query.span // indels.bases_per_column + query_gaps,
        "the indels below this line do not add up to its two spans",
    )
    errors = rows.field(_ERRORS).counts("the error count")
    rows.require(errors <= columns, "the alignment has more errors than columns")

    alignments = None
    if table.options.alignments:
        # promer may run backwards on the target, and our blocks always run forwards on it.
        blocks = _find_blocks(rows, query, target, indels)
        alignments = blocks.turned(tstart > tend, query.span, target.span)
    table.add(
        rows,
        query,
        target,
        reverse=(qstart > qend) != (tstart > tend),
        matches=columns - errors,
        columns=columns,
        alignments=alignments,
    )


def _find_blocks(rows: Lines, query: Side, target: Side, indels: _Indels) -> Alignments:
    """Return the gapless blocks of the alignments, in the direction in which their indels run.

    Each indel gives the block before its gap, and the final 0 gives what is left of the spans.
    Empty blocks are dropped. For a query span of 30 and a target span of 32:

        indel             11    1    0
        start on query     0   10   10
        start on target    0   11   12
        size              10    0   20
    """
    value, owner, bases_per_column = indels
    is_last = value == 0
    size = np.where(is_last, 0, np.abs(value) - 1) * bases_per_column
    # The next block starts after this one, and after the gap's letter on the side that has it.
    query_step = np.where(value < 0, size + bases_per_column, size)
    target_step = np.where(value > 0, size + bases_per_column, size)
    # Sum the steps before each block over all alignments, then count from its alignment's first.
    first_block = np.searchsorted(owner, owner)
    sums = (np.cumsum(step) - step for step in (query_step, target_step))
    on_query, on_target = (total - total[first_block] for total in sums)
    size[is_last] = np.minimum(query.span - on_query[is_last], target.span - on_target[is_last])
    rows.require(size[is_last] >= 0, "the indels below this line run past its spans")
    kept = np.flatnonzero(size > 0)
    offsets = np.searchsorted(owner[kept], np.arange(len(rows) + 1))
    return Alignments(offsets, on_query[kept], on_target[kept], size[kept])

"""The `.delta` files of nucmer and promer."""

import numpy as np

from fragchain.errors import DataError
from fragchain.native.arrays import NONE, Bools, Ints
from fragchain.readers.collecting.table import Side, Table, inclusive_sides
from fragchain.readers.text.lines import Lines
from fragchain.readers.text.source import Source
from fragchain.tables.alignments import Alignments

_BASES_PER_COLUMN = {"NUCMER": 1, "PROMER": 3}


def find_program(head: list[str]) -> int | None:
    """The line with the program's name. One of paths comes before it, and perhaps a title."""
    names = (at for at, line in enumerate(head[:6]) if line.strip().upper() in _BASES_PER_COLUMN)
    return next(names, None)


def recognises(head: list[str]) -> bool:
    at = find_program(head)
    return at is not None and all(line.startswith(">") for line in head[at + 1 : at + 2])


def read(source: Source, table: Table) -> None:
    if (at := find_program([line for _, line in source.head])) is None:
        raise DataError("a delta file has NUCMER or PROMER here", source.name, 2)
    preamble_end, program = source.head[at]
    table.ledger.opens_with(preamble_end, program.strip().upper())
    query = target = np.full(1, NONE, np.int32)
    for block in source.blocks(at_blanks=True, whole_records=b"0"):
        lines = without_later_preambles(block[block.number > preamble_end], program, table)
        lines = table.ledger.without_comments(lines, 7)
        is_header = lines.startswith(b">")
        is_alignment = ~is_header & (lines.count == 7)
        indels, owner = _indels(lines, is_header, is_alignment)

        headers, rows = lines[is_header], lines[is_alignment]
        table.ledger.mark("sections", headers)
        new_targets = table.targets.encode(headers.field(0).skip(1), headers.field(2))
        new_queries = table.queries.encode(headers.field(1), headers.field(3))
        target = np.concatenate([target[-1:], new_targets])
        query = np.concatenate([query[-1:], new_queries])
        pair = np.cumsum(is_header)[is_alignment]
        rows.require(query[pair] != NONE, "an alignment comes before the first '>' header")

        t0, t1, q0, q1 = (rows.field(index).counts("a coordinate") for index in range(4))
        on_query, on_target, reverse = inclusive_sides(
            (query[pair], q0, q1), (target[pair], t0, t1)
        )
        unit = _BASES_PER_COLUMN[program.strip().upper()]
        columns = _columns(rows, on_query, on_target, indels, owner, unit)
        errors = rows.field(4).counts("the error count")
        rows.require(errors <= columns, "the alignment has more errors than columns")
        table.add(
            rows,
            on_query,
            on_target,
            reverse,
            matches=columns - errors,
            columns=columns,
            alignments=_alignments(rows, on_query, on_target, indels, owner, unit, t0 > t1)
            if table.options.alignments
            else None,
        )


def without_later_preambles(lines: Lines, program: str, table: Table) -> Lines:
    """Each run's paths and program stand again wherever files were joined."""
    is_lone = (lines.count == 1) & (lines.data[lines.start[lines.first]] > ord("9"))
    if not is_lone.any():
        return lines
    names = {
        name: is_lone & lines.field(0).equals(name.encode(), any_case=True)
        for name in _BASES_PER_COLUMN
    }
    is_program = names.pop(program.strip().upper(), np.zeros(len(lines), np.bool_))
    for name, is_other in names.items():
        lines.require(~is_other, f"a run of {name} among others; give it as a file of its own")
    is_paths = np.append(is_program[1:], False) & ~lines.startswith(b"0") & (lines.count > 1)
    table.ledger.mark("skipped", lines[is_program | is_paths])
    return lines[~(is_program | is_paths)]


def _indels(lines: Lines, is_header: Bools, is_alignment: Bools) -> tuple[Ints, Ints]:
    """The indel lists, each with its final 0, and whose each entry is. Checks the lines' order."""
    is_indel = ~is_header & (lines.count == 1)
    lines.require_fields(
        is_alignment | is_indel | (is_header & (lines.count == 4)),
        "a header of 4 fields, an alignment of 7 or an indel of 1",
    )
    indel = np.zeros(len(lines), np.int64)
    indel[is_indel] = lines[is_indel].field(0).integers("the indel")
    goes_on = is_alignment | (indel != 0)
    inside = np.concatenate([[False], goes_on])[:-1]
    lines.require(is_indel | ~inside, "the indel list before this line does not end in 0")
    lines.require(inside | ~is_indel, "an indel with no alignment before it")
    if len(lines) and goes_on[-1]:
        lines.fail(-1, "the file ends inside an alignment; is it cut off?")
    return indel[is_indel], np.cumsum(is_alignment)[is_indel] - 1


def _columns(rows: Lines, query: Side, target: Side, indels: Ints, owner: Ints, unit: int) -> Ints:
    columns = target.span // unit + np.bincount(owner[indels < 0], minlength=len(rows))
    rows.require(
        columns == query.span // unit + np.bincount(owner[indels > 0], minlength=len(rows)),
        "the indels below this line do not add up to its two spans",
    )
    return columns


def _alignments(
    rows: Lines, query: Side, target: Side, indels: Ints, owner: Ints, unit: int, backwards: Bools
) -> Alignments:
    """Entry d is |d| - 1 aligned columns and then a gap; the 0 stands for the rest."""
    is_last = indels == 0
    size = np.where(is_last, 0, np.abs(indels) - 1) * unit
    first = np.searchsorted(owner, owner)
    steps = (size + unit * (indels < 0), size + unit * (indels > 0))
    before = (np.cumsum(step) - step for step in steps)
    on_query, on_target = (total - total[first] for total in before)
    size[is_last] = np.minimum(query.span - on_query[is_last], target.span - on_target[is_last])
    rows.require(size[is_last] >= 0, "the indels below this line run past its spans")
    kept = np.flatnonzero(size > 0)
    offsets = np.searchsorted(owner[kept], np.arange(len(rows) + 1))
    found = Alignments(offsets, on_query[kept], on_target[kept], size[kept])
    return found.turned(backwards, query.span, target.span)  # promer may run against the target

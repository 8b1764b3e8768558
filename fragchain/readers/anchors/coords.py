"""Reads the tables of MUMmer's show-coords, made with any of its flags but -b.

    [S1]  [E1]  |  [S2]  [E2]  |  [LEN 1]  [LEN 2]  |  [% IDY]  |  [TAGS]
    =====================================================================
      51    82  |    40    11  |       32       30  |    90.62  |  t  q

Sequence 1 is the target. Positions count from 1 and include both ends. An alignment is on the minus
strand if exactly one of its two spans runs backwards. So this row becomes q [10, 40) and
t [50, 82), reverse.

Flags add pairs of columns between the identity and the names: the sequences' lengths, their
coverage or their reading frames. Of those we want only the lengths. A note such as [CONTAINS] may
follow the names. The bars and the headings may be missing, so the first rows must give the layout.
With -B, show-coords writes "btab" instead, which has 21 fixed columns.
"""

import re
from typing import NamedTuple

import numpy as np

from fragchain.readers.anchors import delta
from fragchain.readers.collecting.table import Side, TableBuilder
from fragchain.readers.text.lines import Lines
from fragchain.readers.text.source import Source
from fragchain.readers.text.spreadsheet import count_numbers

#: A row opens with so many numbers, of which the last is the identity, and ends in two names.
_FIXED_NUMBERS, _MIN_WIDTH = 7, 9
#: So many rows are looked at to tell which optional columns are the lengths.
_SAMPLE_ROWS = 20
#: A column of frames, or of percentages, never exceeds this.
_MAX_FRAME, _MAX_PERCENTAGE = 3, 100
#: A header row that a user added must have the positions in these places, under BLAST's names.
_HEADER_PLACES = {"sstart": 0, "send": 1, "qstart": 2, "qend": 3}
#: A length is a whole number, which a spreadsheet may have written as 1.2E+06.
_LENGTH = re.compile(r"[0-9]+|[0-9][.,]?[0-9]*[eE]\+?[0-9]+")


class _Layout(NamedTuple):
    """A layout gives the index of each field that we read. A bar counts as a field."""

    #: This is the number of fields in a row without a note.
    width: int
    target: int
    query: int
    #: These are S1, E1, S2 and E2: the start and end on the target, and then on the query.
    positions: list[int]
    identity: int
    #: These are the lengths of the target and the query. The list is empty if they are absent.
    lengths: list[int]


_BTAB = _Layout(width=21, target=5, query=0, positions=[8, 9, 6, 7], identity=10, lengths=[18, 2])
#: A row of btab names the program in this field.
_BTAB_PROGRAM = 3


def recognises(head: list[str]) -> bool:
    """Return whether the first lines name nucmer or promer, or hold a row of show-coords."""
    has_preamble = delta.find_program_line(head) is not None
    return has_preamble or any(_is_btab_row(line) or _is_plain_row(line) for line in head)


def read(source: Source, table: TableBuilder) -> None:
    """Add the alignments that show-coords listed to `table`."""
    # Unless it ran with -H, show-coords opens with the same preamble as a delta file.
    head = [line for _, line in source.head]
    program_at = delta.find_program_line(head)
    preamble_end, program = (0, "") if program_at is None else source.head[program_at]
    if not program:
        source.skip_titles(
            lambda line: line.lstrip().startswith("[") or _is_btab_row(line), _HEADER_PLACES
        )
    # Even a table with bars has a tab between the names. With -T, nearly all fields have one.
    has_tabs = any(line.count("\t") >= _FIXED_NUMBERS for line in head)
    layout = None
    for block in source.blocks(at_blanks=not has_tabs):
        is_heading = block.startswith(b"[S1]", any_case=True) | block.startswith(b"===")
        lines = block[(block.number > preamble_end) & ~is_heading]
        if program:
            lines = delta.drop_later_preambles(lines, program.strip().upper(), table)
        rows = table.tracker.drop_comments(lines, _MIN_WIDTH)
        if len(rows):
            if layout is None:
                layout = _BTAB if any(map(_is_btab_row, head)) else _infer_layout(rows)
                table.tracker.outline.set_preamble(int(rows.number[0]) - 1, str(layout))
            _add_rows(rows, layout, table)


def _is_btab_row(line: str) -> bool:
    """Return whether a line is a row of `show-coords -B`, which names the program in each row."""
    fields = line.rstrip().split("\t")
    return len(fields) == _BTAB.width and fields[_BTAB_PROGRAM].upper() in ("NUCMER", "PROMER")


def _is_plain_row(line: str) -> bool:
    """Return whether a line opens with two spans and their two lengths, and has more after them."""
    words = [word for word in line.split() if word != "|"]
    try:
        start1, end1, start2, end2, *lengths = (float(word.replace(",", ".")) for word in words[:6])
    except ValueError:
        return False
    # A row of `show-coords -b` lacks the identity. It is recognised, so that we can say so.
    is_wide_enough = len(words) >= _MIN_WIDTH - 1
    return is_wide_enough and lengths == [abs(end1 - start1) + 1, abs(end2 - start2) + 1]


def _list_fields(rows: Lines, row: int) -> list[str]:
    """Return the fields of one row, without notes such as [CONTAINS] at its end."""
    words = rows.words(row)
    while re.fullmatch(r"\[[A-Z]+\]", words[-1]) and len(words) > 1:
        words.pop()
    return words


def _are_lengths(sample: list[list[str]], pair: list[int]) -> bool:
    """Return whether a pair of optional columns holds lengths, not frames or percentages.

    `sample` holds the fields of some rows, and `pair` the indexes of the two columns. Lengths are
    whole numbers, of which some are too large for a frame. show-coords writes a percentage as
    100.00, but a spreadsheet drops the zeros. Unless the sample shows that zeros were kept, some
    value must therefore also be too large for a percentage.
    """
    cells = [words[at] for words in sample for at in pair]
    if not all(map(_LENGTH.fullmatch, cells)):
        return False
    candidates = (word for words in sample for word in words[_FIXED_NUMBERS - 1 : -2])
    keeps_zeros = any(re.fullmatch(r"\d+[.,]\d0", word) for word in candidates)
    largest = max(float(cell.replace(",", ".")) for cell in cells)
    return largest > (_MAX_FRAME if keeps_zeros else _MAX_PERCENTAGE)


def _infer_layout(rows: Lines) -> _Layout:
    """Return the layout that the first rows show, or raise `DataError` if we cannot read it."""
    first = _list_fields(rows, 0)
    # These are the indexes of the fields before the two names, which should all be numbers.
    places = [at for at, word in enumerate(first[:-2]) if word != "|"]
    numbers = [first[at] for at in places]
    # All numbers but the identity come in pairs, so an even count means that it is missing.
    lacks_identity = len(places) >= _FIXED_NUMBERS - 1 and len(places) % 2 == 0
    if lacks_identity and count_numbers(numbers) == len(numbers):
        rows.fail(0, "show-coords -b drops the strand and the identity; run it without -b")
    rows[:1].require_fields(
        np.array([len(places) >= _FIXED_NUMBERS]), f"at least {_MIN_WIDTH} fields"
    )
    if count_numbers(numbers[_FIXED_NUMBERS:]) < len(numbers) - _FIXED_NUMBERS:
        rows.fail(
            0,
            "a column before the two names is no number; for names with blanks, use show-coords -T",
        )
    sample = [_list_fields(rows, row) for row in range(min(len(rows), _SAMPLE_ROWS))]
    sample = [words for words in sample if len(words) == len(first)]
    optional_pairs = (places[at : at + 2] for at in range(_FIXED_NUMBERS, len(places) - 1, 2))
    return _Layout(
        width=len(first),
        target=len(first) - 2,
        query=len(first) - 1,
        positions=places[:4],
        identity=places[_FIXED_NUMBERS - 1],
        lengths=next((pair for pair in optional_pairs if _are_lengths(sample, pair)), []),
    )


def _add_rows(rows: Lines, layout: _Layout, table: TableBuilder) -> None:
    """Check that the rows have this layout, and add them to the table."""
    has_note = (rows.count == layout.width + 1) & rows.field(rows.count - 1).startswith(b"[")
    rows.require_fields((rows.count == layout.width) | has_note, f"{layout.width} fields")
    target_length, query_length = [rows.field(at) for at in layout.lengths] or (None, None)
    targets = table.targets.encode(rows.field(layout.target), target_length)
    queries = table.queries.encode(rows.field(layout.query), query_length)
    tstart, tend, qstart, qend = (rows.field(at).counts("a coordinate") for at in layout.positions)
    table.add_with_identity(
        rows,
        Side.from_inclusive(queries, qstart, qend),
        Side.from_inclusive(targets, tstart, tend),
        reverse=(qstart > qend) != (tstart > tend),
        percent=rows.field(layout.identity).percentages("the identity"),
    )

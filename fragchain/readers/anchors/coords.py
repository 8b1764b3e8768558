"""The tables of show-coords, with any of its flags but -b.

A row is `S1 E1 S2 E2 LEN1 LEN2 %IDY`, then optional columns, then the two names and perhaps a
note in brackets. Headers may be missing, so the first rows give the layout. The optional columns
come in pairs, of which we want only the sequences' lengths.
"""

import re
from typing import NamedTuple

import numpy as np

from fragchain.readers.anchors import delta
from fragchain.readers.collecting.table import Table, inclusive_sides
from fragchain.readers.text.lines import Lines
from fragchain.readers.text.source import Source
from fragchain.readers.text.spreadsheet import count_numbers

_BTAB_WIDTH = 21
_SAMPLE_ROWS = 20
_ROLES = {"sstart": 0, "send": 1, "qstart": 2, "qend": 3}


class _Layout(NamedTuple):
    """The index of each field that we read."""

    width: int
    target: int
    query: int
    positions: list[int]  # target start and end, query start and end
    identity: int
    lengths: list[int]  # of target and query, if present


_BTAB = _Layout(_BTAB_WIDTH, 5, 0, [8, 9, 6, 7], 10, [18, 2])


def _is_btab(line: str) -> bool:
    fields = line.rstrip().split("\t")
    return len(fields) == _BTAB_WIDTH and fields[3].upper() in ("NUCMER", "PROMER")


def _is_row(line: str) -> bool:
    words = [word for word in line.split() if word != "|"]
    try:
        s1, e1, s2, e2, length1, length2 = (float(word.replace(",", ".")) for word in words[:6])
    except ValueError:
        return False
    return len(words) >= 8 and (length1, length2) == (abs(e1 - s1) + 1, abs(e2 - s2) + 1)


def recognises(head: list[str]) -> bool:
    has_preamble = delta.find_program(head) is not None
    return has_preamble or any(_is_btab(line) or _is_row(line) for line in head)


def read(source: Source, table: Table) -> None:
    head = [line for _, line in source.head]
    program = delta.find_program(head)
    preamble_end = 0 if program is None else source.head[program][0]
    if program is None:
        source.skip_titles(lambda line: line.lstrip().startswith("[") or _is_btab(line), _ROLES)
    layout = _BTAB if any(map(_is_btab, head)) else None
    is_open = False
    for block in source.blocks(at_blanks=not any(line.count("\t") >= 7 for line in head)):
        is_heading = block.startswith(b"[S1]", any_case=True) | block.startswith(b"===")
        rows = block[(block.number > preamble_end) & ~is_heading]
        rows = (
            rows if program is None else delta.without_later_preambles(rows, head[program], table)
        )
        rows = table.ledger.without_comments(rows, 9)
        if len(rows):
            if not is_open:
                layout, is_open = layout or _infer_layout(rows), True
                table.ledger.opens_with(int(rows.number[0]) - 1, str(layout))
            assert layout
            _add(rows, layout, table)


def _words(rows: Lines, row: int) -> list[str]:
    words = rows.words(row)
    while re.fullmatch(r"\[[A-Z]+\]", words[-1]) and len(words) > 1:
        words.pop()
    return words


def _are_lengths(sample: list[list[str]], pair: list[int]) -> bool:
    """Frames go up to 3. Percentages go up to 100, but look whole only if they lost their zeros."""
    cells = [words[at] for words in sample for at in pair]
    if not all(re.fullmatch(r"[0-9]+|[0-9][.,]?[0-9]*[eE]\+?[0-9]+", cell) for cell in cells):
        return False
    has_zeros = any(re.fullmatch(r"\d+[.,]\d0", word) for words in sample for word in words[6:-2])
    return max(float(cell.replace(",", ".")) for cell in cells) > (3 if has_zeros else 100)


def _infer_layout(rows: Lines) -> _Layout:
    first = _words(rows, 0)
    numbers = [index for index, word in enumerate(first[:-2]) if word != "|"]
    is_even = len(numbers) >= 6 and len(numbers) % 2 == 0
    if is_even and count_numbers([first[at] for at in numbers]) == len(numbers):
        rows.fail(0, "show-coords -b drops the strand and the identity; run it without -b")
    rows[:1].require_fields(np.array([len(numbers) > 6]), "at least 9 fields")
    rows[:1].require(
        np.array([count_numbers([first[at] for at in numbers[7:]]) == len(numbers[7:])]),
        "a column before the two names is no number; for names with blanks, use show-coords -T",
    )
    sample = [_words(rows, row) for row in range(min(len(rows), _SAMPLE_ROWS))]
    sample = [words for words in sample if len(words) == len(first)]
    pairs = (numbers[at : at + 2] for at in range(7, len(numbers) - 1, 2))
    lengths = next((pair for pair in pairs if _are_lengths(sample, pair)), [])
    return _Layout(len(first), len(first) - 2, len(first) - 1, numbers[:4], numbers[6], lengths)


def _add(rows: Lines, layout: _Layout, table: Table) -> None:
    has_note = (rows.count == layout.width + 1) & rows.field(rows.count - 1).startswith(b"[")
    rows.require_fields((rows.count == layout.width) | has_note, f"{layout.width} fields")
    target_length, query_length = [rows.field(index) for index in layout.lengths] or (None, None)
    target = table.targets.encode(rows.field(layout.target), target_length)
    query = table.queries.encode(rows.field(layout.query), query_length)
    t0, t1, q0, q1 = (rows.field(index).counts("a coordinate") for index in layout.positions)
    on_query, on_target, reverse = inclusive_sides((query, q0, q1), (target, t0, t1))
    identity = rows.field(layout.identity).percentages("the identity")
    matches = np.rint(np.minimum(on_query.span, on_target.span) * identity / 100).astype(np.int64)
    table.add(rows, on_query, on_target, reverse, matches=matches, identity=identity / 100)

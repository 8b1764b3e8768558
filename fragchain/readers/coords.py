"""The tables of show-coords, with any of its flags but -b.

A row is `S1 E1 S2 E2 LEN1 LEN2 %IDY`, then optional columns, then the two names and perhaps a
note in brackets. Headers may be missing, so the first row gives the layout. Among the optional
columns the percentages have a decimal point; of the whole numbers, frames are within ±3 and
the others are the sequences' lengths.
"""

import re
from typing import NamedTuple

import numpy as np

from fragchain.readers import delta, scanner
from fragchain.readers.lines import Lines
from fragchain.readers.source import Source
from fragchain.readers.table import Table, inclusive_sides

_BTAB_WIDTH = 21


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
    return len(fields) == _BTAB_WIDTH and fields[3] in ("NUCMER", "PROMER")


def _is_row(line: str) -> bool:
    words = [word for word in line.split() if word != "|"]
    if len(words) < 8 or not all(word.isdecimal() for word in words[:6]):
        return False
    s1, e1, s2, e2, length1, length2 = map(int, words[:6])
    return (length1, length2) == (abs(e1 - s1) + 1, abs(e2 - s2) + 1)


def recognises(head: list[str]) -> bool:
    return delta.has_preamble(head) or any(_is_btab(line) or _is_row(line) for line in head)


def read(source: Source, table: Table) -> None:
    head = [line for _, line in source.head]
    preamble_end = source.head[1][0] if delta.has_preamble(head) else 0
    layout = _BTAB if any(map(_is_btab, head)) else None
    for block in source.blocks(ord("\t") if layout else scanner.BLANKS):
        is_heading = block.startswith(b"[S1]") | block.startswith(b"===")
        rows = table.without_comments(block[(block.number > preamble_end) & ~is_heading], 9)
        if len(rows):
            layout = layout or _infer_layout(rows)
            _add(rows, layout, table)


def _infer_layout(rows: Lines) -> _Layout:
    words = rows.words(0)
    while re.fullmatch(r"\[[A-Z]+\]", words[-1]) and len(words) > 1:
        words.pop()
    numbers = [index for index, word in enumerate(words[:-2]) if word != "|"]
    rows[:1].require_fields(np.array([len(numbers) >= 6]), "at least 9 fields")
    decimals = [index for index in numbers[6:] if "." in words[index]]
    whole = [index for index in numbers[6:] if index not in decimals]
    if len(decimals) % 2 == 0 and all(words[index].lstrip("-").isdecimal() for index in whole):
        rows.fail(0, "show-coords -b drops the strand and the identity; run it without -b")
    frames = len(whole) == 2 and all(re.fullmatch("-?[123]", words[index]) for index in whole)
    lengths = [] if frames or len(whole) < 2 else whole[:2]
    return _Layout(len(words), len(words) - 2, len(words) - 1, numbers[:4], numbers[6], lengths)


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

"""CIGARs in `=` and `X`, and minimap2's `cs` strings, from the bases."""

from itertools import pairwise

import numpy as np

from fragchain.native.arrays import Bytes, Ints, offsets_of
from fragchain.native.intrinsics import WIDTH, trailing_zeros
from fragchain.native.jit import helper, kernel
from fragchain.native.threads import in_order
from fragchain.tables.columns import Columns, differences_in
from fragchain.tables.frames import Texts
from fragchain.tables.genome_alignment import AlignmentTable
from fragchain.writers.render import print_whole

_SAME, _DIFFERENT, _INSERTION, _DELETION, _COLON, _STAR, _PLUS, _MINUS = b"=XID:*+-"
_LETTERS = np.frombuffer(b"acgtn", np.uint8)
_BATCH_COLUMNS = 1 << 20


def operations(alignment: AlignmentTable, rows: Ints, as_cs: bool, threads: int) -> Texts:
    a = alignment
    columns, edits = a.anchors.columns[rows], (a.mismatches + a.gaps)[rows] + 1
    room = edits * 2 * (len(str(columns.max(initial=0))) + 2) + as_cs * (
        columns - a.anchors.matches[rows]
    )

    def text(ends: tuple[int, int]) -> Texts:
        part = slice(*ends)
        out = Texts(np.empty(room[part].sum(), np.uint8), np.zeros(ends[1] - ends[0] + 1, np.int64))
        _print(a.columns, rows[part], as_cs, _LETTERS, out)
        return Texts(out.data[: out.offsets[-1]], np.diff(out.offsets))

    cuts = np.flatnonzero(
        np.diff(offsets_of(columns)[:-1] // _BATCH_COLUMNS, prepend=-1, append=-1)
    )
    empty = Texts(np.empty(0, np.uint8), np.empty(0, np.int64))
    data, sizes = map(
        np.concatenate, zip(empty, *in_order(text, pairwise(cuts.tolist()), threads), strict=True)
    )
    return Texts(data, offsets_of(sizes))


@helper
def _count(size: int, mark: int, as_cs: bool, out: Bytes, at: int) -> int:
    if size == 0:
        return at
    stop = print_whole(size, out, at + as_cs)
    out[at if as_cs else stop] = _COLON if as_cs else mark
    return stop + (not as_cs)


@helper
def _spell(codes: Bytes, start: int, size: int, letters: Bytes, out: Bytes, at: int) -> int:
    for offset in range(size):
        out[at + offset] = letters[min(codes[start + offset], 4)]
    return at + size


@kernel
def _print(c: Columns, rows: Ints, as_cs: bool, letters: Bytes, out: Texts) -> None:
    at, data = 0, out.data
    for index, row in enumerate(rows):
        for block in range(c.offsets[row], c.offsets[row + 1]):
            q, t, size = c.query[block], c.target[block], c.size[block]
            done = different = 0
            for first in range(0, size, WIDTH):
                marks = differences_in(
                    c.query_codes, q + first, c.target_codes, t + first, size - first
                )
                while marks:
                    place = first + trailing_zeros(marks)
                    marks &= marks - 1
                    if place > done:
                        at = _count(different, _DIFFERENT, False, data, at)
                        at, different = _count(place - done, _SAME, as_cs, data, at), 0
                    done, different = place + 1, different + (not as_cs)
                    if as_cs:
                        data[at] = _STAR
                        at = _spell(c.target_codes, t + place, 1, letters, data, at + 1)
                        at = _spell(c.query_codes, q + place, 1, letters, data, at)
            at = _count(
                size - done, _SAME, as_cs, data, _count(different, _DIFFERENT, False, data, at)
            )
            if block + 1 < c.offsets[row + 1]:
                inserted, deleted = c.query[block + 1] - q - size, c.target[block + 1] - t - size
                if as_cs:
                    data[at] = _PLUS if inserted else _MINUS
                    at = _spell(c.query_codes, q + size, inserted, letters, data, at + 1)
                    at = _spell(c.target_codes, t + size, deleted, letters, data, at)
                else:
                    at = _count(
                        inserted + deleted, _INSERTION if inserted else _DELETION, False, data, at
                    )
        out.offsets[index + 1] = at

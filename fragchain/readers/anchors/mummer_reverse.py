"""Works out whether mummer ran with -c, which its output does not record.

With -c ("forward") the q of a Reverse row is its rightmost base on the forward strand. Without
("complement") q counts along the reverse complement. A wrong guess would misplace every reverse
anchor without a sign, so we decide only on clear evidence:

1. Proof: a row that would leave the query under one convention.
2. Diagonals: close neighbours from one alignment share r + q with -c, and r - q without.
3. Order: q falls through a section with -c, and rises without. This says nothing for -mum,
   which sorts by r, so it counts only once we have seen that r is not sorted.
"""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np

from fragchain.errors import DataError
from fragchain.native.arrays import NONE, Bools, Indexes, Ints
from fragchain.readers.text.fields import Origin

#: Reverse rows to see before we decide without reading on.
_ENOUGH_ROWS = 1000
#: Matches count as neighbours when at most this many bases lie between them.
_NEAR = 100
#: -maxmatch shuffles rows over short stretches, so order is judged on rows spread this thinly.
_SAMPLES_PER_SECTION = 16
_MIN_STEP = 200
#: A side wins a vote with at least this many, and ten times the other's.
_MIN_DIAGONAL_VOTES = 2
_MIN_ORDER_VOTES = 3


class Matches(NamedTuple):
    """Rows as mummer wrote them."""

    origin: Origin
    section: Ints
    query: Indexes
    target: Indexes
    reverse: Bools
    r: Ints
    q: Ints
    length: Ints


class Evidence:
    """Gathers evidence over the blocks of one file."""

    def __init__(self) -> None:
        self.reverse_rows = 0
        self._first_reverse: tuple[str, int] | None = None
        self._proofs: dict[str, int] = {}
        self._diagonals: Counter[str] = Counter()
        self._order: Counter[str] = Counter()
        self._sorted_by_r = True

    def weigh(self, rows: Matches, query_lengths: Ints) -> None:
        together = (np.diff(rows.section) == 0) & (np.diff(rows.target) == 0)
        self._sorted_by_r &= not (together & (np.diff(rows.r) < 0)).any()
        if not rows.reverse.any():
            return
        self.reverse_rows += int(np.count_nonzero(rows.reverse))
        lines = rows.origin.number
        if self._first_reverse is None:
            self._first_reverse = rows.origin.file, int(lines[np.argmax(rows.reverse)])

        total = query_lengths[rows.query]
        fits_forward = rows.q >= rows.length
        fits_complement = (total == NONE) | (rows.q + rows.length - 1 <= total)
        for convention, proves in (
            ("forward", rows.reverse & fits_forward & ~fits_complement),
            ("complement", rows.reverse & fits_complement & ~fits_forward),
        ):
            if proves.any():
                self._proofs.setdefault(convention, int(lines[np.argmax(proves)]))

        dr, dq = np.diff(rows.r), np.diff(rows.q)
        earlier_length = np.where(dr > 0, rows.length[:-1], rows.length[1:])
        gap = np.abs(dr) - earlier_length
        near = together & rows.reverse[1:] & (gap > 0) & (gap <= _NEAR)
        near &= np.diff(rows.length) != 0  # equal inversions in place mimic the other convention
        self._diagonals["forward"] += int(np.count_nonzero(near & (dq == -dr)))
        self._diagonals["complement"] += int(np.count_nonzero(near & (dq == dr)))
        self._weigh_order(rows.section[rows.reverse], rows.q[rows.reverse])

    def _weigh_order(self, section: Ints, q: Ints) -> None:
        _, first, size = np.unique(section, return_index=True, return_counts=True)
        stride = np.repeat(size // _SAMPLES_PER_SECTION + 1, size)
        sampled = (np.arange(len(q)) - np.repeat(first, size)) % stride == 0
        steps = np.diff(q[sampled])[np.diff(section[sampled]) == 0]
        self._order["forward"] += int(np.count_nonzero(steps <= -_MIN_STEP))
        self._order["complement"] += int(np.count_nonzero(steps >= _MIN_STEP))

    def _supported(self) -> set[str]:
        if self._proofs:
            return set(self._proofs)
        supported = _winner(self._diagonals, _MIN_DIAGONAL_VOTES)
        if not self._sorted_by_r:
            supported |= _winner(self._order, _MIN_ORDER_VOTES)
        return supported

    def early_verdict(self) -> str:
        """The convention if much evidence agrees on it, else "auto"."""
        supported = self._supported()
        clear = self.reverse_rows >= _ENOUGH_ROWS and len(supported) == 1
        return supported.pop() if clear else "auto"

    def verdict(self) -> str:
        """The convention, at the end of a file that had Reverse rows."""
        supported = self._supported()
        if len(supported) == 1:
            return supported.pop()
        assert self._first_reverse is not None
        file, line = self._first_reverse
        if len(self._proofs) == 2:
            raise DataError(
                f"this row needs mummer -c but line {self._proofs['complement']} rules it out; "
                "check the query's length, and give each mummer run its own file",
                file,
                self._proofs["forward"],
            )
        raise DataError(
            "cannot tell whether mummer ran with -c; "
            "give --mummer-reverse forward if it did, or --mummer-reverse complement if not",
            file,
            line,
        )


def _winner(votes: Counter[str], least: int) -> set[str]:
    return {
        convention
        for convention, count in votes.items()
        if count >= max(least, 10 * (votes.total() - count))
    }

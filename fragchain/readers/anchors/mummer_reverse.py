"""Works out whether mummer ran with -c, which its output does not record.

The query position of a row in a Reverse section follows one of two *conventions*. With -c
("forward") it is the match's rightmost base on the forward strand. Without -c ("complement") it
counts along the reverse complement. Here are two matches of one inversion, 1 base apart, on a query
of 100 bases:

    target position   length   query position: forward   complement
                121       20                        90           11
                142       15                        69           32

A wrong guess would misplace every reverse anchor without a sign, so we decide only on clear
evidence. There are three kinds, and each takes a pass or two over the rows:

1. Proof. A row may lie outside the query under one convention. A match of 20 bases cannot end at
   base 11, nor start at base 90 of 100. A proof overrules the votes below.
2. Diagonals. Close neighbours usually come from one alignment. The sum of their two positions is
   then the same under "forward" (211 above), and the difference under "complement" (110).
3. Order. mummer walks along the reverse complement, so query positions fall through a section
   under "forward", and rise under "complement". But -mum sorts by target position instead, so the
   order counts only once we have seen that the target positions are not sorted.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from fragchain.errors import DataError
from fragchain.native.arrays import NONE, Bools, Indexes, Ints
from fragchain.readers.text.fields import Origin

#: After so many Reverse rows we decide, if the evidence agrees, without reading on.
_ENOUGH_ROWS = 1000
#: Two matches are close neighbours if at most this many target bases lie between them.
_MAX_NEIGHBOUR_GAP = 100
#: -maxmatch shuffles rows over short stretches. So order is judged on at most this many rows of a
#: section, evenly spread, and only by steps of at least this many bases.
_SAMPLES_PER_SECTION = 16
_MIN_STEP = 200
#: A convention wins a vote if it has at least this many votes, and so many times its rival's.
_MIN_DIAGONAL_VOTES = 2
_MIN_ORDER_VOTES = 3
_WINNING_RATIO = 10


class Matches(NamedTuple):
    """The matches of one block keep their positions as mummer wrote them, counted from 1."""

    origin: Origin
    #: This numbers the headers that the rows stand under. It never falls within a block.
    section: Ints
    #: These are the codes of the rows' sequences.
    query: Indexes
    target: Indexes
    reverse: Bools
    target_position: Ints
    query_position: Ints
    length: Ints


class Evidence:
    """The evidence for each convention builds up here over the blocks of one file."""

    def __init__(self) -> None:
        """Start with no evidence."""
        self.reverse_rows = 0
        #: An error points to the first Reverse row, by its file and line.
        self._first_reverse: tuple[str, int] = ("", 0)
        #: This holds, for each convention that is proved, the first line that proves it.
        self._proofs: dict[str, int] = {}
        self._diagonal_votes: Counter[str] = Counter()
        self._order_votes: Counter[str] = Counter()
        self._is_sorted_by_target = True

    def weigh(self, rows: Matches, query_lengths: Ints) -> None:
        """Add the evidence of one block. `query_lengths` is by code, with NONE where unknown."""
        # Element i compares row i + 1 with row i.
        same_sequences = (np.diff(rows.section) == 0) & (np.diff(rows.target) == 0)
        target_step = np.diff(rows.target_position)
        self._is_sorted_by_target &= not (same_sequences & (target_step < 0)).any()
        if not rows.reverse.any():
            return
        if not self.reverse_rows:
            self._first_reverse = rows.origin.file, int(rows.origin.number[np.argmax(rows.reverse)])
        self.reverse_rows += int(np.count_nonzero(rows.reverse))
        self._look_for_proofs(rows, query_lengths[rows.query])
        self._vote_on_diagonals(rows, same_sequences, target_step)
        self._vote_on_order(rows.section[rows.reverse], rows.query_position[rows.reverse])

    def decide_early(self) -> str:
        """Return the convention if many rows have been seen and agree on it, and else "auto"."""
        supported = self._find_supported()
        is_clear = self.reverse_rows >= _ENOUGH_ROWS and len(supported) == 1
        return supported.pop() if is_clear else "auto"

    def decide(self) -> str:
        """Return the convention at the end of the file, or raise `DataError` if it is unclear."""
        supported = self._find_supported()
        if len(supported) == 1:
            return supported.pop()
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

    def _look_for_proofs(self, rows: Matches, query_length: Ints) -> None:
        """Note the first Reverse row that lies inside its query under only one convention."""
        fits_forward = rows.query_position >= rows.length
        complement_end = rows.query_position + rows.length - 1
        fits_complement = (query_length == NONE) | (complement_end <= query_length)
        for convention, is_proof in (
            ("forward", rows.reverse & fits_forward & ~fits_complement),
            ("complement", rows.reverse & fits_complement & ~fits_forward),
        ):
            if is_proof.any():
                self._proofs.setdefault(convention, int(rows.origin.number[np.argmax(is_proof)]))

    def _vote_on_diagonals(self, rows: Matches, same_sequences: Bools, target_step: Ints) -> None:
        """Count a vote for each pair of close Reverse rows that a convention puts on one diagonal.

        The two arrays describe each row and the next: whether they share a section and a target,
        and how far the target position moves.
        """
        left_length = np.where(target_step > 0, rows.length[:-1], rows.length[1:])
        gap = np.abs(target_step) - left_length
        is_close = same_sequences & rows.reverse[1:] & (gap > 0) & (gap <= _MAX_NEIGHBOUR_GAP)
        # Two matches of one length, each inverted in its place, would mimic the other convention.
        is_close &= np.diff(rows.length) != 0
        query_step = np.diff(rows.query_position)
        self._diagonal_votes.update(
            forward=int(np.count_nonzero(is_close & (query_step == -target_step))),
            complement=int(np.count_nonzero(is_close & (query_step == target_step))),
        )

    def _vote_on_order(self, section: Ints, query_position: Ints) -> None:
        """Count a vote for each long step, down or up, between a section's sampled rows.

        The arrays hold the Reverse rows only.
        """
        _, first_row, row_counts = np.unique(section, return_index=True, return_counts=True)
        stride = np.repeat(row_counts // _SAMPLES_PER_SECTION + 1, row_counts)
        rank_in_section = np.arange(len(section)) - np.repeat(first_row, row_counts)
        is_sampled = rank_in_section % stride == 0
        steps = np.diff(query_position[is_sampled])[np.diff(section[is_sampled]) == 0]
        self._order_votes.update(
            forward=int(np.count_nonzero(steps <= -_MIN_STEP)),
            complement=int(np.count_nonzero(steps >= _MIN_STEP)),
        )

    def _find_supported(self) -> set[str]:
        """Return the conventions that are proved or, if none is, those that win a vote."""
        if self._proofs:
            return set(self._proofs)
        supported = _find_winner(self._diagonal_votes, _MIN_DIAGONAL_VOTES)
        if not self._is_sorted_by_target:
            supported |= _find_winner(self._order_votes, _MIN_ORDER_VOTES)
        return supported


def _find_winner(votes: Counter[str], min_votes: int) -> set[str]:
    """Return a set with the convention that wins clearly, or an empty set if neither does."""
    return {
        convention
        for convention, count in votes.items()
        if count >= max(min_votes, _WINNING_RATIO * (votes.total() - count))
    }

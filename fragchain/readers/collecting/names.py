"""Numbers the sequences of one side, queries or targets, and keeps their lengths.

A sequence's *code* is its number in order of first appearance, from 0. The table of anchors stores
codes in place of names.
"""

import logging
from collections.abc import Mapping
from itertools import islice

import numpy as np

from fragchain.native.arrays import NONE, Bools, Indexes, Ints
from fragchain.native.jit import kernel
from fragchain.readers.text.fields import Field, Origin
from fragchain.tables.checks import LIMIT

_log = logging.getLogger(__name__)


class Names:
    """The names and lengths of one side's sequences gather here as the input reveals them."""

    def __init__(self, side: str, given: Mapping[str, int], given_in: str, hint: str) -> None:
        """Start with no sequences. `side` is "query" or "target".

        `given` holds the lengths that the user gave, and `given_in` is what errors call their
        source. `hint` is appended to the errors that the wrong lengths would cause.
        """
        self.side = side
        self.given = given
        self._given_in, self._hint = given_in, hint
        self._codes: dict[str, int] = {}
        # Both arrays are indexed by code, and have spare room at the end.
        self._lengths = np.empty(0, np.int64)
        self._has_anchor = np.empty(0, np.bool_)

    def __contains__(self, name: str) -> bool:
        """Return whether the input has named this sequence."""
        return name in self._codes

    @property
    def names(self) -> list[str]:
        """Return the name of each sequence, by code."""
        return list(self._codes)

    @property
    def lengths(self) -> Ints:
        """Return the length of each sequence by code, with NONE where it is not known."""
        return self._lengths[: len(self._codes)]

    def list_names_from(self, code: int) -> list[str]:
        """Return `names[code:]`, without the cost of listing the names before that code."""
        newest_first = islice(reversed(self._codes), len(self._codes) - code)
        return list(newest_first)[::-1]

    def find_unanchored(self) -> list[int]:
        """Return the codes of the sequences that the input names but puts no anchor on."""
        return np.flatnonzero(~self._has_anchor[: len(self._codes)]).tolist()

    def register(self, names: list[str]) -> Indexes:
        """Return the code of each name. A new name gets the next code, and its given length."""
        code_of = self._codes
        first_new = len(code_of)
        codes = np.array([code_of.setdefault(name, len(code_of)) for name in names], np.int32)
        if len(code_of) > len(self._lengths):
            self._lengths = np.concatenate([self._lengths, np.full(len(code_of), NONE)])
            self._has_anchor = np.concatenate([self._has_anchor, np.zeros(len(code_of), np.bool_)])
        if self.given:
            for index in np.flatnonzero(codes >= first_new):
                self._lengths[codes[index]] = self.given.get(names[index], NONE)
        return codes

    def encode(self, names: Field, lengths: Field | None = None) -> Indexes:
        """Return the code of each row's name, and learn the lengths that the rows state, if any."""
        index, distinct = names.names(f"the {self.side} name")
        found = self.register(distinct)
        # Often all rows of a block have one name, and repeating its code is faster than a look-up.
        codes = found.repeat(len(index)) if len(found) == 1 else found.take(index)
        if lengths is not None:
            self.learn_lengths(lengths, codes, lengths.counts(f"the {self.side} length"))
        return codes

    def encode_unnamed(self, count: int, default: str) -> Indexes:
        """Return codes for `count` rows that name no sequence.

        If the user gave the length of just one sequence, the rows lie on that one. Otherwise they
        lie on a sequence that is called `default`.
        """
        name = next(iter(self.given)) if len(self.given) == 1 else default
        return np.repeat(self.register([name] if count else []), count)

    def learn_lengths(self, origin: Origin, codes: Indexes, stated: Ints) -> None:
        """Store the length that each row states, or raise `DataError` if another one is known."""
        row = _store_lengths(codes, stated, self._lengths)
        if row != NONE:
            name = self.names[codes[row]]
            is_given = name in self.given
            origin.fail(
                row,
                f"{self.side} {name} has length {stated[row]} here but {self._lengths[codes[row]]} "
                + (f"in {self._given_in}{self._hint}" if is_given else "earlier in the input"),
            )

    def check_spans(self, origin: Origin, codes: Indexes, start: Ints, end: Ints) -> None:
        """Raise `DataError` for a span that is empty, backwards or outside its sequence.

        The sequences of these spans are also noted as having an anchor.
        """
        if _check_spans_quickly(codes, start, end, self._lengths, self._has_anchor):
            return
        # Some span is bad. Go through the checks one by one to name the line and the fault.
        origin.require(start >= 0, f"the {self.side} span starts before its sequence")
        origin.require(
            start < end,
            lambda row: (
                f"the {self.side} span is {'empty' if start[row] == end[row] else 'backwards'} "
                f"({start[row]} to {end[row]})"
            ),
        )
        origin.require(end < LIMIT, f"the {self.side} span ends past 10^18, the limit")
        lengths = self._lengths.take(codes)
        origin.require(
            (end <= lengths) | (lengths == NONE),
            lambda row: (
                f"the {self.side} span ends at {end[row]}, past the end of "
                f"{self.names[codes[row]]} (length {lengths[row]}){self._hint}"
            ),
        )

    def warn_of_missing_lengths(self) -> None:
        """Warn if the user's lengths lack names of the input, as that suggests the wrong file."""
        missing = np.flatnonzero(self.lengths == NONE)
        if self.given and len(missing):
            _log.warning(
                "%s lacks %d of the names in the input, such as %s",
                self._given_in,
                len(missing),
                self.names[missing[0]],
            )


@kernel
def _store_lengths(codes: Indexes, stated: Ints, lengths: Ints) -> int:
    """Fill in the unknown `lengths`, by code, from those that the rows state.

    Return the first row that contradicts a known length, or NONE if no row does.
    """
    for row in range(len(codes)):
        code = np.uint64(codes[row])
        if lengths[code] == NONE:
            lengths[code] = stated[row]
        elif lengths[code] != stated[row]:
            return row
    return NONE


@kernel
def _check_spans_quickly(
    codes: Indexes, start: Ints, end: Ints, lengths: Ints, has_anchor: Bools
) -> bool:
    """Return whether all spans pass `Names.check_spans`, and set `has_anchor` for their codes."""
    # The first loop looks nothing up and has no branch, so it compiles to vector code.
    are_valid, has_one_sequence, furthest_end = True, True, 0
    for row in range(len(codes)):
        are_valid &= (start[row] >= 0) & (start[row] < end[row])
        has_one_sequence &= codes[row] == codes[0]
        furthest_end = max(furthest_end, end[row])
    # Compare the ends with the lengths. On a single sequence only the furthest end matters.
    for row in range(min(1, len(codes)) if has_one_sequence else len(codes)):
        code = np.uint64(codes[row])
        length = lengths[code]
        has_anchor[code] = True
        are_valid &= ((furthest_end if has_one_sequence else end[row]) <= length) | (length == NONE)
    return are_valid and furthest_end < LIMIT

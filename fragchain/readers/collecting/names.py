"""The names and lengths of the queries, or of the targets, as the input reveals them."""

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
    """Numbers names in order of first appearance. `given` holds the lengths from the user."""

    def __init__(self, side: str, given: Mapping[str, int]) -> None:
        self.side = side
        self.given = given
        self._codes: dict[str, int] = {}
        self._lengths, self._is_used = np.empty(0, np.int64), np.empty(0, np.bool_)

    @property
    def names(self) -> list[str]:
        return list(self._codes)

    @property
    def lengths(self) -> Ints:
        return self._lengths[: len(self._codes)]

    def register(self, names: list[str]) -> Indexes:
        codes = self._codes
        known = len(codes)
        found = np.array([codes.setdefault(name, len(codes)) for name in names], np.int32)
        if len(codes) > len(self._lengths):
            self._lengths = np.concatenate([self._lengths, np.full(len(codes), NONE)])
            self._is_used = np.concatenate([self._is_used, np.zeros(len(codes), np.bool_)])
        if self.given:
            for index in np.flatnonzero(found >= known):
                self._lengths[found[index]] = self.given.get(names[index], NONE)
        return found

    def __contains__(self, name: str) -> bool:
        return name in self._codes

    def is_unused(self) -> Bools:
        """For each name, whether no span was on it."""
        return ~self._is_used[: len(self._codes)]

    def names_from(self, code: int) -> list[str]:
        return list(islice(reversed(self._codes), len(self._codes) - code))[::-1]

    def unnamed(self, count: int, default: str) -> Indexes:
        """Codes for rows that name no sequence. They take the user's name, if there is just one."""
        name = next(iter(self.given)) if len(self.given) == 1 else default
        return np.repeat(self.register([name] if count else []), count)

    def encode(self, names: Field, lengths: Field | None = None) -> Indexes:
        """The code of each row's name. `lengths` is the length that the row states for it."""
        local, distinct = names.names(f"the {self.side} name")
        found = self.register(distinct)
        codes = found.repeat(len(local)) if len(found) == 1 else found.take(local)
        if lengths is not None:
            self.learn(codes, lengths)
        return codes

    def learn(self, codes: Indexes, field: Field) -> None:
        """Take lengths from the input. They must agree with all that is known."""
        self.learn_values(codes, field.counts(f"the {self.side} length"), field)

    def learn_values(self, codes: Indexes, stated: Ints, origin: Origin) -> None:
        if (row := _take_lengths(codes, stated, self._lengths)) != NONE:
            name = self.names[codes[row]]
            where = f"in --{self.side}-seqs" if name in self.given else "earlier in the input"
            origin.fail(
                row,
                f"{self.side} {name} has length {stated[row]} here "
                f"but {self._lengths[codes[row]]} {where}",
            )

    def check_spans(self, origin: Origin, codes: Indexes, start: Ints, end: Ints) -> None:
        if _are_sound(codes, start, end, self._lengths, self._is_used):
            return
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
                f"{self.names[codes[row]]} (length {lengths[row]})"
            ),
        )

    def warn_of_missing_lengths(self) -> None:
        """A name that the user's file lacks usually means the wrong file."""
        missing = np.flatnonzero(self.lengths == NONE)
        if self.given and len(missing):
            _log.warning(
                "--%s-seqs lacks %d of the names in the input, such as %s",
                self.side,
                len(missing),
                self.names[missing[0]],
            )


@kernel
def _take_lengths(codes: Indexes, stated: Ints, lengths: Ints) -> int:
    """Returns the first row that disagrees, or NONE."""
    for row in range(len(codes)):
        code = np.uint64(codes[row])
        if lengths[code] == NONE:
            lengths[code] = stated[row]
        elif lengths[code] != stated[row]:
            return row
    return NONE


@kernel
def _are_sound(codes: Indexes, start: Ints, end: Ints, lengths: Ints, is_used: Bools) -> bool:
    """All of `check_spans` in one pass, which finds the fault only if there is one."""
    sound, is_one_name, furthest = True, True, 0
    for row in range(len(codes)):
        sound &= (start[row] >= 0) & (start[row] < end[row])
        is_one_name &= codes[row] == codes[0]
        furthest = max(furthest, end[row])
    for row in range(min(1, len(codes)) if is_one_name else len(codes)):
        length, is_used[np.uint64(codes[row])] = lengths[np.uint64(codes[row])], True
        sound &= ((furthest if is_one_name else end[row]) <= length) | (length == NONE)
    return sound and furthest < LIMIT

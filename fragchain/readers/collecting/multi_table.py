"""Checks and scores K-way anchors, and gathers them into one table.

A K-way anchor has a span in each of K genomes. Genomes count from 0 here, and from 1 in messages.
"""

from array import array
from typing import NamedTuple

import numpy as np

from fragchain.errors import DataError
from fragchain.native.arrays import NONE, Bools, Floats, Indexes, Ints
from fragchain.readers.collecting.read_options import ReadOptions
from fragchain.readers.text.fields import Origin
from fragchain.tables.checks import LIMIT
from fragchain.tables.multi_anchors import MultiAnchors, check_genome_count, find_bad_spans


class _Block(NamedTuple):
    """A block holds some rows of the columns of `MultiAnchors` that have the same names."""

    seq: Indexes
    start: Ints
    end: Ints
    reverse: Bools
    score: Floats
    matches: Ints


class MultiTableBuilder:
    """A K-way format calls `set_genome_count` once, and then `register` and `add` as it reads."""

    def __init__(self, options: ReadOptions) -> None:
        """Start with no genomes and no anchors."""
        #: This is K, or 0 as long as no input has turned out to be K-way.
        self.genome_count = 0
        #: This names the input that set K.
        self.first_file = ""
        self._options = options
        #: A sequence's code is its number in order of appearance. The key is its genome and name.
        self._codes: dict[tuple[int, str], int] = {}
        #: This holds the length of each sequence by code, or NONE where it is not known.
        self._lengths = array("q")
        self._blocks: list[_Block] = []

    def __len__(self) -> int:
        """Return the number of anchors added so far."""
        return sum(len(block.seq) for block in self._blocks)

    def set_genome_count(self, count: int, file: str, line: int) -> None:
        """Take K from a line of an input. Raise `DataError` if an earlier input has another K."""
        check_genome_count(count, file, line)
        if not self.genome_count:
            self.genome_count, self.first_file = count, file
            # An empty block gives the columns their shape, in case no anchor follows.
            spans = (np.empty((0, count), kind) for kind in (np.int32, np.int64, np.int64, bool))
            self._blocks.append(_Block._make([*spans, np.empty(0), np.empty(0, np.int64)]))
        elif count != self.genome_count:
            cause = f"{count} genomes here, but {self.genome_count} in {self.first_file}"
            raise DataError(cause, file, line)

    def register(self, genome: int, name: str, length: int = NONE) -> int:
        """Return the code of a sequence of one genome, and note its length if that is stated.

        The user's target lengths apply to genome 0, and the query lengths to all the others.
        """
        code = self._codes.setdefault((genome, name), len(self._codes))
        if code == len(self._lengths):
            given = self._options.query_lengths if genome else self._options.target_lengths
            self._lengths.append(int(given.get(name, NONE)))
        if length != NONE:
            if self._lengths[code] not in (NONE, length):
                raise DataError(
                    f"{name} of genome {genome + 1} has two lengths, "
                    f"{self._lengths[code]} and {length}"
                )
            self._lengths[code] = length
        return code

    def add(
        self,
        origin: Origin,
        seq: Indexes,
        start: Ints,
        end: Ints,
        reverse: Bools,
        match_score: Floats | None = None,
    ) -> None:
        """Check some anchors, score them as `--score` asks, and append them.

        `seq`, `start`, `end` and `reverse` have a row for each anchor and a column for each
        genome, and `seq` holds codes from `register`. `match_score` is the format's value for
        `--score matches`. Without it, an anchor matches along the whole of its shortest span.
        """
        if not len(origin):
            return
        lengths = np.frombuffer(self._lengths, np.int64)[seq]
        for row, cause in find_bad_spans(start, end, lengths):
            origin.fail(row, cause)
        shortest = (end - start).min(axis=1)
        if match_score is None:
            match_score = shortest.astype(np.float64)
        origin.require(np.abs(match_score) < LIMIT, "the score is too large")
        if self._options.score == "aligner":
            origin.fail(0, "this format has no aligner score; use --score matches")
        choices = {"matches": match_score, "length": shortest, "count": 1, "zero": 0}
        score = np.full(len(origin), choices[self._options.score], np.float64)
        matches = np.rint(np.clip(match_score, 0, shortest)).astype(np.int64)
        # Strands are stored relative to the first genome, which is thus always forward.
        self._blocks.append(_Block(seq, start, end, reverse != reverse[:, :1], score, matches))

    def finish(self) -> MultiAnchors:
        """Return the table of all the anchors that were added."""
        columns = _Block._make(map(np.concatenate, zip(*self._blocks, strict=True)))
        return MultiAnchors(
            **columns._asdict(),
            names=[name for _, name in self._codes],
            lengths=np.array(self._lengths).view(np.int64),
        )

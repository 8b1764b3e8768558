"""Collects K-way rows into one table, checking and scoring them."""

import numpy as np

from fragchain.errors import DataError
from fragchain.native.arrays import NONE, Bools, Floats, Indexes, Ints
from fragchain.readers.collecting.settings import ReadOptions
from fragchain.readers.text.fields import Origin
from fragchain.tables.checks import LIMIT
from fragchain.tables.multi_anchors import MultiAnchors, check_genome_count, span_faults


class MultiTable:
    """Arrays that go in have a row for each anchor and a column for each genome."""

    def __init__(self, options: ReadOptions) -> None:
        self.genomes = 0  # until a K-way input is opened
        self.first_file = ""
        self._options = options
        self._codes: dict[tuple[int, str], int] = {}
        self._lengths = np.empty(0, np.int64)
        self._parts: list[tuple[Indexes, Ints, Ints, Bools, Floats, Ints]] = []

    def __len__(self) -> int:
        return sum(len(part[0]) for part in self._parts)

    def open(self, genomes: int, file: str, line: int) -> None:
        check_genome_count(genomes, file, line)
        if self.genomes not in (0, genomes):
            cause = f"{genomes} genomes here, but {self.genomes} in {self.first_file}"
            raise DataError(cause, file, line)
        if not self.genomes:
            self.genomes, self.first_file = genomes, file
            none = np.empty((0, genomes), np.int64)
            self._parts.append(
                (none.astype(np.int32), none, none, none > 0, np.empty(0), none[:, 0])
            )

    def register(self, genome: int, name: str, length: int = NONE) -> int:
        """The code of a sequence. Genomes count from 0, and each has its own names."""
        known = len(self._codes)
        code = self._codes.setdefault((genome, name), known)
        if code == len(self._lengths):
            self._lengths = np.concatenate([self._lengths, np.full(code + 1, NONE)])
        if code == known:
            given = self._options.query_lengths if genome else self._options.target_lengths
            self._lengths[code] = given.get(name, NONE)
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
        score: Floats | None = None,
    ) -> None:
        """`score` is the format's own for `--score matches`."""
        if not len(origin):
            return
        for row, cause in span_faults(start, end, self._lengths[seq]):
            origin.fail(row, cause)
        shortest = (end - start).min(axis=1)
        own = shortest.astype(np.float64) if score is None else score
        origin.require(np.abs(own) < LIMIT, "the score is too large")
        kind = self._options.score
        if kind == "aligner":
            origin.fail(0, "this format has no aligner score; use --score matches")
        scores = {"matches": own, "length": shortest}.get(kind, np.full(len(own), kind == "count"))
        matches = np.rint(np.clip(own, 0, shortest)).astype(np.int64)
        self._parts.append(
            (seq, start, end, reverse != reverse[:, :1], scores.astype(np.float64), matches)
        )

    def finish(self) -> MultiAnchors:
        columns = zip(*self._parts, strict=True)
        seq, start, end, reverse, score, matches = map(np.concatenate, columns)
        return MultiAnchors(
            seq=seq,
            start=start,
            end=end,
            reverse=reverse,
            score=score,
            matches=matches,
            names=[name for _, name in self._codes],
            lengths=self._lengths[: len(self._codes)],
        )

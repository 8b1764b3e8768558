"""Finds every place of the target that a short stretch of a query is like.

An alignment puts each query base in one place. To tell a transposon from a moved gene, the events
need to know the other places too. They are asked for later, so both genomes and the index are kept.
"""

import numpy as np

from fragchain.aligner.intervals import mirror_starts
from fragchain.aligner.pair import Pair
from fragchain.aligner.seeds.anywhere import build_sparse_index, find_probe_hits
from fragchain.aligner.seeds.index import Index
from fragchain.aligner.stretches import Stretches
from fragchain.native.arrays import NONE, Bools, Ints, Ints2D
from fragchain.tables.anchors import Anchors
from fragchain.tables.sequences import Sequences


class Prober:
    """A prober searches the user's target for short stretches of the queries, called probes."""

    def __init__(
        self,
        targets: Sequences,
        queries: Sequences,
        was_turned: Bools,
        indexed: tuple[Pair, Index] | None,
        threads: int,
    ) -> None:
        """Keep the genomes. `queries` are as `orient` left them, and it set `was_turned`.

        `indexed` is their pair and its sparse index. If it is None, the first search builds both.
        """
        self._targets, self._queries, self._was_turned = targets, queries, was_turned
        self._indexed, self._threads = indexed, threads

    def search(self, probes: Ints2D) -> Anchors:
        """Return the gapless matches of the probes, on the user's own strands.

        Each row of `probes` holds the index of a query, a start and an end.
        """
        if self._indexed is None:
            pair = Pair(self._targets, self._queries)
            self._indexed = pair, build_sparse_index(pair, self._threads)
        (pair, index), queries = self._indexed, self._queries
        query, start, end = probes.T
        end = np.minimum(end, queries.lengths[query])
        first = queries.start[query] + self._mirror(query, start, end - start)
        no_flank = np.full(len(first), NONE)
        stretches = Stretches(first, first + end - start, no_flank, no_flank)
        hits = find_probe_hits(pair, index, stretches, self._threads)

        query = queries.locate(hits.query)
        qstart = self._mirror(query, hits.query - queries.start[query], hits.size)
        target, tstart, reverse = pair.target_positions(hits.target, hits.size)
        return Anchors.of_matches(
            (query, qstart, queries.names, queries.lengths),
            (target, tstart, pair.target.names, pair.target.lengths),
            hits.size,
            reverse ^ self._was_turned[query],
        )

    def _mirror(self, query: Ints, start: Ints, size: Ints) -> Ints:
        """Convert the starts of intervals from the user's queries to the oriented ones, or back."""
        return mirror_starts(start, size, self._queries.lengths[query], self._was_turned[query])

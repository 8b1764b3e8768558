"""Finds the places of the target that resemble a short stretch of a query.

An alignment puts each query base in one place. To tell a transposon from a moved gene, the events
need to know the other places too. The events are named only after all batches are aligned, so the
probes are read from the stored bases of the queries.
"""

import numpy as np

from fragchain.aligner.intervals import mirror_starts
from fragchain.aligner.pair import Pair
from fragchain.aligner.seeds.anywhere import find_probe_hits
from fragchain.aligner.stretches import Stretches
from fragchain.aligner.target import Target
from fragchain.native.arrays import NONE, Bools, Ints2D
from fragchain.native.intrinsics import WIDTH
from fragchain.tables.anchors import Anchors
from fragchain.tables.packed_sequences import PackedSequences
from fragchain.tables.sequences import Sequences, reverse_complement
from fragchain.tables.stored_sequences import StoredSequences


class Prober:
    """A prober searches the user's target for short stretches of the queries, called probes."""

    def __init__(
        self,
        target: Target | PackedSequences,
        queries: StoredSequences,
        was_turned: Bools,
        threads: int,
    ) -> None:
        """Keep the genomes. A target that has no index yet gets one at the first search.

        `was_turned` flags the queries that `orient` turned. Their probes are turned likewise.
        """
        self._target, self._queries, self._was_turned = target, queries, was_turned
        self._threads = threads

    def search(self, probes: Ints2D) -> Anchors:
        """Return the gapless matches of the probes, on the user's own strands.

        Each row of `probes` holds the index of a query, a start and an end.
        """
        if not isinstance(self._target, Target):
            self._target = Target.of(self._target, self._threads)
        targets, index, queries = self._target.sequences, self._target.seeds, self._queries
        query, start, end = probes.T
        size = np.minimum(end, queries.lengths[query]) - start
        is_turned = self._was_turned[query]

        # Each probe is read in a window of the same width, with room for vector reads around it.
        # `lead` bases come before the probe, so that it starts at `WIDTH` after any turning.
        width = int(size.max()) + 2 * WIDTH
        lead = np.where(is_turned, width - WIDTH - size, WIDTH)
        data = queries.spool.read((queries.start[query] + start - lead).tolist(), width)
        windows = np.frombuffer(data, np.uint8).reshape(-1, width).copy()
        windows[is_turned] = reverse_complement(windows[is_turned].ravel()).reshape(-1, width)[::-1]
        first = WIDTH + width * np.arange(len(probes))
        no_runs = np.empty((0, 2), np.int64)
        pair = Pair(targets, Sequences([], first, size, {}, no_runs, windows.ravel()))
        no_flank = np.full(len(probes), NONE)
        stretches = Stretches(first, first + size, no_flank, no_flank)
        hits = find_probe_hits(pair, index, stretches, self._threads)

        probe = hits.query // width
        offset = mirror_starts(hits.query - first[probe], hits.size, size[probe], is_turned[probe])
        target, tstart, reverse = pair.target_positions(hits.target, hits.size)
        return Anchors.of_matches(
            (query[probe], start[probe] + offset, [""] * len(queries.lengths), queries.lengths),
            (target, tstart, targets.names, targets.lengths),
            hits.size,
            reverse ^ is_turned[probe],
        )

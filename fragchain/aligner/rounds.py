"""Places the queries on the target, in rounds. Each works on what the earlier ones left unaligned.

Every round takes the same steps: hits, their best chain, aligned bases, and the pieces worth
keeping. The rounds differ in where their hits come from, and in what a jump costs:

1. The *backbone* comes from sparse seeds, and a jump is costly. So a repeat goes to the copy that
   lies between its neighbours.
2. Each unaligned stretch is searched *beside its flanks* with short seeds, again as it shrinks.
3. *Strays* come from dense seeds, and a jump is cheap. They are small inversions, moved pieces and
   copies, and the footholds of a genome too distant for the sparse seeds.
4. The stretches beside the strays are searched as in 2.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from fragchain.aligner import settings
from fragchain.aligner.bases.closing import close_chain
from fragchain.aligner.bases.scores import Changes, Rates, count_changes
from fragchain.aligner.chaining import chain_hits
from fragchain.aligner.evidence.complexity import measure_evidence
from fragchain.aligner.evidence.keeping import choose_pieces
from fragchain.aligner.evidence.pieces import cut_pieces
from fragchain.aligner.evidence.repeats import find_repeats, find_young
from fragchain.aligner.pair import Pair
from fragchain.aligner.paths import Paths, Runs
from fragchain.aligner.seeds.anywhere import find_dense_hits, find_repeat_hits, find_sparse_hits
from fragchain.aligner.seeds.hits import Hits
from fragchain.aligner.seeds.nearby import find_nearby_hits
from fragchain.aligner.stretches import Stretches
from fragchain.aligner.target import Target
from fragchain.native.arrays import NONE, Bools, Floats, Ints, Ints2D


class Placement:
    """A placement holds the growing alignment of some queries, and what is left to align."""

    def __init__(self, pair: Pair, target: Target, queries: Ints, threads: int) -> None:
        """Start with the listed queries wholly unaligned. `target` has the pair's indexes."""
        self._pair = pair
        self._index, self._dense_index = target.seeds, target.dense_seeds
        self._threads = threads
        self._unaligned = Stretches.whole(pair, queries)
        self._placed: list[Runs] = []
        #: Hits that a costly jump kept out of a chain get another chance as strays.
        self._hits_seen: list[Hits] = []
        self._changes = Changes.none(len(pair.query))

    def run_rounds(self, given: Hits | None, progress: Callable[[str], None]) -> Runs:
        """Return the alignment in query order. `given` hits take the place of the sparse ones."""
        progress("aligning the backbone")
        self._place_backbone(given)
        progress("searching the gaps")
        self._search_beside_flanks(self._unaligned)
        progress("placing the rest")
        self._search_beside_flanks(self._place_strays())
        return Runs.merged(self._placed).fused()

    def rates(self) -> Rates:
        """Return how each query differs from the target, by its alignment so far."""
        return Rates.from_changes(self._changes)

    def _place_backbone(self, hits: Hits | None) -> None:
        """Place the whole queries by the given hits, or else by those of the sparse seeds."""
        pair, stretches = self._pair, self._unaligned
        if hits is None:
            hits = find_sparse_hits(pair, self._index, stretches, self._threads)
        self._hits_seen.append(hits)
        chained = chain_hits(pair, stretches, hits, settings.BACKBONE_LINKS, self._threads)
        rates = Rates.usual(_measure_divergence(pair, chained))
        scores = rates.scores(settings.LEAST_DIVERGENCE, settings.DIVERGENCE_BETWEEN_HITS)
        self._align_chain(stretches, chained, scores)

    def _search_beside_flanks(self, stretches: Stretches) -> None:
        """Search the stretches beside their flanks, which are the alignments at their two ends.

        Search again what each pass leaves of them.
        """
        for _ in range(settings.MOST_NEARBY_PASSES):
            if not len(stretches.start):
                break
            hits = find_nearby_hits(self._pair, stretches, self._threads)
            self._hits_seen.append(hits.take(hits.score >= settings.LEAST_HIT_SCORE))
            hits = self._cap_distant_hits(hits)
            chained = chain_hits(self._pair, stretches, hits, settings.NEARBY_LINKS, self._threads)
            stretches = self._align_chain(stretches, chained, self._make_later_scores())

    def _place_strays(self) -> Stretches:
        """Search the whole target for what is unaligned. Return the stretches beside new pieces."""
        length = self._unaligned.end - self._unaligned.start
        stretches = self._unaligned.take(length >= settings.LEAST_STRAY_STRETCH)
        if not len(stretches.start):
            return stretches
        pair, threads = self._pair, self._threads
        is_unplaced = (stretches.before == NONE) & (stretches.after == NONE)
        needs_dense = is_unplaced | self._is_distant(stretches.start)
        needs_dense |= pair.half <= settings.MOST_BASES_FOR_DENSE_SEEDS
        dense = find_dense_hits(pair, self._dense_index, stretches.take(needs_dense), threads)
        sparse = find_repeat_hits(pair, self._index, stretches.take(~needs_dense), threads)
        hits = Hits.joined([dense, sparse, *(seen.inside(stretches) for seen in self._hits_seen)])
        chained = chain_hits(self._pair, stretches, hits, settings.STRAY_LINKS, self._threads)
        return self._align_chain(
            stretches, chained, self._make_later_scores(), takes_young_repeats=True
        )

    def _cap_distant_hits(self, hits: Hits) -> Hits:
        """Return the hits, with a cap on the scores of those in distant queries."""
        capped = np.minimum(hits.score, settings.MOST_DISTANT_HIT_SCORE)
        return hits._replace(score=np.where(self._is_distant(hits.query), capped, hits.score))

    def _make_later_scores(self) -> Ints2D:
        """Return a row of scores for each query that suits what its backbone left.

        The scores are set for a multiple of the query's divergence, and for at least `least`.
        """
        least = settings.LEAST_LATER_DIVERGENCE
        return self.rates().scores(least, settings.DIVERGENCE_BETWEEN_HITS)

    def _align_chain(
        self, stretches: Stretches, chained: Hits, scores: Ints2D, takes_young_repeats: bool = False
    ) -> Stretches:
        """Align the stretches along their chained hits, and place the pieces that are believed.

        `scores` has a row for each query. With `takes_young_repeats`, a repeat that may be a recent
        copy needs no neighbour. Return what is left of the stretches that are worth another search.
        """
        pair, threads = self._pair, self._threads
        stretch_scores = scores[pair.query.locate(stretches.start)]
        runs = close_chain(pair, stretches, chained, stretch_scores, threads)
        pieces = cut_pieces(pair, runs, scores)
        kept = self._keep_believed(stretches, pieces, scores, takes_young_repeats)

        self._placed.append(kept.runs)
        self._changes = self._changes.plus(count_changes(pair, kept))
        self._unaligned = self._unaligned.without(kept.runs)
        return self._choose_next_stretches(stretches, kept.runs)

    def _keep_believed(
        self, stretches: Stretches, pieces: Paths, scores: Ints2D, takes_young_repeats: bool
    ) -> Paths:
        """Return the pieces that neither chance nor an old repeat explains."""
        pair, threads = self._pair, self._threads
        query = pair.query.locate(pieces.spans().query_start)
        evidence = measure_evidence(pair, pieces, scores[query], threads)
        has_a_chance = evidence >= settings.NEIGHBOUR_MARGIN
        pieces, evidence = pieces.take(has_a_chance), evidence[has_a_chance]
        choose = partial(choose_pieces, pair, stretches, pieces.spans(), evidence)

        # The search for copies is slow, so it is made only for the pieces whose fate hangs on it.
        kept_if_unique = choose(is_old_repeat=np.zeros(pieces.total(), np.bool_))
        kept_if_repeat = choose(is_old_repeat=np.ones(pieces.total(), np.bool_))
        is_suspect = kept_if_unique & ~kept_if_repeat
        if takes_young_repeats:
            changes = self._changes.plus(count_changes(pair, pieces))
            is_suspect &= ~find_young(pair, pieces, changes.divergence())
        is_old_repeat = find_repeats(pair, self._index, pieces, is_suspect, scores, threads)
        return pieces.take(choose(is_old_repeat=is_old_repeat | ~kept_if_unique))

    def _choose_next_stretches(self, stretches: Stretches, placed: Runs) -> Stretches:
        """Return what is left of the stretches in which enough was placed to search them again."""
        stretch = stretches.locate(placed.query)
        gain = np.bincount(stretch, placed.size, len(stretches.start))
        is_distant = self._is_distant(stretches.start)
        least_gain = np.where(is_distant, settings.LEAST_DISTANT_GAIN, settings.LEAST_CLOSE_GAIN)
        has_shrunk = gain >= least_gain
        return stretches.take(has_shrunk).without(placed.take(has_shrunk[stretch]))

    def _is_distant(self, query_places: Ints) -> Bools:
        """Flag the places that lie on a query which is distant from the target."""
        divergence = self._changes.divergence()[self._pair.query.locate(query_places)]
        return divergence > settings.DISTANT_DIVERGENCE


def _measure_divergence(pair: Pair, hits: Hits) -> Floats:
    """Return the share of mismatches in each query's hits."""
    query = pair.query.locate(hits.query)
    pairs = np.bincount(query, hits.size, len(pair.query))
    mismatches = np.bincount(query, (hits.size - hits.score) / 2, len(pair.query))
    return mismatches / np.maximum(pairs, 1)

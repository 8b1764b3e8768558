"""Searches the whole target for the hits of some stretches of the query.

There are three searches. *Sparse* seeds are long and few, and place most of a query. *Dense* seeds
are short and many, and find the small or distant matches that are left. A *probe* is a short
stretch whose copies are to be counted, which the sparse seeds do too.

A seed's weight is the number of its bases that must match. `pair.half` is the length of one strand
of the target, and one seed in 2^sample_bits is used.
"""

import math

import numpy as np

from fragchain.aligner import settings
from fragchain.aligner.pair import Pair
from fragchain.aligner.seeds import words
from fragchain.aligner.seeds.hits import Hits, Rules, find_hits
from fragchain.aligner.seeds.index import Index, build_index, make_filter
from fragchain.aligner.stretches import Stretches
from fragchain.tables.packed_sequences import PackedSequences
from fragchain.tables.sequences import BASES

#: The target's composition is judged by about this many of its bases.
_COMPOSITION_SAMPLE = 1 << 16


def build_sparse_index(target: PackedSequences, threads: int) -> Index:
    """Return the index of the target's sparse seeds."""
    size = target.codes.half
    sample_bits = max(size.bit_length() - settings.SPARSE_SEED_BITS, 1)
    sample_bits = min(sample_bits, settings.MOST_SPARSE_SAMPLE_BITS)
    is_large = size > settings.LARGE_TARGET_BASES
    extra = settings.LARGE_SPARSE_EXTRA_WEIGHT if is_large else settings.SPARSE_EXTRA_WEIGHT
    pattern = words.make_spaced_pattern(_find_unique_weight(size) + extra, sample_bits, size)
    return build_index(target, pattern, threads)


def find_sparse_hits(pair: Pair, index: Index, stretches: Stretches, threads: int) -> Hits:
    """Return the hits of those sparse seeds that have few copies."""
    rules = _choose_rules(pair, takes_repeats=False)
    if pair.half > settings.LARGE_TARGET_BASES:
        rules = rules._replace(thinning_score=settings.COVERED_HIT_SCORE)
    else:
        rules = rules._replace(skipping_score=settings.SKIPPING_SCORE)
    return find_hits(pair, index, stretches, rules, threads)


def find_repeat_hits(pair: Pair, index: Index, stretches: Stretches, threads: int) -> Hits:
    """Return the hits of the sparse seeds, repeats included."""
    return find_hits(pair, index, stretches, _choose_rules(pair, takes_repeats=True), threads)


def make_dense_pattern(target_size: int) -> words.Pattern:
    """Return the pattern of the dense seeds for a target of this size."""
    least_sample_bits = int(target_size > settings.FULLY_SEEDED_BASES)
    sample_bits = max(target_size.bit_length() - settings.MOST_DENSE_SEED_BITS, least_sample_bits)
    weight = _find_unique_weight(target_size) + settings.DENSE_EXTRA_WEIGHT
    return words.make_spaced_pattern(weight, sample_bits, target_size)


def find_dense_hits(pair: Pair, index: Index | None, stretches: Stretches, threads: int) -> Hits:
    """Return the hits of the dense seeds, repeats included. If they have no index, make one."""
    if not len(stretches.start):
        return Hits.joined([])
    if index is None:
        pattern = make_dense_pattern(pair.half)
        index = build_index(pair.target, pattern, threads, make_filter(pair, pattern, stretches))
    return find_repeat_hits(pair, index, stretches, threads)


def find_probe_hits(pair: Pair, index: Index, probes: Stretches, threads: int) -> Hits:
    """Return the hits of short stretches on all their copies, or on many if there are more."""
    most = settings.MOST_PROBED_COPIES
    rules = _choose_rules(pair, takes_repeats=True)._replace(most_copies=most, most_hits=most)
    return find_hits(pair, index, probes, rules, threads)


def _choose_rules(pair: Pair, takes_repeats: bool) -> Rules:
    """Return rules that let through about as many chance hits whatever the target's composition."""
    # Work out how often two unrelated bases of the target's composition match.
    sample = pair.target.take(np.arange(0, pair.half, pair.half // _COMPOSITION_SAMPLE + 1))
    a, c, g, t = np.bincount(sample, minlength=BASES)[:BASES] + 1
    gc_share = (c + g) / (a + c + g + t)
    chance_match = min((gc_share**2 + (1 - gc_share) ** 2) / 2, settings.MOST_CHANCE_MATCH)

    # Each point of a score makes it rarer by the odds against a match: 3 to 1 if there is no bias.
    worth_of_a_point = math.log((1 - chance_match) / chance_match, 3)
    more_matches = (chance_match - 1 / BASES) * settings.TESTED_PAIRS
    return Rules(
        takes_repeats,
        tested_pairs=settings.TESTED_PAIRS,
        least_matches=settings.LEAST_TESTED_MATCHES + int(more_matches),
        least_score=int(settings.LEAST_HIT_SCORE / worth_of_a_point),
    )


def _find_unique_weight(target_size: int) -> float:
    """Return the weight of a seed that has one chance match on each strand of the target."""
    return math.log(max(target_size, settings.LEAST_TARGET_BASES), 4)

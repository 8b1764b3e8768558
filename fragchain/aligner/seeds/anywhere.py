"""The two searches of the whole target: with sparse, long seeds, and with dense, short ones."""

import math

from fragchain.aligner import settings
from fragchain.aligner.pair import Pair
from fragchain.aligner.seeds import words
from fragchain.aligner.seeds.hits import Hits, Rules, find_hits
from fragchain.aligner.seeds.index import Index, build_index
from fragchain.aligner.stretches import Stretches

_SPARSE_RULES = Rules(
    takes_repeats=False,
    tested_pairs=settings.TESTED_PAIRS,
    least_matches=settings.LEAST_TESTED_MATCHES,
    least_score=settings.LEAST_HIT_SCORE,
)
_DENSE_RULES = _SPARSE_RULES._replace(takes_repeats=True)


def build_sparse_index(pair: Pair, threads: int) -> Index:
    """Return the index of the target's sparse seeds."""
    sample_bits = max(pair.half.bit_length() - settings.SPARSE_SEED_BITS, 1)
    sample_bits = min(sample_bits, settings.MOST_SPARSE_SAMPLE_BITS)
    is_large = pair.half > settings.LARGE_TARGET_BASES
    extra = settings.LARGE_SPARSE_EXTRA_WEIGHT if is_large else settings.SPARSE_EXTRA_WEIGHT
    weight = _specific_weight(pair) + extra
    return build_index(pair, words.spaced(weight, sample_bits, pair.half), threads)


def find_sparse_hits(pair: Pair, index: Index, stretches: Stretches, threads: int) -> Hits:
    """Return the hits of those sparse seeds that have few copies."""
    return find_hits(pair, index, stretches, _SPARSE_RULES, threads)


def find_dense_hits(pair: Pair, stretches: Stretches, threads: int) -> Hits:
    """Return the hits of the dense seeds, repeats included."""
    least_sample_bits = int(pair.half > settings.FULLY_SEEDED_BASES)
    sample_bits = max(pair.half.bit_length() - settings.MOST_DENSE_SEED_BITS, least_sample_bits)
    weight = _specific_weight(pair) + settings.DENSE_EXTRA_WEIGHT
    pattern = words.spaced(weight, sample_bits, pair.half)
    index = build_index(pair, pattern, threads, only_for=stretches)
    return find_hits(pair, index, stretches, _DENSE_RULES, threads)


def _specific_weight(pair: Pair) -> float:
    """Return the weight of a seed that has one chance match on each strand of the target."""
    return math.log(max(pair.half, settings.LEAST_TARGET_BASES), 4)

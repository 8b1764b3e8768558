"""Makes two genomes with a known history, and with what makes eukaryotes hard to align.

Their ancestor has old transposons, tandem repeats and AT-rich stretches. Each of the two then gets
transposons and AT-rich sequence of its own, and the tandem repeats gain or lose units:

    target   ──────[old]───[own]──────[CACACA]──────[own AT]───
    query    ─[own]─[old]─────────────[CACA]────────[own AT]───

Sequences are arrays of 0 to 3, as in `simulate`. `rng` is a numpy `Generator`.
"""

import numpy as np

from tests.makers.history import substitute
from tests.makers.simulate import NO_ORIGIN, Derived, Process, evolve, join

#: These are the chances of A, C, G and T in most of a mammal, and in the introns of Plasmodium.
USUAL, AT_RICH = (0.3, 0.2, 0.2, 0.3), (0.435, 0.065, 0.065, 0.435)
#: The transposon families have these lengths, from a SINE to a LINE.
FAMILY_SIZES = (150, 300, 300, 300, 500, 1000, 2500, 6000)
#: A copy of a transposon differs from its family's founder by a share in one of these ranges.
OLD_AGES, NEW_AGES = (0.08, 0.2), (0.03, 0.1)
#: A stretch of unique sequence has about this many bases.
MEAN_SPACING = 1200
#: One of these features follows each stretch of unique sequence, with this chance.
FEATURES = {"old transposon": 0.4, "new transposon": 0.25, "tandem": 0.25, "AT-rich": 0.1}
BASES_PER_REARRANGEMENT = 200_000


def make_pair(size, divergence, rng):
    """Return a target of about this size, and a query that knows the origin of each base in it."""
    families = [_draw_bases(length, USUAL, rng) for length in FAMILY_SIZES]
    target_parts, query_parts, done = [], [], 0
    while done < size:
        unique = _draw_bases(int(rng.exponential(MEAN_SPACING)) + 50, USUAL, rng)
        for on_target, on_query in [(unique, unique), *_draw_feature(families, rng)]:
            length = len(on_query)
            is_shared = on_target is on_query
            origin = done + np.arange(length) if is_shared else np.full(length, NO_ORIGIN)
            zeros = np.zeros(length, bool)
            query_parts.append(Derived(on_query, origin, reverse=zeros, block=zeros))
            target_parts.append(on_target)
            done += len(on_target)
    process = Process(divergence, divergence / 10, 0, 0, evenness=4, transitions=0.5)
    query = evolve(join(query_parts), process, rng)
    return np.concatenate(target_parts), _rearrange(query, rng)


def _draw_feature(families, rng):
    """Return the parts of one feature, each as the target's bases and the query's.

    A part that both have inherited holds the same array twice.
    """
    feature = rng.choice(list(FEATURES), p=list(FEATURES.values()))
    if feature == "old transposon":
        copy = _draw_copy(families, OLD_AGES, rng)
        return [(copy, copy)]
    if feature == "new transposon":
        return [_give_to_one_side(_draw_copy(families, NEW_AGES, rng), rng)]
    if feature == "AT-rich":
        shared, on_target, on_query = (
            _draw_bases(rng.integers(200, 1500), AT_RICH, rng) for _ in range(3)
        )
        return [(shared, shared), (on_target, on_query)]
    unit = _draw_bases(int(np.exp(rng.uniform(0, np.log(60)))), USUAL, rng)
    before = _repeat_unit(unit, rng.integers(40, 300), rng)
    after = _repeat_unit(unit, rng.integers(40, 300), rng)
    extra_units = _repeat_unit(unit, rng.integers(30), rng)
    return [(before, before), _give_to_one_side(extra_units, rng), (after, after)]


def _repeat_unit(unit, size, rng):
    """Return whole copies of a unit that just exceed `size` bases, with 5% substitutions."""
    return substitute(np.tile(unit, size // len(unit) + 1), 0.05, rng)


def _give_to_one_side(bases, rng):
    """Return a part that either only the target has, or only the query."""
    return (bases, bases[:0]) if rng.random() < 0.5 else (bases[:0], bases)


def _draw_bases(size, chances, rng):
    """Return random bases, given the chances of A, C, G and T."""
    return rng.choice(4, size, p=chances).astype(np.int8)


def _draw_copy(families, ages, rng):
    """Return a transposon on either strand. Most have lost their start, as LINEs do."""
    founder = families[rng.integers(len(families))]
    copy = substitute(founder[rng.integers(len(founder) - 100) :], rng.uniform(*ages), rng)
    return copy if rng.random() < 0.5 else 3 - copy[::-1]


def _rearrange(query, rng):
    """Return the query with some stretches of 1 to 30 kb inverted, and as many moved."""
    for number in range(len(query.bases) // BASES_PER_REARRANGEMENT):
        start = rng.integers(len(query.bases))
        end = start + rng.integers(1000, 30_000)
        piece, rest = query[start:end], join([query[:start], query[end:]])
        if number % 2:
            piece, place = piece.inverted(), start
        else:
            place = rng.integers(start + 1)
        query = join([rest[:place], piece, rest[place:]])
    return query

"""Two genomes with a known history, and with what makes eukaryotes hard to align.

Their ancestor has old transposons, tandem repeats and AT-rich stretches. Each of the two then gets
transposons and AT-rich sequence of its own, and the tandem repeats gain or lose units:

    target   ──────[old]───[own]──────[CACACA]──────[own AT]───
    query    ─[own]─[old]─────────────[CACA]────────[own AT]───

Sequences are arrays of 0 to 3.
"""

import numpy as np

from tests.makers.simulate import Derived, Process, evolve, join

#: The chances of A, C, G and T: in most of a mammal, and in the introns of Plasmodium.
USUAL, AT_RICH = (0.3, 0.2, 0.2, 0.3), (0.435, 0.065, 0.065, 0.435)
#: The lengths of the transposon families, from a SINE to a LINE.
FAMILY_SIZES = (150, 300, 300, 300, 500, 1000, 2500, 6000)
#: How far the copies of a family are from its founder.
OLD_AGES, NEW_AGES = (0.08, 0.2), (0.03, 0.1)
MEAN_SPACING = 1200
#: What follows each stretch of unique sequence, and how often.
FEATURES = {"old transposon": 0.4, "new transposon": 0.25, "tandem": 0.25, "AT-rich": 0.1}
BASES_PER_REARRANGEMENT = 200_000


def make_pair(size, divergence, rng):
    """Return a target of about this size, and a query that knows the origin of each base in it."""
    families = [_draw(length, USUAL, rng) for length in FAMILY_SIZES]
    target_parts, query_parts, done = [], [], 0
    while done < size:
        unique = _draw(int(rng.exponential(MEAN_SPACING)) + 50, USUAL, rng)
        for on_target, on_query in [(unique, unique), *_draw_feature(families, rng)]:
            is_shared = on_target is on_query
            origin = done + np.arange(len(on_query)) if is_shared else np.full(len(on_query), -1)
            nothing = np.zeros(len(on_query), bool)
            query_parts.append(Derived(on_query, origin, nothing, nothing))
            target_parts.append(on_target)
            done += len(on_target)
    rates = divergence, divergence / 10, 0, 0
    query = evolve(join(query_parts), Process(*rates, evenness=4, transitions=0.5), rng)
    return np.concatenate(target_parts), _rearrange(query, rng)


def _draw_feature(families, rng):
    """Return pairs of what the target and the query have. One array twice is inherited by both."""
    feature = rng.choice(list(FEATURES), p=list(FEATURES.values()))
    if feature == "old transposon":
        copy = _draw_copy(families, OLD_AGES, rng)
        return [(copy, copy)]
    if feature == "new transposon":
        return [_on_one_side(_draw_copy(families, NEW_AGES, rng), rng)]
    if feature == "AT-rich":
        shared, on_target, on_query = (_draw(rng.integers(200, 1500), AT_RICH, rng) for _ in "123")
        return [(shared, shared), (on_target, on_query)]
    unit = _draw(int(np.exp(rng.uniform(0, np.log(60)))), USUAL, rng)
    before, after = (
        _substitute(np.tile(unit, rng.integers(40, 300) // len(unit) + 1), 0.05, rng) for _ in "12"
    )
    extra_units = _substitute(np.tile(unit, rng.integers(30) // len(unit) + 1), 0.05, rng)
    return [(before, before), _on_one_side(extra_units, rng), (after, after)]


def _on_one_side(bases, rng):
    return (bases, bases[:0]) if rng.random() < 0.5 else (bases[:0], bases)


def _draw(size, chances, rng):
    return rng.choice(4, size, p=chances).astype(np.int8)


def _substitute(bases, rate, rng):
    return bases ^ (rng.random(len(bases)) < rate) * rng.integers(1, 4, len(bases), np.int8)


def _draw_copy(families, ages, rng):
    """Return a transposon on either strand. Most have lost their start, as LINEs do."""
    founder = families[rng.integers(len(families))]
    copy = _substitute(founder[rng.integers(len(founder) - 100) :], rng.uniform(*ages), rng)
    return copy if rng.random() < 0.5 else 3 - copy[::-1]


def _rearrange(query, rng):
    """Return the query with some stretches of 1 to 30 kb inverted, and as many moved."""
    for number in range(len(query.bases) // BASES_PER_REARRANGEMENT):
        start = rng.integers(len(query.bases))
        end = start + rng.integers(1000, 30_000)
        piece, rest = query[start:end], join([query[:start], query[end:]])
        piece, at = (piece.inverted(), start) if number % 2 else (piece, rng.integers(start + 1))
        query = join([rest[:at], piece, rest[at:]])
    return query

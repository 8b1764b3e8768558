"""Derives genomes and reads from an ancestor, and records the origin of every base.

Sequences are arrays in which 0 to 3 stand for A, C, G and T, so `3 - base` is the complement.
`rng` is a numpy `Generator`.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

import fragchain

#: Indexing this with a sequence gives its letters.
BASES = np.frombuffer(b"ACGT", np.uint8)
#: A base has this origin if it was inserted, and so is not in the ancestor.
NO_ORIGIN = -1

_SHORTEST_REARRANGEMENT = 500
_SHORTEST_PLANTED_BLOCK = 8000
#: Real genomes have conserved and variable stretches, so each of this length gets its own rate.
_RATE_WINDOW = 1000
#: At this rate of substitution a sequence is no more like its ancestor than a random one is.
_SATURATION = 0.75
#: Adding this to a base, modulo 4, swaps A with G, and C with T.
_TRANSITION = 2


class Process(NamedTuple):
    """A process gives the rate for each base of four kinds of change, and their mean lengths."""

    substitutions: float
    short_indels: float
    long_indels: float
    rearrangements: float
    #: This is the shape of the gamma distribution of substitution rates. Higher is more even.
    evenness: float = 2
    short_length: float = 2.5
    long_length: float = 500
    rearranged_length: float = 20_000
    #: This share of the substitutions are transitions. 0 leaves the third that chance gives.
    transitions: float = 0


class Derived(NamedTuple):
    """A derived sequence has an element for each base in each of these arrays."""

    bases: np.ndarray
    #: This is the base's position in the ancestor, or `NO_ORIGIN`.
    origin: np.ndarray
    #: This is true if the base is the complement of the ancestor's.
    reverse: np.ndarray
    #: This number changes at each breakpoint of a rearrangement, but not at an indel.
    block: np.ndarray

    def __getitem__(self, part):
        """Return the bases that a slice or an array of positions selects."""
        return Derived(*(column[part] for column in self))

    def inverted(self):
        """Return the reverse complement."""
        bases, origin, reverse, block = (column[::-1] for column in self)
        return Derived(3 - bases, origin, ~reverse, block)


def join(parts):
    """Return the concatenation of derived sequences."""
    return Derived(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))


def copy_of(ancestor):
    """Return a derived sequence that equals its ancestor."""
    size = len(ancestor)
    origin = np.arange(size, dtype=np.int32)
    return Derived(ancestor, origin, np.zeros(size, bool), np.zeros(size, np.int8))


def evolve(sequence, process, rng):
    """Return a derived sequence after rearrangements, then indels, and then substitutions."""
    for _ in range(rng.poisson(process.rearrangements * len(sequence.bases))):
        sequence = _rearrange_once(sequence, process.rearranged_length, rng)
    sequence = _number_blocks(sequence)
    sequence = _add_indels(sequence, process.long_indels, process.long_length, rng)
    sequence = _add_indels(sequence, process.short_indels, process.short_length, rng)
    return _add_substitutions(sequence, process, rng)


def _rearrange_once(sequence, mean_length, rng):
    """Return the sequence with one random piece inverted, moved, or both."""
    start = rng.integers(len(sequence.bases))
    end = start + _SHORTEST_REARRANGEMENT + rng.geometric(1 / mean_length)
    piece = sequence[start:end].inverted() if rng.random() < 0.5 else sequence[start:end]
    rest = join([sequence[:start], sequence[end:]])
    stays = piece.reverse[0] != sequence.reverse[start] and rng.random() < 0.5
    place = start if stays else rng.integers(len(rest.bases) + 1)
    return join([rest[:place], piece, rest[place:]])


def _number_blocks(sequence):
    """Return the sequence with a new block wherever two neighbours were none in the ancestor."""
    expected_step = np.where(sequence.reverse, -1, 1)
    # No origin is one step from -9, so the first base opens a block.
    opens_block = np.diff(sequence.origin, prepend=-9) != expected_step
    return sequence._replace(block=np.cumsum(opens_block, dtype=np.int32))


def _add_indels(sequence, rate, mean_length, rng):
    """Return the sequence with insertions and deletions, equally many, of geometric lengths."""
    size = len(sequence.bases)
    start = np.flatnonzero(rng.random(size) < rate)
    length = rng.geometric(1 / mean_length, len(start))
    is_insertion = rng.random(len(start)) < 0.5

    # The running sum of these steps is the count of deletions that cover each base.
    steps = np.zeros(size + 1, int)
    np.add.at(steps, start[~is_insertion], 1)
    np.add.at(steps, np.minimum(start + length, size)[~is_insertion], -1)
    is_kept = np.cumsum(steps)[:-1] == 0

    # An insertion repeats the base before it, and the repeats are then overwritten.
    copies = is_kept.astype(int)
    copies[start[is_insertion]] *= 1 + length[is_insertion]
    source = np.repeat(np.arange(size), copies)
    is_new = np.diff(source, prepend=-1) == 0
    result = sequence[source]
    return result._replace(
        bases=np.where(is_new, rng.integers(0, 4, len(source)), result.bases),
        origin=np.where(is_new, NO_ORIGIN, result.origin),
    )


def _add_substitutions(sequence, process, rng):
    """Return the sequence with substitutions, at a rate that varies from window to window."""
    size = len(sequence.bases)
    factors = rng.gamma(process.evenness, 1 / process.evenness, size // _RATE_WINDOW + 1)
    rate = np.minimum(process.substitutions * factors.repeat(_RATE_WINDOW)[:size], _SATURATION)
    is_changed = rng.random(size) < rate
    shift = rng.integers(1, 4, size)
    if process.transitions:
        # A third of the shifts are transitions already. Forcing this share gives the wanted one.
        forced_share = (3 * process.transitions - 1) / 2
        shift[rng.random(size) < forced_share] = _TRANSITION
    bases = np.where(is_changed, (sequence.bases + shift) % 4, sequence.bases)
    return sequence._replace(bases=bases.astype(np.int8))


def with_planted_blocks(ancestor, rng, pieces=60):
    """Return a query whose blocks are pieces of the ancestor, some inverted, moved or both.

    It also has 3% substitutions and 0.3% indels.
    """
    spare = len(ancestor) - _SHORTEST_PLANTED_BLOCK * pieces
    sizes = _SHORTEST_PLANTED_BLOCK + rng.multinomial(spare, rng.dirichlet(np.ones(pieces)))
    whole = copy_of(ancestor)
    parts = [whole[start:end] for start, end in pairwise([0, *np.cumsum(sizes)])]
    parts = [part.inverted() if rng.random() < 0.3 else part for part in parts]
    for _ in range(pieces // 6):
        parts.insert(rng.integers(pieces), parts.pop(rng.integers(pieces)))
    process = Process(0.03, short_indels=0.003, long_indels=0, rearrangements=0, evenness=1000)
    return evolve(join(parts), process, rng)


def write_pair(ancestor, query, folder):
    """Write target.fa and query.fa into a folder, and return their paths."""
    paths = folder / "target.fa", folder / "query.fa"
    for path, bases in zip(paths, (ancestor, query.bases), strict=True):
        path.write_bytes(b">%s\n%s\n" % (path.stem.encode(), BASES[bases].tobytes()))
    return paths


def anchors_between(ancestor, query, folder):
    """Return the exact matches of 14 bases or more on both strands, as mummer would."""
    return fragchain.find_anchors(*write_pair(ancestor, query, folder), min_length=14)


def true_blocks(anchors, queries):
    """Return the block of each anchor, or -1 if its middle pairs two unrelated bases.

    `queries` maps names to derived sequences. Blocks of different queries get different numbers.
    """
    derived = [queries[name] for name in anchors.query_names]
    offsets = np.cumsum([0, *(len(query.bases) for query in derived[:-1])])
    renumbered = [
        query._replace(block=query.block + offset)
        for query, offset in zip(derived, offsets, strict=True)
    ]
    half = (anchors.qend - anchors.qstart) // 2
    on_query = np.where(anchors.reverse, anchors.qend - 1 - half, anchors.qstart + half)
    middle = join(renumbered)[offsets[anchors.query] + on_query]
    is_true = (middle.origin == anchors.tstart + half) & (middle.reverse == anchors.reverse)
    return np.where(is_true, middle.block, -1)


def judge_blocks(chains, query, within=200):
    """Return the share of the true blocks that the chains have, and the share of theirs not true.

    Two blocks agree if they have one strand and each of their four ends is `within` so many bases.
    """
    true_ends, true_reverse = [], []
    for block in np.unique(query.block):
        positions = np.flatnonzero((query.block == block) & (query.origin != NO_ORIGIN))
        origin = query.origin[positions]
        true_ends.append([positions[0], positions[-1] + 1, origin.min(), origin.max() + 1])
        true_reverse.append(query.reverse[positions[0]])

    members, first_member = chains.members, chains.blocks().offsets[:-1]
    found_ends = [
        np.minimum.reduceat(members.qstart, first_member),
        np.maximum.reduceat(members.qend, first_member),
        np.minimum.reduceat(members.tstart, first_member),
        np.maximum.reduceat(members.tend, first_member),
    ]
    found_reverse = chains.anchors.reverse[members.anchor[first_member]]

    # These tables have a row for each true block and a column for each found one.
    distance = np.abs(np.array(true_ends)[:, None] - np.transpose(found_ends)).max(axis=2)
    agree = (distance <= within) & np.equal.outer(true_reverse, found_reverse)
    return agree.any(axis=1).mean(), 1 - agree.any(axis=0).mean()

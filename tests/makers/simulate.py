"""Genomes and reads derived from a real sequence, with the origin of every base on record."""

import subprocess
from itertools import pairwise
from typing import NamedTuple

import numpy as np

import fragchain

BASES = np.frombuffer(b"ACGT", np.uint8)


class Process(NamedTuple):
    """Rates for each base, and mean lengths of geometric distributions."""

    substitutions: float
    short_indels: float
    long_indels: float
    rearrangements: float
    evenness: float = 2  # the shape of the gamma distribution of substitution rates
    short_length: float = 2.5
    long_length: float = 500
    rearranged_length: float = 20_000
    transitions: float = 0  # their share of the substitutions, if above a third


class Derived(NamedTuple):
    """A sequence, base by base."""

    bases: np.ndarray
    origin: np.ndarray  # the position in the ancestor, or -1 if inserted
    reverse: np.ndarray
    block: np.ndarray  # changes at each rearrangement's breakpoint, but not at an indel

    def __getitem__(self, part):
        return Derived(*(column[part] for column in self))

    def inverted(self):
        bases, origin, reverse, block = (column[::-1] for column in self)
        return Derived(3 - bases, origin, ~reverse, block)


def join(parts):
    return Derived(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))


def copy_of(ancestor):
    size = len(ancestor)
    return Derived(
        ancestor, np.arange(size, dtype=np.int32), np.zeros(size, bool), np.zeros(size, np.int8)
    )


def evolve(sequence, process, rng):
    size = len(sequence.bases)
    for _ in range(rng.poisson(process.rearrangements * size)):
        start = rng.integers(size)
        stop = start + 500 + rng.geometric(1 / process.rearranged_length)
        piece = sequence[start:stop].inverted() if rng.random() < 0.5 else sequence[start:stop]
        rest = join([sequence[:start], sequence[stop:]])
        in_place = piece.reverse[0] != sequence.reverse[start] and rng.random() < 0.5
        at = start if in_place else rng.integers(len(rest.bases) + 1)
        sequence = join([rest[:at], piece, rest[at:]])
    step = np.where(sequence.reverse, -1, 1)
    sequence = sequence._replace(
        block=np.cumsum(np.diff(sequence.origin, prepend=-9) != step, dtype=np.int32)
    )
    sequence = _indels(sequence, process.long_indels, process.long_length, rng)
    sequence = _indels(sequence, process.short_indels, process.short_length, rng)
    size = len(sequence.bases)
    # Real genomes have conserved and variable stretches, so each kilobase has its own rate.
    pace = np.repeat(rng.gamma(process.evenness, 1 / process.evenness, size // 1000 + 1), 1000)[
        :size
    ]
    rate = np.minimum(process.substitutions * pace, 0.75)
    changes = (rng.random(size) < rate) * rng.integers(1, 4, size)
    if process.transitions:  # adding 2 is one
        changes = np.where(
            (changes > 0) & (rng.random(size) < (3 * process.transitions - 1) / 2), 2, changes
        )
    return sequence._replace(bases=((sequence.bases + changes) % 4).astype(np.int8))


def _indels(sequence, rate, mean_length, rng):
    size = len(sequence.bases)
    at = np.flatnonzero(rng.random(size) < rate)
    length = rng.geometric(1 / mean_length, len(at))
    inserts = rng.random(len(at)) < 0.5
    deleted = np.zeros(size + 1, int)
    np.add.at(deleted, at[~inserts], 1)
    np.add.at(deleted, np.minimum(at + length, size)[~inserts], -1)
    copies = (np.cumsum(deleted)[:-1] == 0).astype(int)
    copies[at[inserts]] *= 1 + length[inserts]
    source = np.repeat(np.arange(size), copies)
    is_new = np.diff(source, prepend=-1) == 0
    result = sequence[source]
    return result._replace(
        bases=np.where(is_new, rng.integers(0, 4, len(source)), result.bases),
        origin=np.where(is_new, -1, result.origin),
    )


def true_blocks(anchors, queries):
    """Each anchor's block, numbered over all queries, or -1 if its middle is not homologous."""
    derived = [queries[name] for name in anchors.query_names]
    offsets = np.cumsum([0, *(len(query.bases) for query in derived)])
    whole = join([q._replace(block=q.block + at) for q, at in zip(derived, offsets, strict=False)])
    half = (anchors.qend - anchors.qstart) // 2
    q = offsets[anchors.query] + np.where(
        anchors.reverse, anchors.qend - 1 - half, anchors.qstart + half
    )
    is_true = (whole.origin[q] == anchors.tstart + half) & (whole.reverse[q] == anchors.reverse)
    return np.where(is_true, whole.block[q], -1)


def with_planted_blocks(ancestor, rng, pieces=60):
    """Pieces of 8 kb and up, some inverted, moved or both; 3% substitutions and 0.3% indels."""
    sizes = 8000 + rng.multinomial(len(ancestor) - 8000 * pieces, rng.dirichlet(np.ones(pieces)))
    whole = copy_of(ancestor)
    parts = [whole[start:stop] for start, stop in pairwise([0, *np.cumsum(sizes)])]
    parts = [part.inverted() if rng.random() < 0.3 else part for part in parts]
    for _ in range(pieces // 6):
        parts.insert(rng.integers(pieces), parts.pop(rng.integers(pieces)))
    return evolve(join(parts), Process(0.03, 0.003, 0, 0, evenness=1000), rng)


def write_pair(ancestor, query, folder):
    paths = folder / "target.fa", folder / "query.fa"
    for path, bases in zip(paths, (ancestor, query.bases), strict=True):
        path.write_bytes(b">%s\n%s\n" % (path.stem.encode(), BASES[bases].tobytes()))
    return paths


def anchors_between(ancestor, query, folder):
    paths = write_pair(ancestor, query, folder)
    command = ["mummer", "-maxmatch", "-b", "-c", "-F", "-L", "-l", "14", *paths]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as mummer:
        return fragchain.read_anchors(mummer.stdout, target_seqs=paths[0])


def judge_blocks(chains, query, within=200):
    """The share of true blocks found with all ends within reach, and of found ones that are not."""
    true = []
    for block in np.unique(query.block):
        at = np.flatnonzero((query.block == block) & (query.origin >= 0))
        origin = query.origin[at]
        true.append([at[0], at[-1] + 1, origin.min(), origin.max() + 1, query.reverse[at[0]]])
    members, first = chains.members, chains.blocks().offsets[:-1]
    bounds = (np.minimum, np.maximum) * 2
    ends = [b.reduceat(column, first) for b, column in zip(bounds, members[1:5], strict=True)]
    found = np.column_stack([*ends, chains.anchors.reverse[members.anchor[first]]])
    agree = (np.abs(np.array(true)[:, None] - found) <= [*[within] * 4, 0]).all(axis=2)
    return agree.any(axis=1).mean(), 1 - agree.any(axis=0).mean()

"""Makes draft genomes that descend from one ancestor along a tree. `rng` is a `random.Random`.

SNPs arise on the branches, so relatives share them. Each draft also has large changes of its own,
and is then cut into contigs.
"""

from itertools import cycle, pairwise
from typing import NamedTuple

from tests.makers.dna import others, text
from tests.twins.aligner import turned

#: A draft has one large change in each stretch of this many bases, of a size in this range.
_BASES_PER_CHANGE, _CHANGE_SIZES = 200_000, (500, 15_000)
_BASES_PER_CONTIG = 100_000


class Lineage(NamedTuple):
    """A lineage is a branch of the tree: the genomes below it, and all the SNPs that they share."""

    names: list
    #: This maps a position of the ancestor to the base that stands there instead.
    snps: dict


class Draft(NamedTuple):
    """A draft has its contigs by name, and the start and end of each stretch that it has lost."""

    contigs: dict
    lost: list


def grow_tree(rng, ancestor, names, snps_per_branch, inherited=None):
    """Yield the lineages of a random tree with these leaves. A leaf's lineage has one name."""
    snps = dict(inherited or {})
    for at in rng.sample(range(len(ancestor)), snps_per_branch):
        snps[at] = rng.choice(others(ancestor[at]))
    yield Lineage(names, snps)
    if len(names) > 1:
        cut = rng.randrange(1, len(names))
        for side in names[:cut], names[cut:]:
            yield from grow_tree(rng, ancestor, side, snps_per_branch, snps)


def make_draft(rng, ancestor, snps):
    """Return the draft of a genome with these SNPs, and deletions, insertions and inversions."""
    letters = bytearray(ancestor, "ascii")
    for at, base in snps.items():
        letters[at] = ord(base)
    genome, parts, lost, done = letters.decode(), [], [], 0
    stretch_ends = range(_BASES_PER_CHANGE, len(genome) + 1, _BASES_PER_CHANGE)
    kinds = cycle(rng.sample(["deletion", "insertion", "inversion"], 3))
    for stretch_end, kind in zip(stretch_ends, kinds, strict=False):
        size = rng.randint(*_CHANGE_SIZES)
        start = rng.randrange(stretch_end - _BASES_PER_CHANGE + size, stretch_end - 2 * size)
        parts.append(genome[done:start])
        done = start if kind == "insertion" else start + size
        if kind == "deletion":
            lost.append((start, done))
        else:
            parts.append(text(rng, size) if kind == "insertion" else turned(genome[start:done]))
    return Draft(_cut_into_contigs(rng, "".join(parts) + genome[done:]), lost)


def _cut_into_contigs(rng, genome):
    """Return pieces of a genome by name, in random order and on random strands."""
    cuts = sorted(rng.sample(range(1000, len(genome), 1000), len(genome) // _BASES_PER_CONTIG))
    pieces = [genome[start:end] for start, end in pairwise([0, *cuts, len(genome)])]
    rng.shuffle(pieces)
    return {f"contig{n}": rng.choice([str, turned])(piece) for n, piece in enumerate(pieces)}

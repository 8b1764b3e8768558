"""A packed genome reads as its letters do, on both strands and however it was batched."""

import random

import numpy as np

from fragchain.readers.sequences.genomes import read_batches, read_genome
from fragchain.tables.columns import count_differences
from fragchain.tables.packed_sequences import PackedSequences
from fragchain.tables.sequences import BASES, LETTER_OF, MARGIN
from tests.makers.dna import text


def make_genome(rng):
    letters = "ACGT" * 5 + "acgtNRYSWKMBDHV"
    return {f"s{n}": "A" + text(rng, rng.randint(0, 300), letters) for n in range(6)}


def test_batches_give_the_places_and_letters_of_one_whole_genome():
    for seed in range(40):
        rng = random.Random(seed)
        genome, size = make_genome(rng), rng.choice([1, 200, 10**6])
        whole = read_genome(genome, "target")
        packed = PackedSequences.of(read_batches(genome, "target", lambda size=size: size))
        assert packed.codes.half == len(whole.codes)
        for name in "start", "lengths", "masked":
            assert np.array_equal(getattr(packed, name), getattr(whole, name))
        for start, bases in zip(packed.start.tolist(), genome.values(), strict=True):
            codes = packed.read(start, start + len(bases))
            assert LETTER_OF[codes].tobytes().decode() == bases.upper()


def test_every_kind_of_read_agrees_on_both_strands():
    for seed in range(20):
        rng = random.Random(seed)
        whole = read_genome(make_genome(rng), "target")
        packed, half = PackedSequences.of([whole]), len(whole.codes)
        plus = np.minimum(whole.codes, BASES)
        both = np.append(plus, np.where(plus < BASES, 3 - plus, BASES)[::-1])
        assert np.array_equal(np.minimum(packed.take(np.arange(2 * half)), BASES), both)
        for _ in range(30):
            start, size = rng.randrange(MARGIN, half - MARGIN) + rng.choice([0, half]), 150
            wanted = both[start : start + size]
            assert np.array_equal(np.minimum(packed.read(start, start + size), BASES), wanted)
            places = np.array([[MARGIN], [start], [size]])
            query = whole.codes[MARGIN : MARGIN + size]
            different = np.count_nonzero((query != wanted) | (wanted == BASES))
            assert count_differences(whole.codes, packed.codes, *places).tolist() == [different]

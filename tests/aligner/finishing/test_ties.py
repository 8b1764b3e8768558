"""Where equally good alignments differ: in junctions, in gaps and at the ends of a sequence."""

import random
from itertools import pairwise

import pytest

from tests.makers.dna import diverged, mutated, others, text
from tests.twins.aligner import turned


@pytest.mark.parametrize("turn", [str, turned])
def test_an_inversion_between_inverted_repeats_uses_each_copy_once(blocks_of, turn):
    for seed in range(6):
        rng = random.Random(seed)
        left, middle, right = (text(rng, rng.randint(3000, 9000)) for _ in range(3))
        repeat = text(rng, rng.choice([300, 5000]))
        target = left + repeat + middle + turned(repeat) + right
        query = left + repeat + turned(middle) + turned(repeat) + right
        blocks = sorted(blocks_of(target, turn(query)), key=lambda block: block.tstart)
        assert len(blocks) == 3
        assert (blocks[0].tstart, blocks[-1].tend) == (0, len(target))
        assert all(one.tend == other.tstart for one, other in pairwise(blocks))


def test_gaps_stand_leftmost_on_the_target(blocks_of):
    rng = random.Random(4)
    left, right = text(rng, 500) + "G", "G" + text(rng, 500)
    for turn in str, turned:
        (block,) = blocks_of(left + "CA" * 4 + right, turn(left + "CA" * 3 + right))
        assert block.cigar == "501=2D507="


@pytest.mark.parametrize("along", ["query", "target"])
def test_a_query_and_its_reverse_complement_align_alike(blocks_of, along):
    for seed in range(10):
        rng = random.Random(seed)
        parts = [text(rng, 200) + text(rng, rng.randint(1, 9)) * 12 for _ in range(30)]
        query = diverged(rng, "".join(parts[:20]), 0.1) + mutated(rng, turned(parts[25]), 0.05)
        forward, backward = (
            sorted((b.tstart, b.tend, b.mapq, b.cigar) for b in blocks)
            for blocks in (
                blocks_of("".join(parts), turn(query), "--along", along) for turn in (str, turned)
            )
        )
        assert forward == backward != []


@pytest.mark.parametrize("distance", [0, 1, 2, 5])
def test_a_mismatch_near_the_ends_of_a_contig_does_not_clip_it(blocks_of, distance):
    target = text(random.Random(distance), 3000)
    contig = list(target[1000:2000])
    for place in distance, -1 - distance:
        contig[place] = others(contig[place])[0]
    (block,) = blocks_of(target, "".join(contig))
    assert (block.qstart, block.qend, block.cigar.count("1X")) == (0, 1000, 2)

"""What base composition or a simple repeat explains is no evidence."""

import random

import pytest

from tests.makers.dna import diverged, substituted, text

AT_RICH = "AT" * 13 + "GC" * 2
GC_RICH = "AT" + "GC" * 5


@pytest.mark.parametrize("letters", [AT_RICH, GC_RICH, "AG"], ids=["AT", "GC", "purines"])
def test_unrelated_genomes_of_one_bias_have_no_alignment(blocks_of, letters):
    rng = random.Random(1)
    assert blocks_of(text(rng, 100_000, letters), text(rng, 100_000, letters)) == []


def test_related_genomes_of_that_bias_align_up_to_their_unrelated_parts(blocks_of):
    rng = random.Random(2)
    shared = text(rng, 20_000, AT_RICH)
    target, query = (
        text(rng, 5000, AT_RICH) + bases + text(rng, 5000, AT_RICH)
        for bases in (shared, diverged(rng, shared, 0.08))
    )
    (block,) = blocks_of(target, query)
    assert (block.tstart, block.tend) == pytest.approx((5000, 25_000), abs=100)


def test_microsatellites_do_not_join_unrelated_genomes(blocks_of):
    rng = random.Random(3)

    def genome():
        units = ["A", "CA", "AAT", "GATA", "TTAGGG"] * 8
        return "".join(text(rng, 1000) + substituted(rng, unit * 60, 0.02) for unit in units)

    assert blocks_of(genome(), genome()) == []

"""Orthologs, not paralogs: a match to an old repeat needs a neighbour."""

import random
import re

import pytest

from tests.makers.dna import diverged, text
from tests.twins.aligner import turned

SPACING, COPIES = 3000, 30


def paired_bases(blocks):
    """Return the set of the query bases that are paired with a target base."""
    aligned = set()
    for block in blocks:
        operations = re.findall(r"(\d+)([=XI])", block.cigar)
        place = block.qstart
        for size, kind in operations if block.strand == "+" else reversed(operations):
            if kind != "I":
                aligned.update(range(place, place + int(size)))
            place += int(size)
    return aligned


@pytest.mark.parametrize("case", [str.upper, str.lower], ids=["unmasked", "masked"])
def test_transposons_that_only_the_query_has_stay_unaligned(blocks_of, case):
    rng = random.Random(1)
    family = text(rng, 400)
    target, query, inserted, inherited = "", "", set(), set()
    for _ in range(COPIES):
        # Both have an old copy. Then each gets one of its own, in another place.
        old_copy, one, two, three = diverged(rng, family, 0.1), *(text(rng, SPACING) for _ in "123")
        target += one + case(old_copy) + two + case(diverged(rng, family, 0.08)) + three
        query += diverged(rng, one, 0.2)
        start = len(query)
        query += case(diverged(rng, old_copy, 0.2))
        inherited.update(range(start, len(query)))
        query += diverged(rng, two + three, 0.2)
        start = len(query)
        query += case(diverged(rng, family, 0.08))
        inserted.update(range(start, len(query)))
    aligned = paired_bases(blocks_of(target, query))
    assert len(aligned & inserted) < 0.03 * len(inserted)
    assert len(aligned & inherited) > 0.9 * len(inherited)


def test_masking_tells_a_repeat_that_the_target_has_only_once(blocks_of):
    rng = random.Random(2)
    left, right, repeat = text(rng, 20_000), text(rng, 20_000), text(rng, 600)
    for case, wanted in (str.upper, 1), (str.lower, 0):
        target = {"t": left + right, "u": text(rng, 2000) + case(repeat)}
        query = diverged(rng, left, 0.2) + diverged(rng, repeat, 0.15) + diverged(rng, right, 0.2)
        assert sum(block.target == "u" for block in blocks_of(target, query)) == wanted


def test_between_close_genomes_only_a_young_copy_is_placed(blocks_of):
    rng = random.Random(3)
    family = text(rng, 1000)
    copies = [diverged(rng, family, 0.08) for _ in range(6)]
    left, right = text(rng, 20_000), text(rng, 20_000)
    target = {"t": left + right, "u": "".join(text(rng, SPACING) + copy for copy in copies)}
    for insert, wanted in (copies[2], 1), (diverged(rng, family, 0.08), 0):
        blocks = blocks_of(target, left + insert + right)
        assert sum(block.target == "u" for block in blocks) == wanted


def test_an_old_repeat_that_was_inverted_in_place_is_kept(blocks_of):
    rng = random.Random(4)
    family = text(rng, 800)
    parts = [text(rng, SPACING) + diverged(rng, family, 0.1) for _ in range(10)]
    target = "".join(parts)
    parts[5] = parts[5][:SPACING] + turned(parts[5][SPACING:])
    blocks = blocks_of(target, diverged(rng, "".join(parts), 0.13))
    assert [block.strand for block in blocks] == [*"+-+"]

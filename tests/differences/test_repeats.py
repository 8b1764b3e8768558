"""Transposons, arrays and inverted repeats: from the bases, and from all their anchors."""

import random

import pytest

import fragchain
from tests.makers.dna import substituted, text
from tests.twins.aligner import turned


@pytest.fixture(params=["bases", "anchors"])
def events_of(request):
    """Return a function that gives the rows of two genomes, with positions to the nearest 100."""

    def events_of(targets, query):
        if request.param == "bases":
            chains = fragchain.align(targets, query)
        else:
            anchors = fragchain.find_anchors(targets, query, min_length=18)
            chains = fragchain.chain(anchors, algo="glocal", overlap=True)
        table = chains.events().to_pandas()
        for column in "qstart", "tstart", "tend", "length", "site":
            table[column] = table[column].round(-2)
        return table

    return events_of


def cells(table, columns):
    return table[columns.split()].values.tolist()


def test_a_transposon_is_one_insertion_that_counts_its_copies(events_of):
    rng = random.Random(1)
    family = text(rng, 5000)
    copies = [substituted(rng, family, 0.01) for _ in range(6)]
    home = [text(rng, 10_000) + copy for copy in copies] + [text(rng, 10_000)]
    left, middle, right = (text(rng, 20_000) for _ in range(3))
    # The new copy is half like one that stays, and half like one that is lost.
    mosaic = copies[1][:2500] + copies[3][2500:]
    queries = {
        "p": "".join(home).replace(copies[3], ""),
        "q": left + mosaic + middle + text(rng, 3000) + right,
    }
    table = events_of({"home": "".join(home), "away": left + middle + right}, queries)
    assert cells(table, "event query target tstart length site_target site") == [
        ["deletion", "p", "home", 55_000, 5000, "home", 55_000],
        ["insertion", "q", "away", 20_000, 5000, "away", 20_000],
        ["insertion", "q", "away", 40_000, 3000, "away", 40_000],
    ]
    assert table["copies"].fillna(-1).tolist() == [-1, 6, 0]


def test_a_copy_of_unique_bases_names_its_source_and_where_it_landed(events_of):
    rng = random.Random(2)
    target = text(rng, 60_000)
    table = events_of({"t": target}, target[:40_000] + target[10_000:13_000] + target[40_000:])
    columns = "event qstart tstart tend site copies"
    assert cells(table, columns) == [["duplication", 40_000, 10_000, 13_000, 40_000, 1]]


@pytest.mark.parametrize(("units", "event"), [(14, "duplication"), (3, "deletion")])
def test_an_array_that_grew_or_shrank_is_one_row(events_of, units, event):
    for seed in range(5):
        rng = random.Random(seed)
        left, unit, right = text(rng, 20_000), text(rng, 2000), text(rng, 20_000)
        known = [substituted(rng, unit, 0.005) for _ in range(8)]
        query = left + "".join(rng.choices(known, k=units)) + right
        table = events_of({"t": left + "".join(known) + right}, query)
        assert cells(table, "event length") == [[event, 2000 * abs(units - 8)]], seed


def test_an_array_that_lost_many_units_and_repeats_a_later_one_is_one_row(events_of):
    rng = random.Random(4)
    left, unit, right = text(rng, 20_000), text(rng, 2000), text(rng, 20_000)
    known = [substituted(rng, unit, 0.1) for _ in range(20)]
    query = left + "".join([*known[:2], known[17], *known[14:]]) + right
    table = events_of({"t": left + "".join(known) + right}, query)
    assert cells(table, "event length") == [["deletion", 22_000]]


def test_a_flip_between_long_inverted_repeats_is_one_inversion(events_of):
    rng = random.Random(3)
    large, repeat, small, end = (text(rng, size) for size in (80_000, 25_000, 18_000, 2000))
    target, query = (large + repeat + turn(small) + turned(repeat) + end for turn in (str, turned))
    ((event, tstart, tend),) = cells(events_of({"t": target}, query), "event tstart tend")
    assert event == "inversion"
    assert 80_000 <= tstart <= 105_000
    assert tstart - 80_000 == 148_000 - tend

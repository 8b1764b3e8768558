"""What holds for every history: on exact anchors, and on the bases of a genome with repeats."""

import logging
import random
from itertools import combinations, pairwise

import pytest

import fragchain
from tests.makers import rearranging
from tests.makers.dna import substituted, text
from tests.makers.rearranging import chain_parts, rearrange, reverse, size_of, split
from tests.twins.aligner import turned

LENGTH = 150_000
TARGETS = {"t": LENGTH, "u": LENGTH}
SEEDS = range(150)
#: Among more events at its origin, a circle may be read as a line, whose loose ends are no events.
FEW = (1, 2, 3)
HOSTS = ("inversion", "translocation", "inverted translocation")


def history(seed, name="t", counts=(1, 3, 10, 30)):
    rng = random.Random(seed)
    return rearrange([(name, 0, LENGTH)], rng.choice(counts), rng)


def rows_of(chains, min_event=50):
    return chains.events(min_event).to_pandas().fillna(-1).to_dict("records")


def on_target(rows):
    """Return what the rows say of the target, which no turn or cut of a query may change."""
    columns = ("event", "target", "tstart", "tend", "length", "site_target", "site", "copies")
    return sorted(tuple(row[column] for column in columns) for row in rows)


def net_gain(rows):
    """Return the bases that the rows gain, less those that they lose."""
    gain = 0
    for row in rows:
        on_query, on_target = row["qend"] - row["qstart"], row["tend"] - row["tstart"]
        if row["event"] not in HOSTS:
            gain += on_query if row["event"] == "duplication" else on_query - on_target
    return gain


def assert_no_overlap(rows):
    for one, other in combinations(rows, 2):
        if one["query"] == other["query"] and other["qstart"] < one["qend"]:
            is_inside = one["event"] in HOSTS and other["qend"] <= one["qend"]
            assert is_inside or other["qend"] <= one["qstart"], (one, other)


def test_each_base_between_the_ends_is_on_the_backbone_or_in_one_site():
    for seed in SEEDS:
        (backbone,) = chain_parts({"q": history(seed)}, TARGETS).reading(50).backbones
        parts = [*backbone.piece.segments, *backbone.sites]
        on_query = sorted((part.xstart, part.xend) for part in parts)
        spans = [s.span() for s in backbone.piece.segments] + [s.lost for s in backbone.sites]
        for stretches in on_query, sorted(span[1:] for span in spans):
            assert all(one[1] == other[0] for one, other in pairwise(stretches))
        assert (min(spans).start, max(spans).end) == (0, LENGTH)


def test_gains_less_losses_are_the_difference_in_length_and_rows_do_not_overlap():
    kinds = set()
    for seed in SEEDS:
        parts = history(seed)
        rows = rows_of(chain_parts({"q": parts}, TARGETS))
        assert net_gain(rows) == sum(map(size_of, parts)) - LENGTH, seed
        assert_no_overlap(rows)
        kinds |= {row["event"] for row in rows}
    assert len(kinds) == 7


def test_what_moves_between_chromosomes_is_neither_gained_nor_lost():
    for seed in SEEDS:
        rng = random.Random(seed)
        before, rest = split(history(seed), 100 * rng.randint(500, 700))
        piece, after = split(rest, 100 * rng.randint(10, 100))
        left, right = split(history(seed + 1, "u"), 100 * rng.randint(500, 700))
        queries = {"q": before + after, "p": left + piece + right}
        difference = sum(size_of(part) for parts in queries.values() for part in parts) - 2 * LENGTH
        assert net_gain(rows_of(chain_parts(queries, TARGETS))) == difference, seed


def test_turning_or_reordering_the_contigs_of_a_draft_changes_no_event():
    for seed in SEEDS:
        rng, rest, contigs = random.Random(seed), history(seed), {}
        for name in "abc":
            contigs[name], rest = split(rest, 100 * rng.randint(200, 400))
        contigs["d"] = rest
        changed = {
            name: reverse(contigs[name]) if rng.random() < 0.7 else contigs[name]
            for name in rng.sample(sorted(contigs), 4)
        }
        rows = rows_of(chain_parts(contigs, TARGETS))
        assert on_target(rows_of(chain_parts(changed, TARGETS))) == on_target(rows), seed
        assert_no_overlap(rows)


def test_a_second_haplotype_changes_no_event_of_the_first(caplog):
    for seed in SEEDS:
        first = {"q": history(seed)}
        alone = rows_of(chain_parts(first, TARGETS))
        with caplog.at_level(logging.WARNING):
            both = rows_of(chain_parts(first | {"p": history(seed + 1)}, TARGETS))
        assert [row for row in both if row["query"] == "q"] == alone, seed
    assert caplog.text.count("cover the target twice") == len(SEEDS)


def test_opening_the_target_s_circle_elsewhere_only_shifts_the_events():
    for seed in SEEDS:
        parts = history(seed, counts=FEW)
        origin = 100 * random.Random(seed).randint(1, LENGTH // 100 - 1)
        shifted = []
        for part in parts:
            if isinstance(part, int):
                shifted.append(part)
                continue
            low, high = sorted(part[1:])
            arcs = [(low, min(high, origin), LENGTH - origin), (max(low, origin), high, -origin)]
            arcs = [("t", start + by, end + by) for start, end, by in arcs if start < end]
            shifted += arcs if part[1] < part[2] else reverse(arcs)
        rows = rows_of(chain_parts({"q": shifted}, TARGETS))
        assert net_gain(rows) == sum(map(size_of, parts)) - LENGTH, seed
        assert all(0 <= row["tstart"] < LENGTH for row in rows)


def test_opening_the_query_s_circle_elsewhere_changes_no_event():
    for seed in SEEDS:
        parts = history(seed, counts=FEW)
        # A cut inside an aligned part, where no site has the two ends of the query.
        at = random.Random(seed).choice([n for n, p in enumerate(parts) if not isinstance(p, int)])
        before, after = split(parts, sum(map(size_of, parts[:at])) + size_of(parts[at]) // 2)
        rows = rows_of(chain_parts({"q": after + before}, TARGETS))
        assert net_gain(rows) == sum(map(size_of, parts)) - LENGTH, seed


@pytest.mark.parametrize("seed", range(12))
def test_the_account_of_bases_with_transposons_and_inverted_repeats_adds_up(seed):
    rng = random.Random(seed)
    transposon = text(rng, 1500)
    copies = [rng.choice([str, turned])(substituted(rng, transposon, 0.01)) for _ in range(15)]
    targets = {"t": "".join(text(rng, 8500) + copy for copy in copies) + text(rng, 100)}
    parts = history(seed + 3)
    query = rearranging.spell(parts, targets, rng)
    for place in rng.sample(range(50_000, 90_000), 3):
        query = query[:place] + substituted(rng, transposon, 0.01) + query[place:]

    alignment = fragchain.align(targets, {"q": query})
    rows = rows_of(alignment, min_event=1)
    assert net_gain(rows) == len(query) - LENGTH
    assert_no_overlap(rows)
    mirrored = rows_of(fragchain.align(targets, {"q": turned(query)}))
    assert on_target(mirrored) == on_target(rows_of(alignment))

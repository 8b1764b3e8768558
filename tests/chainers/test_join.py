import io
import random

import pytest

import fragchain
from fragchain.chainers.multi import join
from tests.conftest import tabbed
from tests.makers import alignments
from tests.twins import multi as plain_multi
from tests.twins.multi import Anchor, Span

HEADER = "query qstart qend strand target tstart tend score\n"


def joined(*texts):
    streams = [io.BytesIO(text.encode()) for text in texts]
    return plain_multi.rows(fragchain.read_multi_anchors(streams))


def rounded(anchors):
    return sorted((anchor.spans, round(anchor.score, 9)) for anchor in anchors)


def test_the_join_cuts_along_cigars_and_indel_lists():
    total = 0
    for seed in range(150):
        rng = random.Random(seed)
        files = [
            [alignments.random_alignment(rng, name, targets) for targets in ["t", *["tu"] * 4]]
            for name in "bcd"[: rng.randint(2, 3)]
        ]
        found = joined(*(rng.choice([alignments.as_paf, alignments.as_delta])(f) for f in files))
        wanted = plain_multi.join([[(a.anchor, a.pairs) for a in file] for file in files])
        assert rounded(found) == rounded(wanted), seed
        total += len(found)
    assert total > 500


def test_without_an_alignment_the_cut_is_in_proportion():
    long_query = tabbed(f"{HEADER}b 1000 1200 - t 0 100 50")
    exact = tabbed(f"{HEADER}c 0 50 + t 10 60 50")
    spans = Span("t", 10, 60, "+"), Span("b", 1080, 1180, "-"), Span("c", 0, 50, "+")
    assert joined(long_query, exact) == [Anchor(spans, 25)]


def test_promer_counts_residues_and_may_run_against_the_target():
    promer = "t.fa b.fa\nPROMER\n>t b 100 100\n30 1 1 27 1 1 0\n3\n0\n"
    exact = tabbed(f"{HEADER}c 0 6 + t 24 30 6\nc 10 13 + t 0 3 3")
    assert [anchor.spans[1] for anchor in joined(promer, exact)] == [
        Span("b", 24, 27, "-"),
        Span("b", 0, 6, "-"),
    ]


def test_a_piece_inside_a_deletion_is_left_out_with_a_count(caplog):
    deleted = tabbed("b 99 0 20 + t 99 0 50 20 50 60 cg:Z:10M30D10M")
    assert joined(deleted, tabbed(f"{HEADER}c 0 10 + t 20 30 10")) == []
    assert "left out 1 anchors" in caplog.text


def test_anchors_that_only_touch_do_not_join(caplog):
    assert joined(*(tabbed(f"{HEADER}q 0 9 + t {t} {t + 9} 9") for t in (0, 9))) == []
    assert "no base of the target is matched in every input" in caplog.text


def test_a_huge_product_is_refused_before_it_is_built():
    repeats = tabbed(HEADER + "".join(f"q {i} {i + 9} + t 0 9 9\n" for i in range(1000)))
    with pytest.raises(fragchain.DataError, match=r"(?s)1e\+15 joined anchors.*filter -r"):
        joined(*[repeats] * 5)


def test_the_limit_counts_anchors_times_genomes(monkeypatch):
    two = tabbed(f"{HEADER}q 0 9 + t 0 9 9\nq 20 29 + t 0 9 9")
    monkeypatch.setattr(join, "MAX_CELLS", 12)
    assert len(joined(two, two)) == 4
    monkeypatch.setattr(join, "MAX_CELLS", 11)
    with pytest.raises(fragchain.DataError, match="the limit for 3 genomes is 3"):
        joined(two, two)


def test_inputs_must_share_a_target_and_its_length():
    with pytest.raises(fragchain.DataError, match="shares no target"):
        joined(*(tabbed(f"{HEADER}q 0 9 + {name} 0 9 9") for name in "tu"))
    with pytest.raises(fragchain.DataError, match="has length 60 here but 50"):
        joined(*(tabbed(f"q 99 0 9 + t {length} 0 9 9 9 60") for length in (50, 60)))

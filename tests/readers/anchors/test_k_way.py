import io
from pathlib import Path

import pytest

import fragchain
from tests.conftest import tabbed
from tests.twins import multi as plain_multi
from tests.twins.multi import Anchor, Span

HEADER = "seq1 start1 end1 strand1 seq2 start2 end2 strand2"
LENGTHS = "a.fa * 100\na.fa a1 60\na.fa a2 40\nmy dir/b.fa * 200\nmy dir/b.fa b1 200\n"


def read(*texts, **options):
    streams = [io.BytesIO(tabbed(text).encode()) for text in texts]
    return plain_multi.rows(fragchain.read_multi_anchors(streams, **options))


def test_columns_come_in_any_order_and_strands_become_relative():
    found = read("END2 strand2 seq2 start2 note strand1 seq1 start1 end1\n30 + b 20 x - a 0 12")
    assert found == [Anchor((Span("a", 0, 12, "+"), Span("b", 20, 30, "-")), 10)]


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        ([f"{HEADER}\na 0 9 + b 0 9 + c 0 9 +"], "line 2: expected 8 fields, for the header's 2"),
        ([f"{HEADER}\na 0 9 + b 9 9 +"], "line 2: the span in genome 2 .* is empty"),
        ([f"{HEADER}\na 0 9 + b 0 9000000000000 +"], "line 2: .* the limit of multi-k"),
        ([f"{HEADER} seq3 end3\na 0 9 + b 0 9 + c 9"], "line 1: the header row lacks start3"),
        (["seq1 start1 end1 seq1001\na 0 9 b"], "line 1: multi-k takes 2 to 1000 genomes"),
        ([HEADER, f"{HEADER} seq3 start3 end3"], "line 1: 3 genomes here, but 2"),
        (["5 1,2 +,+\n5 1,2,3 +,+,+"], "line 2: expected 2 offsets"),
        (["5 1,2,7 0,1,1 +,+,+"], "multi-MEMs"),
        (["5 1,2 +,+", "q 9 0 9 + t 9 0 9 9 9 60"], "holds pairwise anchors"),
    ],
)
def test_bad_k_way_input(texts, cause):
    with pytest.raises(fragchain.DataError, match=cause):
        read(*texts)


def test_mumemto_finds_its_lengths_file(tmp_path, caplog):
    Path(tmp_path, "x.lengths").write_text(LENGTHS)
    Path(tmp_path, "x.mums").write_text(tabbed("10 70,5 +,- 0\n8 3, +, *\n8 -1,3 +,+"))
    anchors = fragchain.read_multi_anchors(tmp_path / "x.mums")
    spans = Span("a2", 10, 20, "+"), Span("b1", 5, 15, "-")
    assert plain_multi.rows(anchors) == [Anchor(spans, 10)]
    assert dict(zip(anchors.names, anchors.lengths, strict=True)) == {"a1": 60, "a2": 40, "b1": 200}
    assert "skipped 2 absent-genome rows" in caplog.text


def test_a_match_across_two_contigs_is_cut():
    assert read("10 56,100 +,-", mumemto_lengths=io.BytesIO(LENGTHS.encode())) == [
        Anchor((Span("a1", 56, 60, "+"), Span("b1", 106, 110, "-")), 4),
        Anchor((Span("a2", 0, 6, "+"), Span("b1", 100, 106, "-")), 6),
    ]


def test_mumemto_without_lengths_says_so(caplog):
    assert read("5 1,2 +,+")[0].spans == (Span("genome1", 1, 6, "+"), Span("genome2", 2, 7, "+"))
    assert "--mumemto-lengths" in caplog.text


@pytest.mark.parametrize(
    ("row", "lengths", "cause"),
    [
        ("10 100,0 +,+", LENGTHS, "past the end of genome 1"),
        ("10 0,0,0 +,+,+", LENGTHS, "2 genomes here, but 3"),
        ("10 0,0 +,+", LENGTHS.replace("60", "61"), "do not add up to 100"),
    ],
)
def test_mumemto_must_fit_its_lengths(row, lengths, cause):
    with pytest.raises(fragchain.DataError, match=cause):
        read(row, mumemto_lengths=io.BytesIO(lengths.encode()))


def test_a_mumemto_match_that_overruns_its_genome_is_cut(caplog):
    (anchor,) = read("10 95,0 +,-", mumemto_lengths=io.BytesIO(LENGTHS.encode()))
    assert anchor.spans == (Span("a2", 35, 40, "+"), Span("b1", 5, 10, "-"))
    assert "1 match" in caplog.text or "1 row" in caplog.text


@pytest.mark.parametrize("genomes", ["ab", "abc"])
def test_a_paralog_in_maf_is_no_further_genome(run, genomes):
    def block(start, more=""):
        return "a\n" + "".join(f"s {g}.chr {start} 4 + 900 ACGT\n" for g in genomes) + more + "\n"

    maf = "##maf\n" + block(0) + block(10, "s b.chr 500 4 + 900 ACGT\n") + block(20)
    done = run("--gap", "none", "--emit", "chains", stdin=maf)
    assert [(row["anchors"], row["score"]) for row in done.rows] == [("3", "12")]
    assert "further genomes or copies in 1 " in done.err

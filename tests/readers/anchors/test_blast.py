import pytest

import fragchain
from tests.conftest import tabbed

ROW = "q t 95.0 40 2 0 11 50 140 101 1e-20 70.5"
ANCHOR = ("q", 10, 50, "-", "t", 100, 140, 38)
FIELDS = "# Fields: subject id, query id, s. start, s. end, q. start, q. end, identical\n"


@pytest.mark.parametrize(
    "text",
    [
        tabbed(ROW),
        tabbed(f"{ROW} 5000 some~title#1"),
        ROW.replace(" ", ",") + "\n",
        tabbed("q t 95.0 97.5 40 2 0 11 50 140 101 1e-20 ~70.5"),  # web BLAST
        tabbed("q t 0.950 40 2 0 11 50 140 101 1.0E-20 70"),  # MMseqs2
        tabbed(
            "query target fident alnlen mismatch gapopen qstart qend tstart tend evalue bits\n"
            "q t 0.950 40 2 0 11 50 140 101 1.0E-20 70"
        ),
        "# BLASTN 2.12.0+\n# 0 hits found\n" + FIELDS + tabbed("t q 140 101 11 50 38"),
    ],
)
def test_layouts(read, text):
    assert read(text) == [ANCHOR]


def test_the_strand_is_minus_when_exactly_one_side_runs_backwards(read):
    spans = ["1 9 1 9", "9 1 1 9", "1 9 9 1", "9 1 9 1"]
    text = tabbed("\n".join(f"q t 100 9 0 0 {each} 0 1" for each in spans))
    assert [a.strand for a in read(text)] == ["+", "-", "-", "+"]


def test_fields_may_change_between_queries(read):
    other = "# Fields: query id, subject id, q. start, q. end, s. start, s. end, identical\n"
    first, second = FIELDS + tabbed("t q 140 101 11 50 38"), other + tabbed("q t 11 50 140 101 38")
    assert read(first + first + second + first) == [ANCHOR] * 4


def test_columns_option(read):
    text = tabbed("t q 140 101 11 50 40 95")
    assert read(text, columns="6 sseqid qseqid sstart send qstart qend length pident") == [ANCHOR]
    assert read(tabbed(f"{ROW} 37"), columns="6 std nident")[0].score == 37
    like_paf = tabbed("q t 11 50 - 140 101 38 0")
    assert read(like_paf, columns="qseqid sseqid qstart qend qstrand sstart send nident") == [
        ANCHOR
    ]
    with pytest.raises(fragchain.UsageError, match="lacks sstart, send"):
        read(text, columns="qseqid sseqid qstart qend")


def test_bit_score(read):
    assert read(tabbed(ROW), score="aligner")[0].score == 70.5


def test_unaligned_rows_are_counted(read, caplog):
    assert read(tabbed(f"r * -1 -1 -1 -1 -1 -1 -1 -1 -1 -1\n{ROW}")) == [ANCHOR]
    assert "skipped 1 unaligned row" in caplog.text


def test_bad_input(refused):
    refused(tabbed(f"{ROW}\n{ROW[:-5]}"), 2, "expected 12 fields, found 11")
    refused(tabbed(f"{ROW}\n{ROW.replace('95.0', '195')}"), 2, "between 0 and 100")
    refused(tabbed(f"{ROW}\n{ROW.replace('70.5', 'NaN')}"), 2, "not a finite number")
    refused(tabbed(f"{ROW}\n{ROW.replace(' 11 ', ' 0 ')}"), 2, "starts before")
    refused(tabbed(f"{ROW} 49"), 1, "past the end of q", columns="std qlen")
    refused("# BLASTN 2\n# Fields: query id, subject id\nq\tt\n", 2, "lacks qstart")
    refused(FIELDS + tabbed("t q 140 101 11 50 38"), 2, "lacks bitscore", score="aligner")


def test_a_translated_search_takes_no_gap_cost(tmp_path):
    path = tmp_path / "hits"
    path.write_text(tabbed("q t 90 40 4 0 1 40 1 120 0 9\nq t 90 40 4 0 51 90 151 270 0 9"))
    anchors = fragchain.read_anchors(path)
    assert fragchain.chain(anchors)[0].score == 72
    with pytest.raises(fragchain.UsageError, match="residues"):
        fragchain.chain(anchors, overlap=True)

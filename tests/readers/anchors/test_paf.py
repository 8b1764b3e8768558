import pytest

from tests.conftest import tabbed

ROW = "q 100 10 50 - t 200 20 65 38 45 60"


def test_scores(read):
    text = tabbed(f"{ROW} NM:i:7 AS:i:-12\n\n{ROW} AS:i:70 cg:Z:45M") + "\t\n"
    assert read(text)[0] == ("q", 10, 50, "-", "t", 20, 65, 38)
    wanted = {"aligner": [-12, 70], "length": [40, 40], "count": [1, 1], "zero": [0, 0]}
    assert {kind: [a.score for a in read(text, score=kind)] for kind in wanted} == wanted


def test_unmapped_rows_are_counted(read, caplog):
    assert (
        len(read(tabbed(f"r 9 0 0 * * 0 0 0 0 0 0 rl:i:0\n{ROW}\ns 9 * * * * * * * * * 255"))) == 1
    )
    assert "skipped 2 unmapped rows" in caplog.text


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (tabbed(f"{ROW} AS:i:9 ZR:i:20 ZE:f:1e-5"), (51, 66, 38)),  # DIAMOND
        (tabbed(f"{ROW} id:f:0.9"), (50, 65, 36)),  # MashMap 3
        (tabbed(f"{ROW} id:f:90"), (50, 65, 36)),  # wfmash
        (tabbed(f"{ROW} id:f:0.9 cg:Z:45M"), (50, 65, 38)),  # aligned, so column 10 holds
        ("q 100 10 49 - t 200 20 64 90.0\n", (50, 65, 36)),  # old MashMap
    ],
)
def test_dialects(read, text, wanted):
    (anchor,) = read(text)
    assert (anchor.qend, anchor.tend, anchor.score) == wanted


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ("q 100 10 50 - t 200 20 65 38", "at least 12 fields, found 10"),
        (ROW.replace(" 10 ", " 1O "), "the query start is '1O'"),
        (ROW.replace(" 10 ", " 50 "), "query span is empty"),
        (ROW.replace(" 20 ", " 70 "), "target span is backwards"),
        (ROW.replace(" 10 ", " -1 "), "starts before"),
        (ROW.replace(" 65 ", " 201 "), "past the end of t"),
        (ROW.replace(" 200 ", " 300 "), "length 300 here but 200"),
        (ROW.replace(" - ", " ? "), "the strand is '\\?'"),
        ("[M::main]~Version:~2.24", "aligner's log"),
        ("r1 0 t 5 60 4M * 0 0 ACGT *", "SAM"),
    ],
)
def test_bad_rows(refused, bad, cause):
    refused(tabbed(f"{ROW}\n{bad}\n{ROW}"), 2, cause)


def test_a_log_line_at_the_top_does_not_hide_the_format(refused):
    refused("[M::mm_idx_gen::0.1*1.0] collected minimizers\n" + tabbed(ROW), 1, "log")


def test_a_missing_aligner_score(refused):
    refused(tabbed(f"{ROW} AS:i:3\n{ROW}"), 2, "no AS:i", score="aligner")


def test_lengths_must_agree_with_the_users(refused):
    refused(tabbed(ROW), 1, "but 99 in --query-seqs", query_seqs={"q": 99})


@pytest.mark.parametrize("line", [0, 1])
def test_an_unplaced_query_may_have_only_a_name_and_a_length(run, line):
    lines = ["a\t900\t0\t100\t+\tb\t900\t10\t110\t95\t100\t60\n"]
    lines.insert(line, "unplaced\t70\n")
    rows = run("--emit", "summary", stdin="".join(lines)).rows
    assert {row["query"]: row["qlength"] for row in rows} == {"a": "900", "unplaced": "70"}

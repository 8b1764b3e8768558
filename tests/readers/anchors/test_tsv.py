from random import Random

import pytest

from tests.conftest import tabbed

HEADER = "query qstart qend strand target tstart tend score"


def test_columns_in_any_order_and_optional_ones_left_out(read):
    text = tabbed(
        "#~made~by~hand\ntend tstart target qend qstart query note\n9 2 t 5 0 my~q x\n9 2 t 5 0 q"
    )
    assert read(text) == [("my q", 0, 5, "+", "t", 2, 9, 5), ("q", 0, 5, "+", "t", 2, 9, 5)]


def test_as_a_spreadsheet_saves_it(read):
    text = '"query";"qstart";"qend";"target";"tstart";"tend"\r\n"q";0;5;"t";2;9\r\n;;;;;\r\n'
    assert read(text) == [("q", 0, 5, "+", "t", 2, 9, 5)]


def test_joined_files_repeat_the_header(read):
    assert len(read(tabbed(f"{HEADER}\nq 0 5 - t 0 5 1") * 3)) == 3


def test_reals_parse_as_python_parses_them(read):
    rng = Random(1)
    texts = ["0", "-0.5", "+3", ".5", "7.", "1e3", "2.5E-7", "0e999", "123456789012345"]
    texts += [f"{rng.uniform(-1, 1) * 10 ** rng.randint(-5, 9):.12g}" for _ in range(200)]
    long = ["0.1234567890123456789012345", "0.00000000000000000000000000123", "1e-400"]
    rows = "".join(f"\nq 0 5 + t 0 5 {text}" for text in texts + long)
    scores = [anchor.score for anchor in read(tabbed(HEADER + rows))]
    assert scores[: len(texts)] == [float(text) for text in texts]
    assert scores[len(texts) :] == pytest.approx([float(text) for text in long], rel=1e-14, abs=0)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        *(
            (f"q 0 5 + t 0 5 {bad}", "not a finite")
            for bad in ("nan", "inf", "1,5,", "1e", "-", "1.2.3")
        ),
        ("q 0 5 + t 0 5 1e99", "too large"),
        ("q 0 5.5 + t 0 5 1", "not a whole number"),
        ("q 0 5 + t 0 5", "expected 8 fields, found 7"),
        ("q 0 5 + t 0 5 1 1", "expected 8 fields, found 9"),
        ("~ 0 5 + t 0 5 1", "name is empty"),
    ],
)
def test_bad_rows(refused, row, cause):
    refused(tabbed(f"{HEADER}\nq 0 5 + t 0 5 1\n{row}"), 3, cause)


def test_a_name_with_a_tab(refused):
    refused("query,qstart,qend,target,tstart,tend\nq,0,5,t,2,9\nq\t1,0,5,t,2,9\n", 3, "has a tab")


def test_a_row_that_looks_like_a_comment_is_counted(read, caplog):
    assert len(read(tabbed(f"#{HEADER}\n#1 0 5 + t 0 5 1\n#~a~remark\nq 0 5 + t 0 5 1"))) == 1
    assert "skipped 1 commented-out row" in caplog.text


def test_bad_headers(refused):
    refused(tabbed("query qstart qend target tstart\nq 0 5 t 0"), 1, "lacks tend")
    refused(tabbed(f"{HEADER} score"), 1, "score twice")

import pytest

import fragchain
from tests.conftest import EXAMPLES, tabbed
from tests.twins import colinear as plain

PREAMBLE = "/my genomes/t.fa /my genomes/q.fa\nNUCMER\n"
DELTA = PREAMBLE + ">t q 500 400\n1 100 11 111 4 4 0\n5\n-3\n-1\n0\n201 250 300 251 0 0 0\n0\n"


def test_delta(read):
    assert read(DELTA + ">u q 90 400\n1 9 1 9 1 1 0\n0\n") == [
        ("q", 10, 111, "+", "t", 0, 100, 102 - 4),
        ("q", 250, 300, "-", "t", 200, 250, 50),
        ("q", 0, 9, "+", "u", 0, 9, 8),
    ]


def test_promer_counts_residues_and_can_reverse_the_reference(read):
    text = "a b\nPROMER\n>t q 500 400\n90 1 1 93 3 2 0\n-4\n0\n30 1 60 31 0 0 0\n0\n"
    assert read(text) == [("q", 0, 93, "-", "t", 0, 90, 28), ("q", 30, 60, "+", "t", 0, 30, 10)]


def test_a_delta_with_no_alignments(read, caplog):
    assert read(PREAMBLE) == []
    assert "no anchors" in caplog.text


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (DELTA.removesuffix("0\n"), 9, "cut off"),
        (DELTA.replace("-1\n0\n", "-1\n"), 8, "does not end in 0"),
        (DELTA.replace("-3\n", ""), 4, "do not add up"),
        (DELTA + "7\n0\n", 11, "no alignment before"),
        (DELTA.replace(" 4 4 0", " 4 4"), 4, "found 6"),
        (DELTA.replace(" 4 4 0", " 400 4 0"), 4, "more errors"),
        (DELTA.replace("500", "220"), 9, "past the end of t"),
    ],
)
def test_bad_delta(refused, text, line, cause):
    refused(text, line, cause)


@pytest.mark.parametrize(
    ("middle", "length"),
    [
        ("", -1),
        ("500 400", 400),  # -l
        ("20.00 25.25", -1),  # -c
        ("1 -1", -1),  # -d
        ("500 400 20.00 25.25 1 -1", 400),
        ("95.00 1.50 3 -2", -1),  # promer
        ("95.00 1.50 500 400 3 -2", 400),
    ],
)
def test_coords_without_headers(read, tmp_path, middle, length):
    text = tabbed(
        f"1 100 111 11 100 101 90.00 {middle} 1 2 [BEGIN]\n5 9 5 9 5 5 100.00 {middle} 1 2"
    )
    assert read(text) == [("2", 10, 111, "-", "1", 0, 100, 90), ("2", 4, 9, "+", "1", 4, 9, 5)]
    (tmp_path / "coords").write_text(text)
    assert list(fragchain.read_anchors(tmp_path / "coords").query_lengths) == [length]


def test_coords_btab(read):
    text = tabbed(
        "q Jan~1~2020 400 NUCMER t.fa t 111 11 1 100 90.0 90.0 101 0 0 NULL 0 Minus 500 0 0"
    )
    assert read(text) == [("q", 10, 111, "-", "t", 0, 100, 90)]


@pytest.mark.parametrize("middle", ["", "20.00 25.25", "500 400"])
def test_coords_dash_b_is_refused(refused, middle):
    refused(tabbed(f"1 100 11 111 100 101 {middle} t q"), 1, "-b drops the strand")


def test_bad_coords(refused):
    good = "1 100 11 111 100 101 90.00 t q\n"
    refused(good + "1 100 11 111 100 101 90.00 t\n", 2, "expected 9 fields, found 8")
    refused(good + good.replace("90.00", "nan"), 2, "not a finite number")


def test_real_coords_and_delta_give_the_same_anchors():
    delta, coords = (
        sorted(plain.rows(fragchain.read_anchors(EXAMPLES / name, score="length")))
        for name in ("hpylori.delta.gz", "hpylori.coords.gz")
    )
    assert len(delta) > 100
    assert delta == coords

import gzip
from random import Random

import pytest

import fragchain
from tests.conftest import EXAMPLES
from tests.twins import colinear as plain
from tests.twins.colinear import Anchor

LENGTH = 100_000


def listing(anchors, dash_c, lengths=True):
    """Minus-strand anchors of one query, as mummer prints them."""
    text = f"> q Reverse{f'  Len = {LENGTH}' * lengths}\n"
    for a in anchors:
        q = a.qend if dash_c else LENGTH - a.qend + 1
        text += f"{a.tstart + 1:8} {q:9} {a.tend - a.tstart:9}\n"
    return text


def reverse(qstart, tstart, length=20):
    return Anchor("q", qstart, qstart + length, "-", "reference", tstart, tstart + length, length)


NEIGHBOURS = [reverse(5000, 100), reverse(4969, 121, 30), reverse(4943, 152, 25)]


def test_three_columns(read):
    text = "> one\n       1        11        20\n> empty\n> two  Len = 9\n12345678901 1 9\n"
    assert read(text) == [
        ("one", 10, 30, "+", "reference", 0, 20, 20),
        ("two", 0, 9, "+", "reference", 12345678900, 12345678909, 9),
    ]
    assert read(text, target_seqs={"chr": 10**11})[0].target == "chr"


def test_four_columns_with_numbers_for_names(read):
    assert read("> Reverse\n  7  5  1  3\n  Len  6  2  3\n") == [
        ("Reverse", 0, 3, "+", "7", 4, 7, 3),
        ("Reverse", 1, 4, "+", "Len", 5, 8, 3),
    ]


@pytest.mark.parametrize("substring", ["acg", "3"])
def test_lines_from_dash_s(read, substring):
    assert len(read(f"> q\n 5 1 3\n{substring}\n> p\n 9 2 3\n{substring}\n")) == 2


@pytest.mark.parametrize("dash_c", [True, False])
class TestReverse:
    def test_neighbours_on_a_diagonal_decide(self, read, dash_c):
        assert read(listing(NEIGHBOURS, dash_c)) == NEIGHBOURS

    def test_the_order_of_rows_decides(self, read, dash_c):
        rng = Random(1)
        anchors = [reverse(90_000 - 40 * i, rng.randrange(10**6)) for i in range(2000)]
        assert read(listing(anchors, dash_c), least_block=5000) == anchors

    def test_a_row_at_the_end_of_the_query_decides(self, read, dash_c):
        anchors = [reverse(LENGTH - 25, 7)]
        assert read(listing(anchors, dash_c)) == anchors

    def test_the_order_of_a_mum_listing_does_not_decide(self, read, refused, dash_c):
        """Small inversions in place: q rises with r here, although these are reverse matches."""
        anchors = [reverse(250 * i, 250 * i, 200) for i in range(1, 60)]
        refused(listing(anchors, dash_c), 2, "--mummer-reverse")
        option = "forward" if dash_c else "complement"
        assert read(listing(anchors, dash_c), mummer_reverse=option) == anchors


def test_without_dash_c_the_length_is_needed(read, refused):
    text = listing(NEIGHBOURS, dash_c=False, lengths=False)
    refused(text, 2, "--query-seqs")
    assert read(text, query_seqs={"q": LENGTH}) == NEIGHBOURS


def test_a_real_listing_reads_alike_without_dash_c(read):
    lines = gzip.decompress((EXAMPLES / "hpylori.mums.gz").read_bytes()).decode().splitlines()
    split = next(i for i, line in enumerate(lines) if "Reverse" in line) + 1
    total = int(lines[0].split()[-1])
    rows = map(str.split, lines[split : split + 1500])
    complement = [f"{name} {r} {total - int(q) + 1} {n}" for name, r, q, n in rows]
    wanted = plain.rows(fragchain.read_anchors(EXAMPLES / "hpylori.mums.gz"))[split - 2 :][:1500]
    assert read("\n".join([lines[split - 1], *complement, ""]), least_block=5000) == wanted


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("> q\n1 1 5\n2 2\n", 3, "expected 3 fields, found 2"),
        ("> q\n1 1 5\n2 2 5\n33\n", 4, "expected 3 fields, found 1"),
        ("> q\n1 1 5\n22\n3 3 5\n4 4 5\n", 5, "matched bases"),
        ("> q\nt 1 1 5\n\nt 2 2\n", 4, "expected 4 fields"),
        ("> q\n1 1 5\n2 x 5\n", 3, "'x', which is not a whole number"),
        ("> q\n1 1 5\n1 1 0\n", 3, "empty"),
        ("> q\n1 1 5\n0 1 5\n", 3, "starts before"),
        ("> q\n1 1 5\n1 1 1234567890123456789\n", 3, "too large"),
        ("> q Len = 10\n1 7 5\n", 2, r"past the end of q \(length 10\)"),
        ("> q Len = 10\n> q Len = 11\n1 1 5\n", 2, "length 11 here but 10 earlier"),
        ("1 1 5\n> q\n", 1, "before the first"),
        ("> q Revers\n1 1 5\n", 1, "expected '> query"),
        ("> q Reverse Len = 99\n1 99 9\n1 1 9\n", 2, "line 3 rules it out"),
    ],
)
def test_bad_input(refused, text, line, cause):
    refused(text, line, cause)

"""`align` takes the lengths from its genomes, so errors in its anchors must name those."""

import io

import pytest

import fragchain
from tests.conftest import tabbed

HINT = "; do the anchors come from other sequences, or are TARGET and QUERY swapped?"


@pytest.mark.parametrize(
    ("text", "ending"),
    [
        (tabbed("q 99 0 9 + t 40 0 9 9 9 60"), f"length 99 here but 20 in QUERY{HINT}"),
        (tabbed("q 20 0 9 + t 99 0 9 9 9 60"), f"length 99 here but 40 in TARGET{HINT}"),
        ("> q\nt 1 15 10\n", f"past the end of q (length 20){HINT}"),
        ("> other Reverse\nt 1 2 10\n", f"give QUERY, or run mummer with -L{HINT}"),
        ("> q\nt 0 1 10\n", "the target span starts before its sequence"),
    ],
)
def test_errors_in_the_anchors_of_align_name_its_genomes(text, ending):
    with pytest.raises(fragchain.DataError) as raised:
        fragchain.align({"t": "ACGT" * 10}, {"q": "ACGT" * 5}, anchors=io.BytesIO(text.encode()))
    assert str(raised.value).endswith(ending)

from pathlib import Path

import pytest

from tests.conftest import tabbed

PLACE = "query qstart qend strand target tstart tend"
INPUT = tabbed(f"""
    {PLACE}
    q 0 1000 + t 0 1000
    q 1010 2000 + t 1010 2000
    q 2000 3000 - t 2000 3000
    q 3000 4000 + u 0 1000
    p 0 1000 + t 5000 6000
    p 1000 2000 - t 6000 7000
""")
HEADER = "case open mismatch indel"


@pytest.fixture
def glocal(run):
    def glocal(*args, costs=f"{HEADER}\n+R+ 0 0.5 1\n+R- 30 0 0\njump 100 0 0"):
        Path("costs.tsv").write_text(tabbed(costs))
        return run("-a", "glocal", "--glocal-costs", "costs.tsv", *args, stdin=INPUT)

    return glocal


def test_blocks(glocal):
    assert glocal("--emit", "blocks").out == tabbed(f"""
        chain block {PLACE} anchors score event
        1 1 q 0 2000 + t 0 2000 2 1985 start
        1 2 q 2000 3000 - t 2000 3000 1 1000 inversion
        1 3 q 3000 4000 + u 0 1000 1 1000 another~sequence
        2 1 p 0 1000 + t 5000 6000 1 1000 start
        2 2 p 1000 2000 - t 6000 7000 1 1000 inversion
    """)


def test_a_chain_shows_only_what_its_anchors_share(glocal):
    assert glocal("--emit", "chains").out == tabbed(f"""
        chain {PLACE} anchors score
        1 q 0 4000 . . . . 4 3855
        2 p 0 2000 . t 5000 7000 2 1970
    """)


def test_paf_holds_a_mixed_chain_as_its_blocks(glocal):
    paf = glocal("--emit", "chains", "--to", "paf").out
    assert paf == glocal("--emit", "blocks", "--to", "paf").out
    assert paf.splitlines(keepends=True)[1] == tabbed(
        "q 4000 2000 3000 - t 7000 2000 3000 1000 1000 255 "
        "cn:i:1 bn:i:2 na:i:1 sc:f:1000 ev:Z:inversion tt:f:2955 tp:A:P NM:i:0 s2:i:0"
    )


def test_a_colinear_chain_is_one_block(run):
    rows = run("--emit", "blocks", stdin=INPUT).rows
    assert [(row["block"], row["event"]) for row in rows] == [("1", "start")] * 3


@pytest.mark.parametrize("algo", ["glocal", "tile"])
def test_no_anchors_give_the_header_alone(run, algo):
    outcome = run("-a", algo, "--emit", "blocks")
    assert (outcome.status, outcome.rows) == (0, [])


@pytest.mark.parametrize(
    ("costs", "cause"),
    [
        (f"{HEADER}\n+R+ 0 0 0\n+X+ 0 0 0", "line 3: unknown case '+X+'"),
        (f"{HEADER}\n+R+ 0 -1 0", "line 2: mismatch is -1, which is negative"),
        (f"{HEADER}\n+R+ 0 nan 0", "line 2: mismatch is 'nan'"),
        (f"{HEADER}\n+R+ 0 1", "line 2: expected 4 columns"),
        ("case open indel\n+R+ 0 1", "line 1: the header row lacks mismatch"),
        (f"{HEADER}\njump 1 0 0\njump 2 0 0", "line 3: jump is given twice"),
        (f"{HEADER}\njump 1 0 1", "line 2: a jump has a flat cost"),
    ],
)
def test_a_bad_costs_file(glocal, costs, cause):
    outcome = glocal(costs=costs)
    assert (outcome.status, outcome.out) == (1, "")
    assert f"costs.tsv, {cause}" in outcome.err


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        ("-a glocal --top 2", "cannot honour --top"),
        ("-a tile --gap close", "cannot honour --gap"),
        ("-a sweep --along target", "use --algo tile"),
        ("-a tile --glocal-costs default", "use --algo glocal"),
    ],
)
def test_options_that_cannot_apply(run, args, cause):
    outcome = run(*args.split(), stdin=INPUT)
    assert outcome.status == 2
    assert cause in outcome.err

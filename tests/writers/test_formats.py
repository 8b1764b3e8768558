"""Each --emit in each format, on an input small enough to work out by hand."""

import re

import pytest

from tests.conftest import EXAMPLES, tabbed

INPUT = tabbed("""
    b 100 0 10 + t 300 0 10 9 10 60
    a 200 60 90 - t 300 100 130 30 30 7
    a 200 20 70 - t 300 135 185 40 52 8
    a 200 0 5 + t 300 0 5 5 5 9
""")
OPTIONS = ("--gap", "mismatch=0.5,indel=0.1", "--overlap")
WANTED = {
    ("anchors", "tsv"): """
        chain query qstart qend strand target tstart tend score gap total anchor
        1 b 0 10 + t 0 10 9 0 9 1
        2 a 60 90 - t 100 130 30 0 30 2
        2 a 20 60 - t 145 185 32 1.5 60.5 3
    """,
    ("chains", "tsv"): """
        chain query qstart qend strand target tstart tend anchors score
        1 b 0 10 + t 0 10 1 9
        2 a 20 90 - t 100 185 2 60.5
    """,
    ("backtrace", "tsv"): """
        anchor query qstart qend strand target tstart tend score best prev chain
        1 b 0 10 + t 0 10 9 9 . 1
        2 a 60 90 - t 100 130 30 30 . 2
        3 a 20 70 - t 135 185 40 60.5 2 2
        4 a 0 5 + t 0 5 5 5 . .
    """,
    ("anchors", "paf"): """
        b 100 0 10 + t 300 0 10 9 10 60 cn:i:1 sc:f:9 gp:f:0 tt:f:9 an:i:1 tp:A:P NM:i:1
        a 200 60 90 - t 300 100 130 30 30 7 cn:i:2 sc:f:30 gp:f:0 tt:f:30 an:i:2 tp:A:P NM:i:0
        a 200 20 60 - t 300 145 185 32 42 8 cn:i:2 sc:f:32 gp:f:1.5 tt:f:60.5 an:i:3 tp:A:P NM:i:10
    """,
    ("chains", "paf"): """
        b 100 0 10 + t 300 0 10 9 10 255 cn:i:1 na:i:1 sc:f:9 tp:A:P NM:i:1
        a 200 20 90 - t 300 100 185 62 87 255 cn:i:2 na:i:2 sc:f:60.5 tp:A:P NM:i:25
    """,
    ("backtrace", "paf"): """
        b 100 0 10 + t 300 0 10 9 10 60 an:i:1 sc:f:9 bs:f:9 cn:i:1 tp:A:P NM:i:1
        a 200 60 90 - t 300 100 130 30 30 7 an:i:2 sc:f:30 bs:f:30 cn:i:2 tp:A:P NM:i:0
        a 200 20 70 - t 300 135 185 40 52 8 an:i:3 sc:f:40 bs:f:60.5 pv:i:2 cn:i:2 tp:A:P NM:i:12
        a 200 0 5 + t 300 0 5 5 5 9 an:i:4 sc:f:5 bs:f:5 tp:A:S NM:i:0
    """,
}


@pytest.mark.parametrize(("emit", "to"), WANTED)
def test_output(run, emit, to):
    # Each primary record of PAF ends with one more tag, for which the lines above have no room.
    wanted = re.sub(r"(tp:A:P\tNM:i:\d+)", r"\1\ts2:i:0", tabbed(WANTED[emit, to]))
    assert run(*OPTIONS, "--emit", emit, "--to", to, stdin=INPUT) == (0, wanted, "")


@pytest.mark.parametrize(("emit", "to"), WANTED)
@pytest.mark.parametrize("options", [(), OPTIONS, ("--top", "all", "--ends", "global")])
def test_no_anchors_give_the_header_alone_and_a_note(run, emit, to, options):
    header = tabbed(WANTED[emit, to]).splitlines(keepends=True)[0] if to == "tsv" else ""
    outcome = run(*options, "--emit", emit, "--to", to)
    assert outcome[:2] == (0, header)
    assert "no anchors, as it is empty" in outcome.err


def test_no_header(run):
    assert run("--no-header", stdin=INPUT).out == run(stdin=INPUT).out.partition("\n")[2]


def test_unknown_lengths_warn_once(run):
    outcome = run("--to", "paf", stdin="> q\n1 1 20\n41 31 20\n91 1 9\n")
    assert outcome.out.startswith("q\t50\t0\t20\t+\treference\t99\t0\t20\t20\t20\t255\t")
    assert len(outcome.err.splitlines()) == 1
    assert "--query-seqs and --target-seqs" in outcome.err


@pytest.mark.parametrize("to", ["tsv", "paf"])
def test_fragchain_reads_its_own_output(run, to):
    path = EXAMPLES / "hpylori.blast7.gz"
    direct = run(path, "--per", "strand")
    assert len(direct.rows) > 50
    assert run(stdin=run(path, "--to", to).out).rows[-1]["total"] == run(path).rows[-1]["total"]
    assert run("--per", "strand", stdin=run(path, "--emit", "backtrace", "--to", to).out) == direct

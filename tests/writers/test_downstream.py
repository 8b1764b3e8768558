"""Other programs' own readers take our files, and find the truth in them."""

import pafpy
import pytest
from Bio import Align

from tests.conftest import EXAMPLES, needs, shell, tabbed

DELTA = EXAMPLES / "hpylori.delta.gz"
GLOCAL = ("-a", "glocal", "--overlap")
#: Two anchors on the minus strand. Target 10-15 is query 85-90.
PAF = tabbed(
    "q 99 78 90 - t 99 10 20 9 12 60 cg:Z:5=2I1X4=\nq 99 60 70 - t 99 30 40 10 10 60 cg:Z:10="
)


def test_pafpy(run):
    run("-o", "out.paf", stdin=PAF)
    with pafpy.PafFile("out.paf") as records:
        found = [(r.is_primary(), r.get_tag("NM").value, r.get_tag("cg").value) for r in records]
    assert found == [(True, 3, "5=2I1X4="), (True, 0, "10=")]


@needs("show-coords")
def test_show_coords(run, tmp_path):
    run(*GLOCAL, "--emit", "anchors", "-o", "out.delta", DELTA)
    shown = run("--emit", "backtrace", stdin=shell("show-coords -TH out.delta", tmp_path)).rows
    place = ("qstart", "qend", "strand", "tstart", "tend")
    whole = [a for a in run(*GLOCAL, DELTA).rows if "." not in a["score"]]
    assert len(shown) > 100
    assert (
        len({tuple(map(a.get, place)) for a in shown} & {tuple(map(a.get, place)) for a in whole})
        > 100
    )


def test_crossmap(run, tmp_path):
    run("-o", "out.chain", stdin=PAF)
    (tmp_path / "in.bed").write_text(tabbed("t 10 15 first 0 +\nt 32 34 second 0 +"))
    shell("CrossMap bed --chromid a out.chain in.bed out.bed", tmp_path)
    assert (tmp_path / "out.bed").read_text() == tabbed("q 85 90 first 0 -\nq 66 68 second 0 -")


def test_biopython(run):
    run("-o", "out.chain", stdin=PAF)
    (alignment,) = Align.parse("out.chain", "chain")
    assert alignment.coordinates[:, [0, 1, -1]].tolist() == [[10, 15, 40], [90, 85, 60]]


def test_a_bed_of_chains_is_bed(run, tmp_path):
    run("--emit", "chains", "-o", "out.bed", stdin=PAF)
    assert (tmp_path / "out.bed").read_text() == tabbed("t 10 40 q 0 - q 60 90")


@pytest.mark.parametrize("name", ["out.bam", "out.psl", "out.sam"])
def test_a_suffix_that_cannot_be_written(run, tmp_path, name):
    assert run("-o", name, stdin=PAF).status == 2
    assert not (tmp_path / name).exists()

import gzip
import os
from pathlib import Path

import pytest
from xopen import xopen

from tests.conftest import EXAMPLES

GOOD, BAD = "> q\n1 1 20\n31 31 20\n", "> q\n1 1 20\n31 x 20\n"


@pytest.mark.parametrize("name", sorted(path.name for path in EXAMPLES.glob("*.gz")))
def test_the_algorithms_agree_on_the_real_examples(run, name):
    outcomes = [
        run(EXAMPLES / name, "-a", algo, "--per", "strand", "--emit", "chains")
        for algo in ("naive", "DP", "Sweep", "hybrid", "auto")
    ]
    scores = [[row["score"] for row in outcome.rows] for outcome in outcomes]
    assert len(scores[0]) >= 2
    assert scores == [scores[0]] * 5
    assert {outcome.status for outcome in outcomes} == {0}
    assert all("overlap" in line for outcome in outcomes for line in outcome.err.splitlines())


def test_only_gapcost_charges_for_gaps_unasked(run):
    def gap(*options):
        return float(run(*options, stdin=GOOD).rows[1]["gap"])

    assert (
        gap()
        == gap("-a", "naive")
        == gap("--overlap")
        == gap("-a", "gapcost", "--gap", "none")
        == 0
    )
    assert gap("-a", "gapcost") == gap("--gap", "distant") > 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-a sweep --gap indel=1", "--algo gapcost"),
        ("-a dp --overlap", "--algo gapcost --gap none"),
        ("-a hybrid --max-gap 1k", "cannot honour --max-gap"),
        ("--gap indel", "For example --gap mismatch="),
        ("--ends global", "--query-seqs query.fa --target-seqs target.fa"),
        ("--max-gap 1.5", "such as 500, 2k"),
        ("--top 0", "--top takes"),
        ("--min-score nan", "--min-score takes"),
        ("--min-anchors 0", "--min-anchors takes"),
        ("-t 0", "--threads takes"),
        ("-a fast", "'fast' is not one of"),
        ("--bogus", "No such option"),
        ("-f paf --columns std", "--columns describes a BLAST table"),
        ("- --query-seqs -", "only once"),
    ],
)
def test_bad_usage(run, options, cause):
    outcome = run(*options.split(), stdin=GOOD)
    assert outcome[:2] == (2, "")
    assert cause in outcome.err
    assert len(outcome.err.splitlines()) <= 2


@pytest.mark.parametrize(
    ("args", "message"),
    [
        ([], "standard input, line 3: the query start is 'x', which is not a whole number"),
        (["absent"], "absent: cannot read it: No such file or directory"),
        (["."], ".: cannot read it: Is a directory"),
        (["-o", "no/out.tsv"], "no/out.tsv: cannot write it: No such file or directory"),
    ],
)
def test_bad_data(run, args, message):
    assert run(*args, stdin=BAD) == (1, "", f"fragchain: error: {message}\n")


@pytest.mark.parametrize("name", ["a.tsv", "a.paf", "a.PAF.gz", "a.bz2", "a.tsv.xz", "a.paf.zst"])
def test_the_suffix_sets_format_and_compression(run, name):
    assert run("-o", name, stdin=GOOD)[:2] == (0, "")
    assert os.listdir() == [name]
    wanted = run("--to", "paf" if "paf" in name.lower() else "tsv", stdin=GOOD).out
    with xopen(name, threads=0) as written:
        assert written.read() == wanted


def test_to_overrides_the_suffix_and_gzip_is_reproducible(run):
    for name in ("a.paf.gz", "b.paf.gz"):
        run("-o", name, "--to", "tsv", stdin=GOOD)
    assert gzip.decompress(Path("a.paf.gz").read_bytes()).startswith(b"chain\t")
    assert Path("a.paf.gz").read_bytes() == Path("b.paf.gz").read_bytes()


def test_a_failed_run_leaves_no_file_and_spares_an_old_one(run):
    Path("old.tsv").write_text("kept")
    assert run("-o", "new.tsv", stdin=BAD).status == run("-o", "old.tsv", stdin=BAD).status == 1
    assert os.listdir() == ["old.tsv"]
    assert Path("old.tsv").read_text() == "kept"


def test_output_goes_through_a_link_and_keeps_the_mode(run):
    Path("real.tsv").touch(0o640)
    Path("link.tsv").symlink_to("real.tsv")
    run("-o", "link.tsv", stdin=GOOD)
    assert Path("link.tsv").is_symlink()
    assert Path("real.tsv").read_text() == run(stdin=GOOD).out
    assert Path("real.tsv").stat().st_mode & 0o777 == 0o640


def test_an_input_is_never_overwritten(run):
    Path("in").write_text(GOOD)
    assert run("in", "-o", "./in").status == 2
    assert Path("in").read_text() == GOOD

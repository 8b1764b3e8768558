"""SAM, MAF, PSL, UCSC chain and `cs:Z` hold the same alignments as PAF and delta."""

import random
from pathlib import Path

import pytest

from tests.conftest import tabbed
from tests.makers import alignments, dialects
from tests.makers.alignments import FORMATS, written

PSL = "9 0 0 0 0 0 0 0 + q 99 0 9 t 99 0 9 1 9, 0, 0,"


def some(seed):
    rng = random.Random(seed)
    return [alignments.random_alignment(rng, targets="tu") for _ in range(rng.randint(1, 9))]


@pytest.mark.parametrize("format", FORMATS)
def test_places_and_matches(read, format):
    for seed in range(20):
        found = some(seed)
        wanted = [
            a._replace(score=columns.count("M")) if format == "chain" else a for a, columns in found
        ]
        text = written(format, found)
        assert read(text) == wanted
        assert read(dialects.passed_around(text, random.Random(seed))) == wanted


@pytest.mark.parametrize("format", FORMATS)
def test_the_same_pairs_of_bases(run, format):
    for seed in range(10):
        args = "--score length -a tile --overlap --to chain".split()  # noqa: SIM905
        wanted = run(*args, stdin=written("paf", some(seed))).out
        assert wanted.startswith("chain")
        assert run(*args, stdin=written(format, some(seed))).out == wanted


@pytest.mark.parametrize("format", FORMATS)
def test_filter_makes_one_file_of_several(fragchain_run, read, format):
    first, second = some(1), some(2)
    Path("a").write_text(written(format, first))
    Path("b").write_text(written(format, second))
    kept = fragchain_run("filter", "-l", "10", "a", "b").out
    long = [a for a, _ in first + second if min(a.qend - a.qstart, a.tend - a.tstart) >= 10]
    assert [a[:7] for a in read(kept)] == [a[:7] for a in long]
    assert sum(kept.count(head) for head in ("NUCMER", "@HD", "psLayout")) <= 1


def test_delta_files_that_were_concatenated(read):
    text = written("delta", some(1)) + written("delta", some(2))
    assert read(text) == [each.anchor for each in some(1) + some(2)]


def test_a_file_without_matches_says_what_counts(read, caplog):
    read(written("chain", some(1)))
    assert "all aligned bases count" in caplog.text


def test_sam_with_mates_and_unmapped_reads(read, caplog):
    rows = "r 65 t 5 9 2S3=1X * 0 0 * *\nr 145 t 50 9 2H4= * 0 0 * *\nlost 4 * 0 0 * * 0 0 AC *"
    assert read(tabbed(rows)) == [
        ("r/1", 2, 6, "+", "t", 4, 8, 3),
        ("r/2", 0, 4, "-", "t", 49, 53, 4),
    ]
    assert "1 unmapped" in caplog.text


def test_a_maf_of_three_genomes_is_k_way(run):
    text = "##maf\na\ns a.1 0 4 + 9 AC-GT\ns b.1 2 5 - 9 ACCGT\ns c.1 1 3 + 9 A--GT\n"
    (row,) = run(stdin=text).rows
    assert [row[name] for name in ("start2", "end2", "strand2", "score")] == ["2", "7", "-", "3"]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("chain 9 t 99 + 0 20 q 99 + 0 20 1\n5 1 1\n5\n", 1, "do not add up"),
        ("chain 9 t 99 + 0 20 q 99 + 0 20 1\n5 1 1\n", 2, "cut off"),
        ("##maf\na\ns t 0 4 + 9 ACGT\ns q 0 3 + 9 ACG\n", 4, "differ in length"),
        (tabbed("9 0 0 0 0 0 0 0 + q 99 0 9 t 99 0 9 1 8, 0, 0,"), 1, "do not add up"),
        (tabbed(PSL) + tabbed(PSL)[1:], 2, "a count of bases"),
        (tabbed("@SQ SN:t LN:9\nr 0 t 1 9 4Q * 0 0 * *"), 2, "malformed"),
    ],
    ids=range(6),
)
def test_records_that_contradict_themselves(refused, text, line, cause):
    refused(text, line, cause)


@pytest.mark.parametrize(
    "row", [PSL.replace("9 0", "9.0 0E+00", 1), "q 0.0 t 1E+00 60 9= * 0 0 * *"]
)
def test_numbers_from_a_spreadsheet(read, row):
    assert read(tabbed(row)) == [("q", 0, 9, "+", "t", 0, 9, 9)]


def test_sam_may_have_its_cigar_in_a_tag(run):
    def line(cigar, tags=""):
        return f"q\t0\tt\t11\t60\t{cigar}\t*\t0\t0\t*\t*\tNM:i:2{tags}\n"

    in_tag = line("105S102N", "\tCG:B:I,84,800,34,800")
    plain = line("5S50M2D50M")
    options = "--emit", "backtrace", "--to", "paf"
    assert run(*options, stdin=plain + in_tag).out == run(*options, stdin=2 * plain).out != ""

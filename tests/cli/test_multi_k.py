import pytest

from tests.conftest import EXAMPLES, tabbed

PLACES = "seq1 start1 end1 strand1 seq2 start2 end2 strand2 seq3 start3 end3 strand3"
INPUT = tabbed(f"""
    {PLACES}
    a 0 10 + b 0 10 + c 90 100 -
    a 20 30 + b 22 32 + c 70 80 -
    a 5 9 + b 50 54 + c 0 4 -
""")
COST = ("-a", "multi-k", "--gap", "indel=1")


@pytest.mark.parametrize(
    ("emit", "wanted"),
    [
        (
            "anchors",
            f"""chain {PLACES} score gap total anchor
            1 a 0 10 + b 0 10 + c 90 100 - 10 0 10 1
            1 a 20 30 + b 22 32 + c 70 80 - 10 4 16 2""",
        ),
        ("chains", f"chain {PLACES} anchors score\n1 a 0 30 + b 0 32 + c 70 100 - 2 16"),
        (
            "backtrace",
            f"""anchor {PLACES} score best prev chain
            1 a 0 10 + b 0 10 + c 90 100 - 10 10 . 1
            2 a 20 30 + b 22 32 + c 70 80 - 10 16 1 1
            3 a 5 9 + b 50 54 + c 0 4 - 4 4 . .""",
        ),
    ],
)
def test_tsv(run, emit, wanted):
    assert run(*COST, "--emit", emit, stdin=INPUT).out == tabbed(wanted)


def test_paf_has_a_record_for_each_other_genome(run):
    assert run(*COST, "--emit", "chains", "--to", "paf", stdin=INPUT).out == tabbed("""
        b 54 0 32 + a 30 0 30 20 32 255 cn:i:1 na:i:2 sc:f:16 gn:i:2 tp:A:P NM:i:12 s2:i:0
        c 100 70 100 - a 30 0 30 20 30 255 cn:i:1 na:i:2 sc:f:16 gn:i:3 tp:A:P NM:i:10 s2:i:0
    """)


def test_it_reads_its_own_output(run):
    first = run(*COST, stdin=INPUT)
    assert run(*COST, stdin=first.out).out == first.out


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        ("-a sweep", "use --algo multi-k"),
        ("-a multi-k --overlap", "cannot honour --overlap"),
        ("--ends global", "cannot honour --ends global"),
        ("-a multi-k --engine cases --gap log=1", "use --engine tree"),
        ("-a multi-k --gap-model column --gap mismatch=1", "the term indel only"),
    ],
)
def test_options_that_cannot_apply(run, args, cause):
    outcome = run(*args.split(), stdin=INPUT)
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err


def test_the_backbone_of_five_strains(run):
    files = sorted(EXAMPLES.glob("strains/*.mums.gz"))
    options = ("--gap", "mismatch=0.005,indel=0.01", "--top", "3", "--emit", "chains")
    joined = run("-a", "multi-k", "--emit", "backtrace", *files).out
    found = run("-a", "multi-k", *options, *files).rows
    assert [row["score"] for row in found] == [
        row["score"] for row in run("-a", "naive", *options, stdin=joined).rows
    ]
    assert [found[0][f"seq{n}"] for n in range(1, 6)] == ["G27", *(f.name[:-8] for f in files)]
    assert int(found[0]["end1"]) - int(found[0]["start1"]) > 200_000


def test_the_default_gap_model_gets_a_note_for_three_genomes(run):
    assert run(*COST, stdin=INPUT).err.count("mean-of-pairs") == 1
    for silent in (["-q"], ["--gap-model", "sum-of-pairs"], ["--gap-model", "mean-of-pairs"]):
        assert run(*COST, *silent, stdin=INPUT).err == ""

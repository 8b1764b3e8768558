"""`--emit events` and `summary`, and the warning about overlaps."""

import re
from pathlib import Path

import pytest

from tests.conftest import EXAMPLES, needs, shell, tabbed

DELTA = EXAMPLES / "hpylori.delta.gz"
PAF = tabbed("""
    q 9300 0 3300 + t 9500 0 3000 2990 3300 60 cg:Z:1000M300I2000M
    q 9300 3300 6300 - t 9500 3000 6100 2980 3100 60 cg:Z:500M100D2500M
    q 9300 6300 9300 + t 9500 6100 9100 3000 3000 60 cg:Z:3000M
    lost 70 0 0 * * 0 0 0 0 0 0
""")


def test_events_need_no_other_option_and_see_into_cigars(run):
    assert run("--emit", "events", stdin=PAF).out == tabbed("""
        event query qstart qend strand target tstart tend length site_target site copies
        insertion q 1000 1300 + t 1000 1000 300 t 1000 0
        inversion q 3300 6300 - t 3000 6100 3000 t 3000 1
        deletion q 5800 5800 - t 3500 3600 100 t 3500 .
    """)
    assert len(run("--emit", "events", "--min-event", "0.2k", stdin=PAF).rows) == 2


def test_events_as_bed(run):
    run("--emit", "events", "-o", "e.bed", stdin=PAF)
    assert (
        Path("e.bed").read_text().splitlines()[1] == "t\t3000\t6100\tinversion\t0\t-\tq\t3300\t6300"
    )


def test_an_event_across_the_origin_has_a_bed_row_on_each_side(run):
    paf = tabbed("""
        q 96000 0 47000 + t 100000 50000 97000 47000 47000 60
        q 96000 47000 96000 + t 100000 1000 50000 49000 49000 60
    """)
    rows = run("--emit", "events", "--to", "bed", stdin=paf).out.splitlines()
    assert [row.split()[1:4] for row in rows] == [
        ["0", "1000", "deletion"],
        ["97000", "100000", "deletion"],
    ]


def test_long_runs_of_n_on_both_sides_cancel(run):
    Path("t.fa").write_text(f">t\n{'A' * 5000}{'N' * 2000}{'C' * 6000}\n")
    Path("q.fa").write_text(f">q\n{'A' * 5000}{'N' * 2000}{'C' * 5000}\n")
    paf = tabbed("""
        q 12000 0 5000 + t 13000 0 5000 5000 5000 60
        q 12000 7000 12000 + t 13000 8000 13000 5000 5000 60
    """)
    rows = run("--emit", "events", "--query-seqs", "q.fa", "--target-seqs", "t.fa", stdin=paf).rows
    assert [(row["event"], row["tstart"], row["tend"]) for row in rows] == [
        ("deletion", "7000", "8000")
    ]


@needs("bcftools")
def test_bcftools_reads_and_indexes_the_vcf(run, tmp_path):
    run("--emit", "events", "-o", "e.vcf", stdin=PAF.replace("q\t", "q;=1\t"))
    query = "bcftools view -Oz -o e.gz e.vcf 2>&1; bcftools index e.gz 2>&1; bcftools query -f"
    assert shell(f"{query} '%POS %END %ALT %SVLEN %QNAME\\n' e.gz", tmp_path).splitlines() == [
        "1000 1000 <INS> 300 q%3B%3D1",
        "3000 6100 <INV> 3100 q%3B%3D1",
        "3500 3600 <DEL> -100 q%3B%3D1",
    ]


def test_the_summary_lists_unplaced_queries(run):
    Path("q.sizes").write_text("q 9300\nother 12\n")
    assert run("--emit", "summary", "--query-seqs", "q.sizes", stdin=PAF).out == tabbed("""
        query qlength target strand tstart tend blocks covered matches identity
        q 9300 t + 0 9100 3 9000 8970 0.9967
        lost 70 . . . . 0 0 0 .
        other 12 . . . . 0 0 0 .
    """)


def test_the_shards_of_a_summary_list_each_query_once(run):
    text = PAF + "".join(f"u{n}\t9\t0\t0\t*\t*\t0\t0\t0\t0\t0\t0\n" for n in range(9))
    rows = [
        r for i in (1, 2) for r in run("--emit", "summary", "--shard", f"{i}/2", stdin=text).rows
    ]
    assert sorted(map(str, rows)) == sorted(map(str, run("--emit", "summary", stdin=text).rows))


def test_a_run_of_n_is_no_event(run):
    Path("q.fa").write_text(f">q\n{'A' * 1000}{'N' * 300}{'C' * 8000}\n")
    rows = run("--emit", "events", "--query-seqs", "q.fa", stdin=PAF).rows
    assert [row["event"] for row in rows] == ["inversion", "deletion"]


def test_the_blocks_agree_with_the_events(run):
    blocks = run("-a", "glocal", "--overlap", "--emit", "blocks", DELTA).rows
    events = run("--emit", "events", DELTA).rows
    named = [row for row in blocks if row["event"] not in ("start", "none")]
    assert len(named) > 10
    for block in named:
        near = (e for e in events if int(e["qstart"]) - 500 <= int(block["qend"]))
        assert any(
            e["event"] == block["event"] and int(e["qend"]) + 9000 >= int(block["qstart"])
            for e in near
        )


def test_min_block_hides_short_blocks_and_keeps_their_numbers(run):
    args = "-a", "glocal", "--overlap", "--emit", "blocks", DELTA
    long = [row for row in run(*args).rows if int(row["qend"]) - int(row["qstart"]) >= 20_000]
    assert run(*args, "--min-block", "20k").rows == long
    assert run(*args, "--min-block", "20k", "--to", "chain").out.count("chain") == len(long) > 5


def test_overlaps_that_cost_much_get_one_warning(run):
    for args, remedy in (
        ("", "add --overlap\n"),
        ("-a glocal", "add --overlap\n"),
        ("-a dp", "auto"),
    ):
        err = run(*args.split(), DELTA).err
        assert (err.count("\n"), remedy in err) == (1, True)
    assert run("--overlap", DELTA).err == run(EXAMPLES / "hpylori.mums.gz").err == ""


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        ("--emit events -a sweep", "use --algo glocal"),
        ("--emit events --shard 1/2", "needs all queries"),
        ("--emit events --to paf", "use --to tsv or bed"),
        ("-o x.vcf", "use --emit events"),
        ("-o x.bam", "cannot write .bam"),
        ("--emit summary --along target", "--along query"),
        ("--min-event 100", "--emit events"),
        ("--emit events --min-block 1k", "--min-event"),
        ("-a glocal --gap close", "--glocal-costs"),
        ("-a multi-k --overlap", "leave it out"),
    ],
)
def test_what_cannot_be_done(run, args, cause):
    outcome = run(*args.split(), stdin=PAF)
    assert (outcome.status, cause in outcome.err) == (2, True)
    assert "gapcost" not in outcome.err


def test_the_plot_names_the_events(run):
    run("--emit", "events", "--plot", "p.svg", stdin=PAF)
    assert all(f"{kind} (1)" in Path("p.svg").read_text() for kind in ("inversion", "deletion"))


def test_the_warning_of_overlaps_does_not_grow_with_the_count_of_chains(run):
    def warning(targets):
        spans = "0 1000 + t{} 9000 0 1000", "900 1900 + t{} 9000 900 1900"
        rows = (f"q 9000 {span.format(n)} 1000 1000 60" for n in range(targets) for span in spans)
        return re.findall(r"\d+%", run(stdin=tabbed("\n".join(rows))).err)

    assert warning(4000) == warning(100) != []

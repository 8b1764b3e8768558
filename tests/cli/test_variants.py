"""The options that write variants, and what samtools, bcftools and svim-asm make of our files."""

import gzip
import random
from pathlib import Path

import pytest

import fragchain
from fragchain.writers.bases import sam
from tests.conftest import EXAMPLES, needs, shell
from tests.differences.variants.conftest import write_fasta
from tests.makers.dna import diverged, substituted, text, with_microsatellites
from tests.twins.aligner import turned
from tests.twins.variants import patch, read_vcf

RNG = random.Random(5)
T = with_microsatellites(RNG, 200_000)
#: The query has an inversion, a tandem duplication, and a deletion and an insertion of 30 kb.
PARTS = (
    T[:20_000],
    turned(T[20_000:26_000]),
    T[26_000:54_000],
    T[50_000:90_000],
    T[120_000:160_000],
    text(RNG, 30_000),
    T[160_000:],
)
Q = diverged(RNG, "".join(PARTS), 0.005)


@pytest.fixture
def align(fragchain_run):
    """Return a function that aligns the two genomes above, with some options."""
    files = write_fasta("t.fa", {"t": T}), write_fasta("strain.1.fa", {"q": Q})
    return lambda *options: fragchain_run("align", *files, *options)


def test_one_run_writes_each_result_as_a_run_of_its_own_does(align):
    wanted = {"variants": "v.vcf", "callable": "c.bed", "genomes": "g.txt", "events": "e.tsv"}
    writes = [f"--write={emit}={path}" for emit, path in wanted.items()]
    assert align(*writes, "--write", "blocks=b.sam").out == align().out
    for emit, path in wanted.items():
        assert Path(path).read_text() == align("--emit", emit).out
    assert Path("b.sam").read_text() == align("--to", "sam").out


def test_the_table_of_genomes_counts_what_the_vcf_and_the_events_hold(align):
    (row,) = align("--emit", "genomes", "--write", "variants=v.vcf").rows
    small = [record for record in read_vcf(Path("v.vcf").read_text()) if not record.info]
    assert " ".join(row).startswith("genome length aligned target_aligned identity snps indels")
    assert (row["genome"], int(row["length"])) == ("strain.1", len(Q))
    assert int(row["snps"]) == sum(len(record.ref + record.alt) == 2 for record in small)
    assert int(row["indels"]) == sum(len(record.ref) != len(record.alt) for record in small)
    assert int(row["target_aligned"]) == pytest.approx(170_000, abs=300)
    assert {row[kind] for kind in ("inversion", "duplication", "insertion", "deletion")} == {"1"}


def test_python_gives_the_same_records(align):
    records = read_vcf(align("--emit", "variants").out)
    alignment = fragchain.align({"t": T}, Q, name="mine")
    frame = alignment.to_pandas("variants")
    assert list(zip(frame.tstart, frame.ref, frame.alt, frame.gt_mine, strict=True)) == [
        (record.start, record.ref, record.alt, 1) for record in records
    ]
    assert alignment.to_pandas("callable").to_numpy().tolist() == [["t", 0, len(T), "mine"]]
    assert alignment.to_pandas("genomes").genome.tolist() == ["mine"]
    for options in {"along": "target"}, {"shard": "1/1"}:
        with pytest.raises(fragchain.UsageError, match="variants"):
            fragchain.align(T[:5000], T[:5000], **options).variants()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--write variants", "WHAT=FILE"),
        ("--write snps=a.vcf", "takes one of"),
        ("--write variants=a.paf", "cannot hold"),
        ("--write variants=a.bcf", "cannot write .bcf"),
        ("--write variants=a.vcf --write events=a.vcf", "a place of their own"),
        ("--write summary=t.fa", "also an input"),
        ("--write variants=a.vcf --shard 1/2", "needs all queries"),
        ("--emit callable --along target", "--along query"),
        ("-o a.vcf", "--emit variants or events"),
    ],
)
def test_bad_usage(align, options, cause):
    done = align(*options.split())
    assert (done.status, cause in done.err) == (2, True), done.err
    assert not list(Path().glob("a.*"))


@needs("bcftools")
@needs("tabix")
def test_bcftools_indexes_normalises_merges_and_applies_the_vcf(fragchain_run, tmp_path):
    genomes = EXAMPLES / "genomes"
    Path("t.fa").write_bytes(gzip.decompress((genomes / "G27.fa.gz").read_bytes()))
    for name in "Puno120", "SJM180":
        more = f"--write=callable={name}.bed.gz", f"--write=events={name}-events.vcf.gz"
        options = "--emit=variants", "-o", f"{name}.vcf.gz", *more
        assert fragchain_run("align", "t.fa", genomes / f"{name}.fa.gz", *options).status == 0
        shell(f"bcftools index {name}.vcf.gz; tabix {name}.bed.gz", tmp_path)
        for path in f"{name}.vcf.gz", f"{name}-events.vcf.gz":
            normal = shell(f"bcftools norm -c e -f t.fa {path}", tmp_path)
            assert read_vcf(normal) == read_vcf(shell(f"zcat {path}", tmp_path))
    merged = shell(
        "bcftools merge -o m Puno120.vcf.gz SJM180.vcf.gz; bcftools query -l m", tmp_path
    )
    assert merged.split() == ["Puno120", "SJM180"]

    shell('bcftools view -e \'ALT~"<" || SVTYPE="BND"\' -o s.vcf.gz Puno120.vcf.gz', tmp_path)
    shell("bcftools index s.vcf.gz", tmp_path)
    shell("bcftools consensus -s Puno120 -f t.fa s.vcf.gz >s.fa 2>log", tmp_path)
    records = read_vcf(shell("zcat s.vcf.gz", tmp_path))
    assert Path("log").read_text().strip() == f"Applied {len(records)} variants"
    name, *lines = Path("t.fa").read_text().split()
    (cells,) = patch({name[1:]: "".join(lines)}, records).values()
    assert "".join(Path("s.fa").read_text().split()[1:]) == "".join(cells)


def test_the_length_of_an_event_in_vcf_is_that_on_the_target(align):
    records = read_vcf(align("--emit", "events", "--to", "vcf").out)
    assert {record.alt for record in records} == {"<INV>", "<DUP>", "<DEL>", "<INS>"}
    for record in records:
        assert record.ref == T[record.start]
        if record.alt != "<INS>":
            assert record.start + 1 + abs(int(record.info["SVLEN"])) == int(record.info["END"])


@needs("samtools")
def test_svim_asm_finds_the_planted_events_in_our_sam(align, tmp_path):
    align("-o", "out.sam.gz")
    shell("samtools sort -o out.bam out.sam.gz; samtools index out.bam", tmp_path)
    shell("svim-asm haploid . out.bam t.fa", tmp_path)
    found = {r.info["SVTYPE"]: r.start for r in read_vcf(Path("variants.vcf").read_text())}
    planted = {"INV": 20_000, "DUP:TANDEM": 50_000, "DEL": 90_000, "INS": 160_000}
    assert found == pytest.approx(planted, abs=100)


def test_each_record_of_sam_lists_the_primary_one_and_its_neighbours(align, monkeypatch):
    monkeypatch.setattr(sam, "_NEIGHBOURS_LISTED", 1)
    rows = [line.split("\t") for line in align("--to", "sam", "--no-header").out.splitlines()]
    listed = [[entry.split(",")[1] for entry in row[-1][5:].split(";")[:-1]] for row in rows]
    primary, *others = (row[3] for row in rows)
    assert sorted(listed[0]) == sorted(others)
    assert len(others) == 5
    assert all(own[0] == primary and len(own) in (2, 3) for own in listed[1:])


@needs("samtools")
def test_an_operation_that_is_too_long_for_bam_is_split(fragchain_run, monkeypatch, tmp_path):
    monkeypatch.setattr(sam, "_LONGEST_OPERATION", 1999)
    files = write_fasta("t.fa", {"t": T[:9000]}), write_fasta("q.fa", {"q": T[:5000]})
    fragchain_run("align", *files, "-o", "out.sam")
    assert shell("samtools view out.sam | cut -f 6", tmp_path) == "1999=1999=1002=\n"
    write_fasta("q.fa", {"q": T[:5000] + T[-3000:]})
    done = fragchain_run("align", *files, "--to", "sam")
    assert (done.status, "would clip" in done.err, done.out) == (1, True, "")


@pytest.mark.parametrize(
    ("target", "query", "options", "cause"),
    [
        ("t", "q" * 255, "--to sam", "255 characters"),
        ("t", "@q", "--to sam", "has '@'"),
        ("*", "q", "--to sam", "has '*'"),
        ("a,b", "q", "--to sam", "has ','"),
        ("t[1]", "q", "--emit variants", "has '['"),
        ("#1", "q", "--emit events --to vcf", "has '#'"),
    ],
)
def test_a_name_that_the_format_forbids_is_refused(fragchain_run, target, query, options, cause):
    files = write_fasta("t.fa", {target: T[:2000]}), write_fasta("q.fa", {query: T[:2000]})
    done = fragchain_run("align", *files, *options.split())
    assert (done.status, cause in done.err, done.out) == (1, True, "")


@needs("show-snps")
def test_show_snps_reads_the_snps_of_a_delta_from_exact_matches(fragchain_run, tmp_path):
    target = text(random.Random(1), 20_000)
    query = substituted(random.Random(2), target, 0.005)
    write_fasta("t.fa", {"t": target})
    write_fasta("q.fa", {"q": query})
    shell("gzip t.fa", tmp_path)
    fragchain_run("anchors", "-l", "12", "t.fa.gz", "q.fa", "-o", "a.tsv")
    lengths = "--target-seqs=t.fa.gz", "--query-seqs=q.fa"
    done = fragchain_run("chain", "a.tsv", *lengths, "--emit=chains", "-o", "out.delta")
    assert f"{tmp_path / 't.fa'}; put it there" in done.err
    shown = shell("gunzip t.fa.gz; show-snps -TH out.delta | cut -f 1", tmp_path)
    true = [at + 1 for at in range(len(target)) if target[at] != query[at]]
    assert list(map(int, shown.split())) == true


def test_a_delta_warns_of_the_gaps_that_it_cannot_align(run):
    paf = "q\t99\t0\t10\t+\tt\t99\t0\t10\t10\t10\t60\tcg:Z:10=\n"
    paf += "q\t99\t12\t30\t+\tt\t99\t15\t33\t18\t18\t60\tcg:Z:18=\n"
    assert "1 gaps between anchors" in run("--emit=chains", "--to=delta", stdin=paf).err

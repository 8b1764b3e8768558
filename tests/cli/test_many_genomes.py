"""`align` and `anchors` with several genomes, and what other programs make of their outputs."""

import json
import os
import random
import re
import signal
import subprocess
from pathlib import Path

import pytest
from Bio import Phylo, SeqIO

import fragchain
from tests.conftest import COMMAND, needs, shell
from tests.differences.variants.conftest import write_fasta
from tests.makers import clade
from tests.makers.dna import text
from tests.twins.aligner import turned
from tests.twins.variants import read_vcf

RNG = random.Random(11)
T = text(RNG, 40_000)
#: Both genomes call their first contig "c".
GENOMES = {
    "a": {"c": T[:9000] + turned(T[9000:12_000]) + T[12_000:20_000], "d": T[21_000:]},
    "b": {"c": T[:5000] + T[7000:30_000] + text(RNG, 500) + T[30_000:]},
}


@pytest.fixture
def align(fragchain_run):
    """Write the genomes above, and return a function that aligns some files to their target."""
    write_fasta("t.fa", {"t": T})
    for name, contigs in GENOMES.items():
        write_fasta(f"{name}.fa", contigs)
    return lambda words: fragchain_run("align", "t.fa", *words.split())


@pytest.mark.parametrize("emit", ["events", "summary", "blocks", "chains", "genomes"])
def test_a_table_has_the_rows_of_each_run_and_their_genome(align, emit):
    alone = [row | {"genome": n} for n in GENOMES for row in align(f"{n}.fa --emit {emit}").rows]
    together = align(f"a.fa b.fa --emit {emit}").rows
    assert [list(row.items()) for row in together] == [list(row.items()) for row in alone]


@pytest.mark.parametrize("to", ["paf", "sam", "maf", "chain", "delta"])
def test_the_queries_of_different_genomes_have_different_names(align, fragchain_run, to):
    assert align(f"a.fa b.fa -o both.{to}").status == 0
    read_back = fragchain.read_anchors(f"both.{to}").to_pandas()
    wanted = [
        (f"{name}#{row['query']}", int(row["qstart"]), int(row["tend"]))
        for name in GENOMES
        for row in align(f"{name}.fa --emit blocks").rows
    ]
    found = zip(read_back["query"], read_back.qstart, read_back.tend, strict=True)
    assert sorted(found) == sorted(wanted)


def test_a_file_has_one_header_distinct_chain_numbers_and_a_sorted_bed(align):
    writes = "--write blocks=x.sam --write blocks=x.chain --write callable=x.bed"
    assert align(f"a.fa b.fa {writes} --stats x.json").status == 0
    assert Path("x.sam").read_text().count("@SQ") == 1
    numbers = re.findall(r"^chain .* (\d+)$", Path("x.chain").read_text(), re.MULTILINE)
    assert numbers == [str(number + 1) for number in range(len(numbers))] != []
    assert Path("x.bed").read_text() == "t\t0\t20000\ta\nt\t0\t40000\tb\nt\t21000\t40000\ta\n"
    assert json.loads(Path("x.json").read_text())["inputs"] == ["t.fa", "a.fa", "b.fa"]


def test_a_list_names_the_genomes(align):
    Path("list").write_text("# strains\r\nfirst\tb.fa\r\n\r\na.fa\r\n")
    assert [row["genome"] for row in align("--queries list --emit genomes").rows] == ["first", "a"]
    Path("list").write_text("a.fa\n")
    assert {row["genome"] for row in align("--queries list --emit events").rows} == {"a"}


@pytest.mark.parametrize(
    ("listed", "status", "cause"),
    [
        ("a.fa\nnowhere.fa\n", 1, "list, line 2: there is no file nowhere.fa"),
        ("two words\ta.fa\n", 1, "list, line 1: expected a path"),
        (">c\nACGT\n", 1, "this is a genome"),
        ("# nothing\n", 1, "lists no genome"),
        ("a.fa\na\tb.fa\n", 2, "a.fa and b.fa would both be named a"),
    ],
)
def test_a_bad_list_is_refused(align, listed, status, cause):
    Path("list").write_text(listed)
    done = align("--queries list")
    assert (done.status, cause in done.err, done.out) == (status, True, ""), done.err


def test_all_bad_files_are_named_before_anything_is_written(align):
    Path("late.fa").write_text(f">x\n{T}\n>y\nAC!GT\n")
    Path("empty.fa").write_text("")
    done = align("a.fa late.fa b.fa empty.fa")
    assert (done.status, done.out) == (1, "")
    assert "late.fa, line 3" in done.err
    assert "Also bad: empty.fa" in done.err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "QUERY"),
        ("a.fa ./a.fa", "would both be named a"),
        ("a.fa -", "standard input"),
        ("a.fa b.fa -o b.fa", "also an input"),
        ("a.fa b.fa --anchors t.fa", "only one QUERY"),
        ("a.fa b.fa --along target", "only one QUERY"),
        ("a.fa b.fa --emit events --to vcf", "--emit variants"),
        ("a.fa b.fa --all-sites", "apply to --emit core"),
        ("a.fa b.fa --emit core --core-share 1.5", "core-share"),
        ("a.fa b.fa --plot p.png --plot-query c", "--plot-query"),
    ],
)
def test_bad_usage(align, words, cause):
    done = align(words)
    assert (done.status, cause in done.err) == (2, True), done.err


def test_an_unrelated_genome_gets_a_warning_and_no_call(align):
    write_fasta("odd.fa", {"c": text(RNG, 20_000)})
    done = align("a.fa odd.fa b.fa --emit variants")
    assert (done.status, "warning: odd: " in done.err) == (0, True)
    without = [r.genotypes for r in read_vcf(align("a.fa b.fa --emit variants").out)]
    assert [r.genotypes for r in read_vcf(done.out)] == [[a, ".", b] for a, b in without] != []


@pytest.mark.parametrize("style", ["ribbons", "coverage", "dots"])
def test_the_plot_names_every_genome(align, style):
    Path("list").write_text("alpha\ta.fa\nbeta\tb.fa\n")
    assert align(f"--queries list --plot p.svg --plot-style {style}").status == 0
    assert all(word in Path("p.svg").read_text() for word in ("alpha", "beta", "opposite"))


def test_python_gives_the_same_tables(align):
    seen = []
    cohort = fragchain.align_genomes("t.fa", ["a.fa", "b.fa"], progress=lambda *n: seen.append(n))
    assert (cohort.names, seen[-1]) == (["a", "b"], (2, 2))
    for emit in "genomes", "events", "summary", "variants", "callable":
        frame, rows = cohort.to_pandas(emit), align(f"a.fa b.fa --emit {emit} --to tsv").rows
        assert list(frame.columns) == list(rows[0])
        column = "length" if emit == "genomes" else "tend"
        assert frame[column].tolist() == [int(row[column]) for row in rows]


def test_anchors_of_several_genomes_are_matches_in_all_and_chain_in_a_pipe(align, fragchain_run):
    found = fragchain_run("anchors", "t.fa", "a.fa", "b.fa")
    sequences = {"t": T}, GENOMES["a"], GENOMES["b"]
    for row in found.rows:
        spelled = set()
        for k, own in enumerate(sequences, 1):
            bases = own[row[f"seq{k}"]][int(row[f"start{k}"]) : int(row[f"end{k}"])]
            spelled.add(turned(bases) if row.get(f"strand{k}") == "-" else bases)
        assert len(spelled) == 1
    chained = fragchain_run("chain", "-a", "multi-k", "--emit=chains", stdin=found.out)
    assert {(row["start1"], row["end1"]) for row in chained.rows} == {
        ("0", "20000"),
        ("21000", "40000"),
    }


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_no_worker_outlives_a_stopped_run(align, number):
    Path("list").write_text("".join(f"g{n}\ta.fa\n" for n in range(500)))
    command = [*COMMAND, "align", "t.fa", "--queries", "list", "-t2"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b"g0#c\t")
        os.kill(process.pid, number)
        # The pipes close only when the workers, who have inherited them, are gone too.
        out, err = process.communicate(timeout=20)
    assert (b"g499#" in out, err) == (False, b"")


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    """Align eight drafts of a planted tree. Return their folder, and the tree's lineages."""
    rng, folder = random.Random(4), tmp_path_factory.mktemp("clade")
    ancestor = text(rng, 400_000)
    lineages = list(clade.grow_tree(rng, ancestor, [f"g{n}" for n in range(8)], 30))
    write_fasta(folder / "root.fa", {"t": ancestor})
    for (name, *relatives), snps in lineages:
        if not relatives:
            write_fasta(folder / f"{name}.fa", clade.make_draft(rng, ancestor, snps).contigs)
    run = "fragchain align root.fa g*.fa"
    shell(f"{run} -o core.fa --emit core --write variants=all.vcf --stats stats.json", folder)
    shell(f"{run} -o whole.fa --emit core --all-sites", folder)
    return folder, lineages


@needs("iqtree2")
def test_iqtree_recovers_the_planted_tree(planted):
    folder, lineages = planted
    constant = json.loads((folder / "stats.json").read_text())["core"]["constant"]
    counts = ",".join(str(constant[base]) for base in "ACGT")
    shell(f"iqtree2 -s core.fa -fconst {counts} -m JC -fast -seed 1 -quiet", folder)
    tree = Phylo.read(folder / "core.fa.treefile", "newick")
    tree.root_with_outgroup("root")
    found = {frozenset(leaf.name for leaf in node.get_terminals()) for node in tree.find_clades()}
    assert {frozenset(lineage.names) for lineage in lineages[1:]} <= found


@needs("snp-sites")
def test_snp_sites_finds_the_snps_of_the_vcf_in_all_sites(planted):
    folder, _ = planted
    rows = [str(record.seq) for record in SeqIO.parse(folder / "whole.fa", "fasta")]
    snps = [r for r in read_vcf((folder / "all.vcf").read_text()) if len(r.ref) == 1]
    snps = [r for r in snps if all(len(alt) == 1 for alt in r.alt.split(","))]
    theirs = read_vcf(shell("snp-sites -v whole.fa", folder))
    assert [(r.start, r.ref) for r in theirs] == [(r.start, r.ref) for r in snps] != []
    for record in snps:
        alleles = [record.ref, *record.alt.split(",")]
        said = ["N" if genotype == "." else alleles[int(genotype)] for genotype in record.genotypes]
        assert [row[record.start].replace("-", "N") for row in rows[1:]] == said


@needs("bcftools")
def test_bcftools_finds_the_joint_vcf_normal(planted):
    folder, _ = planted
    normal = shell("bcftools norm -c e -f root.fa all.vcf", folder)
    assert read_vcf(normal) == read_vcf((folder / "all.vcf").read_text())

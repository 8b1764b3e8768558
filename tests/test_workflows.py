"""The examples' workflows, with the real programs."""

import csv
import gzip
import shutil

import pytest

from tests.conftest import EXAMPLES, needs, shell


@pytest.fixture
def examples(tmp_path):
    return shutil.copytree(EXAMPLES, tmp_path / "examples", ignore=shutil.ignore_patterns("out"))


def table(text):
    return list(csv.DictReader(text.splitlines(), delimiter="\t"))


def bases_of(strain):
    text = gzip.decompress((EXAMPLES / f"genomes/{strain}.fa.gz").read_bytes()).decode()
    return "".join(text.splitlines()[1:])


@needs("mummer")
def test_the_makefile_in_parallel(examples):
    shell("make -j4", examples)
    assert (examples / "out/SJM180.png").read_bytes().startswith(b"\x89PNG")
    blocks = table((examples / "out/Puno120.blocks.tsv").read_text())
    assert any(row["strand"] == "-" and "inver" in row["event"] for row in blocks)
    assert "Nothing to be done" in shell("make", examples)


@pytest.mark.parametrize(
    ("tool", "minus"),
    [
        pytest.param(tool, minus, marks=needs(tool))
        for tool, minus in (("mummer", "\t-\t"), ("minimap2", " 300000 - "), ("blastn", "\t-\t"))
    ],
)
def test_each_pipeline_finds_the_inversion(examples, tool, minus):
    out = shell(
        f"gzip -d genomes/* && pipelines/{tool}.sh genomes/G27.fa genomes/Puno120.fa", examples
    )
    assert minus in out
    assert minus.replace("-", "+") in out


def test_the_snakefile_s_shards_merge_into_one_run(examples):
    """The genomes become drafts, so that each shard has queries."""
    (examples / "drafts").mkdir()
    for strain in ("G27", "Puno120"):
        bases = bases_of(strain)
        contigs = (f">c{at}\n{bases[at : at + 30_000]}\n" for at in range(0, len(bases), 30_000))
        (examples / f"drafts/{strain}.fa.gz").write_bytes(gzip.compress("".join(contigs).encode()))
    shell("snakemake --cores 2 --config genomes=drafts shards=3", examples)
    for target, query in ("G27", "Puno120"), ("Puno120", "G27"):
        merged = (examples / f"out/all-pairs/{target}/{query}.paf").read_text().splitlines()
        whole = shell(f"fragchain align drafts/{target}.fa.gz drafts/{query}.fa.gz", examples)
        assert len(merged) > 10
        assert merged == whole.splitlines()
        assert table((examples / f"out/all-pairs/{target}/{query}.events.tsv").read_text())


def test_the_rna_search_tells_families_apart(examples):
    """Toy alignments stand in for the real ones, which take a minute."""
    toys = {
        "tRNA": "GGGAAACCC",
        "rnaseP-eubact": "CCCUUUGGG",
        "Plant_SRP": "AUACGCUAU",
        "Vault": "UAUGCGAUA",
    }
    for family, bases in toys.items():
        rows = f"a {bases}\nb {bases[:4]}N{bases[5:]}\n#=GC SS_cons <<<...>>>"
        (examples / f"{family}.sto").write_text(f"# STOCKHOLM 1.0\n{rows}\n//\n")
    out = shell("ALIGNMENTS=. ./rna-families.sh", examples)
    assert sorted(out.splitlines()) == sorted(f"{family}\t2\t2" for family in toys)

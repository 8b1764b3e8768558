"""Times `align` on many drafts of one species, and compares its core with that of Parsnp."""

import os
import random
import subprocess
import tempfile
from pathlib import Path

from Bio import Phylo

from tests.benchmarks import inputs
from tests.benchmarks.alignment import align_job, minimap2_job
from tests.benchmarks.processes import run, side_by_side
from tests.benchmarks.report import format_usage, heading, row
from tests.makers import clade
from tests.twins.variants import read_vcf

#: Each branch of the tree adds this many SNPs. A draft then differs from the ancestor in about a
#: thousand bases, as in an outbreak.
_SNPS_PER_BRANCH = 150


def _make_drafts(count):
    """Return the paths of E. coli and of its descendants, and the true SNPs of each of those."""
    target = inputs.genome("ecoli")
    ancestor = "".join(target.read_text().splitlines()[1:])
    names = [f"draft{number}-of-{count}" for number in range(count)]
    paths, true_snps = {}, {}
    for (name, *relatives), snps in clade.grow_tree(
        random.Random(count), ancestor, names, _SNPS_PER_BRANCH
    ):
        if relatives:
            continue
        draft = clade.make_draft(random.Random(name), ancestor, snps)
        text = "".join(f">{contig}\n{bases}\n" for contig, bases in draft.contigs.items())
        paths[name] = inputs.once(f"{name}.fa", lambda path, text=text: path.write_text(text))
        true_snps[name] = {
            (at, base)
            for at, base in snps.items()
            if not any(start <= at < end for start, end in draft.lost)
        }
    return [target, *(paths[name] for name in names)], [true_snps[name] for name in names]


def _list_called_snps(vcf):
    """Yield the number of the genome, the position and the base of each SNP in a VCF's text."""
    for record in read_vcf(vcf):
        alleles = [record.ref, *record.alt.split(",")]
        if all(len(allele) == 1 for allele in alleles):
            for genome, genotype in enumerate(record.genotypes):
                if genotype not in ("0", "."):
                    yield genome, record.start, alleles[int(genotype)]


def _parsnp_job(paths, folder):
    """Return the job that writes Parsnp's VCF of all the genomes into a folder, with no tree."""
    script = 'out=$0 target=$1; shift; parsnp -p 2 -c --vcf --skip-phylogeny -o "$out" -r "$target"'
    return [["sh", "-c", f'{script} -d "$@" >/dev/null 2>&1', folder, *paths]]


def compare_on_drafts():
    """Print the accuracy on 60 drafts, and the time beside minimap2 and Parsnp, which run once."""
    paths, true_snps = _make_drafts(60)
    (ours,) = side_by_side(align_job(paths, "--emit variants"), rounds=3)
    called = set(_list_called_snps(ours.output))
    true = {(genome, *snp) for genome, snps in enumerate(true_snps) for snp in snps}
    heading("true SNPs", "missed", "false")
    row(*(f"{len(snps):,}" for snps in (true, true - called, called - true)))

    heading("60 drafts", "time, memory", "times as long")
    row("fragchain", format_usage(ours), "1")
    with tempfile.TemporaryDirectory() as folder:
        jobs = {
            "minimap2 -cx asm5": [minimap2_job([paths[0], path], "asm5")[0] for path in paths[1:]],
            "Parsnp": _parsnp_job(paths, Path(folder, "parsnp")),
        }
        for name, job in jobs.items():
            theirs = run(job)
            row(name, format_usage(theirs), f"{theirs.seconds / ours.seconds:.0f}")


def time_many_drafts():
    """Print the time and memory for 100 drafts and for 1,000, which take 5 GB of disk."""
    (target, *drafts), _ = _make_drafts(1000)
    with tempfile.TemporaryDirectory() as folder:
        options = f"--emit variants -o {os.devnull} --write core={folder}/core.fa"
        jobs = [align_job([target, *drafts[:count]], options) for count in (100, 1000)]
        few, many = side_by_side(*jobs, rounds=3)
    heading("100 drafts", "1,000 drafts", "times as long")
    row(format_usage(few), format_usage(many), f"{many.seconds / few.seconds:.1f}")


def _read_snp_columns(vcf, names):
    """Return the bases of the named genomes at each SNP of a VCF where all of them have a call."""
    header = next(line for line in vcf.splitlines() if line.startswith("#CHROM"))
    samples = [sample.removesuffix(".fa") for sample in header.split("\t")[9:]]
    columns = {}
    for record in read_vcf(vcf):
        alleles = [record.ref, *record.alt.split(",")]
        if set(alleles) <= set("ACGT") and "." not in record.genotypes:
            genotype_of = dict(zip(samples, record.genotypes, strict=True))
            columns[record.start] = [alleles[int(genotype_of[name])] for name in names]
    return columns


def _build_tree(columns, names, folder):
    """Return the groups of genomes that IQ-TREE finds in SNP columns, as text."""
    rows = zip(names, zip(*columns.values(), strict=True), strict=True)
    alignment = Path(folder, "snps.fa")
    alignment.write_text("".join(f">{name}\n{''.join(bases)}\n" for name, bases in rows))
    command = ["iqtree2", "-s", alignment, "-m", "HKY", "-seed", "1", "-quiet", "-redo"]
    subprocess.run(command, check=True)
    tree = Phylo.read(f"{alignment}.treefile", "newick")
    tree.root_with_outgroup(names[0])
    inner = [node for node in tree.get_nonterminals() if node.count_terminals() < len(names) - 1]
    groups = (sorted(leaf.name for leaf in n.get_terminals()) for n in inner)
    return "; ".join(sorted(", ".join(group) for group in groups))


def compare_cores():
    """Print how the core SNPs of five S. aureus, and the tree of them, agree with Parsnp's."""
    paths = [inputs.genome(name) for name in inputs.AUREUS]
    names = [f"{inputs.AUREUS[0]}.fa.ref", *inputs.AUREUS[1:]]
    with tempfile.TemporaryDirectory() as folder:
        run(_parsnp_job(paths, Path(folder, "parsnp")))
        theirs = _read_snp_columns(Path(folder, "parsnp/parsnp.vcf").read_text(), names)
        # The target is given as a genome too, because Parsnp's VCF has it as a sample.
        vcf = run(align_job([paths[0], *paths], "--emit variants")).output
        ours = _read_snp_columns(vcf, inputs.AUREUS)
        heading("caller", "core SNPs", "of those, in common", "groups in the tree")
        for name, own, other in ("fragchain", ours, theirs), ("Parsnp", theirs, ours):
            shared = sum(other.get(at) == bases for at, bases in own.items())
            row(name, f"{len(own):,}", f"{shared:,}", _build_tree(own, inputs.AUREUS, folder))

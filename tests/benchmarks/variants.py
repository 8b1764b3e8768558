"""Compares the SNPs and indels of `align` with those of minimap2 and bcftools, and of dnadiff."""

from itertools import groupby, pairwise

import numpy as np

from tests.benchmarks import inputs
from tests.benchmarks.alignment import align_job, make_repetitive_pair, plant_history
from tests.benchmarks.processes import side_by_side
from tests.benchmarks.report import heading, row
from tests.twins.variants import read_vcf

#: Each script gets the target as $0 and the query as $1.
_BCFTOOLS = """set -e; cd "$(mktemp -d)"; cp "$0" t.fa
minimap2 -t 2 -ax asm5 t.fa "$1" 2>/dev/null | samtools sort -o a.bam
bcftools mpileup -B -m 1 -Q 0 -f t.fa a.bam 2>/dev/null | bcftools call --ploidy 1 -mv -P 0.99
rm -r "$PWD"
"""
_DNADIFF = """set -e; cd "$(mktemp -d)"; dnadiff "$0" "$1" 2>/dev/null
cat out.snps; rm -r "$PWD"
"""
#: A longer change is a structural variant, and is not judged here.
_LONGEST_INDEL = 49


def _spell(bases):
    """Return an array of 0 to 3 as letters."""
    return np.frombuffer(b"ACGT", np.uint8)[bases].tobytes().decode()


def _normalise(target, start, old, new):
    """Return a change without the bases that its alleles share, and as far left as it goes."""
    while old and new and old[-1] == new[-1]:
        old, new = old[:-1], new[:-1]
    while old and new and old[0] == new[0]:
        start, old, new = start + 1, old[1:], new[1:]
    while bool(old) != bool(new) and start and (old or new)[-1] == target[start - 1]:
        start -= 1
        old, new = (allele and target[start] + allele[:-1] for allele in (old, new))
    return start, old, new


def _list_true_changes(target, query):
    """Yield the start, old bases and new bases of each small change that was planted."""
    as_on_target = _spell(np.where(query.reverse, 3 - query.bases, query.bases))
    inherited = np.flatnonzero(query.origin >= 0).tolist()
    origin = query.origin.tolist()
    for at, following in pairwise(inherited):
        if as_on_target[at] != target[origin[at]]:
            yield origin[at], target[origin[at]], as_on_target[at]
        low, high = sorted((origin[at], origin[following]))
        if (following - at, high - low) != (1, 1) and high - low <= _LONGEST_INDEL:
            inserted = as_on_target[at + 1 : following]
            yield low + 1, target[low + 1 : high], inserted[::-1] if query.reverse[at] else inserted


def _read_vcf_changes(text):
    """Yield the start, old bases and new bases of each record that is spelled out."""
    return ((r.start, r.ref, r.alt) for r in read_vcf(text) if not r.is_symbolic)


def _read_dnadiff_changes(text):
    """Yield the changes in dnadiff's table, which has a row for each base of an indel."""
    rows = [line.split("\t")[:4] for line in text.splitlines()]
    for position, old, new, _ in rows:
        if "." not in (old, new):
            yield int(position) - 1, old, new
    # The bases of an insertion share a place on the target, and those of a deletion on the query.
    for position, bases in groupby((r for r in rows if r[1] == "."), lambda r: r[0]):
        yield int(position), "", "".join(r[2] for r in bases)
    for _, group in groupby((r for r in rows if r[2] == "."), lambda r: r[3]):
        bases = list(group)
        yield int(bases[0][0]) - 1, "".join(r[1] for r in bases), ""


def _sort_changes(target, changes, is_judged):
    """Return the set of the SNPs and that of the indels, among those at judged places."""
    snps, indels = set(), set()
    for change in changes:
        start, old, new = change = _normalise(target, *change)
        if is_judged[start] and 0 < len(old + new) <= _LONGEST_INDEL:
            (snps if len(old) == len(new) == 1 else indels).add(change)
    return snps, indels


def compare_callers():
    """Print each caller's F1 for planted SNPs and indels, its false SNPs, and its time."""
    ancestor = inputs.bases_of(inputs.genome("ecoli"))
    target = _spell(ancestor)
    heading("divergence", "caller", "F1 of SNPs", "false SNPs", "F1 of indels", "time")
    for divergence in 0.001, 0.01:
        paths, queries, events = plant_history(ancestor, divergence)
        # What was moved, copied or deleted has no one true set of SNPs.
        is_judged = np.ones(len(target) + 1, bool)
        for event in events:
            is_judged[event.tstart : event.tend] = event.name in ("inversion", "insertion")
        true = _sort_changes(target, _list_true_changes(target, queries["q0"]), is_judged)
        callers = {
            "fragchain": (align_job(paths, "--emit variants"), _read_vcf_changes),
            "minimap2, bcftools": ([["sh", "-c", _BCFTOOLS, *paths]], _read_vcf_changes),
            "dnadiff": ([["sh", "-c", _DNADIFF, *paths]], _read_dnadiff_changes),
        }
        results = side_by_side(*(job for job, _ in callers.values()), rounds=1)
        for (name, (_, read)), result in zip(callers.items(), results, strict=True):
            found = _sort_changes(target, read(result.output), is_judged)
            snps, indels = (
                2 * len(own & wanted) / (len(own) + len(wanted))
                for own, wanted in zip(found, true, strict=True)
            )
            cells = f"{snps:.4f}", len(found[0] - true[0]), f"{indels:.3f}"
            row(f"{divergence:.1%}", name, *map(str, cells), f"{result.seconds:.2f} s")

    heading("genomes", "align", "align --emit variants", "added")
    for name, pair in ("E. coli at 1%", paths), ("200 Mb at 1.3%", make_repetitive_pair(200)):
        plain, called = side_by_side(align_job(pair), align_job(pair, "--emit variants"), rounds=3)
        added = called.seconds / plain.seconds - 1
        row(name, f"{plain.seconds:.2f} s", f"{called.seconds:.2f} s", f"{added:.0%}")

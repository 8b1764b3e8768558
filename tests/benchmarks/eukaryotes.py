"""Compares `align` with minimap2 and lastz on eukaryotes, both planted and real."""

import os
from pathlib import Path

import numpy as np

from tests.benchmarks import inputs
from tests.benchmarks.alignment import align_job, convert_maf, minimap2_job
from tests.benchmarks.processes import run, side_by_side
from tests.benchmarks.report import (
    heading,
    row,
)
from tests.makers import eukaryote, faults, history
from tests.makers.simulate import NO_ORIGIN

PLANTED_SIZE = 2_000_000
#: At this divergence the plain scores are far from the true odds, and cannot judge a window.
DISTANT = 0.25
#: docs/benchmarks.md tells where these come from. Each is NAME.fa in the folder $GENOMES.
CLOSE_PAIRS = (("S288C", "SK1"), ("PGF", "COX"))
SIMULATED = ("sim-mouse", "sim-dog")


def lastz_job(paths):
    """Return the job that aligns a target and a query with lastz, and writes MAF."""
    return [["lastz", f"{paths[0]}[multiple]", paths[1], "--format=maf"]]


def judge_planted_eukaryotes():
    """Print each aligner's faults on made-up genomes with transposons and tandem repeats."""
    heading("divergence", "tool", "recall", "precision", "sure but misplaced", "misaligned windows")
    for divergence in 0.01, 0.1, DISTANT:
        target, query = eukaryote.make_pair(PLANTED_SIZE, divergence, np.random.default_rng(1))
        targets, queries = {"t": target}, {"q": query.bases}
        paths = inputs.fasta("eukaryote", targets), inputs.fasta("relative", queries)
        pafs = {
            "fragchain": run(align_job(paths)).output,
            "minimap2": run(minimap2_job(paths)).output,
        }
        for tool, paf in pafs.items():
            recall, precision, misplaced = faults.judge_pairs(paf, {"q": ("t", query.origin)})
            shares = f"{recall:.4f}", f"{precision:.4f}", f"{misplaced:.1%}"
            misaligned = (
                "" if divergence == DISTANT else faults.count_misaligned(paf, queries, targets)
            )
            row(f"{divergence:.0%}", tool, *shares, str(misaligned))


def judge_real_eukaryotes():
    """Print the three tables that need the genomes in the folder $GENOMES."""
    if "GENOMES" not in os.environ:
        print("\nreal: left out, as GENOMES names no folder; see docs/benchmarks.md")
        return
    folder = Path(os.environ["GENOMES"])
    _compare_close_pairs(folder)
    _judge_simulated_mammals(folder)
    _compare_human_and_mouse(folder)


def _compare_close_pairs(folder):
    """Print the matches, misaligned windows and time for two yeasts and two human haplotypes."""
    heading("target, query", "tool", "matching bases", "misaligned windows", "time")
    for names in CLOSE_PAIRS:
        paths = [folder / f"{name}.fa" for name in names]
        targets, queries = map(inputs.sequences_of, paths)
        results = side_by_side(align_job(paths), minimap2_job(paths, "asm5"), rounds=3)
        for tool, result in zip(("fragchain", "minimap2"), results, strict=True):
            paf = result.output
            matches = sum(record.matches for record, _, _ in history.pairs_of(paf))
            misaligned = faults.count_misaligned(paf, queries, targets)
            row(", ".join(names), tool, f"{matches:,}", str(misaligned), f"{result.seconds:.1f} s")


def _judge_simulated_mammals(folder):
    """Print recall and precision on simulated mammals, whose true alignment is in NAME.paf."""
    heading("query", "tool", "recall", "precision", "sure but misplaced")
    for name in SIMULATED:
        paths = folder / "sim-human.fa", folder / f"{name}.fa"
        origins = {}
        for record, on_query, on_target in history.pairs_of((folder / f"{name}.paf").read_text()):
            origin = np.full(record.query_length, NO_ORIGIN)
            origin[on_query] = on_target
            origins[record.query] = record.target, origin
        pafs = {
            "fragchain": run(align_job(paths)).output,
            "fragchain, unmasked": run(align_job([*map(_unmask, paths)])).output,
            "lastz": convert_maf(run(lastz_job(paths))),
        }
        for tool, paf in pafs.items():
            recall, precision, misplaced = faults.judge_pairs(paf, origins)
            # lastz gives no mapping quality, so none of its blocks claims to be sure.
            claims = f"{misplaced:.1%}" if tool.startswith("fragchain") else ""
            row(name, tool, f"{recall:.3f}", f"{precision:.3f}", claims)


def _compare_human_and_mouse(folder):
    """Print how many pairs each aligner finds in one colinear series, and how many elsewhere."""
    paths = human, mouse = folder / "human.fa", folder / "mouse.fa"
    with_x = inputs.save("human-and-X.fa", human.read_text() + inputs.genome("humanX").read_text())
    masked, unmasked, peer = side_by_side(
        align_job(paths), align_job([*map(_unmask, paths)]), lastz_job(paths), rounds=3
    )
    among_others, mapper = run(align_job((with_x, mouse))), run(minimap2_job(paths))
    results = {
        "fragchain": (masked, masked.output),
        "fragchain, unmasked": (unmasked, unmasked.output),
        "fragchain, with human X in the target": (among_others, among_others.output),
        "lastz": (peer, convert_maf(peer)),
        "minimap2": (mapper, mapper.output),
    }
    heading("human, mouse", "colinear pairs", "other pairs", "time")
    for tool, (result, paf) in results.items():
        colinear, other = faults.count_colinear(paf)
        row(tool, f"{colinear:,}", f"{other:,}", f"{result.seconds:.1f} s")


def _unmask(path):
    """Return a copy of a FASTA file with its bases in upper case."""
    lines = path.read_text().splitlines(keepends=True)
    text = "".join(line if line.startswith(">") else line.upper() for line in lines)
    return inputs.save(f"unmasked-{path.name}", text)

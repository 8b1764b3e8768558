"""`align` on eukaryotes, planted and real, beside minimap2 and lastz."""

import os
from pathlib import Path

import numpy as np

from tests.benchmarks import inputs
from tests.benchmarks.alignment import align, minimap2, paf_of
from tests.benchmarks.processes import run, side_by_side
from tests.benchmarks.report import heading, row
from tests.makers import eukaryote, faults, history

PLANTED_SIZE = 2_000_000
#: At this divergence the plain scores are far from the true odds, and cannot judge a window.
DISTANT = 0.25
#: docs/benchmarks.md tells where these come from. Each is NAME.fa in the folder $GENOMES.
CLOSE_PAIRS = (("S288C", "SK1"), ("PGF", "COX"))
SIMULATED = ("sim-mouse", "sim-dog")


def lastz(paths):
    return [["lastz", f"{paths[0]}[multiple]", paths[1], "--format=maf"]]


def planted():
    heading("divergence", "tool", "recall", "precision", "sure but misplaced", "misaligned windows")
    for divergence in 0.01, 0.1, DISTANT:
        target, query = eukaryote.make_pair(PLANTED_SIZE, divergence, np.random.default_rng(1))
        targets, queries = {"t": target}, {"q": query.bases}
        paths = inputs.fasta("eukaryote", targets), inputs.fasta("relative", queries)
        pafs = {
            "fragchain": run(align(paths)).outputs[0],
            "minimap2": run(minimap2(paths)).outputs[0],
        }
        for tool, paf in pafs.items():
            recall, precision, misplaced = faults.judge_pairs(paf, {"q": ("t", query.origin)})
            claims = f"{misplaced:.1%}"
            misaligned = (
                "" if divergence == DISTANT else str(faults.count_misaligned(paf, queries, targets))
            )
            row(f"{divergence:.0%}", tool, f"{recall:.4f}", f"{precision:.4f}", claims, misaligned)


def real():
    if "GENOMES" not in os.environ:
        print("\nreal: left out, as GENOMES names no folder; see docs/benchmarks.md")
        return
    folder = Path(os.environ["GENOMES"])
    _close_pairs(folder)
    _simulated_mammals(folder)
    _human_and_mouse(folder)


def _close_pairs(folder):
    heading("target, query", "tool", "matching bases", "misaligned windows", "time")
    for names in CLOSE_PAIRS:
        paths = [folder / f"{name}.fa" for name in names]
        targets, queries = map(inputs.sequences_of, paths)
        results = side_by_side(align(paths), minimap2(paths, "asm5"), rounds=3)
        for tool, result in zip(("fragchain", "minimap2"), results, strict=True):
            paf = result.outputs[0]
            matches = sum(int(fields[9]) for fields, _, _ in history.pairs_of(paf))
            misaligned = faults.count_misaligned(paf, queries, targets)
            row(", ".join(names), tool, f"{matches:,}", str(misaligned), f"{result.seconds:.1f} s")


def _simulated_mammals(folder):
    heading("query", "tool", "recall", "precision", "sure but misplaced")
    for name in SIMULATED:
        paths = folder / "sim-human.fa", folder / f"{name}.fa"
        origins = {}
        for fields, on_query, on_target in history.pairs_of((folder / f"{name}.paf").read_text()):
            origins[fields[0]] = fields[5], np.full(int(fields[1]), -1)
            origins[fields[0]][1][on_query] = on_target
        pafs = {
            "fragchain": run(align(paths)).outputs[0],
            "fragchain, unmasked": run(align([*map(_unmask, paths)])).outputs[0],
            "lastz": paf_of(run(lastz(paths))),
        }
        for tool, paf in pafs.items():
            recall, precision, misplaced = faults.judge_pairs(paf, origins)
            claims = f"{misplaced:.1%}" if tool.startswith("fragchain") else ""
            row(name, tool, f"{recall:.3f}", f"{precision:.3f}", claims)


def _human_and_mouse(folder):
    paths = human, mouse = folder / "human.fa", folder / "mouse.fa"
    with_x = inputs.kept("human-and-X.fa", human.read_text() + inputs.genome("humanX").read_text())
    masked, unmasked, peer = side_by_side(
        align(paths), align([*map(_unmask, paths)]), lastz(paths), rounds=3
    )
    among_others, mapper = run(align((with_x, mouse))), run(minimap2(paths))
    results = {
        "fragchain": (masked, masked.outputs[0]),
        "fragchain, unmasked": (unmasked, unmasked.outputs[0]),
        "fragchain, with human X in the target": (among_others, among_others.outputs[0]),
        "lastz": (peer, paf_of(peer)),
        "minimap2": (mapper, mapper.outputs[0]),
    }
    heading("human, mouse", "colinear pairs", "other pairs", "time")
    for tool, (result, paf) in results.items():
        row(
            tool, *(f"{count:,}" for count in faults.count_colinear(paf)), f"{result.seconds:.1f} s"
        )


def _unmask(path):
    """Return a copy of a FASTA file with its bases in upper case."""
    lines = path.read_text().splitlines(keepends=True)
    text = "".join(line if line.startswith(">") else line.upper() for line in lines)
    return inputs.kept(f"unmasked-{path.name}", text)

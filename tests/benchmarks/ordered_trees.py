"""Times chains in trees: their growth with the seeds, and two long RNAs beside a start-up."""

import random
from itertools import pairwise

from tests.benchmarks import inputs
from tests.benchmarks.processes import run, side_by_side
from tests.benchmarks.report import (
    format_growth,
    fragchain_job,
    heading,
    row,
)

_BASE_PAIRS = ["GC", "CG", "AU", "UA", "GU"]


def random_rna(rng, length):
    """Return a sequence and its structure: a helix around up to four smaller RNAs, or a loop."""
    if length < 20:
        return "".join(rng.choices("ACGU", k=length)), "." * length
    stem = rng.choices(_BASE_PAIRS, k=rng.randint(3, 7))
    loop = length - 2 * len(stem)
    cuts = [0, *sorted(rng.sample(range(loop), rng.randint(0, 3))), loop]
    parts = [random_rna(rng, stop - start) for start, stop in pairwise(cuts)]
    inner, brackets = map("".join, zip(*parts, strict=True))
    left, right = map("".join, zip(*stem, strict=True))
    return left + inner + right[::-1], "(" * len(stem) + brackets + ")" * len(stem)


def random_structure(rng, length):
    """Return the dot-bracket structure of a random RNA."""
    _, structure = random_rna(rng, length)
    return structure


def derive_relative(rng, sequence, structure):
    """Return an RNA with a tenth of the bases redrawn, and a twentieth of the unpaired lost."""
    kept = [at for at, mark in enumerate(structure) if mark != "." or rng.random() > 0.05]
    bases = (rng.choice("ACGU") if rng.random() < 0.1 else sequence[at] for at in kept)
    return "".join(bases), "".join(structure[at] for at in kept)


def write_seeds(rng, structure, count):
    """Write random seeds that each pair one node of a structure with one of its copy."""
    # A pair of brackets is one node.
    nodes = len(structure) - structure.count("(")
    pairs = ((rng.randrange(nodes), rng.randrange(nodes)) for _ in range(count))
    rows = "".join(f"s{i}\t{rng.randint(1, 9)}\t{q}:{t}\n" for i, (q, t) in enumerate(pairs))
    return inputs.save(f"seeds-{len(structure)}-{count}.tsv", f"seed\tscore\tpairs\n{rows}")


def time_trees():
    """Print both tables for trees."""
    rng = random.Random(1)
    _time_growth(rng)
    _time_related_rnas(rng)


def _time_growth(rng):
    """Print how the time grows with the seeds, in branching trees and in a path."""
    heading("trees", "seeds", "smaller", "larger", "times as long")
    for name, structure, counts in (
        ("branching", random_structure(rng, 6000), (2000, 4000)),
        ("branching", random_structure(rng, 6000), (100_000, 200_000)),
        ("unary", "(" * 100_000 + ")" * 100_000, (50_000, 500_000)),
    ):
        path = inputs.save("structure.dbn", f"{structure}\n")
        options = (f"--emit chains --seeds {write_seeds(rng, structure, n)}" for n in counts)
        jobs = [fragchain_job(each, path, path, command="tree") for each in options]
        run(jobs[0])  # This compiles the kernels.
        small, large = side_by_side(*jobs, rounds=3)
        row(name, f"{counts[0]:,} and {counts[1]:,}", *format_growth(small, large))


def _time_related_rnas(rng):
    """Print the time for two long related RNAs, beside that for two hairpins."""
    long = random_rna(rng, 1500)
    texts = {"tiny": ("GGAAACC", "((...))"), "long": long, "relative": derive_relative(rng, *long)}
    tiny, *pair = (inputs.save(f"{name}.dbn", "\n".join([*rna, ""])) for name, rna in texts.items())
    jobs = fragchain_job("", tiny, tiny, command="tree"), fragchain_job("", *pair, command="tree")
    run(jobs[0])
    start, related = side_by_side(*jobs)
    heading("two hairpins, as a start-up", "two related RNAs of 1,500 bases", "times as long")
    times = (f"{result.seconds:.2f} s" for result in (start, related))
    row(*times, f"{related.seconds / start.seconds:.2f}")

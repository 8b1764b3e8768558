"""Chains in trees: growth with the count of seeds, and two long RNAs beside a start-up."""

import random
from itertools import pairwise

from tests.benchmarks import inputs
from tests.benchmarks.processes import run, side_by_side
from tests.benchmarks.report import heading, ours, row

_PAIRS = ["GC", "CG", "AU", "UA", "GU"]


def random_rna(rng, length):
    """Helices around one, two or three inner parts, down to hairpins."""
    if length < 20:
        return "".join(rng.choices("ACGU", k=length)), "." * length
    stem = rng.choices(_PAIRS, k=rng.randint(3, 7))
    loop = length - 2 * len(stem)
    cuts = [0, *sorted(rng.sample(range(loop), rng.randint(0, 3))), loop]
    parts = [random_rna(rng, stop - start) for start, stop in pairwise(cuts)]
    inner, brackets = map("".join, zip(*parts, strict=True))
    left, right = map("".join, zip(*stem, strict=True))
    return left + inner + right[::-1], "(" * len(stem) + brackets + ")" * len(stem)


def relative(rng, sequence, structure):
    """A tenth of the bases changed, and a twentieth of the unpaired ones lost."""
    kept = [at for at, mark in enumerate(structure) if mark != "." or rng.random() > 0.05]
    bases = (rng.choice("ACGU") if rng.random() < 0.1 else sequence[at] for at in kept)
    return "".join(bases), "".join(structure[at] for at in kept)


def write(name, text):
    inputs.WORK.mkdir(exist_ok=True)
    (inputs.WORK / name).write_text(text)
    return inputs.WORK / name


def seeds_between(rng, structure, count):
    """Seeds of one node, in a structure and its copy. An inner node has an area."""
    nodes = len(structure) - structure.count("(")
    pairs = ((rng.randrange(nodes), rng.randrange(nodes)) for _ in range(count))
    rows = "".join(f"s{i}\t{rng.randint(1, 9)}\t{q}:{t}\n" for i, (q, t) in enumerate(pairs))
    return write(f"seeds-{len(structure)}-{count}.tsv", f"seed\tscore\tpairs\n{rows}")


def trees():
    rng = random.Random(1)
    heading("trees", "seeds", "smaller", "larger", "times as long")
    for name, structure, counts in (
        ("branching", random_rna(rng, 6000)[1], (2000, 4000)),
        ("branching", random_rna(rng, 6000)[1], (100_000, 200_000)),
        ("unary", "(" * 100_000 + ")" * 100_000, (50_000, 500_000)),
    ):
        path = write("structure.dbn", f"{structure}\n")
        options = (f"--emit chains --seeds {seeds_between(rng, structure, n)}" for n in counts)
        jobs = [ours(each, path, path, command="tree") for each in options]
        run(jobs[0])
        small, large = side_by_side(*jobs, rounds=3)
        times = (f"{result.seconds:.2f} s" for result in (small, large))
        ratio = f"{large.seconds / small.seconds:.1f}"
        row(name, f"{counts[0]:,} and {counts[1]:,}", *times, ratio)

    long = random_rna(rng, 1500)
    texts = {"tiny": ("GGAAACC", "((...))"), "long": long, "relative": relative(rng, *long)}
    tiny, *pair = (write(f"{name}.dbn", "\n".join([*rna, ""])) for name, rna in texts.items())
    jobs = ours("", tiny, tiny, command="tree"), ours("", *pair, command="tree")
    run(jobs[0])
    start, related = side_by_side(*jobs)
    heading("two hairpins, as a start-up", "two related RNAs of 1,500 bases", "times as long")
    times = (f"{result.seconds:.2f} s" for result in (start, related))
    row(*times, f"{related.seconds / start.seconds:.2f}")

"""Times `align` on simulated genomes of up to a mammal's size. This section runs only if named.

`MEGABASES="100 1000"` chooses the sizes. The genomes take four bytes of disk for each base.
"""

import os
from functools import partial

import numpy as np

from tests.benchmarks import inputs
from tests.benchmarks.alignment import APE_DIVERGENCE, align_job
from tests.benchmarks.processes import run
from tests.benchmarks.report import format_usage, heading, row
from tests.makers import history
from tests.makers.simulate import BASES

_CHROMOSOME_MEGABASES = 100


def _make_chromosome(number):
    """Return a chromosome and its descendant. All chromosomes have the same repeat families."""
    rng, families = np.random.default_rng([1, number]), np.random.default_rng(0)
    ancestor = history.repetitive(_CHROMOSOME_MEGABASES * 10**6, rng, families)
    query, _ = history.plant(ancestor, APE_DIVERGENCE, rng)
    return ancestor, query


def make_pair(megabases):
    """Return the paths of a target and a query. A smaller pair is the start of a larger one."""
    chromosomes = []
    for number in range(megabases // _CHROMOSOME_MEGABASES):
        paths = [inputs.WORK / f"mammal-{side}{number}.fa" for side in "tq"]
        if not paths[1].exists():
            ancestor, query = _make_chromosome(number)
            for side, bases in ("t", ancestor), ("q", query.bases):
                text = f">{side}{number}\n".encode() + BASES[bases].tobytes() + b"\n"
                inputs.once(
                    f"mammal-{side}{number}.fa", lambda path, text=text: path.write_bytes(text)
                )
        chromosomes.append(paths)

    def join(side, path):
        """Write one side's chromosomes to a file."""
        with path.open("wb") as out:
            out.writelines(paths[side].read_bytes() for paths in chromosomes)

    return [
        inputs.once(f"mammal-{megabases}-{name}.fa", partial(join, side))
        for side, name in enumerate(("target", "query"))
    ]


def time_mammals():
    """Print the time and memory at each size, and the accuracy on the first chromosome."""
    _, query = _make_chromosome(0)
    heading("genomes", "F1", "PAF", "`--emit variants`")
    for megabases in map(int, os.environ.get("MEGABASES", "100 1000 3000").split()):
        paths = make_pair(megabases)
        aligned = run(align_job(paths))
        own = (line for line in aligned.output.splitlines(True) if line.startswith("q0\t"))
        f1 = history.judge_bases("".join(own), {"q0": query})
        called = run(align_job(paths, f"--emit variants -o {os.devnull}"))
        row(f"{megabases:,} Mb", f"{f1:.4f}", format_usage(aligned), format_usage(called))

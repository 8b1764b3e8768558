"""`make fuzz`: damaged inputs must give a result or a FragchainError, within seconds.

python -m tests.fuzz CASES [FIRST_SEED]
"""

import io
import logging
import random
import signal
import sys
import tempfile
import traceback
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import fragchain
from fragchain.readers.glocal_costs import load_costs
from fragchain.readers.sequences.lengths import read_lengths
from tests.makers import mutations
from tests.makers.dialects import DIALECTS

_BATCH, _PATIENCE = 1000, 120  # cases; seconds, which allow for compiling


def read(kind, data, folder):
    stream = io.BytesIO(data)
    if kind in mutations.K_WAY:
        fragchain.read_multi_anchors(stream, threads=1)
    elif kind in mutations.GENOMES:
        fragchain.find_anchors(stream, "ACGTTGCAAGGCTTAACC", min_length=12, threads=1)
    elif kind in mutations.TREES:
        fragchain.read_trees(stream)
    elif kind == "sizes":
        read_lengths(stream)
    elif kind in mutations.SIDE_TABLES:
        path = folder / "table"
        path.write_bytes(data)
        if kind == "costs":
            load_costs(str(path))
        else:
            tree = fragchain.Trees.from_parents([[2, 2, -1]], [["a", "b", "c"]])
            list(fragchain.chain_trees(tree, tree, seeds=str(path), threads=1))
    else:
        options = DIALECTS[kind].options if kind in DIALECTS else {}
        fragchain.read_anchors(stream, alignments=True, threads=1, **options)


def _give_up(*_):
    raise RuntimeError("no answer in time")


def outcomes(seeds):
    """How many were read, refused and failed. Failures are printed."""
    logging.disable()
    warnings.simplefilter("error")
    signal.signal(signal.SIGALRM, _give_up)
    counts = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for seed in seeds:
            kind = mutations.KINDS[seed % len(mutations.KINDS)]
            data = mutations.damaged(kind, random.Random(seed))
            signal.alarm(_PATIENCE)
            try:
                read(kind, data, Path(folder))
                counts["read"] += 1
            except fragchain.FragchainError:
                counts["refused"] += 1
            except Exception:
                counts["failed"] += 1
                print(f"seed {seed}, {kind}: {data!r}\n{traceback.format_exc(-3)}", flush=True)
    signal.alarm(0)
    return counts


def main(cases, first=0):
    seeds, total = range(first, first + cases), Counter()
    with ProcessPoolExecutor() as pool:
        for counts in pool.map(outcomes, (seeds[at:][:_BATCH] for at in range(0, cases, _BATCH))):
            total += counts
            print(f"{total.total():,} cases", end="\r", file=sys.stderr)
    print(", ".join(f"{total[outcome]:,} {outcome}" for outcome in ("read", "refused", "failed")))
    return total["failed"] > 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))

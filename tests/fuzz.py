"""Gives the readers damaged inputs. Each must yield a result or a FragchainError, and not hang.

`make fuzz` runs this with bounds checks on. A failure prints its seed, so that it can be run alone:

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
from fragchain.readers.sequences.genome_lists import read_genome_list
from fragchain.readers.sequences.lengths import read_lengths
from tests.makers import mutations
from tests.makers.dialects import DIALECTS

#: A worker process takes this many cases at a time.
_BATCH_SIZE = 1000
#: A case fails if it takes this long, which leaves room for compiling.
_TIMEOUT_SECONDS = 120


def read(kind, data, folder):
    """Give bytes to the reader of their kind. One that needs a path gets a file in `folder`."""
    stream = io.BytesIO(data)
    if kind in mutations.K_WAY:
        fragchain.read_multi_anchors(stream, threads=1)
    elif kind in mutations.GENOMES:
        fragchain.find_anchors(stream, "ACGTTGCAAGGCTTAACC", min_length=12, threads=1)
    elif kind in mutations.TREES:
        fragchain.read_trees(stream)
    elif kind == "sizes":
        read_lengths(stream)
    elif kind == "genome list":
        list(read_genome_list(stream))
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
    """Fail the case that is running when the alarm signal comes."""
    raise RuntimeError("no answer in time")


def count_outcomes(seeds):
    """Run a case for each seed, print each failure, and count the read, refused and failed ones."""
    logging.disable()
    warnings.simplefilter("error")
    signal.signal(signal.SIGALRM, _give_up)
    counts = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for seed in seeds:
            kind = mutations.KINDS[seed % len(mutations.KINDS)]
            data = mutations.damaged(kind, random.Random(seed))
            signal.alarm(_TIMEOUT_SECONDS)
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
    """Run the cases on all cores, and return True if any failed."""
    seeds, total = range(first, first + cases), Counter()
    batches = (seeds[start : start + _BATCH_SIZE] for start in range(0, cases, _BATCH_SIZE))
    with ProcessPoolExecutor() as pool:
        for counts in pool.map(count_outcomes, batches):
            total += counts
            if sys.stderr.isatty():
                print(f"{total.total():,} cases", end="\r", file=sys.stderr)
    print(", ".join(f"{total[outcome]:,} {outcome}" for outcome in ("read", "refused", "failed")))
    return total["failed"] > 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))

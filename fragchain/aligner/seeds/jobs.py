"""Cuts the stretches to be searched into jobs, and gathers those into batches for the threads."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from fragchain.aligner.seeds.words import JOB_BITS
from fragchain.aligner.stretches import Stretches
from fragchain.native.arrays import NONE, Ints, offsets_of, spread_out

#: The most bases of a job, and about those of a batch.
JOB = 1 << JOB_BITS


def cut_jobs(stretches: Stretches) -> list[Stretches]:
    """Return batches of jobs. A job's flanks are where those of its stretch point to.

    A stretch is cut from its own start, so that no other query affects its jobs.
    """
    stretch, rank = spread_out(-((stretches.start - stretches.end) // JOB))
    whole = stretches.take(stretch)
    start = whole.start + JOB * rank
    end = np.minimum(whole.end, start + JOB)
    before = np.where(whole.before == NONE, NONE, whole.before + start - whole.start)
    after = np.where(whole.after == NONE, NONE, np.maximum(whole.after + end - whole.end, 0))
    jobs = Stretches(start, end, before, after)
    return [jobs.take(batch) for batch in batches(end - start)]


def batches(sizes: Ints) -> Iterator[slice]:
    """Yield slices of a list of jobs, each with about `JOB` bases of work."""
    batch = offsets_of(sizes)[:-1] // JOB
    cuts = np.flatnonzero(np.diff(batch, prepend=-1, append=-1)).tolist()
    return (slice(first, stop) for first, stop in pairwise(cuts))

"""Cuts the stretches to be searched into jobs, and gathers those into batches for the threads."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from fragchain.aligner.seeds.words import JOB_BITS
from fragchain.aligner.stretches import Stretches
from fragchain.native.arrays import NONE, Ints, offsets_of, spread_out

#: A job has at most this many bases, and a batch has about as many.
JOB = 1 << JOB_BITS


def cut_jobs(stretches: Stretches) -> list[Stretches]:
    """Cut the stretches into jobs of at most `JOB` bases, and return the jobs in batches.

    A job is a stretch too. Its `before` and `after` are the target places at which it would start
    and end if it lay on the diagonals of its stretch's flanks. Each stretch is cut from its own
    start, so that no other query affects its jobs.
    """
    stretch, rank = spread_out((stretches.end - stretches.start + JOB - 1) // JOB)
    whole = stretches.take(stretch)
    start = whole.start + JOB * rank
    end = np.minimum(whole.end, start + JOB)
    before = np.where(whole.before == NONE, NONE, whole.before + start - whole.start)
    after = np.where(whole.after == NONE, NONE, np.maximum(whole.after + end - whole.end, 0))
    jobs = Stretches(start, end, before, after)
    return [jobs.take(batch) for batch in cut_batches(end - start)]


def cut_batches(sizes: Ints) -> Iterator[slice]:
    """Yield slices of a list of jobs of these sizes, each with about `JOB` bases in all."""
    batch = offsets_of(sizes)[:-1] // JOB
    cuts = np.flatnonzero(np.diff(batch, prepend=-1, append=-1)).tolist()
    return (slice(first, stop) for first, stop in pairwise(cuts))

"""Scores for a given divergence: log odds of homology against chance, in quarters of a nat."""

from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import Floats, Ints2D

UNITS_PER_NAT = 4
#: As is usual in genomes: half of all substitutions are transitions, there is an indel for every
#: ten, and an indel goes on with this chance.
_INDEL_SHARE, _INDEL_GOES_ON = 0.1, 0.6
#: In nats: 20 up to a divergence of 0.2, and 60 at 0.3.
_DROP, _DROP_FROM, _DROP_SLOPE = 20, 0.2, 400


class Scores(NamedTuple):
    """A gap of n bases costs open + n · extend. An alignment ends where it has lost `drop`."""

    match: int
    transition: int
    transversion: int
    open: int
    extend: int
    drop: int


def table_for(divergence: Floats) -> Ints2D:
    """A row of `Scores` for each."""
    d = divergence
    opens = d * _INDEL_SHARE / 2 * (1 - _INDEL_GOES_ON) / _INDEL_GOES_ON
    nats = np.log([4 * (1 - d), 2 * d, d, 1 / opens, np.full(len(d), 1 / _INDEL_GOES_ON)])
    # The more a genome has diverged, the longer are its stretches that look like chance.
    drop = _DROP + _DROP_SLOPE * np.maximum(d - _DROP_FROM, 0)
    return np.rint(UNITS_PER_NAT * np.column_stack([*nats, drop])).astype(np.int64)

"""Keeps the records of one genome, and gives them back in order, a region at a time.

A mammal has tens of millions of records. So they wait in a spool, which may be a temporary file. A
*region* is some whole sequences of the target, and only one region's records are in memory at once.
"""

import logging
import pickle
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fragchain.differences import settings
from fragchain.differences.variants.conflicts import drop_repeated, find_callable
from fragchain.differences.variants.records import Records
from fragchain.native.arrays import Bools, Ints, Ints2D
from fragchain.tables.sequences import SequenceList
from fragchain.tables.stored_sequences import Spool

_log = logging.getLogger(__name__)


class Region(NamedTuple):
    """Holds what a genome has in one region. Positions are places in the target's codes."""

    number: int
    records: Records  #: They are in the order of a VCF.
    is_conflict: Bools  #: The genome's contigs disagree about the record.
    callable: Ints2D  #: Each row is the start and the end of a stretch that has a call.
    track_ends: Ints  #: A stretch that one track settles starts or ends at each of these points.

    @classmethod
    def empty(cls, number: int) -> "Region":
        """Return a region in which the genome has no call."""
        no_stretches = np.empty((0, 2), np.int64)
        return cls(
            number, Records.symbolic([]), np.empty(0, np.bool_), no_stretches, no_stretches[:, 0]
        )

    def select_called(self) -> Records:
        """Return the records that are no conflicts."""
        return self.records.select(~self.is_conflict)


def find_regions(targets: SequenceList, places: Ints) -> Ints:
    """Return the number of the region of each place."""
    return targets.start[targets.locate(places)] // settings.BASES_PER_REGION


class Calls:
    """Collects records in any order. Iterating then gives each `Region`."""

    def __init__(self, targets: SequenceList, spool: Spool) -> None:
        """Start with no records."""
        self._targets, self.spool = targets, spool
        #: This maps a region's number to the start and size of each of its parts in the spool.
        self._parts: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self._has_warned = False

    def add(self, records: Records, settled: Ints2D) -> None:
        """Store some records, and rows of start and end for the stretches that tracks settle."""
        of_records = find_regions(self._targets, records.start)
        of_settled = find_regions(self._targets, settled[:, 0])
        regions = np.flatnonzero(np.bincount(np.append(of_records, of_settled))).tolist()
        for region in regions or [0]:  # A genome with no call has one empty region.
            data = pickle.dumps(
                (records.select(of_records == region), settled[of_settled == region])
            )
            self._parts[region].append((self.spool.add(data), len(data)))

    def __iter__(self) -> Iterator[Region]:
        """Yield the regions in order. There is at least one. Warn of conflicts the first time."""
        conflicts = 0
        for number in sorted(self._parts):
            region = self._load(number)
            conflicts += int(region.is_conflict.sum())
            yield region
        if conflicts and not self._has_warned:
            _log.warning("contigs disagree about %d of the variants, which get no call", conflicts)
            self._has_warned = True

    def _load(self, number: int) -> Region:
        """Return a region with its records sorted, each once, and with its conflicts found."""
        stored = (self.spool.read([start], size) for start, size in self._parts[number])
        parts, settled_parts = zip(*map(pickle.loads, stored), strict=True)
        settled = np.concatenate(settled_parts)
        records, is_conflict = drop_repeated(Records.joined(parts), settled)
        disputed = records.take(np.flatnonzero(is_conflict)).list_changed()
        order, stretches = records.find_order(), find_callable(settled, disputed)
        return Region(number, records.take(order), is_conflict[order], stretches, settled.ravel())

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

    records: Records  #: The records are in the order of a VCF.
    is_conflict: Bools  #: The genome's contigs disagree about the record.
    callable: Ints2D  #: Each row is the start and the end of a stretch that has a call.


class Calls:
    """Collects records in any order. Iterating then gives each `Region`."""

    def __init__(self, targets: SequenceList, spool: Spool) -> None:
        """Start with no records."""
        self._targets, self._spool = targets, spool
        #: This maps a region's number to the start and size of each of its parts in the spool.
        self._parts: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self._has_warned = False

    def add(self, records: Records, settled: Ints2D) -> None:
        """Store some records, and rows of start and end for the stretches that tracks settle."""
        of_records, of_settled = (
            self._find_regions(records.start),
            self._find_regions(settled[:, 0]),
        )
        regions = np.flatnonzero(np.bincount(np.append(of_records, of_settled))).tolist()
        for region in regions or [0]:  # A genome with no call has one empty region.
            data = pickle.dumps(
                (records.select(of_records == region), settled[of_settled == region])
            )
            self._parts[region].append((self._spool.add(data), len(data)))

    def _find_regions(self, places: Ints) -> Ints:
        """Return the number of the region of each place."""
        return self._targets.start[self._targets.locate(places)] // settings.BASES_PER_REGION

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
        stored = (self._spool.read([start], size) for start, size in self._parts[number])
        parts, stretches = zip(*map(pickle.loads, stored), strict=True)
        settled = np.concatenate(stretches)
        records, is_conflict = drop_repeated(Records.joined(parts), settled)
        conflicts = records.take(np.flatnonzero(is_conflict))
        disputed = np.column_stack([conflicts.start + conflicts.is_padded, conflicts.end])
        order = records.find_order()
        return Region(records.take(order), is_conflict[order], find_callable(settled, disputed))

    def join_regions(self) -> Region:
        """Return all the regions as one."""
        records, conflicts, stretches = zip(*self, strict=True)
        return Region(Records.joined(records), np.concatenate(conflicts), np.concatenate(stretches))

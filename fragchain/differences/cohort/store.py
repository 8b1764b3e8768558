"""Keeps the calls of many genomes in a spool, which may be a temporary file."""

import pickle
from collections.abc import Iterator, Sequence

import numpy as np

from fragchain.differences.variants.calls import Region, find_regions
from fragchain.tables.packed_sequences import PackedSequences
from fragchain.tables.stored_sequences import Spool


class CallStore:
    """Holds each genome's calls in each region of the target, as a `Region`."""

    def __init__(self, genomes: Sequence[str], targets: PackedSequences, spool: Spool) -> None:
        """Start with no call for the genomes of these names."""
        self.genomes, self.targets = genomes, targets
        #: This has the number of the region of each sequence of the target.
        self.region_of_target = find_regions(targets, targets.start)
        #: These are the numbers of all regions, in order.
        self.regions: list[int] = np.unique(self.region_of_target).tolist()
        #: Each genome has a call for this many bases of the target.
        self.called_bases = np.zeros(len(genomes), np.int64)
        self._spool = spool
        #: This gives the start and the size in the spool, by the number of genome and of region.
        self._stored: dict[tuple[int, int], tuple[int, int]] = {}

    def add(self, genome: int, region: Region) -> None:
        """Store what the genome with this number has in one region."""
        data = pickle.dumps(region)
        self._stored[genome, region.number] = self._spool.add(data), len(data)
        self.called_bases[genome] += np.diff(region.callable).sum()

    def load(self, genome: int, region: int) -> Region:
        """Return what a genome has in a region. That is nothing, if it does not align there."""
        if (genome, region) not in self._stored:
            return Region.empty(region)
        start, size = self._stored[genome, region]
        return pickle.loads(self._spool.read([start], size))

    def load_all(self, region: int) -> Iterator[Region]:
        """Yield what each genome has in a region."""
        return (self.load(genome, region) for genome in range(len(self.genomes)))

    def find_typical_bases(self) -> int:
        """Return the median of `called_bases`, or the higher of the two in the middle."""
        return int(np.sort(self.called_bases)[len(self.genomes) // 2])

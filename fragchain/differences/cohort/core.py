"""Aligns the genomes of a cohort on the target's positions, for building a tree.

    target     A C G T A C G T A C        A genome's row is the target with its SNPs, with - for a
    genome a   A C T T A C G - - C        deleted base, and with N where it has no call. Inserted
    genome b   A C G T A G G T A C        bases have no column.
    genome c   N N N T A G G T A C
    in core          . . * .     .        The *core* is where enough genomes have a base: here all.
                                          Its *variable* columns, such as *, make the alignment.

The rows are spelled one at a time, so the memory does not grow with the count of genomes.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fragchain.differences import settings
from fragchain.differences.cohort.store import CallStore
from fragchain.differences.cohort.stretches import find_deep, subtract
from fragchain.differences.variants.calls import Region
from fragchain.differences.variants.letters import spell_target
from fragchain.model.options import CORE_SHARE
from fragchain.native.arrays import Bools, Bytes, Ints, Ints2D, spread_out

_BASES = "ACGT"
_UNCALLED, _DELETED = b"N-"
#: A share of a count is rounded to so many decimals, so that 0.07 of 100 genomes are 7, not 8.
_DECIMALS = 6


class _Columns(NamedTuple):
    """Tells which bases of one region of the target are columns of the alignment."""

    region: int
    #: The region lies between these two places.
    start: int
    end: int
    #: These are the columns, counted from `start`. With all sites there is a flag for each place.
    chosen: Ints | Bools


class Core:
    """Holds an alignment of the target and some genomes. Iterating gives each name and its row."""

    def __init__(
        self, store: CallStore, target_name: str, share: float | None, all_sites: bool
    ) -> None:
        """Choose the columns. `Cohort.core` explains `share` and `all_sites`."""
        if target_name in store.genomes:
            target_name += ".ref"
        #: The target has the first row, and then come the genomes.
        self.names = [target_name, *store.genomes]
        #: For each base, this counts the columns of the core in which no genome has another one.
        self.constant_sites = dict.fromkeys(_BASES, 0)
        #: This counts the other columns of the core.
        self.variable_sites = 0
        self._store = store
        # A small target is one region, whose letters then serve all the rows.
        self._spell_region = lru_cache(1)(self._spell_target)
        least_genomes = _count_needed_genomes(store, share)
        self._columns = [self._choose_columns(r, least_genomes, all_sites) for r in store.regions]

    def __iter__(self) -> Iterator[tuple[str, str]]:
        """Yield the name and the letters of each row."""
        for row, name in enumerate(self.names):
            yield name, b"".join(self.spell_row(row)).decode()

    def positions(self) -> tuple[Ints, Ints]:
        """Return the index of each column's target sequence, and its position there from 0."""
        targets = self._store.targets
        places = np.concatenate([np.arange(c.start, c.end)[c.chosen] for c in self._columns])
        target = targets.locate(places)
        return target, places - targets.start[target]

    def spell_row(self, row: int) -> Iterator[memoryview]:
        """Yield the letters of one row, a region at a time. This is internal."""
        for region, start, end, chosen in self._columns:
            letters = self._spell_region(start, end)
            if row:
                letters = _apply_calls(letters, start, self._store.load(row - 1, region))
            yield letters[chosen].data

    def _spell_target(self, start: int, end: int) -> Bytes:
        """Return the target's letters from one place up to another."""
        return spell_target(self._store.targets.codes, np.array([start]), np.array([end])).data

    def _choose_columns(self, region: int, least_genomes: int, all_sites: bool) -> _Columns:
        """Return the columns of one region, and add its sites to the counts."""
        targets, is_own = self._store.targets, self._store.region_of_target == region
        sequences = np.column_stack([targets.start, targets.start + targets.lengths])[is_own]
        start, end = int(sequences[0, 0]), int(sequences[-1, 1])

        has_snp, with_bases = np.zeros(end - start, np.bool_), []
        for calls in self._store.load_all(region):
            records = calls.select_called()
            is_snp, changed = records.flag_snps(), records.list_changed()
            has_snp[records.start[is_snp] - start] = True
            takes_bases = ~is_snp & (changed[:, 0] < changed[:, 1])
            with_bases.append(subtract(calls.callable, changed[takes_bases]))
        core = find_deep(np.concatenate(with_bases), least_genomes)

        letters = self._spell_region(start, end)
        is_core = _flag_stretches(core - start, len(letters)) & (letters != _UNCALLED)
        variable = np.flatnonzero(is_core & has_snp)
        self.variable_sites += len(variable)
        constant_letters = letters[is_core & ~has_snp]
        for base in _BASES:
            self.constant_sites[base] += int(np.count_nonzero(constant_letters == ord(base)))
        chosen = _flag_stretches(sequences - start, len(letters)) if all_sites else variable
        return _Columns(region, start, end, chosen)


def _count_needed_genomes(store: CallStore, share: float | None) -> int:
    """Return how many genomes must have a base in a column of the core."""
    genomes = len(store.genomes)
    if share is None:
        least_bases = settings.HARDLY_ALIGNED_SHARE * store.find_typical_bases()
        share, genomes = CORE_SHARE, int(np.count_nonzero(store.called_bases >= least_bases))
    return max(math.ceil(round(share * genomes, _DECIMALS)), 1)


def _flag_stretches(stretches: Ints2D, size: int) -> Bools:
    """Flag those of `size` places that lie in the stretches, which are in order and disjoint."""
    run_lengths = np.diff(stretches.ravel(), prepend=0, append=size)
    is_inside = np.arange(len(run_lengths)) % 2 == 1
    return is_inside.repeat(run_lengths)


def _apply_calls(target_letters: Bytes, start: int, calls: Region) -> Bytes:
    """Return a genome's letters for a region, which starts at this place and has these letters.

    Only a SNP says which base stands at a place. The target's bases that another record replaces
    count as deleted if it gives fewer in their place, and else as uncalled.
    """
    letters = np.full(len(target_letters), _UNCALLED, np.uint8)
    for first, stop in (calls.callable - start).tolist():
        letters[first:stop] = target_letters[first:stop]
    records = calls.select_called()
    is_shorter = records.alt_end - records.alt_start < records.end - records.start
    new_letter = np.where(is_shorter, _DELETED, _UNCALLED)
    new_letter = np.where(records.flag_snps(), records.letters[records.alt_start], new_letter)
    first, stop = records.list_changed().T - start
    record, rank = spread_out(stop - first)
    letters[first[record] + rank] = new_letter[record]
    return letters

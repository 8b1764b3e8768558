"""Merges the records of many genomes into the rows of one VCF.

    genome a    101 G>T    500 A>ACC              POS  REF  ALT   a  b  c
    genome b    101 G>C                    ──▶    101  G    C,T   2  1  2
    genome c    101 G>T    not seen at 500        500  A    ACC   1  0  .

Each genome's records are in normal form, so the same change gives the same record in all of them.
An *allele* is a distinct record. Alleles of one type that replace the same bases share a *row*.

A thousand bacteria have a billion genotypes, so those are made for a few rows at a time. What stays
in memory is about 40 bytes for each record of each genome, in one region of the target.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fragchain.differences import settings
from fragchain.differences.cohort.genotypes import Sightings, list_sightings
from fragchain.differences.cohort.store import CallStore
from fragchain.differences.variants.letters import copy_stretches, spell_target
from fragchain.differences.variants.records import Records
from fragchain.native.arrays import Bools, Indexes, Ints, offsets_of
from fragchain.native.threads import map_in_order
from fragchain.tables.frames import Texts
from fragchain.tables.variants import Structure, VariantTable

#: A SNP's key is its place, with the byte of its letter in these low bits.
_LETTER_BITS = 8
#: The ALT of these types is no sequence, and each such allele has a row of its own.
_SYMBOLIC = ("INV", "BND")


class _Allele(NamedTuple):
    """Holds what tells an allele from all others. The fields are as in `Records`."""

    start: int
    end: int
    is_padded: bool
    alt: bytes
    #: This lacks the kinds and sources, on which the genomes of one allele may disagree.
    structure: Structure | None


class _Catalog:
    """Gives each allele a whole number as its *key*, which is the same in all genomes.

    Most alleles are SNPs, whose keys are computed. The others are numbered as they are first met,
    and their keys are -1, -2 and so on.
    """

    def __init__(self) -> None:
        """Start with no allele."""
        self._key_of: dict[_Allele, int] = {}
        #: For the key of a structural allele, this has what the genomes have said of it.
        self._structures: dict[int, set[Structure]] = defaultdict(set)

    def find_keys(self, records: Records) -> Ints:
        """Return the key of each record."""
        keys = records.start << _LETTER_BITS | records.letters[records.alt_start]
        for row in np.flatnonzero(~records.flag_snps()).tolist():
            structure = records.structures.get(row)
            allele = _Allele(
                int(records.start[row]),
                int(records.end[row]),
                bool(records.is_padded[row]),
                records.read_alt(row),
                structure and structure._replace(kinds=(), sources=()),
            )
            key = keys[row] = self._key_of.setdefault(allele, -1 - len(self._key_of))
            if structure:
                self._structures[key].add(structure)
        return keys

    def list_alleles(self, keys: Ints) -> Records:
        """Return the allele of each key. `keys` has every key that was given out, in order."""
        snp_keys = keys[keys >= 0]
        place, letters = snp_keys >> _LETTER_BITS, snp_keys.astype(np.uint8)
        at, is_padded = np.arange(len(place)), np.zeros(len(place), np.bool_)
        snps = Records(place, place + 1, is_padded, at, at + 1, letters, {})

        others = list(reversed(self._key_of))  # The one that was met last has the lowest key.
        offsets = offsets_of(np.array([len(allele.alt) for allele in others], np.int64))
        other_records = Records(
            np.array([allele.start for allele in others], np.int64),
            np.array([allele.end for allele in others], np.int64),
            np.array([allele.is_padded for allele in others], np.bool_),
            offsets[:-1],
            offsets[1:],
            np.frombuffer(b"".join(allele.alt for allele in others), np.uint8),
            {len(others) + key: _pool([*said]) for key, said in self._structures.items()},
        )
        return Records.joined([other_records, snps])


class _Carriers(NamedTuple):
    """Lists each record of each genome, as the index of its allele and the number of the genome."""

    allele: Indexes  #: This column is sorted.
    genome: Indexes


def merge_variants(store: CallStore, threads: int) -> Iterator[VariantTable]:
    """Yield the rows of the VCF in order, in parts. There is at least one part."""
    for region in store.regions:
        yield from _merge_region(store, region, threads)


def _merge_region(store: CallStore, region: int, threads: int) -> Iterator[VariantTable]:
    """Yield the rows of one region in parts, each with a bounded count of genotypes."""
    alleles, carriers = _find_alleles(store, region)
    sightings = list_sightings(store.load_all(region))
    # The alleles of row i are those from `borders[i]` up to `borders[i + 1]`.
    borders = np.append(np.flatnonzero(_flag_row_starts(alleles)), len(alleles.start))
    rows_per_part = max(settings.GENOTYPES_PER_PART // len(store.genomes), 1)

    def make_part(first_row: int) -> VariantTable:
        """Return the part that starts with this row."""
        own_borders = borders[first_row : first_row + rows_per_part + 1]
        return _make_table(store, alleles, own_borders, carriers, sightings)

    yield from map_in_order(make_part, range(0, max(len(borders) - 1, 1), rows_per_part), threads)


def _find_alleles(store: CallStore, region: int) -> tuple[Records, _Carriers]:
    """Return the called alleles of a region in the order of a VCF, and who carries them."""
    catalog = _Catalog()
    keys = [catalog.find_keys(calls.select_called()) for calls in store.load_all(region)]
    distinct = np.unique(np.concatenate(keys))
    alleles = catalog.list_alleles(distinct)
    order = alleles.find_order()
    index_in_order = np.argsort(order).astype(np.int32)

    allele = np.concatenate([index_in_order[np.searchsorted(distinct, own)] for own in keys])
    genome = np.arange(len(keys), dtype=np.int32).repeat([len(own) for own in keys])
    by_allele = np.argsort(allele)
    return alleles.take(order), _Carriers(allele[by_allele], genome[by_allele])


def _flag_row_starts(alleles: Records) -> Bools:
    """Flag the sorted alleles that do not share the row of the one before."""
    svtype = np.zeros(len(alleles.start), "S4")
    svtype[list(alleles.structures)] = [s.svtype for s in alleles.structures.values()]
    starts_row = np.isin(svtype, np.array(_SYMBOLIC, svtype.dtype))
    starts_row[:1] = True
    for column in alleles.start, alleles.end, alleles.is_padded, svtype:
        starts_row[1:] |= column[1:] != column[:-1]
    return starts_row


def _make_table(
    store: CallStore, alleles: Records, borders: Ints, carriers: _Carriers, sightings: Sightings
) -> VariantTable:
    """Return the rows whose alleles lie between each two of the `borders`."""
    rows = alleles.take(borders[:-1])
    for row in rows.structures:
        own = range(borders[row], borders[row + 1])
        rows.structures[row] = _pool([alleles.structures[allele] for allele in own])

    genotypes = sightings.find_genotypes(rows)
    first, stop = np.searchsorted(carriers.allele, borders[[0, -1]].astype(np.int32))
    allele, genome = carriers.allele[first:stop], carriers.genome[first:stop]
    row_of_allele = np.searchsorted(borders, allele, "right") - 1
    genotypes[row_of_allele, genome] = 1 + allele - borders[row_of_allele]

    targets = store.targets
    target = targets.locate(rows.start)
    return VariantTable(
        target=target,
        tstart=rows.start - targets.start[target],
        ref=spell_target(targets.codes, rows.start, rows.end),
        alt=_spell_alts(alleles, borders),
        genotypes=genotypes,
        structures=rows.structures,
        genomes=store.genomes,
        target_names=targets.names,
        target_lengths=targets.lengths,
    )


def _spell_alts(alleles: Records, borders: Ints) -> Texts:
    """Return the ALT column of some rows: the alleles of each, with commas between them."""
    own = slice(borders[0], borders[-1])
    letters, offsets = copy_stretches(alleles.letters, alleles.alt_start[own], alleles.alt_end[own])
    row_offsets = offsets[borders - borders[0]]
    commas = np.setdiff1d(offsets, row_offsets, assume_unique=True)
    commas_before = np.searchsorted(commas, row_offsets)
    return Texts(np.insert(letters, commas, ord(",")), row_offsets + commas_before)


def _pool(structures: list[Structure]) -> Structure:
    """Return the first structure, with the kinds and sources of all. They are sorted if unlike."""
    if len({(structure.kinds, structure.sources) for structure in structures}) == 1:
        return structures[0]
    kinds = {kind for structure in structures for kind in structure.kinds}
    sources = {source for structure in structures for source in structure.sources}
    return structures[0]._replace(kinds=tuple(sorted(kinds)), sources=tuple(sorted(sources)))

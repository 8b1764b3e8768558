"""The tables of variants, and of the stretches of the target that have a call."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from fragchain.native.arrays import NONE, Codes, Ints, Shorts2D, offsets_of
from fragchain.tables import frames
from fragchain.tables.frames import Texts


class Source(NamedTuple):
    """The place of the target from which bases were copied or moved. It counts from 0."""

    target: str
    tstart: int
    tend: int


class Structure(NamedTuple):
    """What is known of a structural variant, beyond its alleles."""

    svtype: str  #: This is INS, DEL, REPL, INV or BND.
    #: This is the length of an inversion, or else the bases that the first ALT gains less loses.
    svlen: int | None = None
    kinds: tuple[str, ...] = ()  #: These are the events that it spells out, as `EVENTS` names them.
    sources: tuple[Source, ...] = ()
    id: str | None = None  #: Only a breakend has a name, by which its mate points to it.
    mate_id: str | None = None
    inserted: str = ""  #: The query has these bases between a breakend and its mate.


@dataclass(frozen=True, eq=False)
class VariantTable:
    """Holds the records of a VCF, in its order."""

    target: Codes  #: This is an index into `target_names`.
    tstart: Ints  #: REF starts here. It counts from 0, so it is POS less one.
    ref: Texts
    alt: Texts  #: If the genomes differ in what replaces REF, commas stand between their alleles.
    #: Each record has a row, and each genome a column: 0 for REF, 1 for the first ALT, 2 for the
    #: second and so on, and -1 for no call.
    genotypes: Shorts2D
    structures: Mapping[int, Structure] = field(repr=False)  #: The keys are rows.
    genomes: Sequence[str]
    target_names: Sequence[str] = field(repr=False)
    target_lengths: Ints = field(repr=False)

    @classmethod
    def joined(cls, parts: Sequence[VariantTable]) -> VariantTable:
        """Return the records of all parts, which have the same genomes. This is internal."""
        first_rows = offsets_of(np.array([len(part) for part in parts])).tolist()
        return replace(
            parts[0],
            target=np.concatenate([part.target for part in parts]),
            tstart=np.concatenate([part.tstart for part in parts]),
            ref=Texts.join([part.ref for part in parts]),
            alt=Texts.join([part.alt for part in parts]),
            genotypes=np.concatenate([part.genotypes for part in parts]),
            structures={
                first_row + row: structure
                for first_row, part in zip(first_rows, parts, strict=False)
                for row, structure in part.structures.items()
            },
        )

    def __len__(self) -> int:
        """Return the count of records."""
        return len(self.target)

    def table(self) -> frames.Table:
        """Return the columns of `--emit variants --to tsv`. Each genome's genotypes come last."""
        structure_of_row = np.full(len(self), NONE)
        structure_of_row[list(self.structures)] = np.arange(len(self.structures))
        kinds = [",".join(structure.kinds) or "." for structure in self.structures.values()]
        tend = self.tstart + np.diff(self.ref.offsets)
        for row, structure in self.structures.items():
            if structure.svtype == "INV":
                tend[row] += structure.svlen
        return {
            "target": frames.Column(self.target, self.target_names),
            "tstart": frames.Column(self.tstart),
            "tend": frames.Column(tend),
            "ref": frames.text_column(self.ref),
            "alt": frames.text_column(self.alt),
            "svtype": frames.Column(structure_of_row, [s.svtype for s in self.structures.values()]),
            "event": frames.Column(structure_of_row, kinds),
            **{
                f"gt_{genome}": frames.Column(genotypes)
                for genome, genotypes in zip(self.genomes, self.genotypes.T, strict=True)
            },
        }

    def to_pandas(self) -> Any:
        """Return a data frame with the columns of `--emit variants --to tsv`."""
        return frames.to_pandas(self.table())


@dataclass(frozen=True, eq=False)
class CallableStretches:
    """Lists the stretches where a genome has the target's own bases, or a called variant."""

    target: Codes  #: This is an index into `target_names`.
    tstart: Ints
    tend: Ints
    genome: Codes  #: This is an index into `genomes`.
    target_names: Sequence[str] = field(repr=False)
    genomes: Sequence[str]

    @classmethod
    def joined(cls, parts: Sequence[CallableStretches]) -> CallableStretches:
        """Return the stretches of all parts, each of which has one genome. This is internal."""
        return cls(
            np.concatenate([part.target for part in parts]),
            np.concatenate([part.tstart for part in parts]),
            np.concatenate([part.tend for part in parts]),
            np.arange(len(parts)).repeat([len(part) for part in parts]),
            parts[0].target_names,
            [part.genomes[0] for part in parts],
        )

    def __len__(self) -> int:
        """Return the count of stretches."""
        return len(self.target)

    def table(self) -> frames.Table:
        """Return the columns of `--emit callable`."""
        return {
            "target": frames.Column(self.target, self.target_names),
            "tstart": frames.Column(self.tstart),
            "tend": frames.Column(self.tend),
            "genome": frames.Column(self.genome, self.genomes),
        }

    def to_pandas(self) -> Any:
        """Return a data frame with the columns of `--emit callable`."""
        return frames.to_pandas(self.table())

"""The tables of variants, and of the stretches of the target that have a call."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from fragchain.native.arrays import NONE, Codes, Ints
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
    #: This is the length of an inversion, or else the bases gained less those lost.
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
    alt: Texts
    #: Each record has a row, and each genome a column: 0 for REF, 1 for ALT and -1 for no call.
    genotypes: Codes
    structures: Mapping[int, Structure] = field(repr=False)  #: The keys are rows.
    genomes: Sequence[str]
    target_names: Sequence[str] = field(repr=False)
    target_lengths: Ints = field(repr=False)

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

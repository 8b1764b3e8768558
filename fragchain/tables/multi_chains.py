"""What `fragchain.chain_multi` returns."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fragchain.native.arrays import Floats, Indexes, Ints
from fragchain.tables.chains import ChainColumns, rows_of_one
from fragchain.tables.multi_anchors import MultiAnchors


class MultiMembers(NamedTuple):
    """The anchors of some chains, in chain order."""

    anchor: Indexes  #: the index in the anchor table, from 0
    start: Ints  #: with a column for each genome
    end: Ints
    score: Floats
    gap: Floats  #: the cost of the link into the anchor
    total: Floats  #: the running score of its chain


@dataclass(frozen=True, eq=False)
class MultiChain:
    seqs: tuple[str, ...]
    strands: str  #: + or - for each genome
    score: float
    members: MultiMembers
    _source: tuple[Any, int] | None = field(default=None, repr=False)

    def __len__(self) -> int:
        return len(self.members.anchor)

    def to_pandas(self) -> Any:
        """Its rows of `--emit anchors`."""
        return rows_of_one(self._source)


@dataclass(frozen=True, eq=False, kw_only=True)
class MultiChainTable(ChainColumns):
    """A sequence of `MultiChain`s."""

    anchors: MultiAnchors
    members: MultiMembers

    def __getitem__(self, index: int) -> MultiChain:
        part = self._part(index)
        anchors, row = self.anchors, self.members.anchor[part.start]
        return MultiChain(
            seqs=tuple(anchors.names[code] for code in anchors.seq[row]),
            strands="".join("-" if reverse else "+" for reverse in anchors.reverse[row]),
            score=float(self.scores[index]),
            members=MultiMembers._make(column[part] for column in self.members),
            _source=(self, range(len(self))[index]),
        )

    def __iter__(self) -> Iterator[MultiChain]:
        return (self[index] for index in range(len(self)))

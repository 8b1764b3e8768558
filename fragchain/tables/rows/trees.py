"""The rows of chains of seeds."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from fragchain.native.arrays import NONE
from fragchain.tables.frames import Column, Table
from fragchain.tables.trees import Trees

if TYPE_CHECKING:
    from fragchain.tables.seeds import TreeChain


def table_of(chains: list[TreeChain], emit: str) -> Table:
    return _chains(chains) if emit == "chains" else _seeds(chains)


def _texts(texts: Sequence[str]) -> Column:
    return Column(np.arange(len(texts)), texts)


def _chains(chains: list[TreeChain]) -> Table:
    return {
        "query": _texts([chain.query for chain in chains]),
        "target": _texts([chain.target for chain in chains]),
        "seeds": Column(np.array([len(chain) for chain in chains])),
        "score": Column(np.array([chain.score for chain in chains])),
    }


def _seeds(chains: list[TreeChain]) -> Table:
    rows = [(chain, seed) for chain in chains for seed in chain.seeds()]
    return {
        "query": _texts([chain.query for chain, _ in rows]),
        "target": _texts([chain.target for chain, _ in rows]),
        "seed": _texts([seed.name for _, seed in rows]),
        "score": Column(np.array([seed.score for _, seed in rows])),
        "pairs": _texts([",".join(f"{q}:{t}" for q, t in seed.pairs) for _, seed in rows]),
        "qbases": _texts(
            [_bases(c._trees[0], c.query_index, [q for q, _ in seed.pairs]) for c, seed in rows]
        ),
        "tbases": _texts(
            [_bases(c._trees[1], c.target_index, [t for _, t in seed.pairs]) for c, seed in rows]
        ),
    }


def _bases(trees: Trees, index: int, nodes: list[int]) -> str:
    """The nodes' positions in their sequence, as half-open runs such as 0-4,20-24."""
    if trees.bases is None:
        return "."
    bases = set(trees.bases[trees.offsets[index] :][nodes].ravel().tolist()) - {NONE}
    starts = sorted(base for base in bases if base - 1 not in bases)
    ends = sorted(base + 1 for base in bases if base + 1 not in bases)
    return ",".join(f"{start}-{end}" for start, end in zip(starts, ends, strict=True)) or "."

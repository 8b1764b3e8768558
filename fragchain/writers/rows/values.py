"""The columns of each `--emit` that hold no position: numbers, scores and links."""

import numpy as np

from fragchain.errors import UsageError
from fragchain.native.arrays import Codes, Indexes
from fragchain.tables.chains import ChainTable
from fragchain.tables.frames import Column, Table
from fragchain.tables.members import OPTIMAL
from fragchain.tables.multi_chains import MultiChainTable


def list_values(chains: ChainTable | MultiChainTable, emit: str) -> Table:
    """Return the columns of `--emit anchors`, `chains`, `backtrace` or `support`, less the place.

    The first has a row for each member of a chain, and the second for each chain. The last two
    have a row for each anchor of the input. Chains and anchors are numbered from 1.

    `best` is the score of the best chain that ends in an anchor, and `prev` is the anchor before it
    in that chain. `slack` and `optimal` tell how near the anchor is to an optimal chain.
    """
    members = chains.members
    if emit == "anchors":
        return {
            "chain": Column(chains.numbers()),
            "score": Column(members.score),
            "gap": Column(members.gap),
            "total": Column(members.total),
            "anchor": Column(_number_anchors(chains, members.anchor)),
        }
    if emit == "chains":
        return {
            "chain": Column(np.arange(1, len(chains) + 1)),
            "anchors": Column(np.diff(chains.offsets)),
            "score": Column(chains.scores),
        }
    if chains.backtrace is None:
        raise UsageError(f"the chains must be found with {emit}=True")
    chain_of_anchor = np.zeros(len(chains.anchors), np.int32)
    chain_of_anchor[members.anchor] = chains.numbers()
    values = {
        "anchor": Column(_number_anchors(chains, np.arange(len(chains.anchors), dtype=np.int32))),
        "score": Column(chains.anchors.score),
        "best": Column(chains.backtrace.best),
        "prev": Column(_number_anchors(chains, chains.backtrace.prev), missing=0),
        "chain": Column(chain_of_anchor, missing=0),
    }
    if emit == "support":
        if not isinstance(chains, ChainTable) or chains.support is None:
            raise UsageError("the chains must be found with support=True")
        values["slack"] = Column(chains.support.slack)
        values["optimal"] = Column(chains.support.optimal, OPTIMAL)
    return values


def arrange_columns(positions: Table, values: Table) -> Table:
    """Return the columns in the TSV's order: the row's number, its place, and its other values.

    The number is the first of `values`, and for a block also the "block" within its chain. Anchors
    that have not been chained have no number, but only a score.
    """
    numbers = (next(iter(values)), "block")
    leading = {name: values[name] for name in numbers if name in values and name != "score"}
    return leading | positions | values


def _number_anchors(chains: ChainTable | MultiChainTable, rows: Indexes) -> Codes:
    """Return the number in the whole input, from 1, of each anchor in `rows`. NONE gives 0."""
    if isinstance(chains, ChainTable) and chains.anchors.ordinal is not None:
        # The table is a shard of the input. NONE is -1, and so picks the appended 0.
        return np.append(chains.anchors.ordinal, 0)[rows]
    return rows + 1

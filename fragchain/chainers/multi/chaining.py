"""Finds the best chains of anchors that are colinear in K genomes.

A K-way anchor has one span in each genome. A chain is a list of anchors that come in the same
order in every genome and do not overlap. It scores its anchors, less the cost of the links between
them. Here each letter is a base of an anchor, and an anchor scores its length:

    genome 1    aaaaaaaaaa.cc.bbbbbbbbbb
    genome 2    aaaaaaaaaa..cc...bbbbbbbbbb
    genome 3    aaaaaaaaaa....bbbbbbbbbb..cc

No chain holds both b and c, because genome 3 has them in the other order. The link from a to b
skips 4, 7 and 4 bases. If each skipped base costs 0.2, the best chain is a, b, and it scores
10 - 3 + 10 = 17.
"""

from functools import partial
from importlib import import_module

import numpy as np

from fragchain.chainers.batches.solving import Method, Progress, load_chain_taker, solve
from fragchain.chainers.multi.groups import MultiGroups
from fragchain.chainers.multi.link import Boxes, Link, boxes_of, link_cost, link_of
from fragchain.model import Model
from fragchain.native.arrays import Floats
from fragchain.native.jit import kernel
from fragchain.tables.multi_anchors import MultiAnchors
from fragchain.tables.multi_chains import MultiChainTable, MultiMembers

#: The engines are modules of this package. A run imports only the one that it uses.
_PACKAGE = "fragchain.chainers.multi"


def chain_k_way(
    anchors: MultiAnchors, model: Model, backtrace: bool, threads: int, progress: Progress
) -> MultiChainTable:
    """Chain the anchors with the engine that `model` names, and return the table of chains.

    With `backtrace`, the table also holds every anchor's best score and predecessor.
    """
    link = link_of(model, anchors.genomes)
    engine = import_module(f"{_PACKAGE}.{'naive' if model.algo == 'naive' else model.engine}")
    method = Method(partial(engine.chain, link=link), link.scale, load_chain_taker(_PACKAGE, link))
    found, rows = solve(MultiGroups.of(anchors), method, model, backtrace, threads, progress)

    # Treat each chain as a group of its own, and price its links for the output.
    chains = MultiGroups(rows, found.offsets, anchors)
    gap, total = np.zeros((2, len(rows)))
    _price_links(link, boxes_of(chains, link), gap, total)
    members = MultiMembers(
        rows,
        anchors.start[rows],
        anchors.end[rows],
        anchors.score[rows],
        gap / link.scale,
        total / link.scale,
    )
    return MultiChainTable(**vars(found), anchors=anchors, members=members)


@kernel
def _price_links(link: Link, boxes: Boxes, gap: Floats, total: Floats) -> None:
    """Fill `gap` with the cost of the link into each anchor, and `total` with the running score.

    Each group of `boxes` is one chain, in order. The `gap` of its first anchor is left as it is.
    """
    for chain in range(len(boxes.bounds) - 1):
        first = boxes.bounds[chain]
        total[first] = boxes.score[first]
        for box in range(first + 1, boxes.bounds[chain + 1]):
            gap[box] = link_cost(link, boxes.start[box], boxes.end[box - 1])
            total[box] = total[box - 1] - gap[box] + boxes.score[box]

"""Chains that are colinear in K genomes. An engine is a module with `chain(batch, link)`."""

from functools import partial
from importlib import import_module

import numpy as np

from fragchain.chainers.batches.solving import Method, Progress, repairer, solve
from fragchain.chainers.multi.groups import MultiGroups
from fragchain.chainers.multi.link import Boxes, Link, boxes_of, link_cost, link_of
from fragchain.model import Model
from fragchain.native.arrays import Floats
from fragchain.native.jit import kernel
from fragchain.tables.multi_anchors import MultiAnchors
from fragchain.tables.multi_chains import MultiChainTable, MultiMembers


def chain_k_way(
    anchors: MultiAnchors, model: Model, backtrace: bool, threads: int, progress: Progress
) -> MultiChainTable:
    link = link_of(model, anchors.genomes)
    engine = import_module(f"{__name__}.{'naive' if model.algo == 'naive' else model.engine}")
    method = Method(partial(engine.chain, link=link), link.scale, repairer(__name__, link))
    found, rows = solve(MultiGroups.of(anchors), method, model, backtrace, threads, progress)
    gap, total = np.zeros((2, len(rows)))
    _walk(link, boxes_of(MultiGroups(rows, found.offsets, anchors), link), gap, total)
    start, end, score = anchors.start[rows], anchors.end[rows], anchors.score[rows]
    members = MultiMembers(rows, start, end, score, gap / link.scale, total / link.scale)
    return MultiChainTable(**vars(found), anchors=anchors, members=members)


@kernel
def _walk(link: Link, boxes: Boxes, gap: Floats, total: Floats) -> None:
    for chain in range(len(boxes.bounds) - 1):
        first = boxes.bounds[chain]
        total[first] = boxes.score[first]
        for i in range(first + 1, boxes.bounds[chain + 1]):
            gap[i] = link_cost(link, boxes.start[i], boxes.end[i - 1])
            total[i] = total[i - 1] - gap[i] + boxes.score[i]

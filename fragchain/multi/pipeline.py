"""From K-way anchors to their chains."""

from collections.abc import Callable
from functools import partial

import numpy as np

from fragchain import chainers
from fragchain.arrays import Floats
from fragchain.chainers.multi.link import Boxes, Link, boxes_of, link_cost, link_of
from fragchain.errors import UsageError
from fragchain.jit import kernel
from fragchain.model import Model
from fragchain.multi.anchors import MultiAnchors
from fragchain.multi.groups import MultiGroups
from fragchain.multi.results import MultiChains, MultiMembers
from fragchain.options import thread_count
from fragchain.scoring import GapCost
from fragchain.solving import Found, Method, solve


def chain_multi(
    anchors: MultiAnchors,
    *,
    algo: str = "auto",
    gap: GapCost | str | None = None,
    gap_model: str | None = None,
    engine: str | None = None,
    max_gap: int | str | None = None,
    per: str | None = None,
    top: int | str = 1,
    min_score: float | None = None,
    min_anchors: int = 1,
    backtrace: bool = False,
    threads: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> MultiChains:
    """Find the optimal chains that are colinear in all K genomes.

    `anchors` is a table from `read_multi_anchors` or `MultiAnchors.from_arrays`. A chain keeps to
    one sequence and strand in each genome. All else is as for `chain`.
    """
    model = Model.from_options(
        k_way=True,
        algo=algo,
        gap=gap,
        gap_model=gap_model,
        engine=engine,
        max_gap=max_gap,
        per=per,
        top=top,
        min_score=min_score,
        min_anchors=min_anchors,
    )
    workers = thread_count(threads)
    if not isinstance(anchors, MultiAnchors):
        raise UsageError("chain_multi takes a table from read_multi_anchors or from_arrays")
    anchors.validate()
    model.check_units(anchors.mixed_units)
    link = link_of(model, anchors.genomes)
    chainer = chainers.load(f"multi.{'naive' if model.algo == 'naive' else model.engine}")
    method = Method(
        partial(chainer, link=link), link.scale, chainers.repairer("multi.repair", link)
    )
    found = solve(MultiGroups.of(anchors), method, model, backtrace, workers, progress)
    return MultiChains(
        algo=model.algo,
        scores=found.scores,
        offsets=found.offsets,
        backtrace=found.backtrace,
        anchors=anchors,
        members=_spell_out(anchors, found, link),
    )


def _spell_out(anchors: MultiAnchors, found: Found, link: Link) -> MultiMembers:
    rows = found.rows
    gap, total = np.zeros((2, len(rows)))
    _walk(link, boxes_of(MultiGroups(rows, found.offsets, anchors), link), gap, total)
    start, end, score = anchors.start[rows], anchors.end[rows], anchors.score[rows]
    return MultiMembers(rows, start, end, score, gap / link.scale, total / link.scale)


@kernel
def _walk(link: Link, boxes: Boxes, gap: Floats, total: Floats) -> None:
    for chain in range(len(boxes.bounds) - 1):
        first = boxes.bounds[chain]
        total[first] = boxes.score[first]
        for i in range(first + 1, boxes.bounds[chain + 1]):
            gap[i] = link_cost(link, boxes.start[i], boxes.end[i - 1])
            total[i] = total[i - 1] - gap[i] + boxes.score[i]

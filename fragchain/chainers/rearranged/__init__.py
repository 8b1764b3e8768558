"""Chains that keep the order of one sequence only: glocal and tile, each a module with `chain`."""

from dataclasses import replace
from functools import partial
from importlib import import_module

import numpy as np

from fragchain.chainers.batches.solving import Method, Progress, solve
from fragchain.chainers.rearranged.groups import AxisGroups, Boxes
from fragchain.chainers.rearranged.link import FREE, Link, case_cost, link_of, score_after
from fragchain.model import Model
from fragchain.model.glocal_costs import GlocalCosts
from fragchain.native.arrays import Bools, Floats
from fragchain.native.jit import kernel
from fragchain.tables.anchors import Anchors
from fragchain.tables.chains import Chains
from fragchain.tables.members import Members


def chain_along(
    anchors: Anchors,
    model: Model,
    costs: GlocalCosts,
    backtrace: bool,
    threads: int,
    progress: Progress,
) -> Chains:
    link = link_of(FREE if model.solver == "tile" else costs, model.overlap)
    method = Method(partial(import_module(f"{__name__}.{model.algo}").chain, link=link), link.scale)
    groups = AxisGroups.of(anchors, model.along)
    found, rows = solve(groups, method, model, backtrace, threads, progress)
    chosen = replace(groups, rows=rows, bounds=found.offsets)
    members, opens_block = _spell_out(chosen, link, model.along)
    return Chains(
        **vars(found),
        anchors=anchors,
        members=members,
        along=model.along,
        block_offsets=np.flatnonzero(np.append(opens_block, True)),
    )


def _spell_out(chains: AxisGroups, link: Link, along: str) -> tuple[Members, Bools]:
    """The members, and which of them start a block. A trim on X cuts Y in proportion."""
    boxes, rows = chains.boxes(link.scale), chains.rows
    score, gap, total = np.zeros((3, len(rows)))
    jumps = np.zeros(len(rows), np.bool_)
    _walk(link, boxes, score, gap, total, jumps)
    is_first = np.zeros(len(rows), np.bool_)
    is_first[chains.bounds[:-1]] = True

    trim = np.maximum(np.roll(boxes.xend, 1) - boxes.xstart, 0) * ~is_first
    xspan, yspan = boxes.xend - boxes.xstart, boxes.yend - boxes.ystart
    cut = np.minimum(trim + np.rint(trim * ((yspan - xspan) / xspan)).astype(np.int64), yspan - 1)
    reverse, tier = boxes.reverse, boxes.tier
    ystart, yend = chains.y.start[rows] + cut * ~reverse, chains.y.end[rows] - cut * reverse
    goes_on = np.where(reverse, yend <= np.roll(ystart, 1), ystart >= np.roll(yend, 1))
    goes_on &= (reverse == np.roll(reverse, 1)) & (tier == np.roll(tier, 1)) & ~jumps & ~is_first

    x, y = (boxes.xstart + trim, boxes.xend), (ystart, yend)
    spans = (*x, *y) if along == "query" else (*y, *x)
    values = (column / link.scale for column in (score, gap, total))
    return Members._make([rows, *spans, *values]), ~goes_on


@kernel
def _walk(
    link: Link, boxes: Boxes, score: Floats, gap: Floats, total: Floats, jumps: Bools
) -> None:
    for chain in range(len(boxes.bounds) - 1):
        first = boxes.bounds[chain]
        score[first] = total[first] = boxes.score[first]
        for i in range(first + 1, boxes.bounds[chain + 1]):
            cost = case_cost(link, boxes, i, i - 1)
            # A trim may part two boxes that overlap on y, and trimmed links are free.
            jumps[i] = link.jump < cost and not link.overlap
            score[i], gap[i] = score_after(boxes, i, i - 1), min(cost, link.jump)
            total[i] = total[i - 1] + (score[i] - gap[i])

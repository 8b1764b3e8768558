r"""Finds the best chain along each X sequence, across inversions and translocations.

X is the query or the target, as `--along` says, and Y is the other. The anchors of a chain follow
each other on X, but may lie anywhere on Y and on either strand. Here three anchors score 1000 each,
and the middle one is inverted:

       y
    3200 ┤                /
         │               / c
    2200 ┤              /
    2100 ┤       \
         │      b \
    1100 ┤         \
    1000 ┤  /
         │ / a
       0 ┤/
         └┬─┬────┬─┬────┬─┬── x       a spans 0-1000 on x, b 1100-2100 and c 2200-3200

A colinear chain must leave out b. glocal takes all three. With its default costs, each of the two
links pays 100 for changing strand and 0.05 for each of the 100 bases that it skips, so the chain
scores 3000 - 2 · 105 = 2790. tile charges nothing for links, and scores 3000.
"""

from dataclasses import replace
from functools import partial
from importlib import import_module

import numpy as np

from fragchain.chainers.batches.solving import Method, Progress, solve
from fragchain.chainers.rearranged.groups import AxisGroups
from fragchain.chainers.rearranged.link import link_of
from fragchain.chainers.rearranged.members import list_members
from fragchain.model import Model
from fragchain.model.glocal_costs import GlocalCosts
from fragchain.tables.anchors import Anchors
from fragchain.tables.chains import ChainTable


def chain_along(
    anchors: Anchors,
    model: Model,
    costs: GlocalCosts,
    backtrace: bool,
    threads: int,
    progress: Progress,
) -> ChainTable:
    """Return the best chain of each X sequence, by the algorithm that `model` names.

    tile ignores `costs`. With `backtrace`, the table also holds every anchor's best score and
    predecessor.
    """
    link = link_of(None if model.solver == "tile" else costs, model.overlap)
    algorithm = import_module(f"fragchain.chainers.rearranged.{model.algo}")
    shortcut = getattr(algorithm, "find_best_chains", None)
    method = Method(
        chainer=partial(algorithm.chain, link=link),
        scale=link.scale,
        shortcut=partial(shortcut, link=link) if shortcut else None,
    )
    groups = AxisGroups.of(anchors, model.along)
    found, rows = solve(groups, method, model, backtrace, threads, progress)
    chains = replace(groups, rows=rows, bounds=found.offsets)
    members, opens_block = list_members(chains, link, model.along)
    return ChainTable(
        **vars(found),
        anchors=anchors,
        members=members,
        along=model.along,
        block_offsets=np.flatnonzero(np.append(opens_block, True)),
    )

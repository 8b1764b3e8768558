"""Chains that keep the order of one sequence only: glocal and tile, each a module with `chain`."""

from dataclasses import replace
from functools import partial
from importlib import import_module

import numpy as np

from fragchain.chainers.batches.solving import Method, Progress, solve
from fragchain.chainers.rearranged.groups import AxisGroups
from fragchain.chainers.rearranged.link import link_of
from fragchain.chainers.rearranged.members import spell_out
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
    link = link_of(None if model.solver == "tile" else costs, model.overlap)
    method = Method(partial(import_module(f"{__name__}.{model.algo}").chain, link=link), link.scale)
    groups = AxisGroups.of(anchors, model.along)
    found, rows = solve(groups, method, model, backtrace, threads, progress)
    chosen = replace(groups, rows=rows, bounds=found.offsets)
    members, opens_block = spell_out(chosen, link, model.along)
    return ChainTable(
        **vars(found),
        anchors=anchors,
        members=members,
        along=model.along,
        block_offsets=np.flatnonzero(np.append(opens_block, True)),
    )

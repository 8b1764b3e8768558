"""This module finds the colinear chains of a whole table, with the chainer that `--algo` names.

To add a chainer, put a module into this folder, and list its name among the algorithms in
`fragchain.model`. A run imports only the module that it needs. The module defines:

- `chain(batch, link)`, which takes sorted `Groups` and returns their `Trace`.
- Optionally `find_best_chains(batch, link)`, which returns only the best chain of each group, in
  less memory. It may return None to fall back on `chain`.
"""

from collections.abc import Iterator
from functools import partial
from importlib import import_module
from typing import Any

from fragchain.chainers.batches.solving import Method, Progress, load_chain_taker, solve
from fragchain.chainers.batches.terms import UNLIMITED
from fragchain.chainers.batches.trace import Paths
from fragchain.chainers.colinear.groups import Groups
from fragchain.chainers.colinear.link import Link, compute_closing_costs, make_link
from fragchain.chainers.colinear.members import describe_members
from fragchain.model import Model
from fragchain.tables.anchors import Anchors
from fragchain.tables.chains import ChainTable

_PACKAGE = "fragchain.chainers.colinear"


def _has_free_links(link: Link) -> bool:
    """Return True if any box may follow any other that ends before it, and pays nothing for it."""
    has_costs = link.mismatch or link.indel or link.open or link.log
    return not (has_costs or link.overlap) and link.max_gap == UNLIMITED


def _peel_chains(*arguments: Any) -> Iterator[Paths]:
    """Call `peeling.peel_chains`, which is imported only here because few runs need it."""
    from fragchain.chainers.colinear.peeling import peel_chains

    return peel_chains(*arguments)


def chain_colinear(
    anchors: Anchors, model: Model, backtrace: bool, support: bool, threads: int, progress: Progress
) -> ChainTable:
    """Return the best colinear chains of the anchors under the model.

    If `backtrace` is set, the result also has the best chain that ends in each anchor. `support`
    implies `backtrace`, and adds how near each anchor is to an optimal chain. `progress`, if given,
    is called after each batch with the number of anchors done and their total.
    """
    link = make_link(model)
    algorithm = import_module(f"{_PACKAGE}.{model.algo}")
    shortcut = getattr(algorithm, "find_best_chains", None)
    method = Method(
        chainer=partial(algorithm.chain, link=link),
        scale=link.scale,
        take_chains=load_chain_taker(_PACKAGE, link),  # This finds the further chains for --top.
        closing=partial(compute_closing_costs, link=link) if link.global_ends else None,
        shortcut=partial(shortcut, link=link) if shortcut else None,
        # naive and dp are there to check the others, so they do not peel.
        peel=_peel_chains if _has_free_links(link) and model.algo not in ("naive", "dp") else None,
    )
    groups = Groups.from_anchors(anchors)
    chains, member_rows = solve(groups, method, model, backtrace or support, threads, progress)
    measured = None
    if support and chains.backtrace:
        # This import brings in the k-d tree, which a plain run does not need.
        from fragchain.chainers.colinear.support import measure_support

        best = chains.backtrace.best
        measured = measure_support(groups, best, method.chainer, link, model.per, threads)
    return ChainTable(
        **vars(chains),
        anchors=anchors,
        members=describe_members(Groups(member_rows, chains.offsets, anchors), link, threads),
        block_offsets=chains.offsets,  # Each chain is a single colinear block.
        support=measured,
    )

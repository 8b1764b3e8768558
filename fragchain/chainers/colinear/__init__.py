"""Chains in the order of both sequences.

An algorithm is a module with `chain(batch, link)`. It may also have a `Method`'s shortcut, as
`best_chains(batch, link)`.
"""

from functools import partial
from importlib import import_module

from fragchain.chainers.batches.solving import Method, Progress, repairer, solve
from fragchain.chainers.colinear.groups import Groups
from fragchain.chainers.colinear.link import closing_costs, link_of
from fragchain.chainers.colinear.members import spell_out
from fragchain.model import Model
from fragchain.tables.anchors import Anchors
from fragchain.tables.chains import ChainTable


def chain_colinear(
    anchors: Anchors, model: Model, backtrace: bool, support: bool, threads: int, progress: Progress
) -> ChainTable:
    link = link_of(model)
    algorithm = import_module(f"{__name__}.{model.algo}")
    shortcut = getattr(algorithm, "best_chains", None)
    method = Method(
        chainer=partial(algorithm.chain, link=link),
        shortcut=shortcut and partial(shortcut, link=link),
        scale=link.scale,
        closing=partial(closing_costs, link=link) if link.global_ends else None,
        take_chains=repairer(__name__, link),
    )
    groups = Groups.of(anchors)
    found, rows = solve(groups, method, model, backtrace or support, threads, progress)
    weighed = None
    if support and found.backtrace:
        from fragchain.chainers.colinear.support import weigh

        weighed = weigh(groups, found.backtrace.best, method.chainer, link, model.per, threads)
    return ChainTable(
        **vars(found),
        anchors=anchors,
        members=spell_out(anchors, rows, found.offsets, link, threads),
        block_offsets=found.offsets,
        support=weighed,
    )

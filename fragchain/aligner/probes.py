"""Finds every place of the target that a short stretch of a query is like.

An alignment puts each query base in one place. To tell a transposon from a moved gene, the events
need to know the other places too. This search takes one pass over the target.
"""

import numpy as np

from fragchain.aligner.orientation import orient
from fragchain.aligner.pair import Pair
from fragchain.aligner.seeds.anywhere import find_every_hit
from fragchain.aligner.stretches import Stretches
from fragchain.native.arrays import Ints2D
from fragchain.tables.anchors import Anchors
from fragchain.tables.sequences import Sequences


def search_probes(targets: Sequences, queries: Sequences, probes: Ints2D, threads: int) -> Anchors:
    """Return the gapless matches of the probes, which are rows of a query, a start and an end."""
    query, start, end = probes.T
    end = np.minimum(end, queries.lengths[query])
    cut_out, was_turned = orient(queries.cut_out(query, start, end))
    pair = Pair(targets, cut_out)
    hits = find_every_hit(pair, Stretches.whole(pair, np.arange(len(query))), threads)

    probe = cut_out.locate(hits.query)
    offset = hits.query - cut_out.start[probe]
    qstart = np.where(was_turned[probe], end[probe] - offset - hits.size, start[probe] + offset)
    target, tstart, reverse = pair.target_positions(hits.target, hits.size)
    return Anchors.of_matches(
        (query[probe], qstart, queries.names, queries.lengths),
        (target, tstart, targets.names, targets.lengths),
        hits.size,
        reverse ^ was_turned[probe],
    )

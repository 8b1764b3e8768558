"""Further K-way chains: `further`, repairing with the K-way tree."""

from fragchain.chainers.backtrack import Paths
from fragchain.chainers.batch import Trace
from fragchain.chainers.further import Limits, State, peeler
from fragchain.chainers.multi import kdtree
from fragchain.chainers.multi.kdtree import Tree, activate, build, deactivate, improve
from fragchain.chainers.multi.link import Batch, Boxes, Link, boxes_of, start_alone
from fragchain.jit import kernel

_peel_groups = peeler(start_alone, build, improve, activate, deactivate)


def take_chains(
    link: Link, batch: Batch, trace: Trace, limits: Limits, state: State, paths: Paths
) -> tuple[int, int]:
    boxes = boxes_of(batch, link)
    return _peel(link, boxes, trace, limits, state, kdtree.allocate(boxes), paths)


@kernel
def _peel(
    link: Link, boxes: Boxes, trace: Trace, limits: Limits, state: State, tree: Tree, paths: Paths
) -> tuple[int, int]:
    return _peel_groups(link, boxes, trace, limits, state, tree, paths)

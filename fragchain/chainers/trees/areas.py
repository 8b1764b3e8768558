"""Seeds that the user gives: their checks against two trees, and their chainable areas.

A seed pairs nodes so that order and ancestry agree. Its last pair is an ancestor of all others.
On the paths between, a node may be unpaired only if all its children are on such paths too.
"""

from collections.abc import Sequence

import numpy as np

from fragchain.chainers.trees.sweep import Instance
from fragchain.native.arrays import NONE, Ints, Ints2D
from fragchain.native.jit import kernel
from fragchain.tables.seeds import Seeds
from fragchain.tables.trees import Trees

_SIDES = ("query", "target")
_PAIR, _FREE, _LEAD = range(3)


def instance_of(seeds: Seeds, trees: Sequence[Trees], indexes: Sequence[int]) -> Instance:
    """The boxes and areas between one query and one target, in nodes that count from theirs."""
    owner = np.repeat(np.arange(len(seeds.score)), np.diff(seeds.offsets))
    is_first = np.diff(owner, prepend=-1) > 0
    boxes, gaps, first_below = [], [], []
    for side, nodes, table, index in zip(_SIDES, seeds.pairs.T, trees, indexes, strict=True):
        first, stop = table.offsets[index : index + 2]
        parent, leftmost = (
            table.parent[first:stop] - first,
            table.nodes.leftmost[first:stop] - first,
        )
        tree = f"{side} {table.names[index]}"
        seeds.require(
            (nodes >= 0) & (nodes < len(parent)),
            f"names a missing node; {tree} has the nodes 0 to {len(parent) - 1}",
        )
        steps = np.diff(nodes, prepend=-1)
        seeds.require(is_first | (steps != 0), f"uses a {side} node again: no valid mapping")
        seeds.require(is_first | (steps > 0), "breaks the order of the nodes: no valid mapping")
        keys = owner * len(parent)
        first_below.append(np.searchsorted(keys + nodes, keys + leftmost[nodes]))
        if side == "target":
            is_alike = first_below[0] == first_below[1]
            seeds.require(is_alike, "has other descendants in the two trees: no valid mapping")
        roots = nodes[seeds.offsets[1:] - 1]
        seeds.require(
            nodes >= leftmost[roots][owner],
            f"is not below the last pair in {tree}; a seed must pair its two roots",
        )
        boxes += [leftmost[roots], roots + 1]
        gaps.append((parent, leftmost, np.ascontiguousarray(nodes), tree))

    found = np.zeros((2, 2 * len(owner), 2), np.int64)
    for (parent, leftmost, nodes, tree), out in zip(gaps, found, strict=True):
        state = np.full((len(parent), 3), NONE)
        seed, node = _find_gaps(parent, leftmost, nodes, seeds.offsets, state, out)
        if seed != NONE:
            cause = f"node {node} of {tree} is on its border, so it must be in a pair"
            seeds.fail(seed, cause)
    areas = np.column_stack([*found, owner.repeat(2)])
    is_area = (found[..., 0] < found[..., 1]).all(axis=0)
    return Instance(np.column_stack(boxes), seeds.score, areas[is_area])


@kernel
def _find_gaps(
    parent: Ints, leftmost: Ints, nodes: Ints, offsets: Ints, state: Ints2D, gaps: Ints2D
) -> tuple[int, int]:
    """The runs of children that each seed leaves free in one tree. Both trees fill the same rows.

    Row 2i is the run after the last used child of pair i. Row 2i + 1 is the run before the child
    through which pair i, as the first paired node there, hangs from the pair above it. Returns a
    seed and an unpaired node with such a run, or NONE.
    """
    for seed in range(len(offsets) - 1):
        first, stop = offsets[seed], offsets[seed + 1]
        for i in range(first, stop):
            state[nodes[i], _PAIR] = i
        for i in range(first, stop):  # with the unpaired nodes up to the next, this is postorder
            node = nodes[i]
            while node == nodes[i] or node < nodes[i + 1]:
                free = leftmost[node] if state[node, _FREE] == NONE else state[node, _FREE]
                lead = i if node == nodes[i] else state[node, _LEAD]
                state[node, _FREE] = NONE
                if node == nodes[i]:
                    gaps[2 * i, 0], gaps[2 * i, 1] = free, node
                elif free < node:
                    return seed, node
                if i == stop - 1:
                    break
                above = parent[node]
                free = state[above, _FREE]
                if free == NONE:
                    free, state[above, _LEAD] = leftmost[above], lead
                if state[above, _PAIR] >= first:
                    gaps[2 * lead + 1, 0], gaps[2 * lead + 1, 1] = free, leftmost[node]
                elif free < leftmost[node]:
                    return seed, above
                state[above, _FREE] = node + 1
                node = above
    return NONE, NONE

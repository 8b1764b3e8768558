r"""Checks the seeds that the user gives against two trees, and finds their boxes and areas.

Nodes are numbered from 0 in postorder. A seed pairs query nodes with target nodes so that order and
ancestry agree. Its last pair, the roots, must be ancestors of all its other nodes. The seed "uses"
its paired nodes and all nodes on the paths between them. A used node may be unpaired only if all
its children are used too.

A seed's "box" is the subtrees of its two roots. A "free run" is a run of unused children of a
paired node, with their subtrees; like a subtree, it is an interval of nodes. Where a seed leaves a
free run at the same place in both trees, the two make an "area", in which other seeds may stand.

           6*             The seed pairs the starred nodes, and uses 3 without pairing it.
        / /  \ \          It leaves two free runs in this tree: [0, 1) before the used child 3,
       0  3   4 5         and [4, 6) after it. If it did not pair node 2, then node 3 would have
         / \              an unused child, and the seed would be refused.
        1*  2*
"""

from typing import NamedTuple

import numpy as np

from fragchain.chainers.trees.sweep import Problem
from fragchain.native.arrays import NONE, Ints, Ints2D
from fragchain.native.jit import kernel
from fragchain.tables.seeds import Seeds
from fragchain.tables.trees import Trees

#: A box in one tree, or a free run, is a half-open interval of nodes with these two columns.
_START, _END = range(2)
#: The kernel keeps three numbers for each node: the latest pair that holds it; the node just after
#: its last used child so far, or NONE; and the first of the topmost pairs below it.
_PAIR, _FREE_FROM, _FIRST_PAIR_BELOW = range(3)


class _Side(NamedTuple):
    """A side is one of the two trees, with the nodes that the seeds pair in it."""

    #: Messages call the tree by these two, as in "query tRNA1".
    role: str
    name: str
    #: Each node has its parent here, and the first node of its subtree.
    parent: Ints
    leftmost: Ints
    #: Each pair of each seed has its node in this tree here.
    nodes: Ints


def build_problem(seeds: Seeds, queries: Trees, query: int, targets: Trees, target: int) -> Problem:
    """Return the problem of chaining the seeds between the query and target with these indexes.

    Raise a `DataError` that names the first seed found to be invalid.
    """
    seed_of_pair = np.repeat(np.arange(len(seeds.score)), np.diff(seeds.offsets))
    query_nodes, target_nodes = np.ascontiguousarray(seeds.pairs.T)
    sides = (
        _cut_out_tree("query", queries, query, query_nodes),
        _cut_out_tree("target", targets, target, target_nodes),
    )
    boxes, first_below = [], []
    for side in sides:
        _check_order(seeds, seed_of_pair, side)
        # Ancestry agrees if the pairs below each pair begin with the same one in both trees. The
        # keys keep the seeds apart, so that one sorted search finds it for all of them.
        keys = seed_of_pair * len(side.parent)
        first_below.append(np.searchsorted(keys + side.nodes, keys + side.leftmost[side.nodes]))
        is_alike = first_below[-1] == first_below[0]
        seeds.require(is_alike, "has other descendants in the two trees: no valid mapping")
        roots = side.nodes[seeds.offsets[1:] - 1]
        seeds.require(
            side.nodes >= side.leftmost[roots][seed_of_pair],
            f"is not below the last pair in {side.role} {side.name}; "
            "a seed must pair its two roots",
        )
        boxes += [side.leftmost[roots], roots + 1]

    query_runs, target_runs = (_find_free_runs(seeds, side) for side in sides)
    areas = np.column_stack([query_runs, target_runs, seed_of_pair.repeat(2)])
    is_area = query_runs[:, _START] < query_runs[:, _END]
    is_area &= target_runs[:, _START] < target_runs[:, _END]
    whole_trees = [0, queries.size(query), 0, targets.size(target), NONE]
    return Problem(np.column_stack(boxes), seeds.score, np.vstack([areas[is_area], whole_trees]))


def _cut_out_tree(role: str, trees: Trees, index: int, nodes: Ints) -> _Side:
    """Return one tree of a table, with its nodes numbered from 0 as the seeds number them."""
    first, stop = trees.offsets[index : index + 2]
    parent, leftmost = trees.parent[first:stop] - first, trees.nodes.leftmost[first:stop] - first
    return _Side(role, trees.names[index], parent, leftmost, nodes)


def _check_order(seeds: Seeds, seed_of_pair: Ints, side: _Side) -> None:
    """Raise a `DataError` unless each seed's nodes exist in this tree, and are in postorder."""
    size = len(side.parent)
    seeds.require(
        (side.nodes >= 0) & (side.nodes < size),
        f"names a missing node; {side.role} {side.name} has the nodes 0 to {size - 1}",
    )
    starts_seed = np.diff(seed_of_pair, prepend=NONE) > 0
    steps = np.diff(side.nodes, prepend=NONE)
    seeds.require(starts_seed | (steps != 0), f"uses a {side.role} node again: no valid mapping")
    seeds.require(starts_seed | (steps > 0), "breaks the order of the nodes: no valid mapping")


def _find_free_runs(seeds: Seeds, side: _Side) -> Ints2D:
    """Return the seeds' free runs in one tree: two rows for each pair, of which many are empty.

    Row 2i is the run after the last used child of pair i's node, or all its children if none is
    used. Row 2i + 1 lies under the next paired node above pair i: it is the run just before the
    child that leads down to i. If that child leads to several such pairs, the first gets the run.
    A row thus means the same place in both trees.

    Raise a `DataError` for a seed that leaves an unpaired node with an unused child.
    """
    runs = np.zeros((2 * len(side.nodes), 2), np.int64)
    state = np.full((len(side.parent), 3), NONE)
    seed, node = _walk_used_nodes(
        side.parent, side.leftmost, side.nodes, seeds.offsets, state, runs
    )
    if seed != NONE:
        tree = f"{side.role} {side.name}"
        seeds.fail(seed, f"node {node} of {tree} is on its border, so it must be in a pair")
    return runs


@kernel
def _walk_used_nodes(
    parent: Ints, leftmost: Ints, nodes: Ints, offsets: Ints, state: Ints2D, runs: Ints2D
) -> tuple[int, int]:
    """Visit each seed's used nodes in postorder, and fill `runs` as `_find_free_runs` describes.

    Seed s has the `nodes` from `offsets[s]` up to `offsets[s + 1]`. `state` starts as all NONE.
    Return the first seed that has an unpaired node with an unused child, and that node; or NONE
    twice. The time is linear in the count of used nodes.
    """
    for seed in range(len(offsets) - 1):
        first, stop = offsets[seed], offsets[seed + 1]
        for pair in range(first, stop):
            state[nodes[pair], _PAIR] = pair
        for pair in range(first, stop):
            # Visit the pair's node, and then its ancestors that come before the next pair's node.
            node = nodes[pair]
            while node == nodes[pair] or node < nodes[pair + 1]:
                # All used children of this node have been visited. Any after them are free.
                is_paired, free_from = node == nodes[pair], state[node, _FREE_FROM]
                free_from = leftmost[node] if free_from == NONE else free_from
                state[node, _FREE_FROM] = NONE  # Leave it clean for the next seed.
                if is_paired:
                    runs[2 * pair, _START], runs[2 * pair, _END] = free_from, node
                elif free_from < node:
                    return seed, node
                if pair == stop - 1:  # This is the seed's root.
                    break

                # Under the parent, the children between the last used one and this one are free.
                top_pair = pair if is_paired else state[node, _FIRST_PAIR_BELOW]
                above = parent[node]
                free_from = state[above, _FREE_FROM]
                if free_from == NONE:  # This is the parent's first used child.
                    free_from, state[above, _FIRST_PAIR_BELOW] = leftmost[above], top_pair
                if state[above, _PAIR] >= first:  # The parent is paired, and by this seed.
                    row = 2 * top_pair + 1
                    runs[row, _START], runs[row, _END] = free_from, leftmost[node]
                elif free_from < leftmost[node]:
                    return seed, above
                state[above, _FREE_FROM] = node + 1
                node = above
    return NONE, NONE

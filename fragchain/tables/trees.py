"""The table of ordered trees, such as RNA structures.

Nodes are numbered in postorder: children from left to right, and then their parent.

        4          node      0  1  2  3   4
       / \\         parent    2  2  4  4  -1
      2   3        leftmost  0  1  0  3   0
     / \\
    0   1
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fragchain.errors import DataError
from fragchain.native.arrays import NONE, Ints
from fragchain.native.jit import kernel
from fragchain.tables.checks import encode_names


class Nodes(NamedTuple):
    """Holds the links between the nodes of all trees, in the form that the kernels read."""

    parent: Ints  #: A root has NONE.
    leftmost: Ints  #: The subtree of node n is the nodes from `leftmost[n]` to n, inclusive.
    children: Ints  #: This lists all nodes, grouped by parent. The roots come first.
    first_child: Ints  #: Node n has the children `children[first_child[n]:first_child[n + 1]]`.
    place: Ints  #: Node n stands at `children[place[n]]`.


@dataclass(frozen=True, eq=False, kw_only=True)
class Trees:
    """Holds ordered trees. Tree i has the nodes from `offsets[i]` up to `offsets[i + 1]`.

    Nodes are in postorder and are numbered through all trees. `parent` is -1 for a root, and an
    entry with several roots is a forest. `label` indexes `label_names`.
    """

    names: Sequence[str] = field(repr=False)
    offsets: Ints
    parent: Ints
    label: Ints
    label_names: Sequence[str] = field(repr=False)
    #: For RNA, each node has a row with its two positions in the sequence, from 0. An unpaired base
    #: has -1 for the second, and the root, which stands for no base, has -1 for both.
    bases: Ints | None = None

    def __len__(self) -> int:
        """Return the number of trees."""
        return len(self.names)

    def size(self, index: int) -> int:
        """Return the number of nodes of one tree."""
        return int(self.offsets[index + 1] - self.offsets[index])

    @classmethod
    def from_parents(
        cls,
        parents: Sequence[ArrayLike],
        labels: Sequence[Sequence[str]] | None = None,
        names: Sequence[str] | None = None,
    ) -> Trees:
        """Return a checked table of trees or forests.

        Each array in `parents` lists one tree's nodes in postorder, and gives each node's parent,
        counted from 0 within that tree, or -1 for a root. Names default to 1, 2, 3 and so on.
        """
        arrays = [np.asarray(parent) for parent in parents]
        if any(tree.ndim != 1 or not len(tree) or tree.dtype.kind not in "iu" for tree in arrays):
            raise DataError("each tree needs a flat array of whole numbers, one for each node")
        sizes = [len(array) for array in arrays]
        if labels is not None and [len(tree) for tree in labels] != sizes:
            raise DataError("each node needs one label")
        if names is not None and len(names) != len(sizes):
            raise DataError("each tree needs one name")
        offsets = np.cumsum([0, *sizes])
        # Number the nodes through all the trees.
        tree_start, tree_stop = offsets[:-1].repeat(sizes), offsets[1:].repeat(sizes)
        local_parent = np.concatenate([np.empty(0, np.int64), *arrays], dtype=np.int64)
        is_root = local_parent == NONE
        parent = np.where(is_root, NONE, local_parent + tree_start)
        all_labels = "" if labels is None else [label for tree in labels for label in tree]
        label, label_names = encode_names("label", all_labels, len(parent))
        trees = cls(
            names=[str(number + 1) for number in range(len(sizes))] if names is None else names,
            offsets=offsets,
            parent=parent,
            label=label.astype(np.int64),
            label_names=label_names,
        )
        # In postorder a parent follows its children, and each subtree is an unbroken run of nodes.
        parent_follows = (parent > np.arange(len(parent))) & (parent < tree_stop)
        if not (is_root | parent_follows).all() or (trees.nodes.leftmost == NONE).any():
            raise DataError("the nodes are not in postorder")
        return trees

    @cached_property
    def nodes(self) -> Nodes:
        """Return each node's parent, children and leftmost descendant."""
        count = len(self.parent)
        leftmost = np.arange(count)
        parent = np.ascontiguousarray(self.parent, np.int64)
        _find_leftmost(parent, np.ones(count, np.int64), leftmost)
        children = np.argsort(self.parent, kind="stable")
        place = np.empty(count, np.int64)
        place[children] = np.arange(count)
        first_child = np.cumsum(np.bincount(self.parent + 1, minlength=count + 1))
        return Nodes(parent, leftmost, children, first_child, place)

    @cached_property
    def weight(self) -> Ints:
        """Return what each node scores when matched: its number of bases for RNA, else 1."""
        if self.bases is None:
            return np.ones(len(self.parent), np.int64)
        return np.count_nonzero(self.bases != NONE, axis=1).astype(np.int64)


@kernel
def _find_leftmost(parent: Ints, size: Ints, leftmost: Ints) -> None:
    """Set `leftmost` to the first node of each subtree, in one pass from children to parents.

    On entry each node has a `size` of 1 and is its own `leftmost`. A node gets NONE if its subtree
    is not an unbroken run of nodes that ends in it, which means that the order is no postorder.
    """
    for node in range(len(parent)):
        if parent[node] != NONE:
            size[parent[node]] += size[node]
            leftmost[parent[node]] = min(leftmost[parent[node]], leftmost[node])
        if node - leftmost[node] + 1 != size[node]:
            leftmost[node] = NONE

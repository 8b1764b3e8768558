"""The columnar table of ordered trees."""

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
    """What the kernels see. Node n has the children `children[first_child[n]:first_child[n + 1]]`.

    Its subtree is the nodes from `leftmost[n]` to n.
    """

    parent: Ints
    leftmost: Ints
    children: Ints
    first_child: Ints
    place: Ints  # of each node in `children`


@dataclass(frozen=True, eq=False, kw_only=True)
class Trees:
    """Tree i has the nodes from `offsets[i]` up to `offsets[i + 1]`, in postorder.

    `parent` counts through all trees, and is -1 for a root. An entry with several roots is a
    forest. `label` indexes `label_names`.
    """

    names: Sequence[str] = field(repr=False)
    offsets: Ints
    parent: Ints
    label: Ints
    label_names: Sequence[str] = field(repr=False)
    #: For RNA, the two positions of each node in its sequence, from 0. An unpaired base has -1 for
    #: its second, and the added root for both.
    bases: Ints | None = None

    def __len__(self) -> int:
        return len(self.names)

    def size(self, index: int) -> int:
        return int(self.offsets[index + 1] - self.offsets[index])

    @classmethod
    def from_parents(
        cls,
        parents: Sequence[ArrayLike],
        labels: Sequence[Sequence[str]] | None = None,
        names: Sequence[str] | None = None,
    ) -> Trees:
        """For each tree or forest, the parent of each node in postorder, and -1 for a root."""
        arrays = [np.asarray(parent) for parent in parents]
        if any(a.ndim != 1 or not len(a) or a.dtype.kind not in "iu" for a in arrays):
            raise DataError("each tree needs a flat array of whole numbers, one for each node")
        sizes = [len(array) for array in arrays]
        if labels is not None and [len(tree) for tree in labels] != sizes:
            raise DataError("each node needs one label")
        if names is not None and len(names) != len(sizes):
            raise DataError("each tree needs one name")
        offsets = np.cumsum([0, *sizes])
        first, stop = (np.repeat(ends, sizes) for ends in (offsets[:-1], offsets[1:]))
        local = np.concatenate([np.empty(0, np.int64), *(a.astype(np.int64) for a in arrays)])
        parent = np.where(local == NONE, NONE, local + first)
        flat = "" if labels is None else [label for tree in labels for label in tree]
        label, label_names = encode_names("label", flat, len(parent))
        trees = cls(
            names=[str(number + 1) for number in range(len(sizes))] if names is None else names,
            offsets=offsets,
            parent=parent,
            label=label.astype(np.int64),
            label_names=label_names,
        )
        is_later = (local == NONE) | ((parent > np.arange(len(parent))) & (parent < stop))
        if not is_later.all() or (trees.nodes.leftmost == NONE).any():
            raise DataError("the nodes are not in postorder")
        return trees

    @cached_property
    def nodes(self) -> Nodes:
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
        """What a matched node scores: its bases, or 1 if it is no RNA."""
        if self.bases is None:
            return np.ones(len(self.parent), np.int64)
        return np.count_nonzero(self.bases != NONE, axis=1).astype(np.int64)


@kernel
def _find_leftmost(parent: Ints, size: Ints, leftmost: Ints) -> None:
    """Gives NONE to a node whose subtree is not the run of nodes before it."""
    for node in range(len(parent)):
        if parent[node] != NONE:
            size[parent[node]] += size[node]
            leftmost[parent[node]] = min(leftmost[parent[node]], leftmost[node])
        if node - leftmost[node] + 1 != size[node]:
            leftmost[node] = NONE

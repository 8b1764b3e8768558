r"""Turns RNA structures into trees.

A base pair becomes an inner node, whose children are what it encloses. An unpaired base becomes a
leaf. A root is added above all. Each node is labelled by its bases, and the root by "".

    position    0 1 2 3 4 5 6              root 5
    sequence    G G A A C U C               |
    structure   ( ( . . ) . )              GC 4
                                          /    \
                                       GC 2     U 3
                                      /    \
                                    A 0    A 1

The numbers in the tree are those of postorder, in which a node comes where its last base does.
"""

import logging
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fragchain.errors import DataError
from fragchain.native.arrays import NONE, Bytes, Ints, Ints2D
from fragchain.native.jit import kernel
from fragchain.tables.trees import Trees

#: These are the kinds of bracket that may mark a base pair in a file.
BRACKETS = ("()", "<>", "[]", "{}")
_OPEN, _CLOSE = b"()"
#: These are the columns for a node's two bases. An unpaired base has only the left one.
_LEFT, _RIGHT = range(2)

_log = logging.getLogger(__name__)


class Structure(NamedTuple):
    """A structure describes one RNA, checked and free of pseudoknots."""

    name: str
    #: This holds ASCII letters only.
    sequence: str
    #: This has a "(", ")" or "." for each letter, and its brackets are balanced.
    brackets: str
    #: So many bases were in pseudoknots. They are "." in `brackets`.
    knots: int


def match_brackets(structure: str, brackets: str) -> list[tuple[int, int]]:
    """Return the two positions, from 0, of each pair of one kind of `brackets`, such as "<>".

    Raise a `DataError` with the position of a bracket that has no partner.
    """
    opening, closing = brackets[0], brackets[1]
    pairs, unclosed = [], []
    for at, character in enumerate(structure):
        if character == opening:
            unclosed.append(at)
        elif character == closing:
            if not unclosed:
                raise DataError(f"the {closing!r} at position {at + 1} closes nothing")
            pairs.append((unclosed.pop(), at))
    if unclosed:
        raise DataError(f"the {opening!r} at position {unclosed[-1] + 1} is never closed")
    return pairs


def build_trees(structures: Iterable[Structure], file: str) -> Trees:
    """Return a tree for each structure. Labels are in upper case, and have U for T."""
    records = list(structures)
    if knotted := [record.knots for record in records if record.knots]:
        message = "%s: read %d pseudoknot bases as unpaired, in %d of the structures"
        _log.warning(message, file, sum(knotted), len(knotted))

    # Join all structures, each inside a further pair of brackets, which becomes its root.
    brackets = "".join(f"({record.brackets})" for record in records).encode()
    node_count = len(brackets) - brackets.count(b"(")
    parent, positions = np.full(node_count, NONE), np.full((node_count, 2), NONE)
    unclosed, orphans = np.empty((2, len(brackets)), np.int64)
    _link_nodes(np.frombuffer(brackets, np.uint8), unclosed, orphans, parent, positions)

    # Join the sequences likewise, with blanks under the roots' brackets. A position of NONE picks
    # the last letter, which is such a blank. A node's two letters are compared as one number.
    letters = "".join(f" {record.sequence} " for record in records).upper().replace("T", "U")
    letter_pairs = np.frombuffer(letters.encode(), np.uint8)[positions].view(np.uint16).ravel()
    distinct_pairs, label = np.unique(letter_pairs, return_inverse=True)

    # Count each node's bases from the start of its own sequence, just after its root's bracket.
    roots = np.flatnonzero(parent == NONE)
    offsets = np.append(0, roots + 1)
    sequence_start = (positions[roots, _LEFT] + 1).repeat(np.diff(offsets))
    bases = np.where(positions == NONE, NONE, positions - sequence_start[:, None])
    bases[roots] = NONE
    return Trees(
        names=[record.name for record in records],
        offsets=offsets,
        parent=parent,
        label=label,
        label_names=[pair.tobytes().decode().strip() for pair in distinct_pairs],
        bases=bases,
    )


@kernel
def _link_nodes(
    brackets: Bytes, unclosed: Ints, orphans: Ints, parent: Ints, positions: Ints2D
) -> None:
    """Fill in each node's `parent` and its `positions` in `brackets`. Both start as NONE.

    Each "." and each ")" ends a node, so one pass finds the nodes in postorder. It keeps two
    stacks: `unclosed` has the positions of the open brackets, and `orphans` the nodes that have no
    parent yet. A pair that closes adopts the orphans that lie inside it.
    """
    depth = orphan_count = node = 0
    for at in range(len(brackets)):
        if brackets[at] == _OPEN:
            unclosed[depth] = at
            depth += 1
            continue
        positions[node, _LEFT] = at
        if brackets[at] == _CLOSE:
            depth -= 1
            positions[node, _LEFT], positions[node, _RIGHT] = unclosed[depth], at
            while orphan_count and positions[orphans[orphan_count - 1], _LEFT] > unclosed[depth]:
                orphan_count -= 1
                parent[orphans[orphan_count]] = node
        orphans[orphan_count] = node
        orphan_count += 1
        node += 1

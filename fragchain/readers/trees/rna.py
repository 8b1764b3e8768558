"""RNA structures to trees: a pair is an inner node, an unpaired base a leaf, under an added root.

G G A A C U C          root           In postorder a node comes where its last base does, so
( ( . . ) . )           GC            these are A 0, A 1, GC 2, U 3, GC 4 and the root 5.
                      GC  U
                     A  A
"""

import logging
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fragchain.errors import DataError
from fragchain.native.arrays import NONE, Bytes, Ints, Ints2D
from fragchain.native.jit import kernel
from fragchain.tables.trees import Trees

BRACKETS = ("()", "<>", "[]", "{}")
_OPEN, _CLOSE = b"()"

_log = logging.getLogger(__name__)


class Structure(NamedTuple):
    name: str
    sequence: str  # ASCII letters
    brackets: str  # "(", ")" and ".", balanced
    knots: int  # the bases of pseudoknots, which are "." there


def pairs_of(structure: str, brackets: str) -> list[tuple[int, int]]:
    """The pairs of one kind of bracket. A `DataError` has the position of an unmatched one."""
    pairs, opened = [], []
    for at, character in enumerate(structure):
        if character == brackets[0]:
            opened.append(at)
        elif character == brackets[1]:
            if not opened:
                raise DataError(f"the {character!r} at position {at + 1} closes nothing")
            pairs.append((opened.pop(), at))
    if opened:
        raise DataError(f"the {brackets[0]!r} at position {opened[-1] + 1} is never closed")
    return pairs


def trees_of(structures: Iterable[Structure], file: str) -> Trees:
    """Letter case does not matter, and T is U."""
    records = list(structures)
    if knotted := [record.knots for record in records if record.knots]:
        message = "%s: read %d pseudoknot bases as unpaired, in %d of the structures"
        _log.warning(message, file, sum(knotted), len(knotted))
    tokens = "".join(f"({record.brackets})" for record in records).encode()
    letters = "".join(f" {record.sequence} " for record in records).upper().replace("T", "U")
    count = len(tokens) - tokens.count(b"(")
    parent, spots = np.full(count, NONE), np.full((count, 2), NONE)
    _build(np.frombuffer(tokens, np.uint8), np.empty((2, len(tokens)), np.int64), parent, spots)

    letter = np.frombuffer(f"{letters} ".encode(), np.uint8)[spots]  # NONE finds the last blank
    distinct, label = np.unique(letter.view(np.uint16).ravel(), return_inverse=True)
    roots = np.flatnonzero(parent == NONE)
    offsets = np.append(0, roots + 1)
    bases = np.where(spots == NONE, NONE, spots - 1 - spots[roots, :1].repeat(np.diff(offsets), 0))
    bases[roots] = NONE
    return Trees(
        names=[record.name for record in records],
        offsets=offsets,
        parent=parent,
        label=label,
        label_names=[code.tobytes().decode().strip() for code in distinct],
        bases=bases,
    )


@kernel
def _build(tokens: Bytes, stacks: Ints2D, parent: Ints, spots: Ints2D) -> None:
    """`spots` receives each node's places among the tokens."""
    opened, orphans = stacks[0], stacks[1]
    depth = waiting = node = 0
    for at in range(len(tokens)):
        if tokens[at] == _OPEN:
            opened[depth] = at
            depth += 1
            continue
        spots[node, 0] = at
        if tokens[at] == _CLOSE:
            depth -= 1
            spots[node, 0], spots[node, 1] = opened[depth], at
            while waiting > 0 and spots[orphans[waiting - 1], 0] > opened[depth]:
                waiting -= 1
                parent[orphans[waiting]] = node
        orphans[waiting] = node
        waiting += 1
        node += 1

"""Newick trees, numbered from 1. A node's label is its name; lengths and supports are ignored."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, NoReturn

from fragchain.errors import DataError
from fragchain.native.arrays import NONE
from fragchain.tables.trees import Trees

_MARKS = re.compile(r"'[^']*'|\[[^\]]*\]|[][();']|\Z")


def read(lines: Iterable[str], file: str) -> Trees:
    from Bio.Phylo.NewickIO import NewickError, Parser

    parents, labels = [], []
    for number, (line, text) in enumerate(_split("\n".join(lines), file), 1):
        try:
            (tree,) = Parser.from_string(text.replace("\n", "")).parse()
        except (NewickError, ValueError) as error:
            raise DataError(f"tree {number}: not valid Newick: {error}", file, line) from None
        parent, label = _in_postorder(tree.root)
        parents.append(parent)
        labels.append(label)
    return Trees.from_parents(parents, labels)


def _split(text: str, file: str) -> Iterator[tuple[int, str]]:
    """Each tree and its line. Biopython would not say where a bracket is unmatched."""
    start, line, count = 0, 1, 1
    opened: list[int] = []

    def fail(at: int, fault: str) -> NoReturn:
        position = at - text.rfind("\n", 0, at)
        cause = f"tree {count}: the {text[at]!r} at position {position} {fault}"
        raise DataError(cause, file, text.count("\n", 0, at) + 1)

    for mark in _MARKS.finditer(text):
        if mark[0] == "(":
            opened.append(mark.start())
        elif mark[0] == ")" and opened:
            opened.pop()
        elif mark[0] in (")", "]"):
            fail(mark.start(), "closes nothing")
        elif mark[0] in ("'", "["):
            fail(mark.start(), "is never closed")
        elif mark[0] in (";", ""):
            if opened:
                fail(opened[-1], "is never closed")
            tree = text[start : mark.end()]
            if re.sub(r"\[[^\]]*\]", "", tree).strip(" \t\n;"):
                yield line + tree.count("\n", 0, len(tree) - len(tree.lstrip())), tree
                count += 1
            start, line = mark.end(), line + tree.count("\n")


def _in_postorder(root: Any) -> tuple[list[int], list[str]]:
    """Postorder is the reverse of a preorder that takes the last child first. Nothing recurses."""
    waiting = [(root, NONE)]
    parents: list[int] = []
    labels = []
    while waiting:
        clade, parent = waiting.pop()
        waiting += [(child, len(parents)) for child in clade.clades]
        parents.append(parent)
        labels.append(clade.name or "")
    last = len(parents) - 1
    return [NONE if parent == NONE else last - parent for parent in parents[::-1]], labels[::-1]

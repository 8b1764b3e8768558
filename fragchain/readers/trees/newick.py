"""Newick trees, numbered from 1. A node's label is its name; lengths and supports are ignored.

Biopython's parser misreads comments after a colon, blanks in names and joined supports.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NoReturn

from fragchain.errors import DataError
from fragchain.native.arrays import NONE
from fragchain.tables.trees import Trees

#: A quoted name; a comment, which may hold others; a mark; plain text.
TOKENS = re.compile(r"'(?:[^']|'')*'|\[(?:[^][]|\[[^][]*\])*\]|[][(),:;']|\s+|[^][(),:;]+|\Z")
_REAL = r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"
_SUPPORT, _LENGTH = re.compile(rf"{_REAL}(/({_REAL})?)*"), re.compile(rf"({_REAL})?")

Tree = tuple[list[int], list[str]]


def read(lines: Iterable[str], file: str) -> Trees:
    found = list(parse("\n".join(lines), file, 0, None, {}))
    return Trees.from_parents([parents for parents, _ in found], [labels for _, labels in found])


def name_of(parts: list[str]) -> str:
    """A line may be wrapped anywhere, also inside a name."""
    texts = (
        p[1:-1].replace("''", "'") if p[:1] == "'" else re.sub(r"\s+", " ", p.replace("\n", ""))
        for p in parts
    )
    return "".join(texts).replace("\n", "").strip()


def parse(
    text: str, file: str, start: int, stop: int | None, names: Mapping[str, str]
) -> Iterator[Tree]:
    """Each tree's parents and labels, in postorder. `names` translates those of its leaves."""
    count, parents, labels = 1, list[int](), list[str]()
    opened: list[tuple[int, list[int]]] = []  # each open bracket's place, and its children so far
    children: list[int] | None = None  # of the node in hand, if it is no leaf
    fields: list[list[str]] = [[]]  # its name, and what follows each colon

    def fail(at: int, fault: str) -> NoReturn:
        position = at - text.rfind("\n", 0, at)
        cause = f"tree {count}: the {text[at : at + 1]!r} at position {position} {fault}"
        raise DataError(cause, file, text.count("\n", 0, at) + 1)

    for match in TOKENS.finditer(text, start, len(text) if stop is None else stop):
        token, at = match[0], match.start()
        if token in ("'", "[", "]") or (token == ")" and not opened):
            fail(at, "is never closed" if token in "'[" else "closes nothing")
        elif token == "(":
            if children is not None or len(fields) > 1 or name_of(fields[0]):
                fail(at, "follows a node with no comma between")
            opened.append((at, []))
        elif token == ":":
            fields.append([])
        elif token not in (",", ")", ";", ""):
            fields[-1] += [] if token[0] == "[" else [token]
        else:
            if token in (";", "") and opened:
                fail(opened[-1][0], "is never closed")
            if token == "," and not opened:
                fail(at, "stands outside all brackets")
            if not all(_LENGTH.fullmatch("".join("".join(parts).split())) for parts in fields[1:]):
                fail(max(at - (not token), 0), "follows a branch length that is no number")
            name = name_of(fields[0])
            if opened or children is not None or name:
                for child in children or ():
                    parents[child] = len(parents)
                is_support = children is not None and _SUPPORT.fullmatch(name)
                labels.append("" if is_support else names.get(name, name))
                if opened:
                    opened[-1][1].append(len(parents))
                parents.append(NONE)
            children, fields = opened.pop()[1] if token == ")" else None, [[]]
            if token in (";", "") and parents:
                yield parents, labels
                count, parents, labels = count + 1, [], []

"""Tells the format of a file of trees from its first lines, and calls that format's reader."""

import re
from collections.abc import Iterator
from importlib import import_module
from itertools import chain

from fragchain.tables.trees import Trees

#: The format is told from this many non-blank lines.
_HEAD_LINES = 20


def read(lines: Iterator[str], file: str) -> Trees:
    """Return the trees in a file's lines, whatever their format. `file` names it in messages."""
    first_lines: list[str] = []
    head: list[str] = []
    while len(head) < _HEAD_LINES and (line := next(lines, None)) is not None:
        first_lines.append(line)
        if line.strip():
            head.append(line.strip())
    reader = import_module(f"{__package__}.{_detect_format(head)}")
    return reader.read(chain(first_lines, lines), file)


def _detect_format(head: list[str]) -> str:
    """Return the name of the module that reads a file with these first non-blank lines."""
    if head and head[0].startswith("# STOCKHOLM"):
        return "stockholm"
    if head and head[0].upper().startswith("#NEXUS"):
        return "nexus"
    text = "".join(line for line in head if not line.startswith("#"))
    if text.startswith(">"):
        return "dot_bracket"
    # Both other formats may start with brackets. A Newick tree ends in a semicolon, but a long one
    # does not do so within the head. It shows a name or a comment after its brackets, and commas.
    starts_with_name = re.match(r"[(\[]+[\w'&]", text.replace(" ", "")) and "." not in text[:3]
    return "newick" if ";" in text or (starts_with_name and "," in text) else "dot_bracket"

"""Tells a file of trees by its content. A format is a module with `read(lines, file)`."""

import re
from collections.abc import Iterator
from importlib import import_module
from itertools import chain

from fragchain.tables.trees import Trees

_HEAD_LINES = 20


def read(lines: Iterator[str], file: str) -> Trees:
    head: list[str] = []
    filled: list[str] = []
    while len(filled) < _HEAD_LINES and (line := next(lines, None)) is not None:
        head.append(line)
        filled += [line.strip()] if line.strip() else []
    return import_module(f"{__name__}.{_format(filled)}").read(chain(head, lines), file)


def _format(head: list[str]) -> str:
    if head and head[0].startswith("# STOCKHOLM"):
        return "stockholm"
    if head and head[0].upper().startswith("#NEXUS"):
        return "nexus"
    rows = [line for line in head if not line.startswith("#")]
    if rows and rows[0].startswith(">"):
        return "dot_bracket"
    text = "".join(rows)
    has_labels = bool(re.match(r"[(\[]+[\w'&]", text.replace(" ", "")) and "." not in text[:3])
    is_ended = ";" in text
    return "newick" if is_ended or (has_labels and "," in text) else "dot_bracket"

"""Tells a file of trees by its content. A format is a module with `read(lines, file)`."""

import logging
import re
from importlib import import_module
from itertools import chain

from fragchain.readers.source import text_lines
from fragchain.readers.streams import Input, name_of
from fragchain.trees.table import Trees

_HEAD_LINES = 20

_log = logging.getLogger(__name__)


def read_trees(file: Input) -> Trees:
    """Read dot-bracket, Stockholm or Newick from a path, "-" or a binary stream.

    Raises `DataError` for bad input. Notes go to the "fragchain" logger as warnings.
    """
    lines, head = text_lines(file), []
    filled: list[str] = []
    while len(filled) < _HEAD_LINES and (line := next(lines, None)) is not None:
        head.append(line)
        filled += [line.strip()] if line.strip() else []
    trees = import_module(f"fragchain.trees.{_format(filled)}").read(
        chain(head, lines), name_of(file)
    )
    if not len(trees):
        _log.warning("%s: no trees, as it is empty", name_of(file))
    return trees


def _format(head: list[str]) -> str:
    if head and head[0].startswith("# STOCKHOLM"):
        return "stockholm"
    rows = [line for line in head if not line.startswith("#")]
    if rows and rows[0].startswith(">"):
        return "dot_bracket"
    has_labels = bool(rows and re.match(r"[(\[]+[\w']", rows[0]) and "." not in rows[0][:3])
    is_ended = any(row.endswith(";") for row in rows)
    return "newick" if is_ended or (has_labels and "," in "".join(rows)) else "dot_bracket"

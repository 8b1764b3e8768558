"""`fragchain.read_trees`."""

import logging

from fragchain.readers.text.source import text_lines
from fragchain.readers.text.streams import Input, name_of
from fragchain.readers.trees import read
from fragchain.tables.trees import Trees

_log = logging.getLogger(__name__)


def read_trees(file: Input) -> Trees:
    """Read dot-bracket, Stockholm or Newick from a path, "-" or a binary stream.

    Raises `DataError` for bad input. Notes go to the "fragchain" logger as warnings.
    """
    trees = read(text_lines(file), name_of(file))
    if not len(trees):
        _log.warning("%s: no trees, as it is empty", name_of(file))
    return trees

"""`fragchain.read_trees`, which reads RNA structures and other ordered trees."""

import logging

from fragchain.readers.text.source import read_text_lines
from fragchain.readers.text.streams import Input, name_of
from fragchain.readers.trees import read
from fragchain.tables.trees import Trees

_log = logging.getLogger(__name__)


def read_trees(file: Input) -> Trees:
    """Return the trees in a dot-bracket, Stockholm, Newick or NEXUS file.

    `file` is a path, "-" or a binary stream. Bad input raises `DataError`. Notes go to the
    "fragchain" logger as warnings.
    """
    trees = read(read_text_lines(file), name_of(file))
    if not len(trees):
        _log.warning("%s: no trees, as it is empty", name_of(file))
    return trees

"""Reads the trees of a NEXUS file. They are in Newick, and have names.

    begin trees;
        translate 1 human, 2 mouse, 3 rat;
        tree first = (1,(2,3));
    end;

`translate` gives the real names of the nodes, up to the next `begin`. All other commands are
ignored.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

from fragchain.errors import DataError
from fragchain.readers.trees.newick import COMMENT, QUOTED_NAME, Tree, join_name, parse_trees
from fragchain.tables.trees import Trees

#: A word is a quoted name, a comment, one of the marks ; = and , or a run of other characters.
_WORDS = re.compile(rf"{QUOTED_NAME}|{COMMENT}|[;=,]|[^\s[;=,]+")


def read(lines: Iterable[str], file: str) -> Trees:
    """Return the trees of all blocks. One that has no name goes by its number, from 1."""
    text, translation = "\n".join(lines), dict[str, str]()
    names, trees = [], list[Tree]()
    for words in _split_commands(text):
        command = words[0][0].lower()
        if command == "begin":
            translation = {}
        elif command == "translate":
            translation |= _parse_translation([word[0] for word in words[1:]])
        elif command in ("tree", "utree"):
            name, tree = _parse_tree_command(text, file, words, translation)
            trees.append(tree)
            names.append(name or str(len(trees)))
    if not trees:
        raise DataError("this NEXUS file has no trees", file)
    parents, labels = zip(*trees, strict=True)
    return Trees.from_parents(parents, labels, names)


def _split_commands(text: str) -> Iterator[list[re.Match[str]]]:
    """Yield the words of each command, with its semicolon but without its comments."""
    words = []
    for word in _WORDS.finditer(text):
        if not word[0].startswith("[") and word[0].upper() != "#NEXUS":
            words.append(word)
        if word[0] == ";":
            yield words
            words = []
    if words:
        yield words


def _parse_translation(words: list[str]) -> dict[str, str]:
    """Return the names by their keys, from the words after `translate`, as in "1 ape, 2 rat;"."""
    translation = {}
    for is_mark, entry in groupby(words, lambda word: word in (",", ";")):
        texts = [join_name([word]) for word in entry]
        filled = [at for at, text in enumerate(texts) if text]
        if filled and not is_mark:
            # A name may have several words. Empty ones at the ends of the entry do not count.
            key, *name = texts[filled[0] : filled[-1] + 1]
            translation[key] = " ".join(name) or key
    return translation


def _parse_tree_command(
    text: str, file: str, words: list[re.Match[str]], translation: dict[str, str]
) -> tuple[str, Tree]:
    """Return the name and the tree of a command `tree NAME = (...);`, whose words lie in `text`.

    A star before the name, which marks a file's default tree, is dropped.
    """
    for at, word in enumerate(words):
        if word[0] == "=":
            trees = list(parse_trees(text, file, word.end(), words[-1].end(), translation))
            if len(trees) != 1:
                break
            name = " ".join(join_name([part[0]]) for part in words[1:at]).lstrip("* ")
            return " ".join(name.split()), trees[0]
    line = text.count("\n", 0, words[0].start()) + 1
    raise DataError("expected 'tree NAME = (...);'", file, line)

"""The TREES blocks of NEXUS: named Newick trees, whose leaves `translate` may have numbered."""

import re
from collections.abc import Iterable, Iterator

from fragchain.errors import DataError
from fragchain.readers.trees import newick
from fragchain.tables.trees import Trees

_WORDS = re.compile(r"'(?:[^']|'')*'|\[(?:[^][]|\[[^][]*\])*\]|[;=,]|[^\s[;=,]+")


def _commands(text: str) -> Iterator[list[re.Match[str]]]:
    """Each one's words, up to its semicolon, without comments."""
    words = []
    for word in _WORDS.finditer(text):
        if word[0][0] != "[" and word[0].upper() != "#NEXUS":
            words.append(word)
        if word[0] == ";":
            yield words
            words = []
    if words:
        yield words


def read(lines: Iterable[str], file: str) -> Trees:
    text, translation = "\n".join(lines), dict[str, str]()
    names, found = [], list[newick.Tree]()
    for words in _commands(text):
        command, texts = words[0][0].lower(), [newick.name_of([word[0]]) for word in words[1:]]
        if command == "begin":
            translation = {}
        elif command == "translate":
            for entry in "\0".join(
                t if w[0] not in ",;" else "\1" for t, w in zip(texts, words[1:], strict=True)
            ).split("\1"):
                key, *name = entry.strip("\0").split("\0")
                translation[key] = " ".join(name) or key
        elif command in ("tree", "utree"):
            at = next((at for at, word in enumerate(words) if word[0] == "="), 0)
            trees = (
                list(newick.parse(text, file, words[at].end(), words[-1].end(), translation))
                if at
                else []
            )
            if len(trees) != 1:
                line = text.count("\n", 0, words[0].start()) + 1
                raise DataError("expected 'tree NAME = (...);'", file, line)
            found += trees
            names.append(
                " ".join(" ".join(texts[: at - 1]).lstrip("* ").split()) or str(len(found))
            )
    if not found:
        raise DataError("this NEXUS file has no trees", file)
    return Trees.from_parents(
        [parents for parents, _ in found], [labels for _, labels in found], names
    )

"""Reads Newick trees. A node's label is its name; branch lengths and support values are ignored.

    ((a:1,b:2)95,c)r;     gives the labels   a   b   ""  c   r      in postorder,
                          and the parents    2   2   4   4   NONE

We do not use Biopython's parser, because it misreads comments after a colon, blanks in names, and
support values that are joined by "/".
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple, NoReturn

from fragchain.errors import DataError
from fragchain.native.arrays import NONE
from fragchain.tables.trees import Trees

#: This pattern matches a name in quotes, in which '' stands for one quote.
QUOTED_NAME = r"'(?:[^']|'')*'"
#: This pattern matches a comment in square brackets, which may hold one level of other comments.
COMMENT = r"\[(?:[^][]|\[[^][]*\])*\]"

#: A token is a quoted name, a comment, a punctuation mark, blanks, plain text, or the empty string
#: at the end of the text. A quote or a square bracket stands alone only if it is unmatched.
_TOKENS = re.compile(rf"{QUOTED_NAME}|{COMMENT}|[][(),:;']|\s+|[^][(),:;]+|\Z")
#: These tokens end a tree. They also end a node, as a comma and a closing bracket do.
_TREE_ENDS = (";", "")
_NODE_ENDS = (",", ")", *_TREE_ENDS)
_REAL = r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"
#: An inner node may have support values, such as 95.5/100, in the place of its name.
_SUPPORT = re.compile(rf"{_REAL}(/({_REAL})?)*")
_BRANCH_LENGTH = re.compile(rf"({_REAL})?")


class Tree(NamedTuple):
    """A tree lists each node's parent and label, in postorder. The root's parent is NONE."""

    parents: list[int]
    labels: list[str]


def read(lines: Iterable[str], file: str) -> Trees:
    """Return the trees of a Newick file, which are named by their numbers from 1."""
    text = "\n".join(lines)
    trees = list(parse_trees(text, file, 0, len(text), {}))
    return Trees.from_parents([tree.parents for tree in trees], [tree.labels for tree in trees])


def join_name(tokens: list[str]) -> str:
    """Return the name that some tokens spell, without its quotes and without blanks around it.

    A line may be wrapped anywhere, so newlines are dropped. Outside quotes, each run of other
    blanks becomes one space.
    """
    texts = (
        token[1:-1].replace("''", "'")
        if token.startswith("'")
        else re.sub(r"\s+", " ", token.replace("\n", ""))
        for token in tokens
    )
    return "".join(texts).replace("\n", "").strip()


def _is_branch_length(tokens: list[str]) -> bool:
    """Tell whether the tokens after a colon spell a number, or nothing, apart from blanks."""
    return bool(_BRANCH_LENGTH.fullmatch("".join("".join(tokens).split())))


def parse_trees(
    text: str, file: str, start: int, stop: int, translation: Mapping[str, str]
) -> Iterator[Tree]:
    """Yield the trees in `text[start:stop]`, and replace each name that `translation` has.

    A node's text ends after that of all its children, so numbering the nodes as they end gives
    postorder. One pass with a stack of open brackets does it, which no depth of tree can overflow.
    """
    tree_number, parents, labels = 1, list[int](), list[str]()
    # The stack has the position of each open bracket, and the nodes that have ended inside it.
    open_brackets: list[tuple[int, list[int]]] = []
    # The node that is being read has these children, or none if it is a leaf. Its `fields` are the
    # tokens of its name, and then the tokens after each of its colons.
    children: list[int] = []
    fields: list[list[str]] = [[]]

    def fail(at: int, fault: str) -> NoReturn:
        """Raise a `DataError` about the character `text[at]`, with its line and position."""
        position = at - text.rfind("\n", 0, at)
        cause = f"tree {tree_number}: the {text[at : at + 1]!r} at position {position} {fault}"
        raise DataError(cause, file, text.count("\n", 0, at) + 1)

    for match in _TOKENS.finditer(text, start, stop):
        token, at = match[0], match.start()
        if token in ("'", "["):
            fail(at, "is never closed")
        elif token == "]" or (token == ")" and not open_brackets):
            fail(at, "closes nothing")
        elif token == "(":
            if children or len(fields) > 1 or join_name(fields[0]):
                fail(at, "follows a node with no comma between")
            open_brackets.append((at, []))
        elif token == ":":
            fields.append([])
        elif token in _NODE_ENDS:
            # Check that the node may end here.
            if token in _TREE_ENDS and open_brackets:
                fail(open_brackets[-1][0], "is never closed")
            if token == "," and not open_brackets:
                fail(at, "stands outside all brackets")
            if not all(map(_is_branch_length, fields[1:])):
                fail(at if token else at - 1, "follows a branch length that is no number")

            # Give the node its number. Between two trees, blanks alone make no node.
            name, node = join_name(fields[0]), len(parents)
            if open_brackets or children or name:
                for child in children:
                    parents[child] = node
                is_support = children and _SUPPORT.fullmatch(name)
                labels.append("" if is_support else translation.get(name, name))
                parents.append(NONE)
                if open_brackets:
                    open_brackets[-1][1].append(node)

            # Start the next node. After a ")" it is the parent of the nodes in that bracket.
            children = open_brackets.pop()[1] if token == ")" else []
            fields = [[]]
            if token in _TREE_ENDS and parents:
                yield Tree(parents, labels)
                tree_number, parents, labels = tree_number + 1, [], []
        elif not token.startswith("["):  # Comments are dropped.
            fields[-1].append(token)

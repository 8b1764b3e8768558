"""Reads Stockholm alignments of RNA, and lays their consensus structure on each sequence.

The consensus is the line `#=GC SS_cons`. It is in WUSS notation, which marks base pairs by any of
four kinds of bracket, and pseudoknots by letters. A base whose partner is a gap becomes unpaired:

    SS_cons   < < _ _ > >
    aligned   G G A - - C        gives   GGAC
                                         (..)
"""

import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from fragchain.errors import DataError
from fragchain.native.arrays import NONE, Bools, Ints
from fragchain.readers.trees.rna import BRACKETS, Structure, build_trees, match_brackets
from fragchain.tables.trees import Trees

_GAPS = list(b"-._~")
_OPEN, _CLOSE, _DOT = b"()."
#: This matches a row with a cell for each column of the alignment: a sequence or the consensus.
_ALIGNED_ROW = re.compile(r"[^#]\S* |#=GC \S+ ")
#: A message quotes this many characters of Biopython's error.
_MAX_CAUSE = 120


def read(lines: Iterable[str], file: str) -> Trees:
    """Return a tree for each sequence of each alignment in the file."""
    structures: list[Structure] = []
    rows: list[str] = []
    # An error names the line of its alignment's consensus, or else that alignment's first line.
    first_line = consensus_line = count = 0
    for number, line in enumerate(lines, 1):
        words = line.split()
        # Biopython refuses tabs and free comments, so pass it only what we need, with spaces.
        if words and (not line.startswith("#") or words[1:2] in (["STOCKHOLM"], ["SS_cons"])):
            first_line = first_line if rows else number
            rows.append(" ".join(words))
        if line.startswith("#=GC") and words[1:2] == ["SS_cons"]:
            consensus_line = consensus_line or number
        if words == ["//"]:
            count += 1
            try:
                structures += _project_consensus(_parse_alignment(rows))
            except DataError as error:
                cause = f"alignment {count}: {error}"
                raise DataError(cause, file, consensus_line or first_line) from None
            rows, consensus_line = [], 0
    if rows:
        raise DataError("this alignment does not end in //; is the file cut off?", file, first_line)
    return build_trees(structures, file)


def _parse_alignment(rows: list[str]) -> Any:
    """Return the alignment that Biopython reads from these lines, or raise a `DataError`."""
    from Bio import AlignIO

    try:
        return AlignIO.read(io.StringIO("\n".join(rows)), "stockholm")
    except (ValueError, AssertionError) as error:
        _check_row_lengths(rows)
        cause = " ".join(str(error).split())[:_MAX_CAUSE]
        raise DataError(f"not valid Stockholm: {cause}") from None


def _check_row_lengths(rows: list[str]) -> None:
    """Raise a `DataError` that names a sequence or consensus whose length is not the first one's.

    This is the commonest fault, and Biopython's own message does not say which row has it.
    """
    lengths = Counter[str]()
    for *_, name, text in (row.split() for row in rows if _ALIGNED_ROW.match(row)):
        lengths[name] += len(text)
    first = next(iter(lengths), "")
    for name, length in lengths.items():
        if length != lengths[first]:
            raise DataError(f"{name} has length {length}, but {first} has {lengths[first]}")


def _project_consensus(alignment: Any) -> Iterator[Structure]:
    """Yield each sequence without its gaps, with the consensus pairs whose two bases it has."""
    consensus = alignment.column_annotations.get("secondary_structure")
    if consensus is None:
        raise DataError("it has no line #=GC SS_cons")
    partner, is_knot = _find_nested_pairs(consensus)
    bracket = np.where(partner > np.arange(len(partner)), _OPEN, _CLOSE)
    for record in alignment:
        text = str(record.seq)
        if bad := re.search(r"[^-._~A-Za-z]", text):
            raise DataError(f"{record.id} has {bad[0]!r} at position {bad.start() + 1}")
        letters = np.frombuffer(text.encode(), np.uint8)
        is_base = ~np.isin(letters, _GAPS)
        is_paired = (partner != NONE) & is_base[partner]
        brackets = np.where(is_paired, bracket, _DOT).astype(np.uint8)
        sequence, structure = (row[is_base].tobytes().decode() for row in (letters, brackets))
        yield Structure(record.id, sequence, structure, int(np.count_nonzero(is_knot & is_base)))


def _find_nested_pairs(consensus: str) -> tuple[Ints, Bools]:
    """Return each column's partner or NONE, and a mask of the columns that are in pseudoknots.

    WUSS writes pseudoknots as letters, but some files use a kind of bracket for them. So the kinds
    are taken from the commonest down, and a pair that crosses an earlier one is a pseudoknot too.
    """
    try:
        pairs_by_kind = [match_brackets(consensus, brackets) for brackets in BRACKETS]
    except DataError as error:
        raise DataError(f"in SS_cons, {error}") from None
    partner = np.full(len(consensus), NONE)
    is_knot = np.array([character.isalpha() for character in consensus])
    for pairs in sorted(pairs_by_kind, key=len, reverse=True):
        for left, right in pairs:
            # The pair crosses another if a column inside it has its partner outside.
            partners = partner[left:right]
            if ((partners != NONE) & ((partners < left) | (partners > right))).any():
                is_knot[[left, right]] = True
            else:
                partner[left], partner[right] = right, left
    return partner, is_knot

"""Stockholm alignments: the consensus structure, in WUSS notation, is laid on each sequence.

A base whose partner is a gap in its sequence is unpaired there.
"""

import io
import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from fragchain.errors import DataError
from fragchain.native.arrays import NONE, Bools, Ints
from fragchain.readers.trees.rna import BRACKETS, Structure, pairs_of, trees_of
from fragchain.tables.trees import Trees

_GAPS = list(b"-._~")


def read(lines: Iterable[str], file: str) -> Trees:
    return trees_of(_structures(lines, file), file)


def _structures(lines: Iterable[str], file: str) -> Iterator[Structure]:
    rows: list[str] = []
    start = consensus_line = count = 0
    for number, line in enumerate(lines, 1):
        is_needed = not line.startswith("#") or line.split()[1:2] in (["STOCKHOLM"], ["SS_cons"])
        if line.strip() and is_needed:
            start = start if rows else number
            rows.append(" ".join(line.split()))  # Biopython takes no tabs
        if line.startswith("#=GC") and "SS_cons" in line.split()[1:2]:
            consensus_line = consensus_line or number
        if line.strip() == "//":
            count += 1
            try:
                yield from _projected(_parsed(rows))
            except DataError as error:
                cause = f"alignment {count}: {error}"
                raise DataError(cause, file, consensus_line or start) from None
            rows, consensus_line = [], 0
    if rows:
        raise DataError("this alignment does not end in //; is the file cut off?", file, start)


def _parsed(rows: list[str]) -> Any:
    from Bio import AlignIO

    try:
        return AlignIO.read(io.StringIO("\n".join(rows)), "stockholm")
    except (ValueError, AssertionError) as error:
        lengths: dict[str, int] = {}
        for *_, name, text in (row.split() for row in rows if re.match(r"[^#]\S* |#=GC \S+ ", row)):
            lengths[name] = lengths.get(name, 0) + len(text)
        first = next(iter(lengths), "")
        odd = [name for name, length in lengths.items() if length != lengths[first]]
        if odd:
            raise DataError(
                f"{odd[0]} has length {lengths[odd[0]]}, but {first} has {lengths[first]}"
            ) from None
        raise DataError(f"not valid Stockholm: {' '.join(str(error).split())[:120]}") from None


def _projected(alignment: Any) -> Iterator[Structure]:
    consensus = alignment.column_annotations.get("secondary_structure")
    if consensus is None:
        raise DataError("it has no line #=GC SS_cons")
    partner, is_knot = _nested_pairs(consensus)
    bracket = np.where(partner > np.arange(len(partner)), *b"()")
    for record in alignment:
        if bad := re.search(r"[^-._~A-Za-z]", text := str(record.seq)):
            raise DataError(f"{record.id} has {bad[0]!r} at position {bad.start() + 1}")
        letters = np.frombuffer(text.encode(), np.uint8)
        is_base = ~np.isin(letters, _GAPS)
        is_paired = (partner != NONE) & is_base[partner]
        brackets = np.where(is_paired, bracket, ord(".")).astype(np.uint8)
        sequence, structure = (row[is_base].tobytes().decode() for row in (letters, brackets))
        yield Structure(record.id, sequence, structure, int(np.count_nonzero(is_knot & is_base)))


def _nested_pairs(consensus: str) -> tuple[Ints, Bools]:
    """Each column's partner, and the columns of pseudoknots.

    WUSS writes those as letters. Some files use a kind of bracket instead, so a pair also counts
    as one if it crosses a pair of a commoner kind.
    """
    try:
        kinds = [pairs_of(consensus, brackets) for brackets in BRACKETS]
    except DataError as error:
        raise DataError(f"in SS_cons, {error}") from None
    partner = np.full(len(consensus), NONE)
    is_knot = np.array([character.isalpha() for character in consensus])
    for pairs in sorted(kinds, key=len, reverse=True):
        for left, right in pairs:
            inside = partner[left:right]
            if ((inside != NONE) & ((inside < left) | (inside > right))).any():
                is_knot[[left, right]] = True
            else:
                partner[left], partner[right] = right, left
    return partner, is_knot

"""Reads RNA structures in dot-bracket notation, as RNAfold and its relatives write them.

    >name
    GGAACUC
    ((..).) ( -1.20)

The name, the sequence and the energy may each be missing. The sequence and the structure may be
wrapped over several lines. Further structures may follow for the same sequence, and then the one
with the lowest energy is taken, or else the first.
"""

import logging
import re
import string
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from fragchain.errors import DataError
from fragchain.readers.trees.rna import BRACKETS, Structure, build_trees, match_brackets
from fragchain.tables.trees import Trees

#: These characters mark the bases of pseudoknots, which a tree cannot hold. They count as unpaired.
_KNOTS = "<>[]{}" + string.ascii_letters
_UNPAIRED = ".,:_-~+"
_TO_DOTS = str.maketrans(dict.fromkeys(_KNOTS + _UNPAIRED, "."))
_WITHOUT_KNOTS = str.maketrans("", "", _KNOTS)
_NOT_IN_STRUCTURE = re.compile(f"[^{re.escape(_KNOTS + _UNPAIRED)}()]")
#: This matches from an energy, in any kind of bracket or in none, to the end of the line.
_ANY_ENERGY = re.compile(r"\s*[(\[{]\s*[-+]?\d.*|\s+[-+]?\d.*")
#: This matches a structure with its own energy. That of an ensemble would be in other brackets.
_STRUCTURE_AND_ENERGY = re.compile(
    r"(?P<structure>[.()]+)\s+\(?\s*(?P<energy>[-+]?\d+\.?\d*)\s*\)?"
)
#: RNAsubopt puts an energy and a range after the sequence.
_TRAILING_NUMBERS = re.compile(r"(\s+[-+]?\d[\d.]*)+$")
#: RNALfold writes a structure, its energy, and the position where it starts.
_LOCAL_FOLD = re.compile(r"[.()]+\s+\(\s*[-+]?\d+\.\d+\)\s+\d+(\s.*)?")
#: This table says how each byte changes the depth of the round brackets.
_DEPTH_STEP = np.zeros(256, np.int64)
_DEPTH_STEP[list(b"()")] = 1, -1

_log = logging.getLogger(__name__)


@dataclass
class _Record:
    """A record gathers the lines of one sequence and its structure, which are not checked yet."""

    name: str
    #: Errors name this line: the structure's first, or the record's if it has no structure.
    line: int
    sequence: list[str] = field(default_factory=list)
    structure: list[str] = field(default_factory=list)
    #: The record has a sequence, and an energy has marked the end of its structure.
    is_closed: bool = False
    #: This is the structure's own energy, if the file gives it.
    energy: float | None = None

    def is_complete(self) -> bool:
        """Tell whether the structure has ended: by an energy, or at the sequence's length."""
        return self.is_closed or 0 < sum(map(len, self.sequence)) == sum(map(len, self.structure))

    def extend_structure(self, text: str, line: int) -> None:
        """Add a line of the structure, and take off the energy that may follow it."""
        energy = _ANY_ENERGY.search(text)
        self.line = self.line if self.structure else line
        self.structure.append(text[: energy.start()] if energy else text)
        self.is_closed = bool(energy and self.sequence)
        own = _STRUCTURE_AND_ENERGY.fullmatch(text)
        self.energy = float(own["energy"]) if own else None

    def offer_structure(self, text: str, line: int) -> None:
        """Replace the structure by the one in `text`, if both have energies and that is lower."""
        other = _STRUCTURE_AND_ENERGY.fullmatch(text)
        if other and self.energy is not None and (energy := float(other["energy"])) < self.energy:
            self.structure, self.energy, self.line = [other["structure"]], energy, line


def read(lines: Iterable[str], file: str) -> Trees:
    """Return a tree for each record. Records without a name are numbered from 1."""
    structures = []
    for record in _gather_records(lines, file):
        try:
            structures.append(_check_record(record))
        except DataError as error:
            raise DataError(f"record {record.name}: {error}", file, record.line) from None
    return build_trees(structures, file)


def _gather_records(lines: Iterable[str], file: str) -> Iterator[_Record]:
    """Sort the lines into headers, sequences and structures, and yield the records they form."""
    record, count, skipped = None, 0, 0
    for number, line in enumerate(map(str.strip, lines), 1):
        if not line or line.startswith("#"):
            continue
        if _LOCAL_FOLD.fullmatch(line):
            cause = "these are the local folds of RNALfold; fold whole sequences, with RNAfold say"
            raise DataError(cause, file, number)
        # A wrapped structure with pseudoknots may also have a line that starts with > or a letter.
        is_header = line.startswith(">") and bool(line.strip(_UNPAIRED + "()<>[]{}") or line == ">")
        is_sequence = line[0].isalpha() and not re.search(r"[.()]", _TRAILING_NUMBERS.sub("", line))

        # RNAfold -p adds an ensemble and a centroid, and RNAsubopt lists many structures.
        if record and record.is_complete() and not (is_header or is_sequence):
            skipped += 1
            record.offer_structure(line, number)
            continue

        # A header starts a new record, and so does a sequence after a structure. A structure that
        # has no sequence cannot be wrapped, so any line after it starts a new record too.
        if not record or is_header or (record.structure and (is_sequence or not record.sequence)):
            if record:
                yield record
            count += 1
            words = line[1:].split() if is_header else []
            record = _Record(words[0] if words else str(count), number)
        if is_sequence:
            record.sequence.append(line.split()[0] if _ANY_ENERGY.search(line) else line)
        elif not is_header:
            record.extend_structure(line, number)
    if record:
        yield record
    if skipped:
        _log.warning("%s: skipped %d lines of further structures", file, skipped)


def _check_record(record: _Record) -> Structure:
    """Return the record with its pseudoknots unpaired, or raise a `DataError` if it is malformed.

    A record that has no sequence gets one of N.
    """
    sequence, structure = "".join(record.sequence), "".join(record.structure)
    if not structure:
        raise DataError("it has no structure; fold it first, with RNAfold say")
    if bad := re.search("[^A-Za-z]", sequence):
        raise DataError(f"the sequence has {bad[0]!r} at position {bad.start() + 1}")
    if bad := _NOT_IN_STRUCTURE.search(structure):
        raise DataError(f"the structure has {bad[0]!r} at position {bad.start() + 1}")
    if sequence and len(sequence) != len(structure):
        raise DataError(
            f"the sequence has length {len(sequence)} and the structure {len(structure)}, "
            f"so one ends before position {min(len(sequence), len(structure)) + 1}"
        )
    knots = len(structure) - len(structure.translate(_WITHOUT_KNOTS))
    # The depth clears most structures fast. The others go to the slow check, which raises an error
    # with the position of an unmatched bracket.
    depth = _DEPTH_STEP[np.frombuffer(structure.encode(), np.uint8)].cumsum()
    if knots or depth[-1] != 0 or depth.min() < 0:
        for brackets in BRACKETS:
            match_brackets(structure, brackets)
    sequence = sequence or "N" * len(structure)
    return Structure(record.name, sequence, structure.translate(_TO_DOTS), knots)

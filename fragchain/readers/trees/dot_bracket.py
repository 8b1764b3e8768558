"""Dot-bracket records, as RNAfold writes them: `>name`, a sequence, a structure and its energy.

The name may be missing, and so may the sequence. Both sequence and structure may be wrapped.
"""

import logging
import re
import string
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from fragchain.errors import DataError
from fragchain.readers.trees.rna import BRACKETS, Structure, pairs_of, trees_of
from fragchain.tables.trees import Trees

_KNOTS = "<>[]{}" + string.ascii_letters
_UNPAIRED = ".,:_-~+"
_PLAIN = str.maketrans(dict.fromkeys(_KNOTS + _UNPAIRED, "."))
_WITHOUT_KNOTS = str.maketrans("", "", _KNOTS)
_FOREIGN = re.compile(f"[^{re.escape(_KNOTS + _UNPAIRED)}()]")
_ENERGY = re.compile(r"\s*[(\[{]\s*[-+]?\d.*|\s+[-+]?\d.*")
#: One structure's own energy, as against that of an ensemble, which is in other brackets.
_WITH_ENERGY = re.compile(r"([.()]+)\s+\(?\s*([-+]?\d+\.?\d*)\s*\)?")
#: RNAsubopt puts an energy and a range after the sequence.
_NUMBERS = re.compile(r"(\s+[-+]?\d[\d.]*)+$")
_LOCAL_FOLD = re.compile(r"[.()]+\s+\(\s*[-+]?\d+\.\d+\)\s+\d+(\s.*)?")
_STEP = np.zeros(256, np.int64)
_STEP[list(b"()")] = 1, -1

_log = logging.getLogger(__name__)


@dataclass
class _Record:
    name: str
    line: int  # of the structure, or of the record's start until that is seen
    sequence: list[str] = field(default_factory=list)
    structure: list[str] = field(default_factory=list)
    has_energy: bool = False
    energy: float | None = None

    def is_complete(self) -> bool:
        return self.has_energy or 0 < sum(map(len, self.sequence)) == sum(map(len, self.structure))


def read(lines: Iterable[str], file: str) -> Trees:
    def checked(record: _Record) -> Structure:
        try:
            return _checked(record.name, "".join(record.sequence), "".join(record.structure))
        except DataError as error:
            raise DataError(f"record {record.name}: {error}", file, record.line) from None

    return trees_of(map(checked, _records(lines, file)), file)


def _records(lines: Iterable[str], file: str) -> Iterator[_Record]:
    record, count, extras = None, 0, 0
    for number, line in enumerate(map(str.strip, lines), 1):
        if not line or line.startswith("#"):
            continue
        is_header = line.startswith(">") and bool(line.strip(_UNPAIRED + "()<>[]{}") or line == ">")
        is_sequence = line[0].isalpha() and not re.search(r"[.()]", _NUMBERS.sub("", line))
        if _LOCAL_FOLD.fullmatch(line):
            cause = "these are the local folds of RNALfold; fold whole sequences, with RNAfold say"
            raise DataError(cause, file, number)
        if record and record.is_complete() and not (is_header or is_sequence):
            extras += 1  # the ensemble and centroid of RNAfold -p, or the rest of RNAsubopt
            other = _WITH_ENERGY.fullmatch(line)
            if other and record.energy is not None and float(other[2]) < record.energy:
                record.structure, record.energy, record.line = [other[1]], float(other[2]), number
            continue
        if not record or is_header or (record.structure and (is_sequence or not record.sequence)):
            if record:
                yield record
            count += 1
            name = line[1:].split()[:1] if is_header else []
            record = _Record(name[0] if name else str(count), number)
        if is_sequence:
            record.sequence.append(line.split()[0] if _ENERGY.search(line) else line)
        elif not is_header:
            energy = _ENERGY.search(line)
            record.line = record.line if record.structure else number
            record.structure.append(line[: energy.start()] if energy else line)
            record.has_energy = bool(energy and record.sequence)
            record.energy = float(own[2]) if (own := _WITH_ENERGY.fullmatch(line)) else None
    if record:
        yield record
    if extras:
        _log.warning(
            "%s: skipped %d lines of further structures",
            file,
            extras,
        )


def _checked(name: str, sequence: str, structure: str) -> Structure:
    if not structure:
        raise DataError("it has no structure; fold it first, with RNAfold say")
    for what, bad in (
        ("sequence", re.search("[^A-Za-z]", sequence)),
        ("structure", _FOREIGN.search(structure)),
    ):
        if bad:
            raise DataError(f"the {what} has {bad[0]!r} at position {bad.start() + 1}")
    if sequence and len(sequence) != len(structure):
        raise DataError(
            f"the sequence has length {len(sequence)} and the structure {len(structure)}, "
            f"so one ends before position {min(len(sequence), len(structure)) + 1}"
        )
    knots = len(structure) - len(structure.translate(_WITHOUT_KNOTS))
    depth = _STEP[np.frombuffer(structure.encode(), np.uint8)].cumsum()
    if knots or depth[-1] or depth.min() < 0:
        for brackets in BRACKETS:
            pairs_of(structure, brackets)
    return Structure(name, sequence or "N" * len(structure), structure.translate(_PLAIN), knots)

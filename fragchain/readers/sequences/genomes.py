"""A genome from a file or from a caller's own objects, checked."""

import io
import logging
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from fragchain.errors import DataError
from fragchain.readers.sequences import open_sequences
from fragchain.readers.text.fields import MAX_NAME
from fragchain.readers.text.streams import Input, name_of
from fragchain.tables.sequences import (
    AMINO_ACID,
    NO_LETTER,
    Record,
    Sequences,
    encode,
    has_only_bases,
)

#: A file; bases as a string or a Biopython `Seq`; a `SeqRecord`; or several, listed or by name.
Genome = Input | bytes | Mapping[str, Any] | Iterable[Any] | Any

_BASES = re.compile(r"[ACGTUNRYSWKMBDHVX\s]+", re.IGNORECASE)
#: No genome has as many letters that only proteins use.
_PROTEIN_SHARE = 0.05

_log = logging.getLogger(__name__)


def read_genome(source: Genome, side: str) -> Sequences:
    """`side` is "query" or "target", which also names sequences that have no name."""
    if isinstance(source, str) and source.lstrip().startswith(">"):
        source = io.BytesIO(source.encode())
    is_path = isinstance(source, str) and (os.path.exists(source) or not _BASES.fullmatch(source))
    if is_path or isinstance(source, os.PathLike) or hasattr(source, "read"):
        file = name_of(source)  # type: ignore[arg-type]
        with open_sequences(source) as (found, pieces, line):  # type: ignore[arg-type]
            if found is None:
                raise DataError(_describe(next(pieces)), file, line)
            records = list(found)
    else:
        file, records = f"the {side}", list(_records_of(source, side))
    seen: set[str] = set()
    for record in records:
        _check(record, seen, file)
    empty = [record.name for record in records if not record.size()]
    if len(empty) == len(records):
        raise DataError("it has no bases", file)
    if empty:
        _log.warning("%s: %d of its sequences are empty, such as %s", file, len(empty), empty[0])
    return Sequences.of(records, side == "query")


def _describe(head: bytes) -> str:
    if not head:
        return "it is empty"
    if re.match(rb"@[^\n]*\n[^\n]*\n\+|@[^\t\n]*\n", head):
        return "this is FASTQ, and align is for assemblies; map reads with minimap2, say"
    if re.match(rb"(?i)[ACGTUN]{10}", head):
        return "the bases have no header; put a line such as '>name' above them"
    return (
        "this is neither FASTA nor GenBank; for a file of anchors, use fragchain chain or --anchors"
    )


def _records_of(source: Any, side: str) -> Iterator[Record]:
    is_one = isinstance(source, str | bytes) or hasattr(source, "reverse_complement")
    if isinstance(source, Mapping):
        named = source.items()
    elif is_one:
        named = [(getattr(source, "id", side), source)]  # type: ignore[assignment]
    elif isinstance(source, Iterable):
        named = ((getattr(one, "id", f"{side}{n}"), one) for n, one in enumerate(source, 1))  # type: ignore[assignment]
    else:
        raise DataError(f"give a path, bases or Biopython records, not {source!r}", f"the {side}")
    for name, one in named:
        bases = getattr(one, "seq", one)
        letters = bases if isinstance(bases, bytes) else str(bases).encode()
        yield Record(str(name), [encode(b"".join(letters.split()))], None)


def _check(record: Record, seen: set[str], file: str) -> None:
    name = record.name
    if not name or len(name) > MAX_NAME or re.search(r"[\0\t\n]", name):
        raise DataError(
            "a sequence needs a name, of one word that is not too long", file, record.line
        )
    if name in seen:
        raise DataError(f"two sequences are named {name}; rename one", file, record.line)
    seen.add(name)
    done = 0
    for part in record.parts:
        if not has_only_bases(part):
            is_bad = (part == AMINO_ACID) | (part == NO_LETTER)
            if np.count_nonzero(part == AMINO_ACID) > _PROTEIN_SHARE * max(len(part), 20):
                raise DataError(
                    f"{name} is a protein, and align needs DNA or RNA", file, record.line
                )
            if is_bad.any():
                raise DataError(
                    f"{name} has a character that is no base at position "
                    f"{done + np.argmax(is_bad) + 1:,}; remove gaps, digits and the like",
                    file,
                    record.line,
                )
        done += len(part)

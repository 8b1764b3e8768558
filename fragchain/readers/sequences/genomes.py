"""Reads a genome from a file or from a caller's own objects, and checks that it is DNA or RNA."""

import io
import logging
import math
import os
import re
import stat
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from fragchain.errors import DataError
from fragchain.readers.sequences.formats import Progress, open_sequences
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

#: A genome is a file, the text of a FASTA file, or sequences: one alone, or several in a list or in
#: a mapping by name. A sequence is a string or bytes of bases, or a Biopython `Seq` or `SeqRecord`.
Genome = Input | bytes | Mapping[str, Any] | Iterable[Any] | Any

_BASES = re.compile(r"[ACGTUNRYSWKMBDHVX\s]+", re.IGNORECASE)
#: These are the usual suffixes of a genome's file. Other dots, as in GCF_000005845.2, stay.
_SUFFIXES = re.compile(
    r"(\.(fa|fas|fasta|fna|fsa|mfa|seq|gb|gbk|gbff|genbank|txt))?(\.(gz|bgz|bz2|xz|zst))?$",
    re.IGNORECASE,
)
#: Paths that start like this stand for files that the shell has opened, whatever their names.
_DESCRIPTORS = ("/dev/stdin", "/dev/fd/")
#: A sequence is called a protein if more than this share of it are letters that only proteins use.
_PROTEIN_SHARE = 0.05
#: A shorter sequence counts as this long in that test, so that one stray letter makes no protein.
_MIN_PROTEIN_LENGTH = 20

_log = logging.getLogger(__name__)


def read_genome(source: Genome, side: str) -> Sequences:
    """Return all the sequences of a genome, as `read_batches` reads them."""
    (sequences,) = read_batches(source, side, lambda: math.inf)
    return sequences


def read_batches(
    source: Genome, side: str, batch_bases: Callable[[], float], progress: Progress | None = None
) -> Iterator[Sequences]:
    """Yield a genome's sequences in batches, or raise a `DataError` if they cannot be aligned.

    `side` is "query" or "target". It also serves as the name of a sequence that has none. A batch
    ends with the sequence that brings it to `batch_bases()`. `progress` is called with the bytes
    of a file that have been read, and its size if that is known.
    """
    empty: list[str] = []
    batch: list[Record] = []
    bases = 0
    with _open_genome(source, side, progress) as (file, records):
        for record in _check_records(records, file):
            if not record.size():
                empty.append(record.name)
            batch.append(record)
            bases += record.size()
            if bases >= batch_bases():
                bases = 0
                yield _take_batch(batch)
    if empty:
        _log.warning("%s: %d of its sequences are empty, such as %s", file, len(empty), empty[0])
    if batch:
        yield _take_batch(batch)


def check_genome(source: Genome, side: str) -> None:
    """Raise the `DataError` that reading a genome would raise, and keep none of its bases.

    A pipe, a stream or an iterator can be read only once, so it is taken on trust.
    """
    if hasattr(source, "read") or isinstance(source, Iterator):
        return
    is_path = isinstance(source, str | os.PathLike)
    if is_path and os.path.exists(path := str(source)) and stat.S_ISFIFO(os.stat(path).st_mode):
        return
    with _open_genome(source, side, None) as (file, records):
        for _ in _check_records(records, file):
            pass


def _check_records(records: Iterator[Record], file: str) -> Iterator[Record]:
    """Yield the records, but raise `DataError` at a bad one, or at the end if none has a base."""
    seen: set[str] = set()
    has_bases = False
    for record in records:
        if fault := _find_name_fault(record.name, seen) or _find_letter_fault(record):
            raise DataError(fault, file, record.line)
        seen.add(record.name)
        has_bases |= record.size() > 0
        yield record
    if not has_bases:
        raise DataError("it has no bases", file)


def _take_batch(records: list[Record]) -> Sequences:
    """Return the records as one batch, and empty the list. The records give up their memory."""
    batch = Sequences.of(records)
    while records:
        records.pop().parts.clear()
    return batch


@contextmanager
def _open_genome(
    source: Genome, side: str, progress: Progress | None
) -> Iterator[tuple[str, Iterator[Record]]]:
    """Give what errors should call a genome, and its records."""
    if isinstance(source, str) and source.lstrip().startswith(">"):
        source = io.BytesIO(source.encode())
    # A string is a path, unless it looks like bases and no file has that name.
    is_path = isinstance(source, str) and (os.path.exists(source) or not _BASES.fullmatch(source))
    if is_path or isinstance(source, os.PathLike) or hasattr(source, "read"):
        file = name_of(source)  # type: ignore[arg-type]
        with open_sequences(source, progress) as opened:  # type: ignore[arg-type]
            if opened.records is None:
                raise DataError(_describe_unknown_format(next(opened.pieces)), file, opened.line)
            yield file, opened.records
    else:
        yield f"the {side}", _convert_objects(source, side)


def name_genome(source: Genome, default: str = "query") -> str:
    """Return a genome's name: that of its file without folder and suffixes, or else `default`."""
    path = os.fspath(source) if isinstance(source, str | os.PathLike) else ""
    if not os.path.isfile(path) or path.startswith(_DESCRIPTORS):  # A pipe's name says nothing.
        return default
    return name_file(path) or default


def name_file(path: str | os.PathLike[str]) -> str:
    """Return a file's name without its folder and suffixes, and with _ for each blank."""
    return re.sub(r"\s", "_", _SUFFIXES.sub("", os.path.basename(path)))


def _describe_unknown_format(head: bytes) -> str:
    """Return the error message for a file that starts with `head` and is in no known format."""
    if not head:
        return "it is empty"
    if re.match(rb"@[^\n]*\n[^\n]*\n\+|@[^\t\n]*\n", head):
        return "this is FASTQ, and align is for assemblies; map reads with minimap2, say"
    if re.match(rb"(?i)[ACGTUN]{10}", head):
        return "the bases have no header; put a line such as '>name' above them"
    return (
        "this is neither FASTA nor GenBank; for a file of anchors, use fragchain chain or --anchors"
    )


def _convert_objects(source: Any, side: str) -> Iterator[Record]:
    """Yield a record for each sequence that a caller has given as a Python object.

    A sequence is named by its key in a mapping, else by its `id`, else after the `side`: "query"
    if it stands alone, and "query1", "query2" and so on in a list.
    """
    # Biopython's `Seq` and `SeqRecord` are told by a method, which spares us the import.
    is_single = isinstance(source, str | bytes) or hasattr(source, "reverse_complement")
    if isinstance(source, Mapping):
        named: Iterable[tuple[Any, Any]] = source.items()
    elif is_single:
        named = [(getattr(source, "id", side), source)]
    elif isinstance(source, Iterable):
        named = ((getattr(item, "id", f"{side}{n}"), item) for n, item in enumerate(source, 1))
    else:
        raise DataError(f"give a path, bases or Biopython records, not {source!r}", f"the {side}")
    for name, item in named:
        bases = getattr(item, "seq", item)
        letters = bases if isinstance(bases, bytes) else str(bases).encode()
        yield Record(str(name), [encode(b"".join(letters.split()))], None)


def _find_name_fault(name: str, seen: set[str]) -> str | None:
    """Return an error message if the name is unfit to print or was `seen` before, and else None."""
    if not name or len(name) > MAX_NAME or re.search(r"[\0\t\n]", name):
        return "a sequence needs a name, of one word that is not too long"
    return f"two sequences are named {name}; rename one" if name in seen else None


def _find_letter_fault(record: Record) -> str | None:
    """Return an error message if the record has a character that is no base or IUPAC code."""
    offset = 0
    for part in record.parts:
        if not has_only_bases(part):  # This fast test passes A, C, G and T, but not N.
            amino_acids = np.count_nonzero(part == AMINO_ACID)
            if amino_acids > _PROTEIN_SHARE * max(len(part), _MIN_PROTEIN_LENGTH):
                return f"{record.name} is a protein, and align needs DNA or RNA"
            is_bad = (part == AMINO_ACID) | (part == NO_LETTER)
            if is_bad.any():
                return (
                    f"{record.name} has a character that is no base at position "
                    f"{offset + np.argmax(is_bad) + 1:,}; remove gaps, digits and the like"
                )
        offset += len(part)
    return None

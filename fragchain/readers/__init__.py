"""Bytes to anchors. A format is a module with `recognises(head)` and `read(source, table)`."""

import logging
import os
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from importlib import import_module
from typing import Protocol, cast

from fragchain.anchors import Anchors
from fragchain.errors import DataError, UsageError
from fragchain.options import FORMATS, MUMMER_REVERSE, SCORES, choice, thread_count
from fragchain.readers import blast_fields
from fragchain.readers.foreign import describe_foreign_line
from fragchain.readers.lengths import read_lengths
from fragchain.readers.source import BLOCK_SIZE, Source
from fragchain.readers.streams import Input, name_of, open_text
from fragchain.readers.table import ReadOptions, Table

_log = logging.getLogger(__name__)


class _Format(Protocol):
    def recognises(self, head: list[str]) -> bool: ...
    def read(self, source: Source, table: Table) -> None: ...


def read_anchors(
    files: Input | Iterable[Input],
    *,
    format: str = "auto",
    score: str = "matches",
    columns: str | None = None,
    mummer_reverse: str = "auto",
    query_seqs: Input | Mapping[str, int] | None = None,
    target_seqs: Input | Mapping[str, int] | None = None,
    threads: int | None = None,
    progress: Callable[[str, int, int | None], None] | None = None,
) -> Anchors:
    """Read one input, or pool several, into a table.

    An input is a path, "-" for standard input, or a binary stream, compressed or not. The
    keywords mean what the command's options of the same names do; `query_seqs` and
    `target_seqs` also take a mapping from name to length. `progress` is called with an input's
    name, the bytes read of it, and its size if known.

    Raises `DataError` for bad input and `UsageError` for bad options. Counts of skipped rows go
    to the "fragchain" logger as warnings.
    """
    format = choice("format", format, ("auto", *FORMATS))
    options = ReadOptions(
        score=choice("score", score, SCORES),
        columns=None if columns is None else _blast_columns(columns, format),
        mummer_reverse=choice("mummer-reverse", mummer_reverse, MUMMER_REVERSE),
    )
    read_ahead = thread_count(threads) > 1
    single = isinstance(files, str | os.PathLike) or hasattr(files, "read")
    inputs = cast(list[Input], [files] if single else list(cast(Iterable[Input], files)))
    if [*inputs, query_seqs, target_seqs].count("-") > 1:
        raise UsageError("standard input can be read only once")

    table = Table(options, _lengths(query_seqs), _lengths(target_seqs))

    def report(name: str, done: int, size: int | None) -> None:
        table.share_read = done / size if size else 0.5
        if progress:
            progress(name, done, size)

    for item in inputs:
        name = name_of(item)
        with open_text(item, BLOCK_SIZE, partial(report, name)) as pieces:
            source = Source(name, pieces, read_ahead)
            before = len(table)
            if source.head:
                _choose(source, format, options).read(source, table)
            if len(table) == before:
                why = "it has no rows that align" if source.head else "it is empty"
                _log.warning("%s: no anchors, as %s", name, why)
    return table.finish(several_inputs=len(inputs) > 1)


def _lengths(given: Input | Mapping[str, int] | None) -> Mapping[str, int]:
    if given is None:
        return {}
    return given if isinstance(given, Mapping) else read_lengths(given)


def _blast_columns(text: str, format: str) -> tuple[str, ...]:
    if format not in ("auto", "blast"):
        raise UsageError(f"--columns describes a BLAST table, not --format {format}")
    names = blast_fields.parse_outfmt(text)
    if missing := blast_fields.missing(names):
        raise UsageError(
            f"--columns lacks {', '.join(missing)}; "
            "for example --columns 'qseqid sseqid qstart qend sstart send nident'"
        )
    return names


def _load(format: str) -> _Format:
    return cast(_Format, import_module(f"{__name__}.{format}"))


def _choose(source: Source, format: str, options: ReadOptions) -> _Format:
    if format != "auto" or options.columns:
        return _load("blast" if options.columns else format)
    head = [line for _, line in source.head]
    for candidate in FORMATS:
        if _load(candidate).recognises(head):
            return _load(candidate)
    if all(line.startswith("#") for line in head):
        return _load("blast")
    for number, line in source.head:
        if cause := describe_foreign_line(line):
            raise DataError(cause, source.name, number)
    raise DataError(
        f"unknown format; fragchain reads {', '.join(sorted(FORMATS))} "
        "(name one with --format; for a BLAST table with its own columns, give --columns)",
        source.name,
        source.head[0][0],
    )

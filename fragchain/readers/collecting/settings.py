"""The options of a read, checked."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TypedDict

from fragchain.errors import UsageError
from fragchain.model import blast_columns
from fragchain.model.options import (
    DECIMAL_MARKS,
    FORMATS,
    MUMMER_REVERSE,
    SCORES,
    choice,
    refuse_stdin_twice,
    shard_of,
    thread_count,
)
from fragchain.readers.sequences.lengths import read_lengths
from fragchain.readers.text.streams import Input

Lengths = Input | Mapping[str, int] | None
Progress = Callable[[str, int, int | None], None]


class ReadKeywords(TypedDict, total=False):
    format: str
    score: str
    columns: str | None
    decimal_mark: str
    mummer_reverse: str
    mumemto_lengths: Input | None
    query_seqs: Lengths
    target_seqs: Lengths
    shard: str | None
    alignments: bool
    threads: int | None
    progress: Progress | None


class ReadOptions:
    def __init__(
        self,
        inputs: list[Input],
        *,
        format: str = "auto",
        score: str = "matches",
        columns: str | None = None,
        decimal_mark: str = "auto",
        mummer_reverse: str = "auto",
        mumemto_lengths: Input | None = None,
        query_seqs: Lengths = None,
        target_seqs: Lengths = None,
        shard: str | None = None,
        alignments: bool = False,
        threads: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        refuse_stdin_twice([*inputs, mumemto_lengths, query_seqs, target_seqs])
        format = choice("format", format, ("auto", *FORMATS))
        self.format = format if columns is None else "blast"
        self.score = choice("score", score, SCORES)
        self.columns = None if columns is None else _blast_columns(columns, format)
        self.decimal_mark = choice("decimal-mark", decimal_mark, DECIMAL_MARKS)
        self.mummer_reverse = choice("mummer-reverse", mummer_reverse, MUMMER_REVERSE)
        self.mumemto_lengths = mumemto_lengths
        self.threads = thread_count(threads)
        self.query_lengths = _lengths(query_seqs, self.decimal_mark)
        self.target_lengths = _lengths(target_seqs, self.decimal_mark)
        self.shard = None if shard is None else shard_of(shard)
        self.alignments = alignments
        self.progress = progress


def _lengths(given: Lengths, decimal_mark: str) -> Mapping[str, int]:
    if given is None:
        return {}
    return given if isinstance(given, Mapping) else read_lengths(given, decimal_mark)


def _blast_columns(text: str, format: str) -> tuple[str, ...]:
    if format not in ("auto", "blast"):
        raise UsageError(f"--columns describes a BLAST table, not --format {format}")
    names = blast_columns.parse_outfmt(text)
    if missing := blast_columns.missing(names):
        raise UsageError(
            f"--columns lacks {', '.join(missing)}; "
            "for example --columns 'qseqid sseqid qstart qend sstart send nident'"
        )
    return names

"""The options of a read, checked."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypedDict

from fragchain.errors import UsageError
from fragchain.options import (
    DECIMAL_MARKS,
    FORMATS,
    MUMMER_REVERSE,
    SCORES,
    choice,
    refuse_stdin_twice,
    shard_of,
    thread_count,
)
from fragchain.readers import blast_fields
from fragchain.readers.lengths import read_lengths
from fragchain.readers.streams import Input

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


@dataclass(frozen=True)
class ReadOptions:
    format: str
    score: str
    columns: tuple[str, ...] | None
    decimal_mark: str
    mummer_reverse: str
    mumemto_lengths: Input | None
    query_lengths: Mapping[str, int]
    target_lengths: Mapping[str, int]
    shard: tuple[int, int] | None
    alignments: bool
    threads: int
    progress: Progress | None

    @classmethod
    def from_keywords(
        cls,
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
    ) -> ReadOptions:
        refuse_stdin_twice([*inputs, mumemto_lengths, query_seqs, target_seqs])
        format = choice("format", format, ("auto", *FORMATS))
        return cls(
            format=format if columns is None else "blast",
            score=choice("score", score, SCORES),
            columns=None if columns is None else _blast_columns(columns, format),
            decimal_mark=choice("decimal-mark", decimal_mark, DECIMAL_MARKS),
            mummer_reverse=choice("mummer-reverse", mummer_reverse, MUMMER_REVERSE),
            mumemto_lengths=mumemto_lengths,
            threads=thread_count(threads),
            query_lengths=_lengths(query_seqs),
            target_lengths=_lengths(target_seqs),
            shard=None if shard is None else shard_of(shard),
            alignments=alignments,
            progress=progress,
        )


def _lengths(given: Lengths) -> Mapping[str, int]:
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

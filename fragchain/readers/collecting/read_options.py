"""Checks the options with which anchors are read, and loads the lengths that the user gave."""

from collections.abc import Callable, Mapping
from typing import NamedTuple, TypedDict

from fragchain.errors import UsageError
from fragchain.model import blast_columns
from fragchain.model.options import (
    DECIMAL_MARKS,
    FORMATS,
    MUMMER_REVERSE,
    SCORES,
    choice,
    parse_shard,
    refuse_stdin_twice,
    resolve_threads,
)
from fragchain.readers.sequences.lengths import read_lengths
from fragchain.readers.text.streams import Input

#: The lengths of sequences come from a file, or from a mapping from name to length.
Lengths = Input | Mapping[str, int] | None
#: This is called with an input's name, the bytes read of it, and its size if that is known.
Progress = Callable[[str, int, int | None], None]


class ReadKeywords(TypedDict, total=False):
    """These are the keywords of `fragchain.read_anchors`, which explains them."""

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


class LengthSources(NamedTuple):
    """This tells errors what to call the places where the user gave the sequences' lengths."""

    query: str = "--query-seqs"
    target: str = "--target-seqs"
    #: This text is appended to each error that the lengths of the wrong sequences would cause.
    hint: str = ""


class ReadOptions:
    """This holds the `ReadKeywords` of one read, checked and with their defaults filled in."""

    def __init__(
        self,
        inputs: list[Input],
        length_sources: LengthSources | None,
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
        """Check the options and read the files of lengths. Raise `UsageError` for a bad option.

        The `inputs` serve only to check that standard input is named at most once.
        """
        refuse_stdin_twice([*inputs, mumemto_lengths, query_seqs, target_seqs])
        format = choice("format", format, ("auto", *FORMATS))
        self.format = format if columns is None else "blast"
        self.score = choice("score", score, SCORES)
        #: These are the names of a BLAST table's columns, if the user gave them.
        self.columns = None if columns is None else _parse_blast_columns(columns, format)
        self.decimal_mark = choice("decimal-mark", decimal_mark, DECIMAL_MARKS)
        self.mummer_reverse = choice("mummer-reverse", mummer_reverse, MUMMER_REVERSE)
        self.mumemto_lengths = mumemto_lengths
        self.threads = resolve_threads(threads)
        self.query_lengths = _load_lengths(query_seqs, self.decimal_mark)
        self.target_lengths = _load_lengths(target_seqs, self.decimal_mark)
        self.length_sources = length_sources or LengthSources()
        #: For `--shard I/N` this is the pair of I and N.
        self.shard = None if shard is None else parse_shard(shard)
        #: This asks the formats to keep how the bases of each anchor pair up.
        self.alignments = alignments
        self.progress = progress


def _load_lengths(given: Lengths, decimal_mark: str) -> Mapping[str, int]:
    """Return the length of each sequence by name, reading the file if one was given."""
    if given is None:
        return {}
    return given if isinstance(given, Mapping) else read_lengths(given, decimal_mark)


def _parse_blast_columns(text: str, format: str) -> tuple[str, ...]:
    """Return the names in `--columns`, or raise `UsageError` if they cannot describe the input."""
    if format not in ("auto", "blast"):
        raise UsageError(f"--columns describes a BLAST table, not --format {format}")
    names = blast_columns.parse_outfmt(text)
    if missing := blast_columns.missing(names):
        raise UsageError(
            f"--columns lacks {', '.join(missing)}; "
            "for example --columns 'qseqid sseqid qstart qend sstart send nident'"
        )
    return names

"""`fragchain.read_anchors` and `read_multi_anchors`."""

import io
import logging
import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Unpack, cast

from fragchain.errors import DataError, UsageError
from fragchain.native import allocator
from fragchain.readers.anchors import detect, load
from fragchain.readers.collecting.multi_table import MultiTable
from fragchain.readers.collecting.originals import Originals
from fragchain.readers.collecting.settings import ReadKeywords, ReadOptions
from fragchain.readers.collecting.table import Table
from fragchain.readers.text.source import BLOCK_SIZE, Source
from fragchain.readers.text.streams import Input, name_of, open_text
from fragchain.tables.anchors import Anchors
from fragchain.tables.multi_anchors import MultiAnchors

Files = Input | Iterable[Input]

_NO_SHARDS = "--shard cannot apply to multi-k, whose chains need all genomes at once"
_log = logging.getLogger(__name__)


def read_anchors(files: Files, **keywords: Unpack[ReadKeywords]) -> Anchors:
    """Read one input, or pool several, into a table.

    An input is a path, "-" for standard input, or a binary stream, compressed or not.

    The keywords `format`, `score`, `columns`, `decimal_mark`, `mummer_reverse`, `mumemto_lengths`,
    `query_seqs`, `target_seqs`, `shard` and `threads` mean what the command's options of those
    names do; `query_seqs` and `target_seqs` also take a mapping from name to length.
    `alignments=True` keeps CIGARs and indel lists. `progress` is called with an input's name, the
    bytes read of it, and its size if known.

    Raises `DataError` for bad input and `UsageError` for bad options. Counts of skipped rows go
    to the "fragchain" logger as warnings.
    """
    anchors = read_any(files, join=False, **keywords)
    if isinstance(anchors, MultiAnchors):
        raise UsageError("the input holds K-way anchors; read it with read_multi_anchors")
    return anchors


def read_multi_anchors(files: Files, **keywords: Unpack[ReadKeywords]) -> MultiAnchors:
    """Pool K-way inputs, or join K - 1 pairwise inputs that share their target.

    The arguments and errors are those of `read_anchors`.
    """
    return cast(MultiAnchors, read_any(files, join=True, **keywords))


def read_any(
    files: Files, join: bool, originals: Originals | None = None, **keywords: Unpack[ReadKeywords]
) -> Anchors | MultiAnchors:
    """The table that the inputs hold. With `join` it is always K-way."""
    single = isinstance(files, str | os.PathLike) or hasattr(files, "read")
    inputs = cast(list[Input], [files] if single else list(cast(Iterable[Input], files)))
    options = ReadOptions(inputs, **keywords)
    if join and options.shard:
        raise UsageError(_NO_SHARDS)
    is_join = join and len(inputs) > 1
    if is_join:
        if originals:
            raise UsageError("--to input cannot apply to a join, whose anchors are in no input")
        options.alignments = True
    multi = MultiTable(options)
    tables = [Table(options, multi) for _ in range(len(inputs) if is_join else 1)]
    pairwise = None
    for index, item in enumerate(inputs):
        table = tables[index if is_join else 0]
        _read(item, table, originals)
        if multi.genomes and options.shard:
            raise UsageError(_NO_SHARDS)
        pairwise = pairwise or (name_of(item) if len(table) else None)
        if pairwise and multi.genomes:
            raise DataError(f"{pairwise} holds pairwise anchors, and {multi.first_file} K-way ones")
    allocator.release_freed()
    parts = [table.finish(several_inputs=len(inputs) > len(tables)) for table in tables]
    if multi.genomes:
        return replace(multi.finish(), skipped=sum((Counter(p.skipped) for p in parts), Counter()))
    if not join:
        return parts[0]
    from fragchain.chainers.multi import join as joining

    return joining.join(parts, list(map(name_of, inputs)), options.threads)


def _read(item: Input, table: Table, originals: Originals | None) -> None:
    name, options = name_of(item), table.options
    table.ledger.outline, spool = originals.register(item) if originals else (None, None)

    def report(done: int, size: int | None) -> None:
        table.share_read = done / size if size else 0.5
        if options.progress:
            options.progress(name, done, size)

    with open_text(item, BLOCK_SIZE, report, spool) as pieces:
        source = Source(name, pieces, options.decimal_mark, options.threads)
        before = table.rows_read
        if source.head:
            format = detect(source) if options.format == "auto" else options.format
            if table.ledger.outline:
                table.ledger.outline.format = format
            load(format).read(source, table)
        table.ledger.count_skipped(name, "title", len(source.titles))
        if not source.ends_in_newline:
            _log.warning("%s: the last line has no newline; is the file cut off?", name)
        if table.rows_read == before:
            why = "it has no rows that align" if source.head else "it is empty"
            _log.warning("%s: no anchors, as %s", name, why)


def is_files(data: object) -> bool:
    """Whether the argument of a function names inputs, rather than holding anchors."""
    first = data[0] if isinstance(data, list | tuple) and data else data
    return isinstance(first, str | os.PathLike | io.IOBase)

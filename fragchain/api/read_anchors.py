"""Defines `fragchain.read_anchors` and `fragchain.read_multi_anchors`.

Both open each input, find its format in `readers.anchors`, and let that format fill a table.
Pairwise anchors lie on a query and a target. K-way anchors lie in K genomes at once.
"""

import io
import logging
import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Unpack, cast

from fragchain.errors import DataError, UsageError
from fragchain.native import allocator
from fragchain.readers.anchors.detection import detect_format, load_format
from fragchain.readers.collecting.multi_table import MultiTableBuilder
from fragchain.readers.collecting.originals import Originals
from fragchain.readers.collecting.read_options import LengthSources, ReadKeywords, ReadOptions
from fragchain.readers.collecting.table import TableBuilder
from fragchain.readers.text.source import BLOCK_SIZE, Source
from fragchain.readers.text.streams import Input, name_of, open_text
from fragchain.tables.anchors import Anchors
from fragchain.tables.multi_anchors import MultiAnchors

Files = Input | Iterable[Input]

#: The size of a pipe is not known, so the table reserves room as if it had this share already.
_ASSUMED_SHARE_STORED = 0.5
_NO_SHARDS = "--shard cannot apply to multi-k, whose chains need all genomes at once"

_log = logging.getLogger(__name__)


def read_anchors(files: Files, **keywords: Unpack[ReadKeywords]) -> Anchors:
    """Read one input, or pool several, and return a table of their pairwise anchors.

    An input is a path, "-" for standard input, or a binary stream, compressed or not.

    The keywords `format`, `score`, `columns`, `decimal_mark`, `mummer_reverse`, `mumemto_lengths`,
    `query_seqs`, `target_seqs`, `shard` and `threads` mean what the command's options of those
    names do; `query_seqs` and `target_seqs` also take a mapping from name to length.
    `alignments=True` keeps CIGARs and indel lists. `progress` is called with an input's name, the
    bytes read of it, and its size if known.

    Raise `DataError` for bad input and `UsageError` for bad options. Counts of skipped rows go
    to the "fragchain" logger as warnings.
    """
    return require_pairwise(read_any(files, join=False, **keywords))


def read_multi_anchors(files: Files, **keywords: Unpack[ReadKeywords]) -> MultiAnchors:
    """Return a table of K-way anchors.

    The inputs are either K-way, and are pooled, or they are K - 1 pairwise inputs that share their
    target, and are joined on it. The arguments and errors are those of `read_anchors`.
    """
    return cast(MultiAnchors, read_any(files, join=True, **keywords))


def read_any(
    files: Files,
    join: bool,
    originals: Originals | None = None,
    length_sources: LengthSources | None = None,
    **keywords: Unpack[ReadKeywords],
) -> Anchors | MultiAnchors:
    """Return the table that the inputs hold, whether it is pairwise or K-way.

    With `join`, pairwise inputs are joined on their target, so the table is always K-way.
    `originals` notes where the records lie, so that they can be copied later. `length_sources`
    tells errors what to call `query_seqs` and `target_seqs`, if not by the options' names.
    """
    is_single = isinstance(files, str | os.PathLike) or hasattr(files, "read")
    inputs = cast(list[Input], [files] if is_single else list(cast(Iterable[Input], files)))
    options = ReadOptions(inputs, length_sources, **keywords)
    if join and options.shard:
        raise UsageError(_NO_SHARDS)
    joins_several = join and len(inputs) > 1
    if joins_several:
        if originals:
            raise UsageError("--to input cannot apply to a join, whose anchors are in no input")
        options.alignments = True  # The join cuts anchors along their alignments.

    # Inputs that are to be joined get a table each. Otherwise they are pooled in one.
    multi = MultiTableBuilder(options)
    tables = [TableBuilder(options, multi) for _ in range(len(inputs) if joins_several else 1)]
    pairwise_input = None
    for index, file in enumerate(inputs):
        table = tables[index if joins_several else 0]
        _read_input(file, table, originals)
        if multi.genome_count and options.shard:
            raise UsageError(_NO_SHARDS)
        if len(table) and not pairwise_input:
            pairwise_input = name_of(file)
        if pairwise_input and multi.genome_count:
            raise DataError(
                f"{pairwise_input} holds pairwise anchors, and {multi.first_file} K-way ones"
            )
    allocator.release_freed()

    parts = [table.finish(has_several_inputs=len(inputs) > len(tables)) for table in tables]
    if multi.genome_count:
        skipped = sum((Counter(part.skipped) for part in parts), Counter())
        return replace(multi.finish(), skipped=skipped)
    if not join:
        return parts[0]
    from fragchain.chainers.multi import join as joining

    return joining.join(parts, list(map(name_of, inputs)), options.threads)


def require_pairwise(anchors: Anchors | MultiAnchors) -> Anchors:
    """Return the table if it is pairwise, and raise `UsageError` if it is K-way."""
    if isinstance(anchors, MultiAnchors):
        raise UsageError("the input holds K-way anchors; read it with read_multi_anchors")
    return anchors


def _read_input(file: Input, table: TableBuilder, originals: Originals | None) -> None:
    """Add the anchors of one input to the table, and warn if it is cut off or has no anchors."""
    name, options = name_of(file), table.options
    spool = None  # A pipe is saved to this file, if its records are to be copied.
    if originals:
        table.tracker.outline, spool = originals.register(file)

    share_fetched: float | None = None  # This much of the file has been fetched from the disk.

    def report_progress(bytes_read: int, size: int | None) -> None:
        """Note how much of the input has been fetched, and tell the caller's `progress`."""
        nonlocal share_fetched
        share_fetched = bytes_read / size if size else None
        if options.progress:
            options.progress(name, bytes_read, size)

    def estimate_share_stored(source: Source) -> float:
        """Return what share of the input is in the table, which reserves its room by that.

        Text is fetched well ahead of the reader, so only a part of it has become rows yet.
        """
        return share_fetched * source.share_handed_on if share_fetched else _ASSUMED_SHARE_STORED

    with open_text(file, BLOCK_SIZE, report_progress, spool) as pieces:
        source = Source(name, pieces, options.decimal_mark, options.threads)
        table.estimate_share_stored = partial(estimate_share_stored, source)
        rows_before = table.rows_read
        has_text = bool(source.head)
        if has_text:
            format = detect_format(source) if options.format == "auto" else options.format
            table.tracker.outline.format = format
            load_format(format).read(source, table)
        table.tracker.count_skipped(name, "title", len(source.titles))
        if not source.ends_in_newline:
            _log.warning("%s: the last line has no newline; is the file cut off?", name)
        if table.rows_read == rows_before:
            reason = "it has no rows that align" if has_text else "it is empty"
            _log.warning("%s: no anchors, as %s", name, reason)


def is_files(data: object) -> bool:
    """Return whether an argument names inputs to read, rather than holding the anchors itself."""
    first = data[0] if isinstance(data, list | tuple) and data else data
    return isinstance(first, str | os.PathLike | io.IOBase)

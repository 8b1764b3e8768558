"""Copies chosen records out of the inputs, unchanged, by reading the inputs a second time.

A *record* is the line or lines that gave one anchor. The first reading notes only line numbers, in
an `Outline`, so no record's text stays in memory. A pipe cannot be read twice, so it is saved to a
temporary file as it passes.
"""

import os
import stat
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from typing import IO, Literal, NamedTuple

import numpy as np

from fragchain.errors import DataError, UsageError
from fragchain.native.arrays import Bools, Codes, Ints
from fragchain.readers.text.fields import Origin
from fragchain.readers.text.source import BLOCK_SIZE
from fragchain.readers.text.streams import Input, ReadError, name_of, open_text

#: A "record" line opens the record of one anchor, and a "skipped" line is never copied. A "section"
#: line heads some records, as mummer's `> query` does, and is copied if one of those is.
LineKind = Literal["record", "skipped", "section"]

_NEWLINE = ord("\n")


@dataclass
class Outline:
    """An outline says what the lines of one input are. Lines count from 1.

    A line that is not marked is a header or a comment, and is always copied, unless it is part of
    a record of several lines.
    """

    #: This is false if nothing will be copied. No line numbers are kept then.
    is_wanted: bool
    #: This names the input's format. It stays empty for an empty input.
    format: str = ""
    #: If this is true, or the input has sections, a record runs on to the next marked line.
    has_multiline_records: bool = False
    #: The preamble is the lines up to this one. An output may hold only one, at its top.
    preamble_end: int = 0
    #: This describes the input's columns. Only inputs that agree on it can share an output.
    layout: str = ""
    _marked: dict[LineKind, list[Ints]] = field(default_factory=lambda: defaultdict(list))

    def mark(self, kind: LineKind, lines: Origin) -> None:
        """Note that these lines are of one kind. Mark a record once for each anchor, in order."""
        if self.is_wanted:
            self._marked[kind].append(lines.number)

    def set_preamble(self, last_line: int, layout: str = "") -> None:
        """Note where the preamble ends, and the layout that it declares."""
        self.preamble_end, self.layout = last_line, layout

    def list_lines(self, kind: LineKind) -> Ints:
        """Return the numbers of the lines that were marked as this kind."""
        return np.concatenate([np.empty(0, np.int64), *self._marked[kind]])

    def count_records(self) -> int:
        """Return the number of anchors that the input gave."""
        return sum(map(len, self._marked["record"]))


class _Original(NamedTuple):
    """An original holds what is needed to read one input again."""

    name: str
    #: This is the input's path, or the temporary file to which a pipe was saved.
    source: Input
    #: This is what `_stamp_file` returned before the first reading.
    stamp: tuple[int, ...] | None
    outline: Outline


class Originals(ExitStack):
    """This remembers the inputs of a read, so that their records can be copied afterwards.

    Pass it to `read_any`, and keep it open until the copy is done: closing it deletes the
    temporary files.
    """

    def __init__(self) -> None:
        """Start with no inputs."""
        super().__init__()
        self._inputs: list[_Original] = []

    def register(self, source: Input) -> tuple[Outline, IO[bytes] | None]:
        """Add an input that is about to be read.

        Return the outline for the reader to fill in, and the temporary file to which the reader
        must save the input's bytes. A regular file needs none.
        """
        from tempfile import TemporaryFile

        stamp = _stamp_file(source)
        spool = None if stamp else self.enter_context(TemporaryFile(buffering=0))  # noqa: SIM115
        outline = Outline(is_wanted=True)
        self._inputs.append(_Original(name_of(source), spool or source, stamp, outline))
        return outline, spool

    def copy(self, rows: Codes) -> Iterator[memoryview]:
        """Yield the text of the records of these anchors, in input order and with their headers.

        `rows` are indexes into the table of anchors that was read.
        """
        inputs = [original for original in self._inputs if original.outline.format]
        formats = sorted({original.outline.format for original in inputs})
        if len(formats) > 1:
            raise UsageError(f"one output cannot hold records of {' and '.join(formats)}")
        for original in inputs:
            if original.outline.layout != inputs[0].outline.layout:
                raise UsageError(
                    f"one output cannot hold {inputs[0].name} and {original.name}, "
                    "whose headers differ"
                )
        counts = [original.outline.count_records() for original in inputs]
        is_kept = np.zeros(sum(counts), np.bool_)
        is_kept[rows] = True
        for original, count in zip(inputs, counts, strict=True):
            keeps_preamble = original is inputs[0]
            is_copied = _choose_lines(original.outline, is_kept[:count], keeps_preamble)
            yield from _copy_lines(original, is_copied)
            is_kept = is_kept[count:]


def _stamp_file(source: Input) -> tuple[int, ...] | None:
    """Return a regular file's inode, size and time of change, which show if it was modified.

    Return None for anything that cannot be opened a second time, such as a pipe or a stream.
    """
    if isinstance(source, str | os.PathLike) and source != "-":
        with suppress(OSError):
            status = os.stat(source)
            if stat.S_ISREG(status.st_mode) and not os.fspath(source).startswith("/dev/"):
                return status.st_ino, status.st_size, status.st_mtime_ns
    return None


def _choose_lines(outline: Outline, is_kept: Bools, keeps_preamble: bool) -> Bools:
    """Return a flag for each line number, which is set if that line is to be copied.

    `is_kept` has a flag for each anchor of the input. The last flag stands for all later lines too.
    """
    records = outline.list_lines("record")
    skipped = outline.list_lines("skipped")
    sections = outline.list_lines("section")
    kept = records[is_kept]
    last_line = max(
        lines.max(initial=outline.preamble_end) for lines in (records, skipped, sections)
    )
    is_marked = np.zeros(last_line + 2, np.bool_)
    is_marked[records] = is_marked[skipped] = is_marked[sections] = True
    # One line may give several anchors. It is left out only if none of them is kept.
    is_copied = ~is_marked
    is_copied[kept] = True
    kept_per_section = np.diff(np.searchsorted(kept, sections), append=len(kept))
    is_copied[sections[kept_per_section > 0]] = True
    if len(sections) or outline.has_multiline_records:
        # A line that is not marked goes with the last one that is, or else with line 0.
        is_marked[0] = True
        marked = np.flatnonzero(is_marked)
        is_copied = is_copied[marked].repeat(np.diff(marked, append=len(is_marked)))
    if not keeps_preamble:
        is_copied[: outline.preamble_end + 1] = False
    return is_copied


def _copy_lines(original: _Original, is_copied: Bools) -> Iterator[memoryview]:
    """Read an input again, and yield the text of the lines that `_choose_lines` has flagged.

    The text ends in a newline even if the input does not, so that another input can follow it.
    """
    if not isinstance(original.source, str | os.PathLike):
        original.source.seek(0)
    first_line, lacks_newline = 1, False
    try:
        with open_text(original.source, BLOCK_SIZE) as pieces:
            for piece in filter(None, pieces):
                data = np.frombuffer(piece, np.uint8)
                # The last line of a piece is unfinished, perhaps empty, and goes on in the next.
                borders = np.concatenate([[0], np.flatnonzero(data == _NEWLINE) + 1, [len(data)]])
                numbers = np.arange(first_line, first_line + len(borders) - 1)
                first_line = numbers[-1]
                text = data[is_copied.take(numbers, mode="clip").repeat(np.diff(borders))]
                if len(text):
                    lacks_newline = text[-1] != _NEWLINE
                    yield text.data
    except ReadError as error:
        raise DataError(str(error), original.name, first_line) from None
    if _stamp_file(original.source) != original.stamp:
        raise DataError("it changed while it was being read", original.name)
    if lacks_newline:
        yield memoryview(b"\n")

"""Copies chosen records out of the inputs, unchanged, by reading those a second time.

The first reading notes line numbers only, so no record's text stays in memory. A pipe is saved to
a temporary file as it passes.
"""

from __future__ import annotations

import os
import stat
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from typing import IO

import numpy as np

from fragchain.errors import DataError, UsageError
from fragchain.native.arrays import Bools, Codes, Ints
from fragchain.readers.text.source import BLOCK_SIZE
from fragchain.readers.text.streams import Input, ReadError, name_of, open_text


def _no_lines() -> list[Ints]:
    return [np.empty(0, np.int64)]


@dataclass
class Outline:
    """What the lines of one input are. Those not named here are headers, and are all copied."""

    format: str = ""
    records: list[Ints] = field(default_factory=_no_lines)  # a line for each anchor
    skipped: list[Ints] = field(default_factory=_no_lines)
    #: Headers that are copied only with a record below them. Where a format has these, a record
    #: runs on to the next record or section.
    sections: list[Ints] = field(default_factory=_no_lines)
    runs_on: bool = False  # a record does so also without sections
    layout: str = ""
    preamble: int = 0  # the first lines, which may stand only once in a file


@dataclass(frozen=True)
class _Original:
    name: str
    again: Input
    stamp: tuple[int, ...] | None  # None for a saved pipe
    outline: Outline


class Originals(ExitStack):
    """Give it to the reader, and keep it open until the copy is done."""

    def __init__(self) -> None:
        super().__init__()
        self._inputs: list[_Original] = []

    def register(self, source: Input) -> tuple[Outline, IO[bytes] | None]:
        """The outline for the reader to fill in, and the file to which it must save the bytes."""
        stamp = _stamp(source)
        spool = None if stamp else self.enter_context(tempfile.TemporaryFile(buffering=0))  # noqa: SIM115
        self._inputs.append(_Original(name_of(source), spool or source, stamp, Outline()))
        return self._inputs[-1].outline, spool

    def copy(self, rows: Codes) -> Iterator[memoryview]:
        """The records of these anchors, in input order."""
        inputs = [original for original in self._inputs if original.outline.format]
        if len(formats := sorted({original.outline.format for original in inputs})) > 1:
            raise UsageError(f"one output cannot hold records of {' and '.join(formats)}")
        if odd := [one.name for one in inputs if one.outline.layout != inputs[0].outline.layout]:
            raise UsageError(
                f"one output cannot hold {inputs[0].name} and {odd[0]}, whose headers differ"
            )
        keep = np.zeros(
            sum(len(lines) for one in inputs for lines in one.outline.records), np.bool_
        )
        keep[rows] = True
        for index, original in enumerate(inputs):
            count = sum(map(len, original.outline.records))
            yield from _copy(original, *_switches(original.outline, keep[:count], index == 0))
            keep = keep[count:]


def _stamp(source: Input) -> tuple[int, ...] | None:
    """What shows that a regular file is still the same."""
    if isinstance(source, str | os.PathLike) and source != "-":
        with suppress(OSError):
            status = os.stat(source)
            if stat.S_ISREG(status.st_mode) and not os.fspath(source).startswith("/dev/"):
                return status.st_ino, status.st_size, status.st_mtime_ns
    return None


def _switches(outline: Outline, keep: Bools, is_first: bool) -> tuple[Ints, Ints]:
    """Runs of lines to leave out: each one's first line, and the first after it."""
    records, skipped, sections = map(
        np.concatenate, (outline.records, outline.skipped, outline.sections)
    )
    kept = records[keep]
    start = np.concatenate([records[~np.isin(records, kept)], skipped])
    stop = start + 1
    if len(sections) or outline.runs_on:
        is_used = np.diff(np.searchsorted(kept, sections), append=len(kept))[: len(sections)] > 0
        start = np.concatenate([start, sections[~is_used]])
        marks = np.sort(np.concatenate([records, skipped, sections, [np.iinfo(np.int64).max]]))
        stop = marks[np.searchsorted(marks, start, "right")]
    order = np.argsort(start)
    preamble_stop = 1 if is_first else outline.preamble + 1
    return np.append(1, start[order]), np.append(preamble_stop, stop[order])


def _copy(original: _Original, start: Ints, stop: Ints) -> Iterator[memoryview]:
    if not isinstance(original.again, str | os.PathLike):
        original.again.seek(0)
    line, is_open = 1, False
    try:
        with open_text(original.again, BLOCK_SIZE) as pieces:
            for piece in filter(None, pieces):
                data = np.frombuffer(piece, np.uint8)
                borders = np.concatenate([[0], np.flatnonzero(data == 10) + 1, [len(data)]])
                numbers = np.arange(line, line + len(borders) - 1)
                is_copied = numbers >= stop[np.searchsorted(start, numbers, "right") - 1]
                line = numbers[-1]
                if len(text := data[np.repeat(is_copied, np.diff(borders))]):
                    is_open = text[-1] != 10
                    yield text.data
    except ReadError as error:
        raise DataError(str(error), original.name, line) from None
    if _stamp(original.again) != original.stamp:
        raise DataError("it changed while it was being read", original.name)
    if is_open:
        yield memoryview(b"\n")

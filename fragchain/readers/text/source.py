"""One input as a reader sees it: a look at its first lines, then blocks of split lines.

What people and spreadsheets do to a file is undone here, for all formats at once.
"""

from __future__ import annotations

import io
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain

import numpy as np

from fragchain.errors import DataError
from fragchain.model import blast_columns
from fragchain.native.intrinsics import PADDING
from fragchain.native.threads import ahead
from fragchain.readers.text import spreadsheet
from fragchain.readers.text.fields import decode
from fragchain.readers.text.foreign import describe_foreign_line
from fragchain.readers.text.lines import Lines
from fragchain.readers.text.numerals import Numerals
from fragchain.readers.text.splitter import BlockError, Splitter
from fragchain.readers.text.streams import Input, ReadError, name_of, open_text

#: Large enough that two threads seldom trade the GIL, and small enough for the processor's cache.
BLOCK_SIZE = 1 << 22
#: More would only wait, for the file or for the reader.
_MAX_THREADS = 3
MAX_LINE = 1 << 28
_HEAD_LINES = 50  # of comments, and as many again of other lines
_MAX_HEAD = 1 << 24
_HEAD_WIDTH = 1 << 17  # the header of a thousand genomes fits
_MAX_TITLES, _MAX_TITLE_WORDS = 5, 8
_LAST_ZERO_LINE = re.compile(rb"(?s).*\n[ \t]*0[ \t]*\n")


def whole_lines(pieces: Iterable[bytes], limit: int, padding: bytes = b"") -> Iterator[bytes]:
    """The same bytes, cut after newlines and padded. Only the last piece may lack its newline."""
    unfinished: list[bytes | memoryview] = []
    size = 0
    for piece in pieces:
        cut = piece.rfind(b"\n") + 1
        size += piece.find(b"\n") if cut else len(piece)
        if size > limit:
            raise ReadError(f"the line is longer than {limit >> 20} MiB, the limit")
        if cut:
            yield b"".join([padding, *unfinished, memoryview(piece)[:cut], padding])
            unfinished, size = [], len(piece) - cut
        unfinished.append(piece[cut:])
    if size:
        yield b"".join([padding, *unfinished, padding])


def lines_of(pieces: Iterable[bytes]) -> Iterator[str]:
    for text in whole_lines(pieces, MAX_LINE):
        for line in io.BytesIO(text):  # one by one, as a caller may want only the first few
            yield decode(line).removesuffix("\n")


def text_lines(source: Input) -> Iterator[str]:
    """The lines of a file that is read whole and needs no speed, without their newlines."""
    number = 0
    try:
        with open_text(source, BLOCK_SIZE) as pieces:
            for line in lines_of(pieces):
                number += 1
                yield line
    except ReadError as error:
        raise DataError(str(error), name_of(source), number + 1) from None


def _recording(pieces: Iterator[bytes], seen: list[bytes]) -> Iterator[bytes]:
    size = 0
    while size < _MAX_HEAD and (piece := next(pieces, None)) is not None:
        seen.append(piece)
        size += len(piece)
        yield piece


class Source:
    """`head` holds the first non-blank lines with their numbers, for telling layouts apart."""

    def __init__(self, name: str, pieces: Iterator[bytes], decimal_mark: str, threads: int) -> None:
        self.name = name
        self.ends_in_newline = True
        #: The lines that `skip_titles` passed over.
        self.titles: list[int] = []
        self._threads = threads
        seen: list[bytes] = []
        head = self._look(_recording(pieces, seen))
        self._pieces = chain([b"".join(seen)], pieces)
        #: The mark that parted the cells. Readers see tabs in its place.
        self.separator = spreadsheet.find_separator([line for _, line in head])
        self._numerals = Numerals(name, decimal_mark, has_decimal_commas=self.separator == ";")
        plain = ((number, self._plain(line)) for number, line in head)
        self.head = [(number, line) for number, line in plain if line.strip()]

    def _look(self, pieces: Iterator[bytes]) -> list[tuple[int, str]]:
        head: list[tuple[int, str]] = []
        number = comments = 0
        try:
            for number, line in enumerate(lines_of(pieces), 1):
                is_comment = line.startswith(("#", '"#'))
                comments += is_comment
                if line.strip(" \t,;") and not (is_comment and comments > _HEAD_LINES):
                    head.append((number, line[:_HEAD_WIDTH]))
                if len(head) - min(comments, _HEAD_LINES) >= _HEAD_LINES:
                    break
        except ReadError as error:
            raise DataError(str(error), self.name, number + 1) from None
        return head

    def _plain(self, line: str) -> str:
        text = f"{line}\n".encode(errors="surrogateescape")
        in_blanks = self.separator == "\t" and "\t" not in line
        text = spreadsheet.to_tabs(text, self.separator, in_blanks)
        return decode(spreadsheet.with_plain_spaces(text, in_blanks)).rstrip("\t\n")

    def skip_titles(
        self, belongs: Callable[[str], object], roles: Mapping[str, int] | None = None
    ) -> None:
        """Pass over lines of words above the first that `belongs` to the format.

        A line with three numbers may be a damaged row, so it stays for the reader to refuse. A
        line as wide as a row is a header, which must name the columns that `roles` places.
        """
        rows = [(number, line) for number, line in self.head if not line.startswith("#")]
        for at, (_, line) in enumerate(rows[: _MAX_TITLES + 1]):
            if belongs(line) or spreadsheet.count_numbers(re.split(r"[\s,]", line)) >= 3:
                if roles and (above := [p for p in self.head if p[0] < rows[at][0]]):
                    self._check_header(*above[-1], line, roles)
                self.titles = [number for number, _ in rows[:at]]
                self.head = [pair for pair in self.head if pair[0] not in self.titles]
                return
            if describe_foreign_line(line) or line.count('"') % 2:
                return

    def _check_header(self, number: int, line: str, row: str, roles: Mapping[str, int]) -> None:
        names, cells = (
            text.lstrip("# ").split("\t" if "\t" in row else None) for text in (line, row)
        )
        least = min(len(cells), max(roles.values()) + 1)
        is_header = (
            len(names) >= least if "\t" in row else len(names) == len(cells) > _MAX_TITLE_WORDS
        )
        if is_header and not spreadsheet.count_numbers(names) and not line.startswith("# Fields:"):
            found = blast_columns.locate(names)
            if odd := [
                role for role, at in roles.items() if found.get(role) != at and at < len(names)
            ]:
                raise DataError(
                    f"the header row has {names[roles[odd[0]]].strip()[:40]!r} in the place of "
                    f"{odd[0]}; if the columns are the usual ones, remove that row, else name "
                    "those of a BLAST table with --columns, or rename them as in fragchain's TSV",
                    self.name,
                    number,
                )

    def blocks(self, at_blanks: bool, whole_records: bytes = b"") -> Iterator[Lines]:
        """The whole input, split at tabs or `at_blanks`.

        With `whole_records`, a block ends only before a line that starts so, or for b"0" after a
        line that holds a lone 0.
        """
        split = Splitter(self.name, self._numerals, at_blanks).split
        texts = self._texts(at_blanks)
        texts = _in_records(texts, whole_records) if whole_records else texts
        next_line, threads = 1, min(self._threads, _MAX_THREADS)
        try:
            for lines, count in ahead(texts, split, threads) if threads > 1 else map(split, texts):
                lines.number[:] += next_line
                next_line += count
                yield self._without_titles(lines)
        except BlockError as error:
            raise DataError(str(error), self.name, next_line + error.line) from None

    def _texts(self, at_blanks: bool) -> Iterator[bytes]:
        """Whole lines between paddings."""
        try:
            for text in whole_lines(self._pieces, MAX_LINE, PADDING):
                if not text.endswith(b"\n" + PADDING):
                    self.ends_in_newline, text = not text.strip(), text + b"\n"
                text = spreadsheet.to_tabs(text, self.separator, at_blanks)
                yield spreadsheet.with_plain_spaces(text, at_blanks)
        except ReadError as error:
            raise BlockError(str(error), 0) from None

    def _without_titles(self, lines: Lines) -> Lines:
        if self.titles and len(lines) and lines.number[0] <= self.titles[-1]:
            return lines[~np.isin(lines.number, self.titles)]
        return lines


def _in_records(texts: Iterator[bytes], mark: bytes) -> Iterator[bytes]:
    """The same lines between paddings, but cut only after whole records."""
    held: list[bytes] = []
    size = 0
    try:
        for padded in texts:
            text = padded[len(PADDING) : -len(PADDING)]
            if cut := _end_of_records(text, mark):
                yield b"".join([PADDING, *held, memoryview(text)[:cut], PADDING])
                held, size = [], 0
            held.append(text[cut:])
            size += len(held[-1])
            if size > MAX_LINE:
                raise BlockError(f"the record is longer than {MAX_LINE >> 20} MiB, the limit", 0)
    except BlockError as error:
        error.line += sum(text.count(b"\n") for text in held)
        raise
    if size:
        yield b"".join([PADDING, *held, PADDING])


def _end_of_records(text: bytes, mark: bytes) -> int:
    """Where the last whole record ends, or 0."""
    if mark != b"0":
        return text.rfind(b"\n" + mark) + 1
    found = _LAST_ZERO_LINE.match(b"\n" + text)
    return found.end() - 1 if found else 0

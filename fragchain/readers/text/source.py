"""`Source` shows one input to the reader of a format: first its head, then all of it in blocks.

The "head" is the first few dozen lines, from which the format and its layout are told. A "block" is
some megabytes of whole lines, split into fields. A "title" is a line of words that somebody has put
above a table. What people and spreadsheets do to a file is undone here, for all formats at once.

The input arrives from streams.py in "pieces": runs of bytes that may end in the middle of a line.
Small files that need no speed are read line by line, with `read_text_lines`.
"""

import io
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain

import numpy as np

from fragchain.errors import DataError
from fragchain.model import blast_columns
from fragchain.native.intrinsics import PADDING
from fragchain.native.threads import map_ahead
from fragchain.readers.text import spreadsheet
from fragchain.readers.text.fields import MAX_QUOTED, decode
from fragchain.readers.text.foreign import describe_foreign_line
from fragchain.readers.text.lines import Lines
from fragchain.readers.text.numerals import Numerals
from fragchain.readers.text.splitter import BlockError, Splitter
from fragchain.readers.text.streams import Input, ReadError, name_of, open_text

#: A block has about this many bytes. That is large enough that two threads seldom trade the GIL,
#: and small enough for the processor's cache.
BLOCK_SIZE = 1 << 22
#: A line, or a record of several lines, may have this many bytes.
MAX_LINE = 1 << 28
#: This many titles may stand above a table.
MAX_TITLES = 5
#: More threads than these would only wait, for the file or for the reader.
_MAX_THREADS = 4
#: The head has at most this many comments, and at most this many other lines.
_HEAD_LINES = 50
#: The search for the head's lines stops after this many bytes.
_MAX_HEAD_BYTES = 1 << 24
#: The head keeps this many characters of each line. The header of a thousand genomes fits.
_HEAD_WIDTH = 1 << 17
#: A title with up to this many words may be as wide as a row by chance, so it is no header row.
_MAX_TITLE_WORDS = 8
#: A line with so many numbers is no title. It may be a damaged row, which the reader must refuse.
_MIN_ROW_NUMBERS = 3
#: This matches everything up to the end of the last line that holds a lone 0.
_THROUGH_LAST_ZERO = re.compile(rb"(?s).*\n[ \t]*0[ \t]*\n")


def read_text_lines(source: Input) -> Iterator[str]:
    """Open a file that needs no speed, and yield its lines as strings without their newlines."""
    number = 0
    try:
        with open_text(source, BLOCK_SIZE) as pieces:
            for line in decode_lines(pieces):
                number += 1
                yield line
    except ReadError as error:
        raise DataError(str(error), name_of(source), number + 1) from None


def decode_lines(pieces: Iterable[bytes]) -> Iterator[str]:
    """Yield the lines in the pieces as strings, without their newlines."""
    for text in _cut_after_lines(pieces, padding=b""):
        # Decode the lines one by one, since the caller may want only the first few.
        for line in io.BytesIO(text):
            yield decode(line).removesuffix("\n")


def _cut_after_lines(pieces: Iterable[bytes], padding: bytes) -> Iterator[bytes]:
    """Yield the same bytes as runs of whole lines, with `padding` at both ends of each run.

    Only the last run may lack its newline. Raise a `ReadError` for a line that is too long.
    """
    unfinished: list[bytes] = []  # These are the parts of the line whose end has not come yet.
    line_length = 0
    for piece in pieces:
        cut = piece.rfind(b"\n") + 1
        line_length += piece.find(b"\n") if cut else len(piece)
        if line_length > MAX_LINE:
            raise ReadError(f"the line is longer than {MAX_LINE >> 20} MiB, the limit")
        if cut:
            yield b"".join([padding, *unfinished, memoryview(piece)[:cut], padding])
            unfinished, line_length = [], len(piece) - cut
        unfinished.append(piece[cut:])
    if line_length:
        yield b"".join([padding, *unfinished, padding])


class Source:
    """A source is one open input. A reader looks at `head`, skips titles, and reads `blocks`."""

    def __init__(self, name: str, pieces: Iterator[bytes], decimal_mark: str, threads: int) -> None:
        """Read the head, and guess from it what separates the cells."""
        #: Messages call the input by this name.
        self.name = name
        #: This turns False once `blocks` finds that the last line has no newline.
        self.ends_in_newline = True
        #: These are the numbers of the lines that `skip_titles` has passed over.
        self.titles: list[int] = []
        self._threads = threads
        self._bytes_fetched = self._bytes_handed_on = 0
        pieces = map(self._count_piece, pieces)
        seen: list[bytes] = []
        head = _read_head(_record_first_pieces(pieces, seen), name)
        self._pieces = chain([b"".join(seen)], pieces)
        #: The file has this between its cells: "," or ";", or a tab for tabs and blanks. A reader
        #: always sees tabs in its place.
        self.separator = spreadsheet.find_separator([line for _, line in head])
        # Spreadsheets separate cells by semicolons where the comma is the decimal mark.
        self._numerals = Numerals(name, decimal_mark, has_decimal_commas=self.separator == ";")
        cleaned = ((number, self._clean_line(line)) for number, line in head)
        #: These are the first non-blank lines, each as its line number and its text.
        self.head = [(number, line) for number, line in cleaned if line.strip()]

    def _count_piece(self, piece: bytes) -> bytes:
        """Count the bytes of a piece as fetched from the input, and return the piece."""
        self._bytes_fetched += len(piece)
        return piece

    @property
    def share_handed_on(self) -> float:
        """Return about what share of the text fetched so far `blocks` has handed to the reader."""
        return min(self._bytes_handed_on / self._bytes_fetched, 1.0)

    def _clean(self, text: bytes, at_blanks: bool) -> bytes:
        """Return whole lines with tabs between their cells, and without quotes and odd spaces."""
        text = spreadsheet.to_tabs(text, self.separator, at_blanks)
        return spreadsheet.replace_odd_spaces(text, at_blanks)

    def _clean_line(self, line: str) -> str:
        """Return a line of the head as it will stand in a block, without the tabs at its end."""
        text = f"{line}\n".encode(errors="surrogateescape")
        at_blanks = self.separator == "\t" and "\t" not in line
        return decode(self._clean(text, at_blanks)).rstrip("\t\n")

    def skip_titles(
        self, belongs: Callable[[str], object], roles: Mapping[str, int] | None = None
    ) -> None:
        """Drop the few lines of words above the table, from `head` and from the blocks.

        The table starts at the first line that `belongs` accepts as one of the format's, or that
        has several numbers. Comments are left alone. Nothing is dropped if the table does not start
        soon, or if a line above it is from another kind of file or has an unclosed quote.

        `roles` gives the columns that the reader relies on, by their BLAST names, as in
        {"qstart": 6}. With it, a header row that names them otherwise raises a `DataError`.
        """
        titles: list[int] = []
        for at, (number, line) in enumerate(self.head):
            if line.startswith("#"):
                continue
            numbers = spreadsheet.count_numbers(re.split(r"[\s,]", line))
            if belongs(line) or numbers >= _MIN_ROW_NUMBERS:
                if roles and at > 0:
                    self._check_header(*self.head[at - 1], line, roles)
                self.titles = titles
                self.head = [(number, line) for number, line in self.head if number not in titles]
                return
            titles.append(number)
            if len(titles) > MAX_TITLES or describe_foreign_line(line) or line.count('"') % 2:
                return

    def _check_header(self, number: int, line: str, row: str, roles: Mapping[str, int]) -> None:
        """Raise a `DataError` if `line` is a header row that puts one of the `roles` elsewhere.

        `line` has that `number`, and stands right above the table's first `row`. It counts as a
        header row if it is as wide as that row and has no numbers. BLAST's own "# Fields:" line is
        left to its reader.
        """
        separator = "\t" if "\t" in row else None
        names, cells = (text.lstrip("# ").split(separator) for text in (line, row))
        if separator:
            is_wide = len(names) >= min(len(cells), max(roles.values()) + 1)
        else:
            is_wide = len(names) == len(cells) > _MAX_TITLE_WORDS
        if not is_wide or spreadsheet.count_numbers(names) or line.startswith("# Fields:"):
            return
        named_columns = blast_columns.locate(names)
        for role, column in roles.items():
            if column < len(names) and named_columns.get(role) != column:
                raise DataError(
                    f"the header row has {names[column].strip()[:MAX_QUOTED]!r} in the place of "
                    f"{role}; if the columns are the usual ones, remove that row, else name "
                    "those of a BLAST table with --columns, or rename them as in fragchain's TSV",
                    self.name,
                    number,
                )

    def blocks(self, at_blanks: bool, whole_records: bytes = b"") -> Iterator[Lines]:
        """Yield the whole input, block by block, without its blank lines and its titles.

        Fields are split at each tab, or with `at_blanks` at each run of spaces and tabs. Worker
        threads split the next blocks while the caller works on one. Call this only once.

        A format whose records span several lines gives `whole_records`, so that no block ends
        inside a record. It is the text with which each record starts, such as b"chain". The value
        b"0" is special: it means that each record ends with a lone 0, as in a delta file.
        """
        split = Splitter(self.name, self._numerals, at_blanks).split
        texts = self._read_padded_texts(at_blanks)
        texts = _cut_after_records(texts, whole_records) if whole_records else texts
        next_line, threads = 1, min(self._threads, _MAX_THREADS)
        try:
            for lines, count in (
                map_ahead(texts, split, threads) if threads > 1 else map(split, texts)
            ):
                # The splitter numbers each block's lines from 0.
                lines.number[:] += next_line
                next_line += count
                if self.titles and len(lines) and lines.number[0] <= self.titles[-1]:
                    lines = lines[~np.isin(lines.number, self.titles)]
                self._bytes_handed_on += len(lines.data)
                yield lines
        except BlockError as error:
            raise DataError(str(error), self.name, next_line + error.line) from None

    def _read_padded_texts(self, at_blanks: bool) -> Iterator[bytes]:
        """Yield the text of each block: whole, cleaned lines, with `PADDING` at both ends."""
        try:
            for text in _cut_after_lines(self._pieces, PADDING):
                if not text.endswith(b"\n" + PADDING):
                    # The padding is made of newlines, so one more of them ends the last line.
                    self.ends_in_newline, text = not text.strip(), text + b"\n"
                yield self._clean(text, at_blanks)
        except ReadError as error:
            raise BlockError(str(error), 0) from None


def _record_first_pieces(pieces: Iterator[bytes], seen: list[bytes]) -> Iterator[bytes]:
    """Yield the pieces that may hold the head, and append each to `seen` to be read again."""
    size = 0
    while size < _MAX_HEAD_BYTES and (piece := next(pieces, None)) is not None:
        seen.append(piece)
        size += len(piece)
        yield piece


def _read_head(pieces: Iterator[bytes], file: str) -> list[tuple[int, str]]:
    """Return the first non-blank lines, each as its line number and its text.

    Comments are counted apart from other lines, so that a long preamble does not hide the rows.
    """
    head: list[tuple[int, str]] = []
    number = comments = 0
    try:
        for number, line in enumerate(decode_lines(pieces), 1):
            is_comment = line.startswith(("#", '"#'))
            comments += is_comment
            if line.strip(" \t,;") and not (is_comment and comments > _HEAD_LINES):
                head.append((number, line[:_HEAD_WIDTH]))
            other_lines = len(head) - min(comments, _HEAD_LINES)
            if other_lines >= _HEAD_LINES:
                break
    except ReadError as error:
        raise DataError(str(error), file, number + 1) from None
    return head


def _cut_after_records(texts: Iterator[bytes], mark: bytes) -> Iterator[bytes]:
    """Yield the same lines, padded as they came, but in runs that hold only whole records.

    `mark` is the `whole_records` of `Source.blocks`.
    """
    unfinished: list[bytes] = []  # These are the lines of the record whose end has not come yet.
    size = 0
    try:
        for padded in texts:
            text = padded[len(PADDING) : -len(PADDING)]
            if cut := _find_end_of_records(text, mark):
                yield b"".join([PADDING, *unfinished, memoryview(text)[:cut], PADDING])
                unfinished, size = [], 0
            unfinished.append(text[cut:])
            size += len(unfinished[-1])
            if size > MAX_LINE:
                raise BlockError(f"the record is longer than {MAX_LINE >> 20} MiB, the limit", 0)
    except BlockError as error:
        # The caller has not seen the unfinished lines, which come before the error.
        error.line += sum(text.count(b"\n") for text in unfinished)
        raise
    if size:
        yield b"".join([PADDING, *unfinished, PADDING])


def _find_end_of_records(text: bytes, mark: bytes) -> int:
    """Return the last position in `text` at which a record is known to end, or 0 if there is none.

    A record ends before a line that starts with `mark`, or if that is b"0", after a lone 0.
    """
    if mark != b"0":
        return text.rfind(b"\n" + mark) + 1
    found = _THROUGH_LAST_ZERO.match(b"\n" + text)
    return found.end() - 1 if found else 0

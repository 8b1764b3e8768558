"""Reads BLAST's hit tables (outfmt 6, 7 and 10), and those of DIAMOND, MMseqs2, LAST and lastz.

    qseqid sseqid pident length mismatch gapopen qstart qend sstart send evalue bitscore
    q      t      90.625 32     1        1       11     40   82     51   1e-05  40.1

The subject is our target. Positions count from 1 and include both ends. A hit is on the minus
strand if exactly one of its two spans runs backwards. So this row becomes q [10, 40) and
t [50, 82), reverse.

The names of the columns come from `--columns`, or else from a `# Fields:` comment or a header row.
Failing those, the columns are the standard twelve above, or the thirteen of web BLAST.
"""

import logging
import re
from collections.abc import Iterator, Sequence

import numpy as np

from fragchain.model import blast_columns
from fragchain.native.arrays import Bools, Floats, Ints
from fragchain.readers.collecting.table import Side, TableBuilder
from fragchain.readers.text.fields import Field
from fragchain.readers.text.lines import Lines
from fragchain.readers.text.source import Source
from fragchain.readers.text.spreadsheet import count_numbers

_FIELDS_COMMENT = "# Fields:"
_PROGRAM_COMMENT = re.compile(r"# (Fields:|T?BLAST[NPX] |DIAMOND |LAST |lastz)", re.IGNORECASE)
#: The names of columns of free text end like this. Such a column may be empty, and an empty
#: column at the end of a row does not count as a field.
_TEXT_COLUMNS = ("title", "titles", "name", "names", "taxids", "tax ids", "kingdoms")
_STANDARD_WIDTH = len(blast_columns.STANDARD)
#: A standard row has ten numbers after its two names. It is recognised even if two are damaged.
_MIN_NUMBERS = 8
#: So many rows are tried before we warn that a table with unnamed columns is not the standard one.
_SAMPLE_ROWS = 9
#: No search reports a hit below this percent identity.
_MIN_IDENTITY = 10
#: A full identity is written as 1 by MMseqs2, and as 100 by the others.
_FRACTION, _PERCENTAGE = 1, 100

_WHOLE_SEQUENCES_WARNING = (
    "in {count} {rows} with an E-value of -1, the positions are just those of the whole sequences, "
    "as vsearch's global search writes them; its --userfields qilo+qihi+tilo+tihi has the true ones"
)

_log = logging.getLogger(__name__)


def recognises(head: list[str]) -> bool:
    """Return whether the first lines hold a search program's comment, header or standard row."""
    return any(
        _PROGRAM_COMMENT.match(line) or _is_header(line) or _is_standard_row(line) for line in head
    )


def read(source: Source, table: TableBuilder) -> None:
    """Add the rows of a hit table to `table`."""
    has_names = table.options.columns or any(_is_header(line) for _, line in source.head)
    # If nothing names the columns, a header that we do not know must not contradict the standard.
    standard_places = {name: blast_columns.STANDARD.index(name) for name in blast_columns.REQUIRED}
    source.skip_titles(_is_header, None if has_names else standard_places)
    rows = [line.strip() for _, line in source.head if not line.startswith("#")]
    most_lack_tabs = 2 * sum("\t" in row for row in rows) < len(rows)
    reader = _Reader(table, has_commas=source.separator == ",")
    for block in source.blocks(at_blanks=most_lack_tabs):
        reader.read_block(block)


def _split_line(line: str) -> list[str]:
    """Return the fields of a line, split at tabs if it has any and otherwise at blanks."""
    return [word.strip() for word in line.rstrip().split("\t" if "\t" in line.strip() else None)]


def _is_header(line: str) -> bool:
    """Return whether a line names all the columns that we need."""
    return not blast_columns.missing(_split_line(line.lstrip("# ")))


def _is_standard_row(line: str) -> bool:
    """Return whether a line has at least twelve fields, with numbers after the first two."""
    words = _split_line(line)
    return len(words) >= _STANDARD_WIDTH and count_numbers(words[2:_STANDARD_WIDTH]) >= _MIN_NUMBERS


def _is_plausible_hit(words: list[str], names: Sequence[str]) -> bool:
    """Return whether the fields of a row make sense as a hit if its columns have these names.

    The numbers must parse, the alignment's length must suit the two spans, and the identity must
    be at most 100.
    """
    try:
        values = {
            name: float(words[at].replace(",", "."))
            for name, at in blast_columns.locate(names).items()
            if name not in ("qseqid", "sseqid", "sstrand", "evalue", "gapopen")
        }
    except (ValueError, IndexError):
        return False
    spans = [abs(values[f"{side}end"] - values[f"{side}start"]) + 1 for side in "qs"]
    length = values.get("length", min(spans))
    # A translated search counts the length in amino acids, each of which spans three bases.
    return min(spans) / 3 - 1 <= length <= sum(spans) and values.get("pident", 0) <= _PERCENTAGE


def _has_positives_column(words: list[str]) -> bool:
    """Return whether a row's fourth field is web BLAST's "% positives", not the usual length.

    Positives are the identical pairs and the similar ones, so they are never below the identity,
    which is the third field.
    """
    if len(words) <= _STANDARD_WIDTH or not _is_plausible_hit(words, blast_columns.WEB):
        return False
    third, fourth = words[2:4]
    if count_numbers([third, fourth]) < 2:
        return False
    identity, positives = (float(w.replace('"', "").replace(",", ".")) for w in (third, fourth))
    has_decimals = "." in fourth or "," in fourth
    cannot_be_length = has_decimals or not _is_plausible_hit(words, blast_columns.STANDARD)
    return cannot_be_length and _MIN_IDENTITY <= identity <= positives <= _PERCENTAGE


class _Reader:
    """A reader carries what is known of a table's columns from one block to the next."""

    def __init__(self, table: TableBuilder, has_commas: bool) -> None:
        """Prepare to read into `table`. `has_commas` says that commas separate the fields."""
        self._table = table
        self._has_commas = has_commas
        #: These are the names of the columns, or None until they are known.
        self._names = table.options.columns
        #: This is the text of the header row, if the table has one.
        self._header: bytes | None = None
        self._has_seen_hit = False
        self._has_seen_gaps = False
        #: This is `_FRACTION` or `_PERCENTAGE`, or 0 until identities have been read.
        self._full_identity = 0
        #: This counts the fields of the first row with the current columns, or is 0 before it.
        self._first_width = 0

    def read_block(self, block: Lines) -> None:
        """Add the hits in a block of lines to the table."""
        for part in self._split_where_columns_change(block):
            lines = self._drop_headers(part)
            rows = self._table.tracker.drop_comments(lines, len(blast_columns.REQUIRED))
            if len(rows):
                self._names = self._names or _guess_names(rows)
                self._check_widths(rows, self._names)
                self._add_hits(rows, blast_columns.locate(self._names))

    def _split_where_columns_change(self, lines: Lines) -> Iterator[Lines]:
        """Yield parts of a block that have one set of columns, and set `_names` before each.

        BLAST repeats its `# Fields:` comment for every query. It seldom changes, unless files were
        joined, and the block is cut only where it does.
        """
        is_comment = lines.whole().startswith(_FIELDS_COMMENT.encode(), any_case=True)
        comment_rows = np.flatnonzero(is_comment)
        if self._table.options.columns or not len(comment_rows):
            yield lines
            return
        yield lines[: comment_rows[0]]
        text_index, texts = lines[comment_rows].whole().distinct()
        is_change = np.diff(text_index, prepend=-1) != 0
        starts = comment_rows[is_change]
        stops = np.append(starts[1:], len(lines))
        for index, start, stop in zip(text_index[is_change], starts, stops, strict=True):
            names = tuple(re.split("[,\t]+", texts[index][len(_FIELDS_COMMENT) :]))
            if lacking := blast_columns.missing(names):
                lines.fail(start, f"the table lacks {', '.join(lacking)}; add them to -outfmt")
            if names != self._names:
                self._names = names
                self._full_identity = self._first_width = 0
            yield lines[start:stop]

    def _drop_headers(self, lines: Lines) -> Lines:
        """Return the lines without header rows, and take the columns' names from such a row.

        A header row is looked for above the first hit only. The same text is also dropped further
        down, where it stands again if files were joined.
        """
        for row in range(0 if self._has_seen_hit else len(lines)):
            text = lines[row : row + 1].whole().text(0)
            if not text.lower().startswith(_FIELDS_COMMENT.lower()) and _is_header(text):
                self._names = self._table.options.columns or tuple(_split_line(text.lstrip("# ")))
                self._header = text.encode(errors="surrogateescape")
                self._table.tracker.outline.set_preamble(int(lines.number[row]), layout=text)
            elif not text.startswith("#"):
                self._has_seen_hit = True
                break
        return lines[~lines.whole().equals(self._header)] if self._header else lines

    def _check_widths(self, rows: Lines, names: Sequence[str]) -> None:
        """Raise `DataError` for a row with too few fields, or with fields that a comma shifted.

        A row may have more fields than there are names.
        """
        ends_in_text = names[-1].strip().lower().endswith(_TEXT_COLUMNS)
        needed = max(blast_columns.locate(names).values()) + 1 if ends_in_text else len(names)
        rows.require_fields(rows.count >= needed, f"{len(names)} fields")
        if not self._has_commas:
            return
        # BLAST's outfmt 10 does not quote a comma in a name, which then shifts the later columns.
        # Look closely at the first row and at rows of another width. Free text at the end of a row
        # may hold any number of commas, so there the width tells nothing.
        self._first_width = self._first_width or int(rows.count[0])
        is_doubtful = (rows.count != self._first_width) & (not ends_in_text)
        is_doubtful[0] = True
        for row in np.flatnonzero(is_doubtful & (rows.count > len(names))).tolist():
            if not _is_plausible_hit(rows.words(row), names):
                rows.fail(row, "a comma in a name has shifted the columns; use -outfmt 6 or 7")

    def _add_hits(self, rows: Lines, place_of: dict[str, int]) -> None:
        """Add rows to the table. `place_of` gives each column's index by its name in `-outfmt`."""
        table = self._table
        rows = table.tracker.skip_rows(
            rows, "unaligned", rows.field(place_of["sseqid"]).equals(b"*")
        )
        if not len(rows):
            return
        fields = {name: rows.field(at) for name, at in place_of.items()}
        query, target, reverse = _read_spans(fields, table)
        table.detect_mixed_units(query, target)

        columns = fields["length"].counts("length") if "length" in fields else None
        matches, identity = self._read_matches(fields, columns)
        bit_score = fields["bitscore"].reals("bitscore") if "bitscore" in fields else None
        if table.options.score == "matches" and matches is None:
            rows.fail(0, "the table lacks nident, or pident and length; use --score length")
        if table.options.score == "aligner" and bit_score is None:
            rows.fail(0, "the table lacks bitscore; add it to -outfmt, or use --score matches")
        if "evalue" in fields:
            is_global = fields["evalue"].equals(b"-1")
            table.tracker.warn_later(rows.file, _WHOLE_SEQUENCES_WARNING, is_global)
        table.add(
            rows,
            query,
            target,
            reverse,
            score=bit_score if table.options.score == "aligner" else None,
            matches=matches,
            columns=columns,
            gapless=(query.span == columns) & (target.span == columns) & self._are_aligned(fields),
            identity=identity,
        )

    def _are_aligned(self, fields: dict[str, Field]) -> Bools | bool:
        """Return whether each row comes from a real alignment, so that its length can be trusted.

        MMseqs2 without -a computes no alignment, and writes 0 for `nident` and `gapopen` in every
        row. vsearch's global search, marked by an E-value of -1, gives no true positions.
        """
        if "nident" in fields:
            return ~fields["nident"].equals(b"0")
        if self._full_identity != _FRACTION:
            return ~fields["evalue"].equals(b"-1") if "evalue" in fields else True
        # The table is from MMseqs2, and any gap shows that it ran with -a.
        self._has_seen_gaps |= "gapopen" in fields and not fields["gapopen"].equals(b"0").all()
        return self._has_seen_gaps

    def _read_matches(
        self, fields: dict[str, Field], columns: Ints | None
    ) -> tuple[Ints | None, Floats | None]:
        """Return each row's count of identical pairs, and its stated identity from 0 to 1.

        Either is None if the table does not tell. `columns` holds the alignments' lengths. Where
        `nident` is absent, or is the 0 that MMseqs2 writes without -a, the count is estimated from
        the identity.
        """
        matches = fields["nident"].counts("nident") if "nident" in fields else None
        field = fields.get("pident", fields.get("fident"))
        if field is None:
            return (matches if matches is not None and matches.any() else None), None
        identity = field.percentages("the identity")
        if not self._full_identity:
            # No hit is only 1% identical, so values up to 1 must be fractions.
            self._full_identity = _FRACTION if identity.max() <= 1 else _PERCENTAGE
        field.require(
            identity <= self._full_identity,
            "the identity is a percentage here but a fraction in the rows before",
        )
        if columns is not None:
            estimate = np.rint(identity * columns / self._full_identity).astype(np.int64)
            matches = estimate if matches is None else np.where(matches == 0, estimate, matches)
        return matches, identity / self._full_identity


def _guess_names(rows: Lines) -> tuple[str, ...]:
    """Return the standard column names, or web BLAST's, and warn if the rows do not fit them."""
    names = blast_columns.WEB if _has_positives_column(rows.words(0)) else blast_columns.STANDARD
    sample = [rows.words(row) for row in range(min(len(rows), _SAMPLE_ROWS))]
    # DIAMOND marks an unaligned row with *, and its numbers mean nothing.
    if not any(_is_plausible_hit(words, names) or "*" in words for words in sample):
        _log.warning(
            "%s: the lengths do not fit the spans; "
            "if these are not BLAST's standard columns, give --columns",
            rows.file,
        )
    return names


def _read_spans(fields: dict[str, Field], table: TableBuilder) -> tuple[Side, Side, Bools]:
    """Return where the hits lie on the query and on the target, and which are reverse."""
    queries = table.queries.encode(fields["qseqid"], fields.get("qlen"))
    targets = table.targets.encode(fields["sseqid"], fields.get("slen"))
    qstart, qend, sstart, send = (
        fields[name].counts(name) for name in ("qstart", "qend", "sstart", "send")
    )
    reverse = (qstart > qend) != (sstart > send)
    if "sstrand" in fields:
        # The positions of a hit of one base show no direction.
        reverse |= (sstart == send) & fields["sstrand"].equals(b"minus", any_case=True)
    query = Side.from_inclusive(queries, qstart, qend)
    return query, Side.from_inclusive(targets, sstart, send), reverse

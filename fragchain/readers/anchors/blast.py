"""BLAST hit tables (outfmt 6, 7 and 10) and their like from DIAMOND, MMseqs2, LAST and lastz.

The columns come from `--columns`, else from a `# Fields:` comment or a header row, else they are
the standard twelve.
"""

import logging
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from fragchain.model import blast_columns
from fragchain.native.arrays import Bools, Floats, Ints
from fragchain.readers.collecting.table import Table, inclusive_sides
from fragchain.readers.text.fields import Field
from fragchain.readers.text.lines import Lines
from fragchain.readers.text.source import Source
from fragchain.readers.text.spreadsheet import count_numbers

_FIELDS_COMMENT = "# Fields:"
_COMMENT = re.compile(r"# (Fields:|T?BLAST[NPX] |DIAMOND |LAST |lastz)", re.IGNORECASE)
#: Endings of the names of text columns. Empty ones at the end of a row do not count as fields.
_MAY_BE_EMPTY = ("title", "titles", "name", "names", "taxids", "tax ids", "kingdoms")

_STAND_INS = (
    "in {count} {rows} with an E-value of -1, the positions are just those of the whole sequences, "
    "as vsearch's global search writes them; its --userfields qilo+qihi+tilo+tihi has the true ones"
)

_log = logging.getLogger(__name__)


def _words(line: str) -> list[str]:
    return [word.strip() for word in line.rstrip().split("\t" if "\t" in line.strip() else None)]


def _is_header(line: str) -> bool:
    return not blast_columns.missing(_words(line.lstrip("# ")))


def _is_standard_row(line: str) -> bool:
    words = _words(line)
    return len(words) >= 12 and count_numbers(words[2:12]) >= 8


def recognises(head: list[str]) -> bool:
    return any(_COMMENT.match(line) or _is_header(line) or _is_standard_row(line) for line in head)


def read(source: Source, table: Table) -> None:
    roles = {name: blast_columns.STANDARD.index(name) for name in blast_columns.REQUIRED}
    has_names = table.options.columns or any(_is_header(line) for _, line in source.head)
    source.skip_titles(_is_header, None if has_names else roles)
    rows = [line.strip() for _, line in source.head if not line.startswith("#")]
    reader = _Reader(table, has_commas=source.separator == ",")
    for lines in source.blocks(at_blanks=2 * sum("\t" in row for row in rows) < len(rows)):
        reader.read(lines)


def _fits(words: list[str], names: Sequence[str]) -> bool:
    """Whether the numbers, read by these names, can be those of one hit."""
    index = blast_columns.locate(names)
    try:
        values = {
            name: float(words[at].replace(",", "."))
            for name, at in index.items()
            if name not in ("qseqid", "sseqid", "sstrand", "evalue", "gapopen")
        }
    except (ValueError, IndexError):
        return False
    spans = [abs(values[f"{side}end"] - values[f"{side}start"]) + 1 for side in "qs"]
    length = values.get("length", min(spans))
    return min(spans) / 3 - 1 <= length <= sum(spans) and values.get("pident", 0) <= 100


def _has_positives(words: list[str]) -> bool:
    """Web BLAST may put % positives fourth. It is never below the identity."""
    if len(words) <= 12 or not _fits(words, blast_columns.WEB) or count_numbers(words[2:4]) < 2:
        return False
    identity, positives = (float(word.replace('"', "").replace(",", ".")) for word in words[2:4])
    is_real = bool(re.search("[.,]", words[3])) or not _fits(words, blast_columns.STANDARD)
    return is_real and 10 <= identity <= positives <= 100


class _Reader:
    def __init__(self, table: Table, has_commas: bool) -> None:
        self._table = table
        self._has_commas = has_commas
        self._names = table.options.columns
        self._header: bytes | None = None
        self._started = False
        self._identity_unit = 0
        self._first_width = 0
        self._has_seen_gaps = False

    def read(self, lines: Lines) -> None:
        for run in self._runs_of_one_layout(lines):
            rows = self._table.ledger.without_comments(
                self._without_header(run), len(blast_columns.REQUIRED)
            )
            if len(rows):
                self._add(rows)

    def _runs_of_one_layout(self, lines: Lines) -> Iterator[Lines]:
        """Cut a block where `# Fields:` changes. It usually repeats unchanged for every query."""
        at = np.flatnonzero(lines.whole().startswith(_FIELDS_COMMENT.encode(), any_case=True))
        if self._table.options.columns or not len(at):
            yield lines
            return
        yield lines[: at[0]]
        kinds, comments = lines[at].whole().distinct()
        changes = np.flatnonzero(np.diff(kinds, prepend=-1))
        for change, (start, stop) in zip(
            changes, pairwise([*at[changes], len(lines)]), strict=True
        ):
            names = tuple(re.split("[,\t]+", comments[kinds[change]][len(_FIELDS_COMMENT) :]))
            if lacking := blast_columns.missing(names):
                lines.fail(start, f"the table lacks {', '.join(lacking)}; add them to -outfmt")
            if names != self._names:
                self._names, self._identity_unit, self._first_width = names, 0, 0
            yield lines[start:stop]

    def _without_header(self, lines: Lines) -> Lines:
        """A header row stands above the first hit, and again wherever files were joined."""
        for row in range(0 if self._started else len(lines)):
            text = lines[row : row + 1].whole().text(0)
            if not text.lower().startswith(_FIELDS_COMMENT.lower()) and _is_header(text):
                self._names = self._table.options.columns or tuple(_words(text.lstrip("# ")))
                self._header = text.encode(errors="surrogateescape")
                self._table.ledger.opens_with(int(lines.number[row]), text)
            elif not text.startswith("#"):
                self._started = True
                break
        return lines[~lines.whole().equals(self._header)] if self._header else lines

    def _layout(self, rows: Lines) -> Sequence[str]:
        """The columns' names. Rows may have more columns than we have names for."""
        if self._names is None:
            self._names = (
                blast_columns.WEB if _has_positives(rows.words(0)) else blast_columns.STANDARD
            )
            sample = [rows.words(row) for row in range(min(len(rows), 9))]
            if not any(_fits(words, self._names) or "*" in words for words in sample):
                _log.warning(
                    "%s: the lengths do not fit the spans; "
                    "if these are not BLAST's standard columns, give --columns",
                    rows.file,
                )
        width = len(self._names)
        ends_in_text = self._names[-1].strip().lower().endswith(_MAY_BE_EMPTY)
        if ends_in_text:
            width = max(blast_columns.locate(self._names).values()) + 1
        rows.require_fields(rows.count >= width, f"{len(self._names)} fields")
        if self._has_commas:
            self._check_commas(rows, self._names, ends_in_text)
        return self._names

    def _check_commas(self, rows: Lines, names: Sequence[str], ends_in_text: bool) -> None:
        """outfmt 10 does not quote a comma in a name, which then shifts the columns after it."""
        self._first_width = self._first_width or int(rows.count[0])
        is_doubtful = (rows.count != self._first_width) & (not ends_in_text)
        is_doubtful[0] = True
        for row in np.flatnonzero(is_doubtful & (rows.count > len(names))).tolist():
            if not _fits(rows.words(row), names):
                rows.fail(row, "a comma in a name has shifted the columns; use -outfmt 6 or 7")

    def _add(self, rows: Lines) -> None:
        table = self._table
        index = blast_columns.locate(self._layout(rows))
        unaligned = rows.field(index["sseqid"]).equals(b"*")
        rows = table.ledger.skip(rows, "unaligned", unaligned)
        if not len(rows):
            return
        fields = {column: rows.field(at) for column, at in index.items()}
        query = table.queries.encode(fields["qseqid"], fields.get("qlen"))
        target = table.targets.encode(fields["sseqid"], fields.get("slen"))
        q0, q1, t0, t1 = (fields[name].counts(name) for name in blast_columns.REQUIRED[2:])
        on_query, on_target, reverse = inclusive_sides((query, q0, q1), (target, t0, t1))
        if "sstrand" in fields:  # the coordinates of a one-base hit show no direction
            reverse |= (t0 == t1) & fields["sstrand"].equals(b"minus", any_case=True)
        table.note_units(on_query, on_target)

        columns = fields["length"].counts("length") if "length" in fields else None
        matches, identity = self._matches(fields, columns)
        bits = fields["bitscore"].reals("bitscore") if "bitscore" in fields else None
        if table.options.score == "matches" and matches is None:
            rows.fail(0, "the table lacks nident, or pident and length; use --score length")
        if table.options.score == "aligner" and bits is None:
            rows.fail(0, "the table lacks bitscore; add it to -outfmt, or use --score matches")
        if "evalue" in fields:
            table.ledger.note(rows.file, _STAND_INS, fields["evalue"].equals(b"-1"))
        is_aligned = self._are_aligned(fields)
        score = bits if table.options.score == "aligner" else None
        table.add(
            rows,
            on_query,
            on_target,
            reverse,
            score=score,
            matches=matches,
            columns=columns,
            gapless=(on_query.span == columns) & (on_target.span == columns) & is_aligned,
            identity=identity,
        )

    def _are_aligned(self, fields: dict[str, Field]) -> Bools | bool:
        """Without -a, MMseqs2 has no alignment, and always writes 0 for nident and gapopen."""
        if "nident" in fields:
            return ~fields["nident"].equals(b"0")
        if self._identity_unit != 1:
            return ~fields["evalue"].equals(b"-1") if "evalue" in fields else True
        self._has_seen_gaps |= "gapopen" in fields and not fields["gapopen"].equals(b"0").all()
        return self._has_seen_gaps

    def _matches(
        self, fields: dict[str, Field], columns: Ints | None
    ) -> tuple[Ints | None, Floats | None]:
        """The count of matching columns and their stated share, as far as the table tells."""
        matches = fields["nident"].counts("nident") if "nident" in fields else None
        field = fields.get("pident", fields.get("fident"))
        if field is None:
            return (None if matches is not None and not matches.any() else matches), None
        identity = self._identities(field)
        if columns is not None:
            estimate = np.rint(identity * columns / self._identity_unit).astype(np.int64)
            matches = estimate if matches is None else np.where(matches == 0, estimate, matches)
        return matches, identity / self._identity_unit

    def _identities(self, field: Field) -> Floats:
        """MMseqs2 writes a fraction where BLAST writes a percentage. No hit is 1% identical."""
        values = field.percentages("the identity")
        self._identity_unit = self._identity_unit or (1 if values.max() <= 1 else 100)
        field.require(
            values <= self._identity_unit,
            "the identity is a percentage here but a fraction in the rows before",
        )
        return values

"""Writes anchors as each tool does, and changes files as people and spreadsheets do.

A *dialect* is one tool's way to write a format, such as show-coords with certain flags. All anchors
here are exact matches, so their two spans, their matches and their score are one number.
"""

import csv
import io
import re
from collections.abc import Callable
from typing import NamedTuple

from tests.twins.colinear import Anchor

#: These names could be mistaken for numbers or for markup, or are not ASCII.
NAMES = ["chr1", "7", "gi|12|x.1", "染色体", "Ωmega[bold]", "$x^2$", "a'b", "é"]
#: Every sequence has this many bases.
LENGTH = 9_000_000
#: A spreadsheet may show a multiple of this in scientific notation, as 2.0E+05.
_ROUND_NUMBER = 100_000


class Dialect(NamedTuple):
    """A dialect says how to write anchors, and which options are needed to read them back."""

    #: This turns an anchor into a list of cells, or into a list of rows if it takes several.
    write_anchor: Callable
    #: These rows come before the first anchor.
    header: tuple = ()
    separator: str = "\t"
    #: These are keywords for `fragchain.read_anchors`.
    options: dict = {}  # noqa: RUF012

    def rows(self, anchors):
        """Return the rows of a file of these anchors, each as a list of cells."""
        rows = [list(row) for row in self.header]
        for anchor in anchors:
            cells = self.write_anchor(anchor)
            rows += cells if isinstance(cells[0], list) else [cells]
        return rows

    def text(self, anchors):
        """Return the text of a file of these anchors."""
        return "".join(self.separator.join(map(str, row)) + "\n" for row in self.rows(anchors))


def random_anchors(rng, dialect):
    """Return up to 12 anchors that the dialect of this name can hold. Many have round starts."""

    def draw_start():
        """Return any position, or a round one."""
        return rng.choice([rng.randrange(10**6), _ROUND_NUMBER * rng.randrange(80)])

    anchors = []
    for _ in range(rng.randint(1, 12)):
        qstart, tstart = draw_start(), draw_start()
        size = rng.choice([2, 100, rng.randint(2, 5000)])
        query, target = rng.choices(NAMES, k=2)
        strand = rng.choice("+-")
        if dialect == "chain2dim":  # Its files have no names and no strands.
            query, target, strand = "query", "reference", "+"
        qend, tend = qstart + size, tstart + size
        anchors.append(Anchor(query, qstart, qend, strand, target, tstart, tend, size))
    return anchors


def _directed(start, end, strand):
    """Return the first and last position of a span, from 1, and swapped on the minus strand."""
    return [start + 1, end] if strand == "+" else [end, start + 1]


def _paf_places(anchor, has_inclusive_ends=False):
    """Return the first nine cells of PAF."""
    shift = 1 if has_inclusive_ends else 0
    on_query = [anchor.query, LENGTH, anchor.qstart, anchor.qend - shift]
    on_target = [anchor.target, LENGTH, anchor.tstart, anchor.tend - shift]
    return [*on_query, anchor.strand, *on_target]


def _blast_row(anchor, *identity):
    """Return BLAST's standard cells, with the given ones in the place of the identity."""
    on_target = _directed(anchor.tstart, anchor.tend, anchor.strand)
    places = [anchor.qstart + 1, anchor.qend, *on_target]
    return [anchor.query, anchor.target, *identity, anchor.score, 0, 0, *places, "2e-50", "71.5"]


def _custom_blast_row(anchor):
    """Return the cells that `_CUSTOM_FIELDS` names."""
    on_target = _directed(anchor.tstart, anchor.tend, anchor.strand)
    return [anchor.target, anchor.query, *on_target, anchor.qstart + 1, anchor.qend, anchor.score]


def _nucmer_spans(anchor):
    """Return the span on the target and the span on the query, as nucmer gives them."""
    return [anchor.tstart + 1, anchor.tend], _directed(anchor.qstart, anchor.qend, anchor.strand)


def _coords_row(anchor, *optional):
    """Return the cells of show-coords, with those that its flags add before the names."""
    on_target, on_query = _nucmer_spans(anchor)
    sizes = [anchor.score, anchor.score]
    return [*on_target, *on_query, *sizes, "100.00", *optional, anchor.target, anchor.query]


def _coords_row_with_bars(anchor):
    """Return the cells of `show-coords -lc`, which puts a bar between groups of columns."""
    on_target, on_query = _nucmer_spans(anchor)
    return [
        *(*on_target, "|", *on_query, "|", anchor.score, anchor.score, "|", "100.00", "|"),
        *(LENGTH, LENGTH, "|", "0.01", "0.01", "|", anchor.target, anchor.query),
    ]


def _btab_row(anchor):
    """Return the cells of `show-coords -B`."""
    on_target, on_query = _nucmer_spans(anchor)
    names = [anchor.query, "Dec 20 2026", LENGTH, "NUCMER", "t.fa", anchor.target]
    quality = ["100.000000", "100.000000", anchor.score, 0, 0]
    return [*names, *on_query, *on_target, *quality, "NULL", 0, "Plus", LENGTH, 0, 0]


def _mummer_rows(anchor, has_flag_c):
    """Return mummer's heading and match. Without -c, it counts along the reverse complement."""
    if anchor.strand == "+":
        name, on_query = anchor.query, anchor.qstart + 1
    else:
        name = f"{anchor.query} Reverse"
        on_query = anchor.qend if has_flag_c else LENGTH - anchor.qend + 1
    match = [anchor.target, anchor.tstart + 1, on_query, anchor.score]
    return [[f"> {name}  Len = {LENGTH}"], match]


def _delta_rows(anchor):
    """Return the heading, the alignment and the empty list of indels of a delta record."""
    on_target, on_query = _nucmer_spans(anchor)
    heading = [f">{anchor.target}", anchor.query, LENGTH, LENGTH]
    return [heading, [*on_target, *on_query, 0, 0, 0], [0]]


def _header(names):
    """Return a header of one row, from names that are separated by spaces."""
    return (names.split(),)


_CUSTOM_FIELDS = "subject id, query id, s. start, s. end, q. start, q. end, identical"
_NUCMER_HEADER = (["/my data/t.fa", "q.fa"], ["NUCMER"])
DIALECTS = {
    "minimap2": Dialect(lambda a: [*_paf_places(a), a.score, a.score, 60, "tp:A:P"]),
    "PAF with a header": Dialect(
        lambda a: [*_paf_places(a), a.score, a.score, 60],
        _header("Query qlen QStart qend strand target tlen tstart tend nmatch alen mapq"),
    ),
    "wfmash": Dialect(lambda a: [*_paf_places(a), 7, a.score, 255, "id:f:1.0"]),
    "old MashMap": Dialect(
        lambda a: [*_paf_places(a, has_inclusive_ends=True), "99.9999"], separator=" "
    ),
    "DIAMOND": Dialect(
        lambda a: [
            *_paf_places(a, has_inclusive_ends=True),
            *(a.score, a.score, 255, "AS:i:9", "ZR:i:9"),
        ]
    ),
    "outfmt 6": Dialect(lambda a: _blast_row(a, "100.000")),
    "outfmt 10": Dialect(lambda a: _blast_row(a, "100.000"), separator=","),
    "outfmt 7": Dialect(_custom_blast_row, (["# BLASTN 2.12.0+"], [f"# Fields: {_CUSTOM_FIELDS}"])),
    "--columns": Dialect(
        _custom_blast_row, options={"columns": "sacc qacc sstart send qstart qend nident"}
    ),
    "web BLAST": Dialect(lambda a: _blast_row(a, "100.00", "100.00")),
    "MMseqs2": Dialect(
        lambda a: _blast_row(a, "1.000"),
        _header("query target fident alnlen mis gap qstart qend tstart tend evalue bits"),
    ),
    "coords -TH": Dialect(_coords_row),
    "coords -THl": Dialect(lambda a: _coords_row(a, LENGTH, LENGTH)),
    "coords -THc": Dialect(lambda a: _coords_row(a, "50.00", "100.00")),
    "coords -THd": Dialect(lambda a: _coords_row(a, 1, "1" if a.strand == "+" else "-1")),
    "coords -lc": Dialect(
        _coords_row_with_bars, (*_NUCMER_HEADER, ["[S1]", "[E1]", "|"], ["====="]), separator=" "
    ),
    "coords -B": Dialect(_btab_row),
    "delta": Dialect(_delta_rows, _NUCMER_HEADER, separator=" "),
    "mummer -c": Dialect(
        lambda a: _mummer_rows(a, has_flag_c=True),
        separator=" ",
        options={"mummer_reverse": "forward"},
    ),
    "mummer": Dialect(
        lambda a: _mummer_rows(a, has_flag_c=False),
        separator=" ",
        options={"mummer_reverse": "complement"},
    ),
    "TSV": Dialect(
        lambda a: [
            a.tend,
            f"{a.score:.1f}",
            a.query,
            a.qstart,
            a.qend,
            a.strand,
            a.target,
            a.tstart,
        ],
        _header("TEND Score query qstart qend strand target tstart"),
    ),
    "chain2dim": Dialect(
        lambda a: [a.tstart, a.tend - 1, a.qstart, a.qend - 1, a.score], separator=" "
    ),
}


def saved_by_a_spreadsheet(rows, rng):
    """Return the rows as text, as a spreadsheet with random settings would save them.

    It picks the separator, the quoting and the way to show numbers. It pads all rows to one
    width, and adds an empty row at the end.
    """
    separator = rng.choice("\t,;")
    has_decimal_commas = rng.random() < 0.5
    uses_exponents = rng.random() < 0.5
    drops_zeros = rng.random() < 0.5
    width = max(map(len, rows)) + rng.randrange(2)
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])

    def show(value):
        """Return the text of one cell."""
        text = str(value)
        if uses_exponents and isinstance(value, int) and value and value % _ROUND_NUMBER == 0:
            text = f"{value:.1E}"
        elif drops_zeros and re.fullmatch(r"\d+\.\d+", text):
            text = f"{float(text):g}"
        is_number = re.fullmatch(r"[-+\d.eE]+", text)
        return text.replace(".", ",") if has_decimal_commas and is_number else text

    out = io.StringIO()
    writer = csv.writer(out, delimiter=separator, quoting=quoting, lineterminator="\n")
    for row in [*rows, []]:
        padding = [""] * (width - len(row))
        writer.writerow([*map(show, row), *padding])
    return out.getvalue()


def passed_around(text, rng):
    """Return the text as bytes, perhaps with a title, a blank line, CRLF or another encoding."""
    lines = text.splitlines()
    if rng.random() < 0.3:
        lines.insert(0, "Hits of run 7")
    if rng.random() < 0.3:
        lines.insert(rng.randrange(len(lines)), rng.choice(["", " "]))
    newline = rng.choice(["\n", "\r\n"])
    text = newline.join(lines) + rng.choice([newline, ""])
    return text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))

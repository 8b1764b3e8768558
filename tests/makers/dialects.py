"""Anchors as each tool writes them, and files as people and spreadsheets save them again."""

import csv
import io
import re
from collections.abc import Callable
from typing import NamedTuple

from tests.twins import colinear as plain

NAMES = ["chr1", "7", "gi|12|x.1", "染色体", "Ωmega[bold]", "$x^2$", "a'b", "é"]
LENGTH = 9_000_000  # of every sequence
BLAST_FIELDS = "subject id, query id, s. start, s. end, q. start, q. end, identical"


class Dialect(NamedTuple):
    row: Callable  # an anchor to one row of cells, or to several
    head: tuple = ()
    separator: str = "\t"
    options: dict = {}  # noqa: RUF012

    def rows(self, anchors):
        rows = [list(row) for row in self.head]
        for anchor in anchors:
            cells = self.row(anchor)
            rows += cells if isinstance(cells[0], list) else [cells]
        return rows

    def text(self, anchors):
        return "".join(self.separator.join(map(str, row)) + "\n" for row in self.rows(anchors))


def random_anchors(rng, dialect):
    anchors = []
    for _ in range(rng.randint(1, 12)):
        q, t = (rng.choice([rng.randrange(10**6), 10**5 * rng.randrange(80)]) for _ in "qt")
        span = rng.choice([2, 100, rng.randint(2, 5000)])
        names, strand = rng.choices(NAMES, k=2), rng.choice("+-")
        if dialect == "chain2dim":
            names, strand = ("query", "reference"), "+"
        anchors.append(plain.Anchor(names[0], q, q + span, strand, names[1], t, t + span, span))
    return anchors


def span(a):
    return a.qend - a.qstart


def turned(a, start, end):
    """1-based and inclusive, and backwards on the minus strand."""
    return [start + 1, end][:: 1 if a.strand == "+" else -1]


def paf(a, inclusive=0):
    on_query = [a.query, LENGTH, a.qstart, a.qend - inclusive]
    return [*on_query, a.strand, a.target, LENGTH, a.tstart, a.tend - inclusive]


def blast(a, *identity):
    places = [a.qstart + 1, a.qend, *turned(a, a.tstart, a.tend)]
    return [a.query, a.target, *identity, span(a), 0, 0, *places, "2e-50", "71.5"]


def places(a):
    return [a.tstart + 1, a.tend, *turned(a, a.qstart, a.qend)]


def coords(a, *more):
    return [*places(a), span(a), span(a), "100.00", *more, a.target, a.query]


def barred(a):
    cells = coords(a, LENGTH, LENGTH, "0.01", "0.01")
    return [
        x for at, cell in enumerate(cells) for x in ("|", cell)[at not in (2, 4, 6, 7, 9, 11) :]
    ]


def btab(a):
    middle = [a.target, *places(a)[2:], *places(a)[:2], "100.000000", "100.000000", span(a), 0, 0]
    return [
        a.query,
        "Dec 20 2026",
        LENGTH,
        "NUCMER",
        "t.fa",
        *middle,
        "NULL",
        0,
        "Plus",
        LENGTH,
        0,
        0,
    ]


def mummer(a, dash_c):
    q = a.qstart + 1 if a.strand == "+" else a.qend if dash_c else LENGTH - a.qend + 1
    header = f"> {a.query}{' Reverse' * (a.strand == '-')}  Len = {LENGTH}"
    return [[header], [a.target, a.tstart + 1, q, span(a)]]


def delta(a):
    return [[f">{a.target}", a.query, LENGTH, LENGTH], [*places(a), 0, 0, 0], [0]]


def custom(a):
    return [a.target, a.query, *turned(a, a.tstart, a.tend), a.qstart + 1, a.qend, span(a)]


PREAMBLE = (["/my data/t.fa", "q.fa"], ["NUCMER"])
DIALECTS = {
    "minimap2": Dialect(lambda a: [*paf(a), span(a), span(a), 60, "tp:A:P"]),
    "PAF with a header": Dialect(
        lambda a: [*paf(a), span(a), span(a), 60],
        ("Query qlen QStart qend strand target tlen tstart tend nmatch alen mapq".split(),),  # noqa: SIM905
    ),
    "wfmash": Dialect(lambda a: [*paf(a), 7, span(a), 255, "id:f:1.0"]),
    "old MashMap": Dialect(lambda a: [*paf(a, 1), "99.9999"], separator=" "),
    "DIAMOND": Dialect(lambda a: [*paf(a, 1), span(a), span(a), 255, "AS:i:9", "ZR:i:9"]),
    "outfmt 6": Dialect(lambda a: blast(a, "100.000")),
    "outfmt 10": Dialect(lambda a: blast(a, "100.000"), separator=","),
    "outfmt 7": Dialect(custom, (["# BLASTN 2.12.0+"], [f"# Fields: {BLAST_FIELDS}"])),
    "--columns": Dialect(custom, options={"columns": "sacc qacc sstart send qstart qend nident"}),
    "web BLAST": Dialect(lambda a: blast(a, "100.00", "100.00")),
    "MMseqs2": Dialect(
        lambda a: blast(a, "1.000"),
        ("query target fident alnlen mis gap qstart qend tstart tend evalue bits".split(),),  # noqa: SIM905
    ),
    "coords -TH": Dialect(coords),
    "coords -THl": Dialect(lambda a: coords(a, LENGTH, LENGTH)),
    "coords -THc": Dialect(lambda a: coords(a, "50.00", "100.00")),
    "coords -THd": Dialect(lambda a: coords(a, 1, f"{a.strand}1".strip("+"))),
    "coords -lc": Dialect(barred, (*PREAMBLE, ["[S1]", "[E1]", "|"], ["====="]), " "),
    "coords -B": Dialect(btab),
    "delta": Dialect(delta, PREAMBLE, " "),
    "mummer -c": Dialect(lambda a: mummer(a, True), (), " ", {"mummer_reverse": "forward"}),
    "mummer": Dialect(lambda a: mummer(a, False), (), " ", {"mummer_reverse": "complement"}),
    "TSV": Dialect(
        lambda a: [a.tend, f"{a.score:.1f}", *a[:6]],
        ("TEND Score query qstart qend strand target tstart".split(),),  # noqa: SIM905
    ),
    "chain2dim": Dialect(
        lambda a: [a.tstart, a.tend - 1, a.qstart, a.qend - 1, span(a)], separator=" "
    ),
}


def saved_by_a_spreadsheet(rows, rng):
    separator, has_commas = rng.choice("\t,;"), rng.random() < 0.5
    uses_exponents, drops_zeros = rng.random() < 0.5, rng.random() < 0.5

    def cell(value):
        text = str(value)
        if isinstance(value, int) and uses_exponents and value and value % 100_000 == 0:
            text = f"{value:.1E}"
        elif re.fullmatch(r"\d+\.\d+", text) and drops_zeros:
            text = f"{float(text):g}"
        is_number = re.fullmatch(r"[-+\d.eE]+", text)
        return text.replace(".", ",") if has_commas and is_number else text

    out, width = io.StringIO(), max(map(len, rows)) + rng.randrange(2)
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(out, delimiter=separator, quoting=quoting, lineterminator="\n")
    writer.writerows([*map(cell, row), *[""] * (width - len(row))] for row in [*rows, []])
    return out.getvalue()


def passed_around(text, rng):
    """With a title, blank lines, other line ends and another encoding."""
    lines = text.splitlines()
    if rng.random() < 0.3:
        lines.insert(0, "Hits of run 7")
    if rng.random() < 0.3:
        lines.insert(rng.randrange(len(lines)), rng.choice(["", " "]))
    newline = rng.choice(["\n", "\r\n"])
    text = newline.join(lines) + rng.choice([newline, ""])
    return text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))

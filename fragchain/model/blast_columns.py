"""The names that BLAST, DIAMOND, MMseqs2, LAST and lastz give to the columns of a hit table."""

from collections.abc import Iterable

STANDARD = (
    *("qseqid", "sseqid", "pident", "length", "mismatch", "gapopen"),
    *("qstart", "qend", "sstart", "send", "evalue", "bitscore"),
)
WEB = (*STANDARD[:3], "ppos", *STANDARD[3:])
REQUIRED = ("qseqid", "sseqid", "qstart", "qend", "sstart", "send")

#: The columns that we read and their other names. Of two names in one table the earlier wins.
_SYNONYMS = {
    "qseqid": "query id, query, qaccver, query acc.ver, qacc, query acc., query ids, qgi, query gi",
    "sseqid": "subject id, target, saccver, subject acc.ver, sacc, subject acc., "
    "sallseqid, subject ids, sgi, subject gi",
    "qstart": "q. start, query start",
    "qend": "q. end, query end",
    "sstart": "s. start, subject start, tstart",
    "send": "s. end, subject end, tend",
    "qlen": "query length",
    "slen": "subject length, tlen",
    "length": "alignment length, alnlen",
    "nident": "identical",
    "pident": "% identity, percentage of identical matches",
    "fident": "",
    "bitscore": "bit score, bits",
    "sstrand": "subject strand",
}


def locate(names: Iterable[str]) -> dict[str, int]:
    """The index of each column that we read, by its name in `-outfmt`."""
    index = {name.strip(' "').lower(): at for at, name in enumerate(names)}
    found = {}
    for column, synonyms in _SYNONYMS.items():
        present = [name for name in (column, *synonyms.split(", ")) if name and name in index]
        if present:
            found[column] = index[present[0]]
    return found


def missing(names: Iterable[str]) -> list[str]:
    found = locate(names)
    return [column for column in REQUIRED if column not in found]


def parse_outfmt(text: str) -> tuple[str, ...]:
    """The column names in an `-outfmt` argument such as "6 std qlen"."""
    words = [word for word in text.replace(",", " ").split() if not word.startswith("delim=")]
    if words and words[0].isdecimal():
        words = words[1:] or ["std"]
    return tuple(name for word in words for name in (STANDARD if word == "std" else [word]))

"""Recognises the column names in the hit tables of BLAST, DIAMOND, MMseqs2, LAST and lastz."""

import re
from collections.abc import Iterable

#: These are the columns of BLAST's `-outfmt 6` or `-outfmt "6 std"`.
STANDARD = (
    *("qseqid", "sseqid", "pident", "length", "mismatch", "gapopen"),
    *("qstart", "qend", "sstart", "send", "evalue", "bitscore"),
)
#: NCBI's web page may add the percentage of positives, after the percentage of identity.
WEB = (*STANDARD[:3], "ppos", *STANDARD[3:])
#: A table must have these columns to give anchors.
REQUIRED = ("qseqid", "sseqid", "qstart", "qend", "sstart", "send")

#: Each column that fragchain reads is listed with its other names, in lower case and with only
#: their letters and digits. If a table has two names for one column, the one listed first is used.
_SYNONYMS = {
    "qseqid": "queryid query qaccver queryaccver qacc queryacc queryids qgi querygi queryseqid "
    "queryname qname qid qry qryname",
    "sseqid": "subjectid target saccver subjectaccver sacc subjectacc sallseqid subjectids sgi "
    "subjectgi subjectseqid subject subjectname sname sid targetname targetid tname ref refname "
    "reference hit hitid",
    "qstart": "querystart startofalignmentinquery qs qbegin qrystart s2 start2",
    "qend": "queryend endofalignmentinquery qe qstop qryend e2 end2",
    "sstart": "subjectstart tstart startofalignmentinsubject targetstart ts refstart rstart "
    "hitstart s1 start1",
    "send": "subjectend tend endofalignmentinsubject targetend te refend rend hitend e1 end1",
    "qlen": "querylength querysequencelength",
    "slen": "subjectlength tlen subjectsequencelength targetlength",
    "length": "alignmentlength alnlen alignlength alnlength",
    "nident": "identical numberofidenticalmatches",
    "pident": "identity percentageofidenticalmatches percidentity percentidentity pctidentity",
    "fident": "",
    "gapopen": "gapopens gapopenings numberofgapopenings",
    "evalue": "expectedvalue expectvalue",
    "bitscore": "bits",
    "sstrand": "subjectstrand",
}


def locate(names: Iterable[str]) -> dict[str, int]:
    """Return the position in `names` of each known column, keyed by its name in `-outfmt`.

    For example, ["Query ID", "note", "% identity"] gives {"qseqid": 0, "pident": 2}.
    """
    index = {re.sub("[^a-z0-9]", "", name.lower()): at for at, name in enumerate(names)}
    found = {}
    for column, synonyms in _SYNONYMS.items():
        if present := [name for name in (column, *synonyms.split()) if name in index]:
            found[column] = index[present[0]]
    return found


def missing(names: Iterable[str]) -> list[str]:
    """Return the required columns that a table with these column names lacks."""
    found = locate(names)
    return [column for column in REQUIRED if column not in found]


def parse_outfmt(text: str) -> tuple[str, ...]:
    """Return the column names in an `-outfmt` argument such as "6 std qlen".

    The leading number of the format is optional. Alone, it stands for the standard columns.
    """
    words = [word for word in text.replace(",", " ").split() if not word.startswith("delim=")]
    if words and words[0].isdecimal():
        words = words[1:] or ["std"]
    return tuple(name for word in words for name in (STANDARD if word == "std" else [word]))

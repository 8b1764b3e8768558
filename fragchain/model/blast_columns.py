"""The names that BLAST, DIAMOND, MMseqs2, LAST and lastz give to the columns of a hit table."""

import re
from collections.abc import Iterable

STANDARD = (
    *("qseqid", "sseqid", "pident", "length", "mismatch", "gapopen"),
    *("qstart", "qend", "sstart", "send", "evalue", "bitscore"),
)
WEB = (*STANDARD[:3], "ppos", *STANDARD[3:])
REQUIRED = ("qseqid", "sseqid", "qstart", "qend", "sstart", "send")

#: The columns that we read and their other names, of which only letters and digits count. Of two
#: names in one table the earlier wins.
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
    """The index of each column that we read, by its name in `-outfmt`."""
    index = {re.sub("[^a-z0-9]", "", name.lower()): at for at, name in enumerate(names)}
    found = {}
    for column, synonyms in _SYNONYMS.items():
        if present := [name for name in (column, *synonyms.split()) if name in index]:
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

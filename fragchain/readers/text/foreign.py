"""Recognises "foreign" lines: those of files that people pass by mistake in place of anchors.

An error message can then say what the file is, and what to do about it.
"""

import re

#: This matches a line of three formats of alignments that fragchain does not read: LAV, lastz's
#: general table and LAST's table.
OTHER_ALIGNMENTS = re.compile(r"#:lav$|#score\tname1\t|(\d+\t\S+\t\d+\t\d+\t[-+]\t){2}\d+\t\d")
#: Each entry is a pattern for the start of a line, and the message for a line that matches it.
_FOREIGN = [
    (
        r"@(HD|SQ|RG|PG|CO)\t|[^\t]+\t\d+\t[^\t]+\t\d+\t\d+\t(\*|(\d+[MIDNSHP=X])+)\t",
        "this line is SAM; keep each format in a file of its own",
    ),
    (
        r"BAM\x01|CRAM[\x01-\x04]",
        "this is BAM or CRAM; pipe it through samtools view -h",
    ),
    (
        r"\[(M|W|E|WARNING|ERROR|wfmash|mashmap)(::|\])",
        "this line is from the aligner's log; keep its standard error out of the file",
    ),
    (
        r"[ACGTUNacgtun]{20,}$|LOCUS  ",
        "this is a sequence, not anchors; use fragchain align",
    ),
    (
        r"T?BLAST[NPX] \d|<\?xml",
        "this is a BLAST report, not a table; run BLAST with -outfmt 6 or 7",
    ),
    (
        r"PK\x03\x04|\xd0\xcf\x11\xe0",
        "this is a zip archive or a workbook; unpack it, or save the sheet as CSV",
    ),
    (
        OTHER_ALIGNMENTS.pattern,
        "this is not a table of hits; run lastz with --format=paf, or lastal with -f BlastTab+",
    ),
]


def describe_foreign_line(line: str) -> str | None:
    """Return a message with the cause and the remedy if the line is foreign, and else None."""
    return next((cause for pattern, cause in _FOREIGN if re.match(pattern, line)), None)

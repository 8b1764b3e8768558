"""Describes the layout of a file that `fragchain align` wrote, and leaves its values out.

The *shape* of a line has a word for each of its fields, in order. The word is the key of a tag, or
else the kind of value. A better alignment has other values in the same shapes:

    @SQ  SN:chr1  LN:2020                      @SQ SN LN
    chr1  598  900  inversion  0  -            target integer integer text integer strand
    ##INFO=<ID=END,Number=1,Type=Integer,...   ##INFO END Integer
"""

import re

#: The first pattern that matches a whole field gives its kind. The names are those in `ALIGNED`.
_KINDS = {"target": r">?chr\d", "query": r"contig\d", "strand": "[+-]", "integer": r"-?\d+"}


def list_shapes(name, text):
    """Return the shapes of a file's header lines and of its records, as two sets of tuples."""
    lines = [line for line in text.splitlines() if line]
    if name.endswith(".tsv"):
        # A table names its columns, so its header is its whole layout.
        return {tuple(lines[0].split("\t"))}, set()
    headers, records = set(), set()
    for line in lines:
        if line.startswith(("@", "#")):
            headers.add(_describe_header(line))
        else:
            # The keys in VCF's INFO column are separated by semicolons.
            records.add(tuple(map(_describe_field, re.split(r"[\s;]", line))))
    return headers, records


def _describe_header(line):
    """Return the keys of a header line of SAM, VCF or MAF."""
    if declaration := re.match(r"(##\w+)=<ID=(\w+)", line):
        return *declaration.groups(), *re.findall(r",Type=(\w+)", line)
    return tuple(re.split("[:=]", field)[0] for field in line.split())


def _describe_field(field):
    """Return the key of a tag such as NM:i:5 or END=900, or else the kind of the value."""
    if tag := re.match(r"\w\w:[AifZ](?=:)|[A-Za-z]\w*(?==)", field):
        return tag[0]
    return next((kind for kind, pattern in _KINDS.items() if re.fullmatch(pattern, field)), "text")

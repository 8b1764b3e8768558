"""Tells the format of an input from its first lines, and imports the module that reads it."""

from importlib import import_module
from types import ModuleType

from fragchain.errors import DataError
from fragchain.model.options import FORMATS
from fragchain.readers.text.foreign import OTHER_ALIGNMENTS, describe_foreign_line
from fragchain.readers.text.source import Source


def load_format(format: str) -> ModuleType:
    """Return the module of a format, which defines `recognises` and `read`."""
    return import_module(f"{__package__}.{format}")


def detect_format(source: Source) -> str:
    """Return the first of `FORMATS` that recognises the input, or raise a helpful `DataError`."""
    # Some formats that we do not read would pass for one of ours, so rule them out first.
    for number, line in source.head:
        if OTHER_ALIGNMENTS.match(line):
            raise DataError(str(describe_foreign_line(line)), source.name, number)
    head = [line for _, line in source.head]
    for format in FORMATS:
        if load_format(format).recognises(head):
            return format
    # The input may be something else that people pass by mistake, such as BAM or FASTA.
    for number, line in source.head:
        if cause := describe_foreign_line(line):
            raise DataError(cause, source.name, number)
    # A hit table of a search that found nothing consists of comments.
    if all(line.startswith("#") for line in head):
        return "blast"
    first_line, _ = source.head[0]
    raise DataError(
        f"unknown format; fragchain reads {', '.join(sorted(FORMATS))} "
        "(name one with --format; for a BLAST table with its own columns, give --columns)",
        source.name,
        first_line,
    )

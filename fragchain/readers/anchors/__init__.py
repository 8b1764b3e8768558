"""The formats of anchors. Each is a module with `recognises(head)` and `read(source, table)`."""

from importlib import import_module
from types import ModuleType

from fragchain.errors import DataError
from fragchain.model.options import FORMATS
from fragchain.readers.text.foreign import OTHER_ALIGNMENTS, describe_foreign_line
from fragchain.readers.text.source import Source


def load(format: str) -> ModuleType:
    return import_module(f"{__name__}.{format}")


def detect(source: Source) -> str:
    head = [line for _, line in source.head]
    for number, line in source.head:
        if OTHER_ALIGNMENTS.match(line):  # whose comments and rows pass for several of ours
            raise DataError(str(describe_foreign_line(line)), source.name, number)
    for candidate in FORMATS:
        if load(candidate).recognises(head):
            return candidate
    for number, line in source.head:
        if cause := describe_foreign_line(line):
            raise DataError(cause, source.name, number)
    if all(line.startswith("#") for line in head):
        return "blast"
    raise DataError(
        f"unknown format; fragchain reads {', '.join(sorted(FORMATS))} "
        "(name one with --format; for a BLAST table with its own columns, give --columns)",
        source.name,
        source.head[0][0],
    )

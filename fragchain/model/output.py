"""What a run is to write, checked: the kind of row, the format, and which can hold which."""

import os
from collections.abc import Sequence

from fragchain.errors import UsageError
from fragchain.model.options import EMITS, MIN_EVENT, length_of

COMPRESSIONS = ("gz", "bz2", "xz", "zst")
_ALIGNED = ("anchors", "chains", "blocks")
_HOLDS = {
    "tsv": EMITS,
    "paf": (*_ALIGNED, "backtrace", "support"),
    "bed": (*_ALIGNED, "backtrace", "support", "events"),
    "vcf": ("events",),
    "input": ("anchors",),
    **dict.fromkeys(("chain", "delta", "sam", "maf"), _ALIGNED),
}
#: A name that ends so promises a format.
_SUFFIXES = {*_HOLDS, "bam", "cram", "bcf", "psl", "axt", "lav", "gff", "gff3", "bedpe"} - {"input"}


def suffixes(path: str) -> tuple[str | None, str | None]:
    """The format and the compression that a name such as `chains.paf.gz` asks for."""
    parts = os.path.basename(path).lower().split(".")[1:]
    compression = parts.pop() if parts and parts[-1] in COMPRESSIONS else None
    return (parts[-1] if parts and parts[-1] in _SUFFIXES else None), compression


class Output:
    def __init__(
        self,
        path: str,
        emit: str,
        to: str | None,
        formats: Sequence[str],
        no_header: bool = False,
        min_event: str | None = None,
        min_block: str | None = None,
    ) -> None:
        """The first of the command's `formats` that can hold the rows is the default."""
        fitting = [name for name in formats if emit in _HOLDS[name]]
        self.emit, self.header = emit, not no_header
        self.to = to or suffixes(path)[0] or fitting[0]
        if self.to not in formats:
            raise UsageError(
                f"this command cannot write .{self.to}; it writes {', '.join(formats)}, "
                "as --to or the suffix of -o says"
            )
        if self.to not in fitting:
            remedy = "--emit events" if self.to == "vcf" else f"--to {' or '.join(fitting[:2])}"
            raise UsageError(f"--to {self.to} cannot hold --emit {emit}; use {remedy}")
        if self.to == "input" and no_header:
            raise UsageError("--to input keeps the input's headers; leave out --no-header")
        self.min_event = MIN_EVENT if min_event is None else length_of("min-event", min_event)
        self.min_block = 0 if min_block is None else length_of("min-block", min_block)
        if not self.min_event:
            raise UsageError("--min-event takes a length from 1 up")
        if min_block is not None and emit != "blocks":
            raise UsageError("--min-block applies to --emit blocks; for events use --min-event")

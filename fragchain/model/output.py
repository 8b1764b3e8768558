"""Checks and holds what a run is to write: the kind of row (--emit) and the format (--to)."""

from collections.abc import Sequence

from fragchain.errors import UsageError
from fragchain.model.options import CALLED, EMITS, MIN_EVENT, parse_length

_COMPRESSIONS = ("gz", "bz2", "xz", "zst")
_ALIGNED = ("anchors", "chains", "blocks")
#: These are the values of --emit that each format can hold.
_EMITS_OF_FORMAT = {
    "tsv": (*EMITS, "variants", "callable", "genomes"),
    "paf": (*_ALIGNED, "backtrace", "support"),
    "bed": (*_ALIGNED, "backtrace", "support", "events", "callable"),
    "vcf": ("events", "variants"),
    "fasta": ("core",),
    "input": ("anchors",),
    **dict.fromkeys(("chain", "delta", "sam", "maf"), _ALIGNED),
}
#: These values of --emit have a format of their own, which is their default.
_FORMAT_OF_EMIT = {"variants": "vcf", "callable": "bed"}
#: Other tools index files of these formats. They can do so only if a .gz is BGZF.
_INDEXED_FORMATS = ("vcf", "bed", "sam")
#: fragchain cannot write these formats. It knows them so as not to put a TSV in "out.bam".
_FOREIGN_FORMATS = ("bam", "cram", "bcf", "psl", "axt", "lav", "gff", "gff3", "bedpe")
_FORMAT_SUFFIXES = {*_EMITS_OF_FORMAT, *_FOREIGN_FORMATS} - {"input", "fasta"}


def infer_compression(path: str) -> str | None:
    """Return the compression that a file's name asks for, such as "gz" for a.paf.gz, or None."""
    return next((name for name in _COMPRESSIONS if path.lower().endswith(f".{name}")), None)


def infer_format(path: str) -> str | None:
    """Return the format that a file's name asks for, such as "paf" for a.paf.gz, or None."""
    plain_path = path.rpartition(".")[0] if infer_compression(path) else path
    return next(
        (name for name in _FORMAT_SUFFIXES if plain_path.lower().endswith(f".{name}")), None
    )


class Output:
    """Describes one output of a run: that of -o, or one of --write."""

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
        """Choose the format and check that it can hold the rows, or raise `UsageError`.

        `formats` are those that the command can write, and the other arguments are its options.
        Without `to`, the suffix of `path` decides, or else the first of `formats` that fits.
        """
        fitting = [name for name in formats if emit in _EMITS_OF_FORMAT[name]]
        fitting.sort(key=lambda name: name != _FORMAT_OF_EMIT.get(emit))
        self.path = path
        #: This says what each row stands for, such as "anchors" or "events".
        self.emit = emit
        self.header = not no_header
        #: This is the name of the format.
        self.to = to or infer_format(path) or fitting[0]
        if self.to not in formats:
            raise UsageError(
                f"this command cannot write .{self.to}; it writes {', '.join(formats)}, "
                "as --to or the suffix of -o says"
            )
        if self.to not in fitting:
            remedy = f"--to {' or '.join(fitting[:2])}"
            if self.to == "vcf" and emit not in CALLED:
                # Only a command that has the bases, and so writes SAM, can call variants.
                remedy = "--emit variants or events" if "sam" in formats else "--emit events"
            raise UsageError(f"--to {self.to} cannot hold --emit {emit}; use {remedy}")
        if self.to == "input" and no_header:
            raise UsageError("--to input keeps the input's headers; leave out --no-header")
        #: Events and blocks of fewer bases than these two limits are left out.
        self.min_event = MIN_EVENT if min_event is None else parse_length("min-event", min_event)
        self.min_block = 0
        if min_block is not None and emit == "blocks":
            self.min_block = parse_length("min-block", min_block)
        if not self.min_event:
            raise UsageError("--min-event takes a length from 1 up")
        self.is_bgzf = self.to in _INDEXED_FORMATS and infer_compression(path) == "gz"

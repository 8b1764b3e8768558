"""Chooses the paths that a delta file gives for its two genomes.

MUMmer's tools, such as show-snps, open those files to get the bases. They can read only plain
FASTA, and print nonsense for anything else.
"""

import logging
import os
from collections.abc import Sequence

from fragchain.model.output import infer_compression

_log = logging.getLogger(__name__)


def name_plain_fasta(paths: Sequence[str]) -> tuple[str, ...]:
    """Return the absolute path at which each genome is, or should be put, as plain FASTA."""
    named = [os.path.abspath(_choose_path(path)) for path in paths]
    if lacking := [path for path in named if not _is_plain_fasta(path)]:
        _log.warning(
            "show-snps and show-aligns read only plain FASTA, which the delta file says is in %s",
            " and ".join(lacking) + "; put it there before you run them",
        )
    return tuple(named)


def _choose_path(path: str) -> str:
    """Return the path itself if it is plain FASTA, and else the usual name for such a copy."""
    if _is_plain_fasta(path):
        return path
    if infer_compression(path) or path.endswith(".fai"):
        return path.rpartition(".")[0]
    return "stdin.fa" if path == "-" else f"{path}.fa"


def _is_plain_fasta(path: str) -> bool:
    """Tell whether a path is an ordinary file that starts as FASTA does."""
    if not os.path.isfile(path) or not os.access(path, os.R_OK):
        return False
    with open(path, "rb") as file:
        return file.read(1) == b">"

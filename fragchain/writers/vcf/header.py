"""Writes the header of a VCF, and the names that go into its INFO column."""

from collections.abc import Iterable, Sequence
from urllib.parse import quote

from fragchain.native.arrays import NONE, Ints
from fragchain.writers.names import check_target_names

_COLUMNS = ("#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO")
#: These marks stay as they are in a name in INFO. Others, such as ";", are percent-encoded.
_SAFE_IN_INFO = "|/#+@!$&*()[]"


def format_header(
    names: Sequence[str], lengths: Ints, definitions: Iterable[str], genomes: Sequence[str] = ()
) -> bytes:
    """Return the header for targets of these names and lengths, with a column for each genome.

    `definitions` are further lines, without their "##". Raise `DataError` for a name that VCF
    cannot hold.
    """
    check_target_names(names, "VCF", "bed")
    lines = ["fileformat=VCFv4.3", "source=fragchain"]
    for name, length in zip(names, lengths.tolist(), strict=True):
        length_field = "" if length == NONE else f",length={length}"
        lines.append(f"contig=<ID={name}{length_field}>")
    columns = (*_COLUMNS, "FORMAT", *genomes) if genomes else _COLUMNS
    text = "".join(f"##{line}\n" for line in [*lines, *definitions]) + "\t".join(columns) + "\n"
    return text.encode(errors="surrogateescape")


def define_info(key: str, number: str, kind: str, description: str) -> str:
    """Return the definition of a key of INFO, which has `number` values of a type."""
    return f'INFO=<ID={key},Number={number},Type={kind},Description="{description}">'


def escape(name: str) -> str:
    """Return a sequence's name as it may stand in INFO."""
    return quote(name, _SAFE_IN_INFO, errors="surrogateescape")

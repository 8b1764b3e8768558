"""Checks the names of sequences against the rules of SAM and VCF, which are nearly the same."""

import re
from collections.abc import Iterable

from fragchain.errors import DataError

#: This finds what SAM 1.6 (section 1.2.1) and VCF 4.3 (section 1.4.7) forbid in a target's name.
_BAD_IN_TARGET = r"""^[*=]|[^!-~]|[\\,"`'()\[\]{}<>]"""
#: This finds what SAM forbids in a query's name. A lone * would mean that the name is not known.
_BAD_IN_QUERY = r"[^!-?A-~]|^\*$"
_LONGEST_QUERY_NAME = 254


def check_target_names(names: Iterable[str], format: str, other_format: str) -> None:
    """Raise `DataError` for a name that "SAM" or "VCF" cannot hold, and suggest another format."""
    # A line of VCF that starts with # would be taken for a part of the header.
    pattern = re.compile(_BAD_IN_TARGET + ("|^#" if format == "VCF" else ""))
    for name in names:
        if bad := pattern.search(name):
            raise DataError(
                f"the target name {name!r} has {bad[0]!r}, which {format} cannot hold; "
                f"rename it, or use --to {other_format}"
            )


def check_query_names(names: Iterable[str]) -> None:
    """Raise `DataError` for a query's name that SAM cannot hold."""
    remedy = "rename it, or use --to paf"
    for name in names:
        if len(name) > _LONGEST_QUERY_NAME:
            raise DataError(
                f"the query name {name[:30]}... has {len(name)} characters, and SAM allows "
                f"{_LONGEST_QUERY_NAME}; {remedy}"
            )
        if bad := re.search(_BAD_IN_QUERY, name):
            raise DataError(
                f"the query name {name!r} has {bad[0]!r}, which SAM cannot hold; {remedy}"
            )

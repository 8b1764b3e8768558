"""Lists the values that options take, and parses and checks single values.

The command and the Python functions share these checks. Each raises `UsageError` for a bad value.
An argument called `option` is the option's name without its dashes, for use in that error.
"""

import os
import re
import zlib
from collections.abc import Collection, Sequence
from decimal import Decimal
from numbers import Integral, Real

from fragchain.errors import UsageError

#: Each input format is a module of `readers.anchors`. Detection tries them in this order, which
#: starts with the formats that are the hardest to mistake.
FORMATS = (
    *("delta", "sam", "maf", "chain", "psl", "mummer", "mumemto"),
    *("tsv", "paf", "coords", "blast", "gt"),
)
ALGORITHMS = ("dp", "sweep", "hybrid", "gapcost", "multi-k", "glocal", "tile", "naive")
#: Each output format is a module of `writers`. `--to input` copies the input's records instead.
OUTPUTS = ("tsv", "paf", "chain", "delta", "bed", "vcf")

# In each of the following lists, the first value is the default.
SCORES = ("matches", "length", "aligner", "count", "zero")
MUMMER_REVERSE = ("auto", "forward", "complement")
DECIMAL_MARKS = ("auto", "point", "comma")
ENDS = ("local", "global")
PER = ("pair", "strand", "query")
ALONG = ("query", "target")
GAP_MODELS = ("sum-of-pairs", "mean-of-pairs", "consensus", "column")
#: Each engine is a module of `chainers.multi`.
ENGINES = ("auto", "cases", "tree")
#: These are the values of --emit for `fragchain tree`, and then for `fragchain chain`.
TREE_EMITS = ("seeds", "chains")
EMITS = ("anchors", "chains", "backtrace", "blocks", "support", "events", "summary")
#: `fragchain align` has the bases, and so can emit these views of the called variants too.
CALLED = ("variants", "callable", "genomes", "core")
ALIGN_EMITS = ("blocks", "events", "summary", "chains", "anchors", *CALLED)

#: By default, a pattern that two trees share needs this many nodes to be a seed.
DEFAULT_MIN_SIZE = 3
#: By default, a difference between two genomes needs this many bases to be listed as an event.
MIN_EVENT = 50
#: By default, a column is in the core if this share of the genomes have a base there.
CORE_SHARE = 0.95

_UNITS = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9}


def choice(option: str, value: str, allowed: Collection[str]) -> str:
    """Check that `value` is one of `allowed`, ignoring case, and return it in lower case."""
    if not isinstance(value, str) or value.lower() not in allowed:
        raise UsageError(f"--{option} takes one of {', '.join(allowed)}, not {value!r}")
    return value.lower()


def positive(option: str, value: int) -> int:
    """Check that `value` is a whole number from 1 up, and return it as an int."""
    if not isinstance(value, Integral) or value < 1:
        raise UsageError(f"--{option} takes a whole number from 1 up, not {value!r}")
    return int(value)


def check_core_share(share: float | None) -> float | None:
    """Check that the value of --core-share is None or lies from 0 to 1, and return it."""
    if share is not None and not (isinstance(share, Real) and 0 <= share <= 1):
        raise UsageError(f"--core-share takes a number from 0 to 1, such as 0.9, not {share!r}")
    return share


def resolve_threads(threads: int | None) -> int:
    """Return `threads` if it is given, or else the number of CPUs that this process may use."""
    if threads is not None:
        return positive("threads", threads)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def parse_top(value: int | str) -> int | None:
    """Return the number that --top gives, or None for "all"."""
    text = str(value).strip().lower()
    if not re.fullmatch(r"all|0*[1-9][0-9]*", text):
        raise UsageError(f"--top takes a whole number from 1 up, or all, not {value!r}")
    return None if text == "all" else int(text)


def parse_shard(text: str) -> tuple[int, int]:
    """Parse the value "I/N" of --shard, and return the shard's number I and the total N."""
    parts = re.fullmatch(r" *([0-9]{1,9}) */ *([0-9]{1,9}) *", str(text))
    if not parts or not 1 <= int(parts[1]) <= int(parts[2]):
        raise UsageError(f"--shard takes I/N with I from 1 to N, such as 2/8, not {text!r}")
    return int(parts[1]), int(parts[2])


def is_in_shard(name: str, index: int, shards: int) -> bool:
    """Return True if the query called `name` belongs to shard `index`, which counts from 1.

    Queries are dealt out by the CRC-32 of their names, which is the same on every machine.
    """
    return zlib.crc32(name.encode("utf-8", "surrogateescape")) % shards == index - 1


def refuse_stdin_twice(inputs: Sequence[object]) -> None:
    """Raise `UsageError` if more than one of the inputs is "-", for standard input."""
    if inputs.count("-") > 1:
        raise UsageError("standard input can be read only once")


def parse_length(option: str, value: int | str) -> int:
    """Return the whole number of bases in a length such as 500, "2k" or "1.5M"."""
    parts = re.fullmatch(r"([0-9]+\.?[0-9]*|\.[0-9]+)([kmg]?)", str(value).strip().lower())
    length = Decimal(parts[1]) * _UNITS[parts[2]] if parts else None
    if length is None or length != int(length):
        raise UsageError(f"--{option} takes a length such as 500, 2k or 1.5M, not {value!r}")
    return int(length)

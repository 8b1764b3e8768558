"""`fragchain filter`."""

import logging
from contextlib import suppress
from typing import Any

import click

import fragchain
from fragchain.cli.common import parameters
from fragchain.cli.common.output import open_output, refuse_if_input
from fragchain.cli.common.parameters import ANCHOR_INPUT, Section
from fragchain.cli.common.terminal import Terminal, count
from fragchain.errors import UsageError

_RULES = Section("Rules, in the order that they apply")
_EXAMPLES = """\b
Examples:
  fragchain filter -1 out.delta > one-to-one.delta
  fragchain filter -m -i 90 -l 1000 --output kept.delta out.delta
  minimap2 -cx asm20 target.fa contigs.fa | fragchain filter -q > best.paf
"""

_log = logging.getLogger(__name__)


def _percentage(*names: str, default: float, help: str) -> parameters.Decorator:
    def check(context: click.Context, parameter: click.Parameter, text: str) -> float:
        with suppress(ValueError):
            if 0 <= float(text) <= 100:  # NaN fails too
                return float(text)
        hint = " As in delta-filter, -o is the overlap; name a file with --output." * (
            "-o" in names
        )
        raise click.BadParameter(f"{text} is not a percentage from 0 to 100.{hint}")

    return _RULES(*names, type=str, metavar="PCT", default=default, callback=check, help=help)


@click.command("filter", cls=parameters.Command, epilog=_EXAMPLES)
@click.argument("files", nargs=-1, metavar="[FILE]...", type=click.Path(readable=False))
@_percentage("-i", "min_identity", default=0, help="Keep alignments of at least this identity.")
@_RULES(
    "-l",
    "min_length",
    type=click.IntRange(min=0),
    metavar="LEN",
    default=0,
    help="Keep those at least this long on both sequences.",
)
@_percentage(
    "-u", "min_unique", default=0, help="Keep those that alone cover this much of both spans."
)
@_RULES("-q", "query", is_flag=True, help="Keep the best for each part of each query.")
@_RULES("-r", "reference", is_flag=True, help="Keep the best for each part of each reference.")
@_RULES("-g", "colinear", is_flag=True, help="Keep one colinear chain for each pair of sequences.")
@_RULES("-m", "many_to_many", is_flag=True, help="Keep what -q or -r keeps.")
@_RULES("-1", "one_to_one", is_flag=True, help="Keep what both -q and -r keep.")
@_percentage(
    "-o",
    "max_overlap",
    default=100,
    help="In -q, -r, -m and -1, the most of either that two alignments may share.  [default: 100]",
)
@parameters.anchor_input
@parameters.output_file("--output")
@parameters.quiet("--quiet")
def filter_(files: tuple[str, ...], output: str, quiet: bool, **rules: Any) -> None:
    """Keep the best alignments, as MUMmer's delta-filter does.

    Reads any pairwise format, and writes the kept records unchanged, in their order and under
    their headers. Several files of one format are pooled into one. With no FILE, or with -, reads
    standard input. The reference is PAF's target and BLAST's subject.
    """
    files = parameters.or_standard_input(files)
    reading = {name: rules.pop(name) for name in ANCHOR_INPUT}
    refuse_if_input(output, filter(None, [*files, reading["query_seqs"], reading["target_seqs"]]))
    chained = ("query", "reference", "many_to_many", "one_to_one")
    with Terminal(quiet) as terminal:
        if rules["max_overlap"] < 100 and not any(rules[rule] for rule in chained):
            _log.warning("-o has no effect without -q, -r, -m or -1")
        from fragchain.api.read_anchors import read_any
        from fragchain.readers.collecting.originals import Originals

        with open_output(output) as stream, Originals() as originals:
            anchors = read_any(
                files, False, originals, score="length", progress=terminal.reading, **reading
            )
            if not isinstance(anchors, fragchain.Anchors):
                raise UsageError("filter takes pairwise alignments, and these are K-way")
            terminal.progress("filtering")
            keep = fragchain.filter_anchors(anchors, **rules)
            if len(keep) and not keep.any():
                _log.warning("no alignment passes the rules given")
            terminal.writing(output)
            stream.writelines(originals.copy(keep.nonzero()[0]))
        terminal.summarise(f"kept {keep.sum():,} of {count(len(keep), 'alignment')}")

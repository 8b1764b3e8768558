"""Defines `fragchain filter`, which keeps the best alignments as MUMmer's delta-filter does."""

import logging
from contextlib import suppress
from functools import partial
from typing import Any

import click

import fragchain
from fragchain.cli.common import parameters
from fragchain.cli.common.compiling import compiling_ahead
from fragchain.cli.common.output_files import open_output, refuse_if_input
from fragchain.cli.common.parameters import ANCHOR_OPTIONS, Section
from fragchain.cli.common.terminal import Terminal, format_count
from fragchain.errors import UsageError
from fragchain.native import allocator

_RULES = Section("Rules, in the order that they apply")
_EXAMPLES = """\b
Examples:
  fragchain filter -1 out.delta > one-to-one.delta
  fragchain filter -m -i 90 -l 1000 --output kept.delta out.delta
  minimap2 -cx asm20 target.fa contigs.fa | fragchain filter -q > best.paf
"""

_log = logging.getLogger(__name__)


def _parse_percentage(context: click.Context, parameter: click.Parameter, text: str) -> float:
    """Return an option's value as a number from 0 to 100, or raise `click.BadParameter`."""
    with suppress(ValueError):
        if 0 <= float(text) <= 100:  # NaN fails this test too.
            return float(text)
    message = f"{text} is not a percentage from 0 to 100."
    if "-o" in parameter.opts:
        message += " As in delta-filter, -o is the overlap; name a file with --output."
    raise click.BadParameter(message)


#: This declares an option that takes a percentage.
_percentage = partial(_RULES.option, type=str, metavar="PCT", callback=_parse_percentage)


@click.command("filter", cls=parameters.SectionedCommand, epilog=_EXAMPLES)
@click.argument("files", nargs=-1, metavar="[FILE]...", type=parameters.PATH)
@_percentage("-i", "min_identity", default=0, help="Keep alignments of at least this identity.")
@_RULES.option(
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
@_RULES.option("-q", "query", is_flag=True, help="Keep the best for each part of each query.")
@_RULES.option(
    "-r", "reference", is_flag=True, help="Keep the best for each part of each reference."
)
@_RULES.option(
    "-g", "colinear", is_flag=True, help="Keep one colinear chain for each pair of sequences."
)
@_RULES.option("-m", "many_to_many", is_flag=True, help="Keep what -q or -r keeps.")
@_RULES.option("-1", "one_to_one", is_flag=True, help="Keep what both -q and -r keep.")
@_percentage(
    "-o",
    "max_overlap",
    default=100,
    help="In -q, -r, -m and -1, the most of either that two alignments may share.  [default: 100]",
)
@parameters.add_anchor_options
@parameters.make_output_option("--output")
@parameters.threads
@parameters.RUN.option("--quiet", is_flag=True, help=parameters.QUIET_HELP)  # -q is a rule here.
def filter_(files: tuple[str, ...], output: str, quiet: bool, **rules: Any) -> None:
    """Keep the best alignments, as MUMmer's delta-filter does.

    Reads any pairwise format, and writes the kept records unchanged, in their order and under
    their headers. Several files of one format are pooled into one. With no FILE, or with -, reads
    standard input. The reference is PAF's target and BLAST's subject.
    """
    files = parameters.default_to_stdin(files)
    reading = {name: rules.pop(name) for name in ANCHOR_OPTIONS}
    refuse_if_input(output, [*files, reading["query_seqs"], reading["target_seqs"]])
    rules_with_overlap = ("query", "reference", "many_to_many", "one_to_one")
    with Terminal(quiet) as terminal, compiling_ahead("filter", rules["threads"]):
        if rules["max_overlap"] < 100 and not any(rules[rule] for rule in rules_with_overlap):
            _log.warning("-o has no effect without -q, -r, -m or -1")
        from fragchain.api.read_anchors import read_any
        from fragchain.readers.collecting.originals import Originals

        # `originals` remembers the input, so that the kept records can be copied unchanged.
        with open_output(output) as stream, Originals() as originals:
            anchors = read_any(
                files,
                join=False,
                originals=originals,
                score="length",
                progress=terminal.show_reading,
                threads=rules["threads"],
                **reading,
            )
            if not isinstance(anchors, fragchain.Anchors):
                raise UsageError("filter takes pairwise alignments, and these are K-way")
            terminal.show_progress("filtering")
            allocator.keep_all_freed()
            keep = fragchain.filter_anchors(anchors, **rules)
            if len(keep) and not keep.any():
                _log.warning("no alignment passes the rules given")
            terminal.show_writing(output)
            stream.writelines(originals.copy(keep.nonzero()[0]))
        terminal.summarise(f"kept {keep.sum():,} of {format_count(len(keep), 'alignment')}")

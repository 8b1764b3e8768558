"""Declares the options and the help of `fragchain chain`."""

from typing import Any

import click

from fragchain.cli.chain.run import ChainRun
from fragchain.cli.common import parameters
from fragchain.cli.common.compiling import compiling_ahead
from fragchain.cli.common.parameters import INPUT, OUTPUT, Section
from fragchain.cli.common.terminal import Terminal
from fragchain.model import options
from fragchain.model.gap_costs import DEFAULT_PRESET, PRESETS

_MODEL = Section("Model")
_CHOICE = Section("Which chains")
_EXAMPLES = """\b
Algorithms, all exact:
  hybrid   the best chain in the order of both sequences; gaps are free
  sweep    the same chain, by a line sweep alone
  dp       the same chain, by a table alone; for small, dense inputs
  gapcost  the same with --gap, --overlap or --max-gap
  glocal   follows a query through inversions and translocations
  tile     the best anchor for each part of a query, wherever it lies
  multi-k  the backbone that three or more genomes share
  naive    tries every pair of anchors, to check any of the others

\b
Examples:
  mummer -maxmatch -b -c -L target.fa query.fa | fragchain chain > chain.tsv
  fragchain chain -a gapcost --overlap --top all --min-score 1000 --emit chains out.delta
  fragchain chain --emit summary contigs.paf.gz
  fragchain chain --emit events --plot events.png out.delta
  fragchain chain -a multi-k --gap-model mean-of-pairs b.mums c.paf d.blast
  fragchain chain -a glocal --overlap --along target -o lift.chain.gz in.paf
"""


@click.command(cls=parameters.SectionedCommand, epilog=_EXAMPLES)
@click.argument("files", nargs=-1, metavar="[FILE]...", type=parameters.PATH)
@parameters.add_anchor_options
@INPUT.file("--mumemto-lengths", help="mumemto's .lengths file, if not beside the input.")
@_MODEL.choice(
    "-a",
    "--algo",
    values=["auto", *options.ALGORITHMS],
    help="See below; auto takes the fastest that fits the options.",
)
@_MODEL.choice("--score", values=options.SCORES, help="What an anchor scores.")
@_MODEL.option(
    "--gap",
    metavar="COST",
    help="The cost of a link: terms such as mismatch=0.05,indel=0.2,open=2,log=1, or one of "
    f"{', '.join(PRESETS)}, none.  [default: {DEFAULT_PRESET} with gapcost and multi-k, else none]",
)
@_MODEL.option(
    "--overlap",
    is_flag=True,
    default=None,
    help="Let an anchor be trimmed to follow one it overlaps.",
)
@_MODEL.option("--max-gap", metavar="LENGTH", help="The most that a link may skip, such as 5k.")
@_MODEL.choice(
    "--ends",
    values=options.ENDS,
    help="global also charges the gaps to both ends of the sequences.",
)
@_MODEL.choice(
    "--along", values=options.ALONG, help="Whose order glocal and tile keep.", none_if_absent=True
)
@_MODEL.file("--glocal-costs", help="glocal's link costs.  [default: the built-in ones]")
@_MODEL.choice(
    "--gap-model", values=options.GAP_MODELS, help="How multi-k prices a link.", none_if_absent=True
)
@_MODEL.choice(
    "--engine",
    values=options.ENGINES,
    help="How multi-k searches: Myers and Miller's cases, a k-d tree, or the cheaper one.",
    none_if_absent=True,
)
@_CHOICE.choice(
    "--per",
    values=options.PER,
    help="Give the best chain of each (query, target), of each of its strands, or of each query.",
    none_if_absent=True,
)
@_CHOICE.option(
    "--top",
    metavar="N|all",
    default="1",
    show_default=True,
    help="Give up to N chains for each, every one the best of the anchors left.",
)
@_CHOICE.option("--min-score", type=float, metavar="SCORE", help="Stop at chains below this score.")
@_CHOICE.option(
    "--min-anchors", type=int, metavar="N", default=1, help="Hide chains of fewer anchors."
)
@OUTPUT.choice(
    "--emit",
    values=options.EMITS,
    help="A row for each chained anchor, chain, colinear block or event; summary has one for each "
    "query, and backtrace and support one for each input anchor.",
)
@OUTPUT.option(
    "--to",
    type=click.Choice([*options.OUTPUTS, "input"], case_sensitive=False),
    help="The output's format: chain is UCSC's, and input copies the chosen records.  "
    "[default: by the suffix of -o, else tsv]",
)
@parameters.add_job_options
def chain(files: tuple[str, ...], quiet: bool, **given: Any) -> None:
    """Find the optimal chain of the anchors in each FILE, pooled.

    An anchor is a stretch of a query that matches a stretch of a target. Reads mummer, delta,
    show-coords, PAF, SAM, MAF, PSL, UCSC chain, BLAST, mumemto, chain2dim and TSV files, plain or
    compressed. With no FILE, or with -, reads standard input. With --algo multi-k, pairwise files
    against one target are joined instead, a genome for each. Output coordinates are 0-based and
    half-open.
    """
    chain_run = ChainRun(parameters.default_to_stdin(files), given)
    with Terminal(quiet) as terminal, compiling_ahead(chain_run.solver, given["threads"]):
        chain_run.run(terminal)

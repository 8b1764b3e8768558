"""`fragchain chain`."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import click

import fragchain
from fragchain import options
from fragchain.cli import parameters
from fragchain.cli.output import open_output, refuse_if_input, suffixes
from fragchain.cli.parameters import ANCHOR_INPUT, INPUT, OUTPUT, Section
from fragchain.cli.terminal import Terminal, count
from fragchain.errors import UsageError
from fragchain.model import Model
from fragchain.scoring import DEFAULT_PRESET, PRESETS

if TYPE_CHECKING:
    from fragchain import Chains, MultiChains

#: Values that ask for nothing. Only some kinds of chain have their options.
_UNSET = (None, "local")
_MODEL, _CHOICE = Section("Model"), Section("Which chains")
_EXAMPLES = """\b
Examples:
  mummer -maxmatch -b -c -L target.fa query.fa | fragchain chain > chain.tsv
  fragchain chain -a gapcost --overlap --top all --min-score 1000 --emit chains out.delta
  fragchain chain --per query --emit chains contigs.paf.gz
  fragchain chain -a glocal --emit blocks matches.mums
  fragchain chain -a multi-k --gap mismatch=0.005,indel=0.01 b.mums c.paf d.blast
  fragchain chain --score aligner --target-seqs target.fa -o chain.paf hits.blast7
"""


@click.command(cls=parameters.Command, epilog=_EXAMPLES)
@click.argument("files", nargs=-1, metavar="[FILE]...", type=click.Path(readable=False))
@parameters.anchor_input
@INPUT.file("--mumemto-lengths", help="mumemto's .lengths file, if not beside the input.")
@_MODEL.one_of(
    "-a",
    "--algo",
    values=["auto", *options.ALGORITHMS],
    help="All are exact; auto takes the fastest that fits the options.",
)
@_MODEL.one_of("--score", values=options.SCORES, help="What an anchor scores.")
@_MODEL(
    "--gap",
    metavar="COST",
    help="The cost of a link: terms such as mismatch=0.05,indel=0.2,open=2,log=1, or one of "
    f"{', '.join(PRESETS)}, none.  [default: {DEFAULT_PRESET} with gapcost and multi-k, else none]",
)
@_MODEL(
    "--overlap",
    is_flag=True,
    default=None,
    help="Let an anchor be trimmed to follow one it overlaps.",
)
@_MODEL("--max-gap", metavar="LENGTH", help="The most that a link may skip, such as 5k.")
@_MODEL.one_of(
    "--ends",
    values=options.ENDS,
    help="global also charges the gaps to both ends of the sequences.",
)
@_MODEL.one_of(
    "--along", values=options.ALONG, help="Whose order glocal and tile keep.", unset=True
)
@_MODEL.file("--glocal-costs", help="glocal's link costs.  [default: the built-in ones]")
@_MODEL.one_of(
    "--gap-model", values=options.GAP_MODELS, help="How multi-k prices a link.", unset=True
)
@_MODEL.one_of(
    "--engine",
    values=options.ENGINES,
    help="How multi-k searches: Myers and Miller's cases, a k-d tree, or the cheaper one.",
    unset=True,
)
@_CHOICE.one_of(
    "--per",
    values=options.PER,
    help="Give the best chain of each (query, target), of each of its strands, or of each query.",
    unset=True,
)
@_CHOICE(
    "--top",
    metavar="N|all",
    default="1",
    show_default=True,
    help="Give up to N chains for each, every one the best of the anchors left.",
)
@_CHOICE("--min-score", type=float, metavar="SCORE", help="Stop at chains below this score.")
@_CHOICE("--min-anchors", type=int, metavar="N", default=1, help="Hide chains of fewer anchors.")
@OUTPUT.one_of(
    "--emit",
    values=options.EMITS,
    help="A row for each chained anchor, chain or colinear block; "
    "backtrace has one for each input anchor.",
)
@OUTPUT(
    "--to",
    type=click.Choice(options.OUTPUTS, case_sensitive=False),
    help="The output's format.  [default: by the suffix of -o, else tsv]",
)
@parameters.output_file("-o", "--output")
@parameters.no_header
@parameters.threads
@parameters.quiet("-q", "--quiet")
def chain(
    files: tuple[str, ...],
    emit: str,
    to: str | None,
    output: str,
    no_header: bool,
    threads: int | None,
    quiet: bool,
    **model: Any,
) -> None:
    """Find the optimal chain of the anchors in each FILE, pooled.

    Reads mummer, delta, show-coords, PAF, BLAST, mumemto and TSV files, plain or compressed.
    With no FILE, or with -, reads standard input. With --algo multi-k, pairwise files against
    one target are joined instead, a genome for each. Output coordinates are 0-based and half-open.
    """
    files = parameters.or_standard_input(files)
    reading = {name: model.pop(name) for name in (*ANCHOR_INPUT, "mumemto_lengths", "score")}
    threads = options.thread_count(threads)
    Model.from_options(k_way=None, **model)  # to refuse bad options before the input is read
    side_files = [reading[name] for name in ("query_seqs", "target_seqs", "mumemto_lengths")]
    refuse_if_input(output, filter(None, [*files, *side_files, model["glocal_costs"]]))

    with Terminal(quiet) as terminal:
        with open_output(output) as stream:
            from fragchain.readers import read_any
            from fragchain.readers.glocal_costs import load_costs
            from fragchain.writers import write

            model["glocal_costs"] = model["glocal_costs"] and load_costs(model["glocal_costs"])
            anchors = read_any(
                files,
                join=model["algo"] == "multi-k",
                threads=threads,
                progress=terminal.reading,
                **reading,
            )
            terminal.progress("chaining")
            k_way = isinstance(anchors, fragchain.MultiAnchors)
            Model.from_options(k_way=k_way, **model)
            if k_way and emit == "blocks":
                raise UsageError("a K-way chain is one block; use --emit chains")
            find: Any = fragchain.chain_multi if k_way else fragchain.chain
            chains = find(
                anchors,
                backtrace=emit == "backtrace",
                threads=threads,
                progress=partial(terminal.progress, "chaining"),
                **{name: value for name, value in model.items() if value not in _UNSET},
            )
            terminal.writing(output)
            write(chains, stream, emit, to or suffixes(output)[0] or "tsv", not no_header)
        terminal.summarise(_outcome(chains))


def _outcome(chains: Chains | MultiChains) -> str:
    best = f"; best score {chains.scores.max():,.12g}" if len(chains) else ""
    anchors = f"{len(chains.members.anchor):,} of {count(len(chains.anchors), 'anchor')}"
    return f"{count(len(chains), 'chain')} using {anchors}{best}; by {chains.algo}"

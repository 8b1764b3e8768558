"""`fragchain chain`."""

import sys
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import click

import fragchain
from fragchain import options
from fragchain.cli.output import open_output, refuse_if_input, suffixes
from fragchain.cli.terminal import Terminal
from fragchain.model import Model
from fragchain.scoring import DEFAULT_PRESET, PRESETS

Command = Callable[..., None]

#: Values that ask for nothing. Only some kinds of chain have their options.
_UNSET = (None, "local")

_EXAMPLES = """\b
Examples:
  mummer -maxmatch -b -c -L target.fa query.fa | fragchain chain > chain.tsv
  fragchain chain -a gapcost --overlap --top all --min-score 1000 --emit chains out.delta
  fragchain chain --per query --emit chains contigs.paf.gz
  fragchain chain -a multi-k --gap mismatch=0.01,indel=0.05 b.mums c.paf d.blast
  fragchain chain --score aligner --target-seqs target.fa -o chain.paf hits.blast7
"""


def _one_of(
    *names: str, values: Iterable[str], help: str, unset: bool = False
) -> Callable[[Command], Command]:
    """An option whose default is the first of its values, or None for the model to fill in."""
    choices = list(values)
    kind = click.Choice(choices, case_sensitive=False)
    help = f"{help}  [default: {choices[0]}]"
    return click.option(*names, type=kind, default=None if unset else choices[0], help=help)


@click.command(epilog=_EXAMPLES)
@click.argument("files", nargs=-1, metavar="[FILE]...", type=click.Path(readable=False))
@_one_of(
    "-a",
    "--algo",
    values=["auto", *options.ALGORITHMS],
    help="All are exact; auto takes the fastest that fits the options.",
)
@_one_of(
    "-f",
    "--format",
    values=["auto", *sorted(options.FORMATS)],
    help="The input's format; auto tells it from the content.",
)
@click.option("--columns", metavar="NAMES", help="BLAST's columns, as given to -outfmt.")
@_one_of(
    "--mummer-reverse",
    values=options.MUMMER_REVERSE,
    help="forward if mummer ran with -c, complement if it did not.",
)
@click.option(
    "--mumemto-lengths", metavar="FILE", help="mumemto's .lengths file, if not beside the input."
)
@click.option(
    "--query-seqs", metavar="FILE", help="Query lengths, from FASTA, GenBank, .fai or .sizes."
)
@click.option("--target-seqs", metavar="FILE", help="Target lengths, likewise.")
@_one_of("--score", values=options.SCORES, help="What an anchor scores.")
@click.option(
    "--gap",
    metavar="COST",
    help="The cost of a link: terms such as mismatch=0.05,indel=0.2,open=2,log=1, or one of "
    f"{', '.join(PRESETS)}, none.  [default: {DEFAULT_PRESET} with gapcost and multi-k, else none]",
)
@_one_of("--gap-model", values=options.GAP_MODELS, help="How multi-k prices a link.", unset=True)
@_one_of(
    "--engine",
    values=options.ENGINES,
    help="How multi-k searches: Myers and Miller's cases, a k-d tree, or the cheaper one.",
    unset=True,
)
@_one_of("--along", values=options.ALONG, help="Whose order glocal and tile keep.", unset=True)
@click.option("--glocal-costs", metavar="FILE", help="glocal's link costs.  [default: built in]")
@click.option(
    "--overlap",
    is_flag=True,
    default=None,
    help="Let an anchor be trimmed to follow one it overlaps.",
)
@click.option("--max-gap", metavar="LENGTH", help="The most that a link may skip, such as 5k.")
@_one_of(
    "--ends",
    values=options.ENDS,
    help="global also charges the gaps to both ends of the sequences.",
)
@_one_of(
    "--per",
    values=options.PER,
    help="Give the best chain of each (query, target), of each of its strands, or of each query.",
    unset=True,
)
@click.option(
    "--top",
    metavar="N|all",
    default="1",
    show_default=True,
    help="Give up to N chains for each, every one the best of the anchors left.",
)
@click.option("--min-score", type=float, metavar="SCORE", help="Stop at chains below this score.")
@click.option(
    "--min-anchors", type=int, metavar="N", default=1, help="Hide chains of fewer anchors."
)
@_one_of(
    "--emit",
    values=options.EMITS,
    help="A row for each chained anchor, for each chain, or for each input anchor.",
)
@click.option(
    "--to",
    type=click.Choice(options.OUTPUTS, case_sensitive=False),
    help="The output's format.  [default: by the suffix of -o, else tsv]",
)
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    default="-",
    help="Write here, compressed if it ends in .gz, .bz2, .xz or .zst.",
)
@click.option("--no-header", is_flag=True, help="Leave out the TSV's header row.")
@click.option(
    "-t",
    "--threads",
    type=int,
    metavar="N",
    help="Chain N groups at once.  [default: the CPUs this process may use]",
)
@click.option("-q", "--quiet", is_flag=True, help="Show no progress and no summary.")
def chain(
    files: tuple[str, ...],
    format: str,
    columns: str | None,
    mummer_reverse: str,
    mumemto_lengths: str | None,
    query_seqs: str | None,
    target_seqs: str | None,
    score: str,
    emit: str,
    to: str | None,
    output: str,
    no_header: bool,
    threads: int | None,
    quiet: bool,
    **model: Any,
) -> None:
    """Find the optimal colinear chain of the anchors in each FILE, pooled.

    Reads mummer, delta, show-coords, PAF, BLAST, mumemto and TSV files, plain or compressed.
    With no FILE, or with -, reads standard input. With --algo multi-k, pairwise files against
    one target are joined instead, a genome for each. Output coordinates are 0-based and half-open.
    """
    if not files and sys.stdin is not None and sys.stdin.isatty():
        raise click.UsageError("Give a FILE, or pipe anchors in.", click.get_current_context())
    files = files or ("-",)
    threads = options.thread_count(threads)
    Model.from_options(k_way=None, **model)  # to refuse bad options before the input is read
    refuse_if_input(output, filter(None, [*files, query_seqs, target_seqs, mumemto_lengths]))

    with Terminal(quiet) as terminal:
        with open_output(output) as stream:
            from fragchain.multi.anchors import MultiAnchors
            from fragchain.readers import read_any

            anchors = read_any(
                files,
                join=model["algo"] == "multi-k",
                format=format,
                score=score,
                columns=columns,
                mummer_reverse=mummer_reverse,
                mumemto_lengths=mumemto_lengths,
                query_seqs=query_seqs,
                target_seqs=target_seqs,
                threads=threads,
                progress=lambda name, *count: terminal.progress(f"reading {name}", *count),
            )
            terminal.progress("chaining")
            k_way = isinstance(anchors, MultiAnchors)
            Model.from_options(k_way=k_way, **model)
            find: Any = fragchain.chain_multi if k_way else fragchain.chain
            chains = find(
                anchors,
                backtrace=emit == "backtrace",
                threads=threads,
                progress=partial(terminal.progress, "chaining"),
                **{name: value for name, value in model.items() if value not in _UNSET},
            )
            if output == "-":  # the data may be going to this terminal too
                terminal.end_progress()
            else:
                terminal.progress(f"writing {output}")

            from fragchain.writers import write

            write(chains, stream, emit, to or suffixes(output)[0] or "tsv", not no_header)
        terminal.summarise(chains)

"""Declares the options of `fragchain align`, and checks them before any input is read."""

from typing import Any

import click

from fragchain.cli.align.formatting import BASE_LEVEL_FORMATS
from fragchain.cli.common import parameters
from fragchain.cli.common.compiling import compiling_ahead
from fragchain.cli.common.job import Job
from fragchain.cli.common.parameters import INPUT, OUTPUT
from fragchain.cli.common.terminal import Terminal
from fragchain.errors import UsageError
from fragchain.model import options

_FORMATS = (*BASE_LEVEL_FORMATS, "tsv", "delta", "chain", "bed", "vcf", "fasta")
_EXAMPLES = """\b
Examples:
  fragchain align ref.fa assembly.fa -o out.paf --plot out.png
  fragchain align ref.fa assembly.fa --emit events
  fragchain align ref.fa assembly.fa --emit variants -o calls.vcf.gz --write callable=seen.bed
  fragchain align ref.fa contigs.fa.gz --emit summary
  fragchain align ref.fa drafts/*.fa --emit genomes --write core=core.fa --write variants=all.vcf
  fragchain align old.fa new.fa --along target -o old-to-new.chain
"""


@click.command(cls=parameters.SectionedCommand, epilog=_EXAMPLES)
@click.argument("target", type=parameters.PATH)
@click.argument("query", type=parameters.PATH, nargs=-1, metavar="QUERY...")
@parameters.queries
@INPUT.file("--anchors", help="Start from these anchors, in any format that chain reads.")
@INPUT.choice("--along", values=options.ALONG, help="Whose bases are each aligned at most once.")
@OUTPUT.option(
    "--emit",
    type=click.Choice(options.ALIGN_EMITS, case_sensitive=False),
    help="A table of the blocks, events, queries, chains or genomes; a VCF of the variants; a "
    "BED of the stretches that have a call; or the core alignment as FASTA. Each "
    "block is one anchor.",
)
@OUTPUT.option(
    "--write",
    metavar="WHAT=FILE",
    multiple=True,
    help="Also write this value of --emit, in the format of the file's suffix. May be repeated.",
)
@OUTPUT.option(
    "--to",
    type=click.Choice(_FORMATS, case_sensitive=False),
    help="The output's format.  [default: by the suffix of -o, else by --emit, else paf]",
)
@OUTPUT.option("--cs", is_flag=True, help="Add minimap2's cs tag to PAF or SAM.")
@OUTPUT.option(
    "--core-share",
    type=float,
    metavar="SHARE",
    help="A column of the core needs a base in this share of the genomes.  "
    f"[default: {options.CORE_SHARE}, not counting genomes that hardly align]",
)
@OUTPUT.option("--all-sites", is_flag=True, help="Give the core every base of the target.")
@parameters.add_job_options
def align(target: str, query: tuple[str, ...], quiet: bool, **given: Any) -> None:
    """Align each genome QUERY to TARGET, base by base, through its rearrangements.

    Reads FASTA or GenBank, plain or compressed; one may be -, for standard input. Each file is one
    genome. It needs no options, from strains of one species to human and mouse.
    """
    has_many = parameters.has_many_genomes(query, given["queries"])
    # The first format in the list is the default. That is TSV if --emit is given, and else PAF.
    formats = ["tsv", *(name for name in _FORMATS if name != "tsv")] if given["emit"] else _FORMATS
    given["emit"] = given["emit"] or "blocks"
    job = Job((target, *query), [given["anchors"], given["queries"]], given, formats, has_many)
    _check_outputs(job)
    if has_many:
        _check_many_genomes(job)

    with Terminal(quiet) as terminal, compiling_ahead("align", given["threads"]):
        if has_many:
            from fragchain.cli.align import many_genomes

            genomes = parameters.list_genomes(query, given["queries"])
            job.files = (target, *map(str, genomes.values()))
            job.check_inputs(job.files)
            many_genomes.run(job, terminal, genomes)
        else:
            from fragchain.cli.align import one_genome

            one_genome.run(job, terminal)


def _check_outputs(job: Job) -> None:
    """Raise `UsageError` for an option that none of the outputs has a use for."""
    given = job.given
    if given["cs"] and not any(output.to in ("paf", "sam") for output in job.outputs):
        raise UsageError("--cs applies to --to paf and sam")
    has_share = options.check_core_share(given["core_share"]) is not None
    if (has_share or given["all_sites"]) and not any(o.emit == "core" for o in job.outputs):
        raise UsageError("--core-share and --all-sites apply to --emit core")
    if has_share and given["all_sites"]:
        raise UsageError("--all-sites keeps every column, so leave out --core-share")


def _check_many_genomes(job: Job) -> None:
    """Raise `UsageError` for an option that applies only to one genome."""
    if job.given["anchors"] is not None:
        raise UsageError("--anchors are those of one genome, so give only one QUERY")
    if job.given["along"] == "target":
        raise UsageError("--along target gives each base to one genome, so give only one QUERY")
    if any((output.emit, output.to) == ("events", "vcf") for output in job.outputs):
        raise UsageError("for one VCF of several genomes, use --emit variants; it has the events")

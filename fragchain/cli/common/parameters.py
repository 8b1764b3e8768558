"""Declares the options that commands share, and groups options into the sections of --help."""

import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from fragchain.model import options, plot

Decorator = Callable[[Callable[..., None]], Callable[..., None]]

#: This type lets a shell complete file names, but leaves a bad path for fragchain to report.
PATH = click.Path(readable=False)
QUIET_HELP = "Show no progress and no summary."


class _Option(click.Option):
    """Remembers which section of --help an option belongs to."""

    def __init__(self, *args: Any, section: str, **keywords: Any) -> None:
        """Take the title of the `section`, and pass all other arguments on to click."""
        super().__init__(*args, **keywords)
        self.section = section


class SectionedCommand(click.Command):
    """Lists a command's options under the titles of their sections."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Write the options of --help, section by section. --help itself goes under "Run"."""
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                sections.setdefault(getattr(parameter, "section", RUN.title), []).append(record)
        for title, records in sections.items():
            with formatter.section(title):
                formatter.write_dl(records)


class Section:
    """Declares options that --help lists together under one title."""

    def __init__(self, title: str) -> None:
        """Start a section with this title."""
        self.title = title

    def option(self, *names: str, **keywords: Any) -> Decorator:
        """Return a decorator that adds an option. The arguments are those of `click.option`."""
        return click.option(*names, cls=_Option, section=self.title, **keywords)

    def file(self, *names: str, **keywords: Any) -> Decorator:
        """Return a decorator that adds an option whose value is the name of a file."""
        return self.option(*names, type=PATH, metavar="FILE", **keywords)

    def choice(
        self, *names: str, values: Sequence[str], help: str, none_if_absent: bool = False
    ) -> Decorator:
        """Return a decorator that adds an option with fixed `values`, the first being the default.

        With `none_if_absent`, the command gets None in place of that default. It can then tell
        whether the user gave the option, and refuse it where it does not apply.
        """
        return self.option(
            *names,
            type=click.Choice(values, case_sensitive=False),
            default=None if none_if_absent else values[0],
            help=f"{help}  [default: {values[0]}]",
        )


INPUT, OUTPUT, PLOT, RUN = Section("Input"), Section("Output"), Section("Plot"), Section("Run")

#: `add_anchor_options` adds these options. Each is also a keyword of `fragchain.read_anchors`.
ANCHOR_OPTIONS = (
    "format",
    "columns",
    "decimal_mark",
    "mummer_reverse",
    "query_seqs",
    "target_seqs",
)


decimal_mark = INPUT.choice(
    "--decimal-mark",
    values=options.DECIMAL_MARKS,
    help="Settles numbers such as 1,234 in a table that a spreadsheet saved.",
)
queries = INPUT.file(
    "--queries", help="Take the genomes in this list, with a path or NAME<TAB>PATH in each line."
)
no_header = OUTPUT.option("--no-header", is_flag=True, help="Leave out the TSV's header row.")
threads = RUN.option(
    "-t",
    "--threads",
    type=int,
    metavar="N",
    help="Use up to N threads.  [default: the CPUs this process may use]",
)
quiet = RUN.option("-q", "--quiet", is_flag=True, help=QUIET_HELP)


def add_anchor_options(command: Callable[..., None]) -> Callable[..., None]:
    """Return the command with the options added that say how to read files of anchors."""
    decorators = [
        INPUT.choice(
            "-f",
            "--format",
            values=["auto", *sorted(options.FORMATS)],
            help="The input's format; auto tells it from the content.",
        ),
        INPUT.option("--columns", metavar="NAMES", help="BLAST's columns, as given to -outfmt."),
        decimal_mark,
        INPUT.choice(
            "--mummer-reverse",
            values=options.MUMMER_REVERSE,
            help="forward if mummer ran with -c, complement if it did not.",
        ),
        INPUT.file("--query-seqs", help="Query lengths, from FASTA, GenBank, .fai or .sizes."),
        INPUT.file("--target-seqs", help="Target lengths, likewise."),
    ]
    return _apply(decorators, command)


def add_job_options(command: Callable[..., None]) -> Callable[..., None]:
    """Return the command with the options added that a `Job` reads.

    --emit and --to are left to the command, because their values differ between commands.
    """
    decorators = [
        OUTPUT.option(
            "--min-event",
            metavar="LENGTH",
            help=f"Hide shorter events.  [default: {options.MIN_EVENT}]",
        ),
        OUTPUT.option(
            "--min-block", metavar="LENGTH", help="With --emit blocks, hide shorter ones."
        ),
        make_output_option("-o", "--output"),
        no_header,
        OUTPUT.file("--stats", help="Also write the options, counts and times as JSON."),
        PLOT.file("--plot", help="Also draw the result, as .png, .svg or .pdf."),
        PLOT.choice(
            "--plot-style",
            values=plot.STYLES,
            none_if_absent=True,
            help="A dot plot, ribbons between the blocks of the genomes, or for several genomes of "
            "align, where each covers the target.",
        ),
        PLOT.option(
            "--plot-colour",
            "--plot-color",
            type=click.Choice(plot.COLOURS),
            help="What the colours tell.  [default: chain, or strand for glocal chains]",
        ),
        PLOT.option(
            "--plot-target", metavar="REGIONS", help="Draw only these, as in chr1:2M-3M,chr2."
        ),
        PLOT.option("--plot-query", metavar="REGIONS", help="Likewise for the queries."),
        threads,
        RUN.option(
            "--shard", metavar="I/N", help="Keep only the I-th of N shares of the queries, from 1."
        ),
        quiet,
    ]
    return _apply(decorators, command)


def _apply(decorators: list[Decorator], command: Callable[..., None]) -> Callable[..., None]:
    """Return the command decorated as if the decorators were written above it in this order."""
    for decorator in reversed(decorators):
        command = decorator(command)
    return command


def make_output_option(*names: str) -> Decorator:
    """Return a decorator that adds the option for the main output file, under these names."""
    help = "Write here, compressed if it ends in .gz, .bz2, .xz or .zst."
    return OUTPUT.file(*names, default="-", help=help)


def default_to_stdin(files: tuple[str, ...]) -> tuple[str, ...]:
    """Return the files, or ("-",) for standard input if there are none.

    Refuse to fall back on a terminal, where the command would seem to hang.
    """
    if not files and sys.stdin is not None and sys.stdin.isatty():
        raise click.UsageError("Give a FILE, or pipe anchors in.", click.get_current_context())
    return files or ("-",)


def mark_as_file(genome: str) -> Path | str:
    """Return a genome's file name as a `Path`, or "-" for standard input as it is.

    The Python functions would take a plain string such as "cat" for a sequence of bases.
    """
    return genome if genome == "-" else Path(genome)


def has_many_genomes(paths: Sequence[str], list_file: str | None) -> bool:
    """Tell whether the QUERY arguments and --queries ask for the outputs of several genomes."""
    if not paths and list_file is None:
        raise click.UsageError("Missing argument 'QUERY...'.", click.get_current_context())
    return len(paths) > 1 or list_file is not None


def list_genomes(paths: Sequence[str], list_file: str | None) -> dict[str, Any]:
    """Return the files of the QUERY arguments, and then those of --queries, by their names."""
    from fragchain.readers.sequences.genome_lists import gather_genomes, read_genome_list
    from fragchain.readers.sequences.genomes import name_file

    named = [(name_file(path), path) for path in paths]
    if list_file is not None:
        named += read_genome_list(list_file)
    return gather_genomes((name, mark_as_file(path)) for name, path in named)

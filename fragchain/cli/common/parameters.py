"""Options in titled sections of `--help`, and those that the commands share."""

import sys
from collections.abc import Callable, Iterable
from typing import Any

import click

from fragchain.model import options, plot

Decorator = Callable[[Callable[..., None]], Callable[..., None]]


class _Option(click.Option):
    def __init__(self, *args: Any, section: str, **keywords: Any) -> None:
        super().__init__(*args, **keywords)
        self.section = section


class Command(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                sections.setdefault(getattr(parameter, "section", RUN.title), []).append(record)
        for title, records in sections.items():
            with formatter.section(title):
                formatter.write_dl(records)


class Section:
    """Makes the decorators for its options."""

    def __init__(self, title: str) -> None:
        self.title = title

    def __call__(self, *names: str, **keywords: Any) -> Decorator:
        return click.option(*names, cls=_Option, section=self.title, **keywords)

    def file(self, *names: str, **keywords: Any) -> Decorator:
        return self(*names, type=click.Path(readable=False), metavar="FILE", **keywords)

    def one_of(
        self, *names: str, values: Iterable[str], help: str, unset: bool = False
    ) -> Decorator:
        """The default is the first of the values, or with `unset` None, for the model to fill."""
        choices = list(values)
        kind = click.Choice(choices, case_sensitive=False)
        help = f"{help}  [default: {choices[0]}]"
        return self(*names, type=kind, default=None if unset else choices[0], help=help)


INPUT, OUTPUT, PLOT, RUN = Section("Input"), Section("Output"), Section("Plot"), Section("Run")

#: The keywords of `read_any` that `anchor_input` supplies.
ANCHOR_INPUT = ("format", "columns", "decimal_mark", "mummer_reverse", "query_seqs", "target_seqs")


decimal_mark = INPUT.one_of(
    "--decimal-mark",
    values=options.DECIMAL_MARKS,
    help="Settles numbers such as 1,234 in a table that a spreadsheet saved.",
)


def anchor_input(command: Callable[..., None]) -> Callable[..., None]:
    decorators = [
        INPUT.one_of(
            "-f",
            "--format",
            values=["auto", *sorted(options.FORMATS)],
            help="The input's format; auto tells it from the content.",
        ),
        INPUT("--columns", metavar="NAMES", help="BLAST's columns, as given to -outfmt."),
        decimal_mark,
        INPUT.one_of(
            "--mummer-reverse",
            values=options.MUMMER_REVERSE,
            help="forward if mummer ran with -c, complement if it did not.",
        ),
        INPUT.file("--query-seqs", help="Query lengths, from FASTA, GenBank, .fai or .sizes."),
        INPUT.file("--target-seqs", help="Target lengths, likewise."),
    ]
    return _apply(decorators, command)


def results(command: Callable[..., None]) -> Callable[..., None]:
    """The options of a `Job`, but for --emit and --to."""
    decorators = [
        OUTPUT(
            "--min-event",
            metavar="LENGTH",
            help=f"Hide shorter events.  [default: {options.MIN_EVENT}]",
        ),
        OUTPUT("--min-block", metavar="LENGTH", help="With --emit blocks, hide shorter ones."),
        output_file("-o", "--output"),
        no_header,
        OUTPUT.file("--stats", help="Also write the options, counts and times as JSON."),
        PLOT.file("--plot", help="Also draw the result, as .png, .svg or .pdf."),
        PLOT.one_of(
            "--plot-style",
            values=plot.STYLES,
            unset=True,
            help="A dot plot, or ribbons between the blocks of the genomes.",
        ),
        PLOT(
            "--plot-colour",
            "--plot-color",
            type=click.Choice(plot.COLOURS),
            help="What the colours tell.  [default: chain, or strand for glocal chains]",
        ),
        PLOT("--plot-target", metavar="REGIONS", help="Draw only these, as in chr1:2M-3M,chr2."),
        PLOT("--plot-query", metavar="REGIONS", help="Likewise for the queries."),
        threads,
        RUN(
            "--shard", metavar="I/N", help="Keep only the I-th of N shares of the queries, from 1."
        ),
        quiet("-q", "--quiet"),
    ]
    return _apply(decorators, command)


def _apply(decorators: list[Decorator], command: Callable[..., None]) -> Callable[..., None]:
    for decorator in reversed(decorators):
        command = decorator(command)
    return command


def output_file(*names: str) -> Decorator:
    help = "Write here, compressed if it ends in .gz, .bz2, .xz or .zst."
    return OUTPUT.file(*names, default="-", help=help)


def quiet(*names: str) -> Decorator:
    return RUN(*names, is_flag=True, help="Show no progress and no summary.")


no_header = OUTPUT("--no-header", is_flag=True, help="Leave out the TSV's header row.")
threads = RUN(
    "-t",
    "--threads",
    type=int,
    metavar="N",
    help="Use up to N threads.  [default: the CPUs this process may use]",
)


def or_standard_input(files: tuple[str, ...]) -> tuple[str, ...]:
    if not files and sys.stdin is not None and sys.stdin.isatty():
        raise click.UsageError("Give a FILE, or pipe anchors in.", click.get_current_context())
    return files or ("-",)

"""Checks and writes the outputs of a command that ends in chains, which `chain` and `align` do."""

from __future__ import annotations

import logging
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import IO, TYPE_CHECKING, Any, TypeVar

import fragchain
from fragchain.cli.common.delta_header import name_plain_fasta
from fragchain.cli.common.output_files import (
    Pieces,
    Writer,
    open_output,
    open_writer,
    refuse_if_input,
)
from fragchain.cli.common.stats import Findings, Stats
from fragchain.cli.common.terminal import Terminal, format_count
from fragchain.errors import UsageError
from fragchain.model import options
from fragchain.model.output import Output, infer_format
from fragchain.model.plot import Plot

if TYPE_CHECKING:
    from fragchain import Chains, MultiChains
    from fragchain.writers.render import Sheet

Result = TypeVar("Result", bound="Chains | MultiChains")

_log = logging.getLogger(__name__)


class Job:
    """Takes care of the outputs of a run: the data (-o and --write), the --plot and the --stats."""

    def __init__(
        self,
        files: Sequence[str],
        side_files: Iterable[str | None],
        given: dict[str, Any],
        formats: Sequence[str],
        has_many_genomes: bool = False,
    ) -> None:
        """Check the options, before any input is read and before numpy is imported.

        `files` are the main inputs, and `side_files` are the values of the options that can name
        more inputs. `given` holds the value of every option, by name. `formats` are those that
        the command can write, with the preferred one first. `has_many_genomes` is set if `align`
        has several to align.
        """
        self.files = files
        #: --stats reports these values, so defaults are written back here as they are settled.
        self.given = given
        self.stats = Stats()
        given["threads"] = options.resolve_threads(given["threads"])
        shared = {name: given[name] for name in ("no_header", "min_event", "min_block")}
        self.output = Output(given["output"], given["emit"], given["to"], formats, **shared)
        given["to"] = self.output.to
        # A further output is a table, unless its name says otherwise.
        table_first = sorted(formats, key=lambda name: name != "tsv")
        further = map(_parse_write, given.get("write", ()))
        #: The main output comes first.
        self.outputs = [self.output]
        self.outputs += [Output(path, emit, None, table_first, **shared) for emit, path in further]
        _check_emits([output.emit for output in self.outputs], given)
        #: While the outputs are open, each has a function here that adds bytes to it.
        self.writers: dict[Output, Writer] = {}
        self._plot_file: IO[bytes] | None = None
        self._stats_file: IO[bytes] | None = None
        self.plot = _parse_plot_options(given, has_many_genomes)
        self.check_inputs([*files, *side_files])

    def check_inputs(self, inputs: Sequence[str | None]) -> None:
        """Raise `UsageError` if an output would overwrite one of these inputs, or another output.

        Also refuse to read standard input twice. An input that was not given is None.
        """
        named = [*(output.path for output in self.outputs), self.given["plot"], self.given["stats"]]
        paths = [path for path in named if path is not None]
        if len({os.path.realpath(path) for path in paths}) < len(paths):
            raise UsageError("-o, --write, --plot and --stats each need a place of their own")
        options.refuse_stdin_twice(inputs)
        for path in paths:
            refuse_if_input(path, inputs)

    def run(
        self,
        terminal: Terminal,
        compute: Callable[[], Result],
        format_result: Callable[[Result, Output], Pieces],
    ) -> Result:
        """Call `compute`, write all the outputs, and return the chains that it gave.

        `format_result` turns the chains into the bytes of one output.
        """
        with self.open_outputs():
            chains = compute()
            draw = partial(self._draw_chains, chains)
            self.finish(terminal, partial(format_result, chains), draw, Findings.of(chains))
        return chains

    @contextmanager
    def open_outputs(self) -> Iterator[None]:
        """Keep all outputs open during the block, which should do the work and call `finish`.

        So a bad path fails at once. Each file gets its name only when the block has succeeded.
        """
        path, to = self.output.path, self.output.to
        if to != "input" and infer_format(path) not in (None, to):
            _log.warning("%s gets %s, as --to says, whatever its name promises", path, to)
        with ExitStack() as stack:
            self._plot_file, self._stats_file = (
                None if name is None else stack.enter_context(open_output(name))
                for name in (self.given["plot"], self.given["stats"])
            )
            threads = self.given["threads"]
            self.writers = {o: stack.enter_context(open_writer(o, threads)) for o in self.outputs}
            yield

    def finish(
        self,
        terminal: Terminal,
        format_output: Callable[[Output], Pieces],
        draw: Callable[[], bytes],
        findings: Findings,
    ) -> None:
        """Write the rest of each output, the picture that `draw` returns, and the --stats."""
        # The plot is drawn first, so that no more data is written if drawing fails.
        if self._plot_file:
            with self.stats.time_stage("plot"):
                terminal.show_progress("plotting")
                picture = draw()
        with self.stats.time_stage("write"):
            for output, write in self.writers.items():
                terminal.show_writing(output.path)
                write(format_output(output))
        if self._plot_file:
            self._plot_file.write(picture)
        if self._stats_file:
            report = self.stats.format_json(self.files, self.given, findings, terminal.warnings)
            self._stats_file.write(report)

    def has_side_outputs(self) -> bool:
        """Tell whether there is more to write than the main output."""
        return len(self.outputs) > 1 or bool(self.given["plot"] or self.given["stats"])

    def make_sheet(
        self, chains: Chains | MultiChains, output: Output, genome_paths: Sequence[str]
    ) -> Sheet:
        """Return the rows of one output in its format, ready for `render` to turn into text.

        `genome_paths` name the files of the target and the query. The header of a delta file
        gives them, if both are known.
        """
        from fragchain import writers

        genomes: tuple[str, ...] = ()
        if output.to == "delta" and all(genome_paths):
            genomes = name_plain_fasta(genome_paths)
        if not isinstance(chains, fragchain.Chains):
            return writers.sheet_of_k_way(chains, output)
        if output.emit == "events":
            return writers.sheet_of_events(chains.events(output.min_event), chains, output)
        if output.emit == "summary":
            return writers.sheet_of_table(chains.summary(output.min_event).table(), output)
        if writers.needs_blocks(chains, output):
            return writers.sheet_of_blocks(chains, chains.blocks(output.min_event), output, genomes)
        return writers.sheet_of_chains(chains, output, genomes)

    def _draw_chains(self, chains: Chains | MultiChains) -> bytes:
        """Draw the chains, with their events if they have any, and return the picture's bytes."""
        from fragchain.writers.plot.figure import draw

        assert self.plot
        # Only chains that follow rearrangements have `along`. Events need bases on both sides.
        if isinstance(chains, fragchain.Chains) and chains.along and not chains.anchors.mixed_units:
            account = chains.reading(self.output.min_event)
            return draw(chains, self.plot, account.events, account.summary())
        return draw(chains, self.plot)

    def describe_findings(self, chains: Chains) -> list[str]:
        """Return lines for the terminal: the coverage, the identity and the count of each event."""
        from fragchain.tables.events import EVENTS, LISTED

        account = chains.reading(self.output.min_event)
        covered, total, identity = account.totals()
        if not covered:
            return []
        # Exact matches say nothing of the bases between them, some of which match too.
        at_least = "at least " if chains.anchors.gapless.any() else ""
        share = f", {covered / total:.1%} of the query," if total else " of the query"
        lines = [f"{covered:,} bases{share} are in blocks; identity {at_least}{identity:.1%}"]
        # Events need all the queries, and a shard has only some of them.
        if chains.along and self.given["shard"] is None:
            kinds = account.events.event.tolist()
            counts = [
                format_count(kinds.count(kind), EVENTS[kind]) for kind in LISTED if kind in kinds
            ]
            lines.append(", ".join(counts) or "no events")
        return lines


def _parse_write(value: str) -> tuple[str, str]:
    """Return the kind of row and the path that a value of --write names."""
    emit, _, path = value.partition("=")
    if not path:
        raise UsageError(f"--write takes WHAT=FILE, such as events=events.tsv, not {value!r}")
    return options.choice("write", emit, options.ALIGN_EMITS), path


def _check_emits(emits: list[str], given: dict[str, Any]) -> None:
    """Raise `UsageError` if --min-block, --shard or --along does not suit these kinds of row."""
    if given["min_block"] is not None and "blocks" not in emits:
        raise UsageError("--min-block applies to --emit blocks; for events use --min-event")
    if given["shard"] is not None:
        options.parse_shard(given["shard"])
        need_all = ["--along target"] if given["along"] == "target" else []
        need_all += [f"--emit {emit}" for emit in emits if emit in ("events", *options.CALLED)]
        if need_all:
            raise UsageError(f"--shard cannot apply to {need_all[0]}, which needs all queries")
    for emit in emits if given["along"] == "target" else ():
        if emit == "summary":
            raise UsageError("--emit summary has a row for each query, so it needs --along query")
        if emit in options.CALLED:
            raise UsageError(f"--emit {emit} puts each query base in one place; use --along query")


def _parse_plot_options(given: dict[str, Any], has_many_genomes: bool) -> Plot | None:
    """Return the plot that the options ask for, or None if --plot was not given."""
    details = [given[name] for name in ("plot_style", "plot_colour", "plot_target", "plot_query")]
    if given["plot"] is None and any(details):
        raise UsageError("the options --plot-... need --plot FILE")
    if not has_many_genomes and given["plot_style"] == "coverage":
        raise UsageError("--plot-style coverage needs fragchain align with several genomes")
    if has_many_genomes and given["plot_query"]:
        raise UsageError("--plot-query cannot apply to several genomes; use --plot-target")
    if has_many_genomes and given["plot_colour"] in ("chain", "event"):
        raise UsageError("with several genomes, --plot-colour takes strand or identity")
    return None if given["plot"] is None else Plot(given["plot"], *details)

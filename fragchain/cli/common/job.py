"""A run that ends in chains: its output files, their checks, and the closing summary."""

from __future__ import annotations

import logging
import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING, Any, TypeVar

from fragchain.cli.common.output import open_output, refuse_if_input
from fragchain.cli.common.stats import Stats
from fragchain.cli.common.terminal import Terminal, count
from fragchain.errors import UsageError
from fragchain.model import options
from fragchain.model.output import Output, suffixes
from fragchain.model.plot import Plot

if TYPE_CHECKING:
    from fragchain import Chains, MultiChains

Result = TypeVar("Result", bound="Chains | MultiChains")

_PLOTTING = ("plot_style", "plot_colour", "plot_target", "plot_query")
_FILTERS = ("min_event", "min_block")
#: The options that `Job` takes care of.
WRITING = ("emit", "to", "output", "no_header", "plot", "stats", *_FILTERS, *_PLOTTING)

_log = logging.getLogger(__name__)


class Job:
    def __init__(
        self,
        files: Sequence[str],
        side_files: Iterable[str | None],
        given: dict[str, Any],
        formats: Sequence[str],
    ) -> None:
        """Refuses bad options before any input is read, and before numpy is imported."""
        self.files, self.given, self.stats = files, given, Stats()
        given["threads"] = options.thread_count(given["threads"])
        limits = (given[name] for name in ("no_header", "min_event", "min_block"))
        self.output = Output(given["output"], given["emit"], given["to"], formats, *limits)
        given["to"] = self.output.to
        if given["shard"] is not None:
            options.shard_of(given["shard"])
            for option, value in ("along", "target"), ("emit", "events"):
                if given[option] == value:
                    raise UsageError(
                        f"--shard cannot apply to --{option} {value}, which needs all queries"
                    )
        if given["emit"] == "summary" and given["along"] == "target":
            raise UsageError("--emit summary has a row for each query, so it needs --along query")
        style, colour, *sides = (given[name] for name in _PLOTTING)
        self.plot = None if given["plot"] is None else Plot(given["plot"], style, colour, sides)
        if given["plot"] is None and (style or colour or any(sides)):
            raise UsageError("the options --plot-... need --plot FILE")
        outputs = [given[name] for name in ("output", "plot", "stats") if given[name] is not None]
        if len({os.path.realpath(path) for path in outputs}) < len(outputs):
            raise UsageError("-o, --plot and --stats each need a place of their own")
        inputs = [*files, *filter(None, side_files)]
        options.refuse_stdin_twice(inputs)
        for path in outputs:
            refuse_if_input(path, inputs)

    def run(
        self,
        terminal: Terminal,
        compute: Callable[[], Result],
        write: Callable[[Result], Iterable[bytes | memoryview]] | None = None,
    ) -> Result:
        """All files are opened before the work, and take their names after it."""
        path, to = self.given["output"], self.output.to
        if to != "input" and suffixes(path)[0] not in (None, to):
            _log.warning("%s gets %s, as --to says, whatever its name promises", path, to)
        with ExitStack() as stack:
            plot, stats = (
                None if name is None else stack.enter_context(open_output(name))
                for name in (self.given["plot"], self.given["stats"])
            )
            # A reader that closes the pipe has what it wanted. The other files are still due.
            with suppress(BrokenPipeError), open_output(path) as data:
                chains = compute()
                picture = self._plot(chains, terminal) if plot else b""
                with self.stats.stage("write"):
                    terminal.writing(path)
                    data.writelines((write or self.render)(chains))
            if plot:
                plot.write(picture)
            if stats:
                stats.write(self.stats.as_json(self.files, self.given, chains, terminal.warnings))
        return chains

    def render(
        self, chains: Chains | MultiChains, genomes: tuple[str, ...] = ()
    ) -> Iterable[memoryview]:
        from fragchain import writers
        from fragchain.api.results import Chains
        from fragchain.writers.render import render

        output = self.output
        if not isinstance(chains, Chains):
            sheet = writers.sheet_of_k_way(chains, output)
        elif output.emit == "events":
            sheet = writers.sheet_of_events(chains.events(output.min_event), chains.anchors, output)
        elif output.emit == "summary":
            sheet = writers.tsv.format_table(
                chains.summary(output.min_event).table(), output.header
            )
        elif writers.needs_blocks(chains, output):
            sheet = writers.sheet_of_blocks(
                chains, chains.blocks(output.min_event), output, genomes
            )
        else:
            sheet = writers.sheet_of(chains, output, genomes)
        return render(sheet, self.given["threads"])

    def _plot(self, chains: Chains | MultiChains, terminal: Terminal) -> bytes:
        with self.stats.stage("plot"):
            from fragchain.api.results import Chains
            from fragchain.writers.plot.figure import draw

            terminal.progress("plotting")
            assert self.plot
            if isinstance(chains, Chains) and chains.along and not chains.anchors.mixed_units:
                account = chains.reading(self.output.min_event)
                return draw(chains, self.plot, account.events, account.summary())
            return draw(chains, self.plot)

    def findings(self, chains: Chains) -> list[str]:
        """Return lines for the terminal: the coverage, the identity and the count of each event."""
        from fragchain.tables.events import EVENTS, LISTED

        account = chains.reading(self.output.min_event)
        covered, total, identity = account.totals()
        if not covered:
            return []
        at_least = "at least " * bool(chains.anchors.gapless.any())
        share = f", {covered / total:.1%} of the query," if total else " of the query"
        lines = [f"{covered:,} bases{share} are in blocks; identity {at_least}{identity:.1%}"]
        if chains.along and self.given["shard"] is None:
            kinds = account.events.event.tolist()
            found = [count(kinds.count(kind), EVENTS[kind]) for kind in LISTED if kind in kinds]
            lines.append(", ".join(found) or "no events")
        return lines

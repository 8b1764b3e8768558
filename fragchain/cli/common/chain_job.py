"""One run of `fragchain chain`: the checks among its options, and its stages."""

from __future__ import annotations

import os
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from functools import partial
from importlib.util import find_spec
from typing import IO, TYPE_CHECKING, Any

import fragchain
from fragchain.cli.common.output import open_output, refuse_if_input, suffixes
from fragchain.cli.common.parameters import ANCHOR_INPUT
from fragchain.cli.common.stats import Stats
from fragchain.cli.common.terminal import Terminal, count
from fragchain.errors import UsageError
from fragchain.model import Model, options

if TYPE_CHECKING:
    from fragchain import Anchors, Chains, MultiAnchors, MultiChains
    from fragchain.readers.collecting.originals import Originals

_READING = (*ANCHOR_INPUT, "mumemto_lengths", "score", "shard", "threads")
_WRITING = ("emit", "to", "output", "no_header", "plot", "stats")
_SIDE_FILES = ("query_seqs", "target_seqs", "mumemto_lengths", "glocal_costs")
#: What `--emit` may be, for the outputs that cannot hold every kind of row.
_EMITS_OF = {"chain": ("anchors", "chains", "blocks"), "input": ("anchors",)}
#: Values that ask for nothing. Only some kinds of chain have their options.
_UNSET = (None, "local", False)


@dataclass
class ChainJob:
    files: tuple[str, ...]
    given: dict[str, Any]
    model: dict[str, Any]
    stats: Stats = field(default_factory=Stats)

    @classmethod
    def checked(cls, files: tuple[str, ...], given: dict[str, Any]) -> ChainJob:
        """Refuses bad options before any input is read, and before numpy is imported."""
        given["threads"] = options.thread_count(given["threads"])
        to = given["to"] = given["to"] or suffixes(given["output"])[0] or "tsv"
        model = {name: value for name, value in given.items() if name not in _READING + _WRITING}
        model["support"] = given["emit"] == "support"
        Model(k_way=None, **model)
        if given["emit"] not in _EMITS_OF.get(to, options.EMITS):
            raise UsageError(f"--to {to} cannot hold --emit {given['emit']}; use --to tsv or paf")
        if to == "input" and given["no_header"]:
            raise UsageError("--to input keeps the input's headers; leave out --no-header")
        if given["shard"] is not None:
            options.shard_of(given["shard"])
            if given["along"] == "target":
                raise UsageError("--shard cannot apply to --along target, which needs all queries")
        if given["plot"] is not None:
            _check_plot(given["plot"])
        outputs = [given[name] for name in ("output", "plot", "stats") if given[name] is not None]
        if len({os.path.realpath(path) for path in outputs}) < len(outputs):
            raise UsageError("-o, --plot and --stats each need a place of their own")
        inputs = [*files, *filter(None, (given[name] for name in _SIDE_FILES))]
        options.refuse_stdin_twice(inputs)
        for path in outputs:
            refuse_if_input(path, inputs)
        return cls(files, given, model)

    def run(self, terminal: Terminal) -> None:
        """All files are opened before the work, and take their names after it."""
        with ExitStack() as stack:
            plot, stats = (
                None if path is None else stack.enter_context(open_output(path))
                for path in (self.given["plot"], self.given["stats"])
            )
            # A reader that closes the pipe has what it wanted. The other files are still due.
            with suppress(BrokenPipeError), open_output(self.given["output"]) as data:
                with self.stats.stage("start"):
                    from fragchain.readers.collecting.originals import Originals
                    from fragchain.readers.glocal_costs import load_costs

                    costs = self.model["glocal_costs"]
                    self.model["glocal_costs"] = costs and load_costs(costs)
                originals = (
                    stack.enter_context(Originals()) if self.given["to"] == "input" else None
                )
                with self.stats.stage("read"):
                    anchors = self._read(originals, terminal)
                with self.stats.stage("chain"):
                    chains = self._chain(anchors, terminal)
                picture = self._plot(chains, terminal) if plot else b""
                with self.stats.stage("write"):
                    terminal.writing(self.given["output"])
                    self._write(chains, originals, data)
            if plot:
                plot.write(picture)
            if stats:
                model = Model(k_way=not isinstance(chains, fragchain.Chains), **self.model)
                in_force = {"algo": model.algo, "gap": str(model.gap), "overlap": model.overlap}
                stats.write(
                    self.stats.as_json(self.files, self.given | in_force, chains, terminal.warnings)
                )
        best = f"; best score {chains.scores.max():,.12g}" if len(chains) else ""
        used = f"{len(chains.members.anchor):,} of {count(len(anchors), 'anchor')}"
        terminal.summarise(f"{count(len(chains), 'chain')} using {used}{best}; by {chains.algo}")

    def _read(self, originals: Originals | None, terminal: Terminal) -> Anchors | MultiAnchors:
        from fragchain.api.read_anchors import read_any

        return read_any(
            self.files,
            self.model["algo"] == "multi-k",
            originals,
            alignments=self.given["to"] in ("paf", "chain"),
            progress=terminal.reading,
            **{name: self.given[name] for name in _READING},
        )

    def _chain(self, anchors: Anchors | MultiAnchors, terminal: Terminal) -> Chains | MultiChains:
        terminal.progress("chaining")
        k_way = not isinstance(anchors, fragchain.Anchors)
        Model(k_way=k_way, **self.model)
        if k_way and self.given["emit"] == "blocks":
            raise UsageError("a K-way chain is one block; use --emit chains")
        if k_way and self.given["to"] == "chain":
            raise UsageError("--to chain holds two genomes; use --to paf for K")
        find: Any = fragchain.chain_multi if k_way else fragchain.chain
        asked = {n: v for n, v in self.model.items() if v not in _UNSET or isinstance(v, float)}
        return find(
            anchors,
            backtrace=self.given["emit"] == "backtrace",
            threads=self.given["threads"],
            progress=partial(terminal.progress, "chaining"),
            **asked,
        )

    def _plot(self, chains: Chains | MultiChains, terminal: Terminal) -> bytes:
        with self.stats.stage("plot"):
            from fragchain.writers.plot.figure import draw

            terminal.progress("plotting")
            return draw(chains, self.given["plot"].lower().rpartition(".")[2])

    def _write(
        self, chains: Chains | MultiChains, originals: Originals | None, stream: IO[bytes]
    ) -> None:
        if originals:
            stream.writelines(originals.copy(chains.members.anchor))
        else:
            from fragchain.writers import sheet_of
            from fragchain.writers.render import render

            emit, to, header = self.given["emit"], self.given["to"], not self.given["no_header"]
            stream.writelines(render(sheet_of(chains, emit, to, header), self.given["threads"]))


def _check_plot(path: str) -> None:
    if not path.lower().endswith(tuple(f".{kind}" for kind in options.PLOTS)):
        raise UsageError(f"--plot takes a name that ends in .{', .'.join(options.PLOTS)}")
    if not find_spec("matplotlib"):
        raise UsageError(
            "--plot needs matplotlib, which the extra 'plot' brings: pip install matplotlib"
        )

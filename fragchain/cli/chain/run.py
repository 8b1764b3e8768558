"""One run of `fragchain chain`: its model, and its stages."""

from __future__ import annotations

import logging
import math
import os
from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING, Any

import fragchain
from fragchain.cli.common.job import WRITING, Job
from fragchain.cli.common.parameters import ANCHOR_INPUT
from fragchain.cli.common.terminal import Terminal, count
from fragchain.errors import UsageError
from fragchain.model import Model
from fragchain.model.options import OUTPUTS
from fragchain.native.pace import NOTE

if TYPE_CHECKING:
    from fragchain import Anchors, Chains, MultiAnchors, MultiChains

_READING = (*ANCHOR_INPUT, "mumemto_lengths", "score", "shard", "threads")
_SIDE_FILES = ("query_seqs", "target_seqs", "mumemto_lengths", "glocal_costs")
#: Values that ask for nothing. Only some kinds of chain have their options.
_UNSET = (None, "local", False)
#: Overlaps that cost more than this share of the coverage get a warning.
_TOLERATED_LOSS = 0.02

_log = logging.getLogger(__name__)


class ChainRun:
    def __init__(self, files: tuple[str, ...], given: dict[str, Any]) -> None:
        emit = given["emit"]
        self._given, self._options = (
            given,
            {n: v for n, v in given.items() if n not in _READING + WRITING},
        )
        self._options["support"] = emit == "support"
        if emit in ("events", "summary") and given["algo"] == "auto":
            glocal = self._options | {"algo": "glocal", "overlap": True}
            if emit == "events" or _is_possible(glocal):
                self._options = glocal
        self._model = Model(k_way=None, events=emit == "events", **self._options)
        self._job = Job(files, (given[name] for name in _SIDE_FILES), given, (*OUTPUTS, "input"))
        self._turns = self._model.solver in ("glocal", "tile")
        if given["min_event"] is not None and not self._turns and emit != "summary":
            raise UsageError("--min-event applies to events; use --emit events, or --algo glocal")

    def run(self, terminal: Terminal) -> None:
        job = self._job
        with ExitStack() as stack:
            with job.stats.stage("start"):
                from fragchain.readers.collecting.originals import Originals
                from fragchain.readers.glocal_costs import load_costs

                costs = self._options["glocal_costs"]
                self._options["glocal_costs"] = costs and load_costs(
                    costs, self._given["decimal_mark"]
                )
            originals = stack.enter_context(Originals()) if job.output.to == "input" else None

            def compute() -> Chains | MultiChains:
                with job.stats.stage("read"):
                    anchors = self._read(originals, terminal)
                with job.stats.stage("chain"):
                    return self._chain(anchors, terminal)

            given = self._given["target_seqs"], self._given["query_seqs"]
            genomes = tuple(map(os.path.abspath, given)) if all(given) else ()

            def copy(chains: Chains | MultiChains) -> Any:
                return (
                    originals.copy(chains.members.anchor)
                    if originals
                    else job.render(chains, genomes)
                )

            chains = job.run(terminal, compute, copy)
        if terminal.is_chatty:
            self._summarise(chains, terminal)

    def _read(self, originals: Any, terminal: Terminal) -> Anchors | MultiAnchors:
        from fragchain.api.read_anchors import read_any

        output = self._job.output
        shows_events = output.emit in ("blocks", "events") or terminal.is_chatty
        needs_paths = output.to in ("paf", "chain", "delta") or output.emit == "summary"
        return read_any(
            self._job.files,
            self._options["algo"] == "multi-k",
            originals,
            alignments=needs_paths
            or bool(self._given["plot"])
            or bool(self._turns and shows_events),
            progress=terminal.reading,
            **{name: self._given[name] for name in _READING},
        )

    def _chain(self, anchors: Anchors | MultiAnchors, terminal: Terminal) -> Chains | MultiChains:
        terminal.progress("chaining")
        k_way, output = not isinstance(anchors, fragchain.Anchors), self._job.output
        if k_way and output.emit in ("blocks", "events", "summary"):
            raise UsageError(f"K-way chains have no {output.emit}; use --emit chains")
        if k_way and output.to not in ("tsv", "paf", "input"):
            raise UsageError(f"--to {output.to} holds two genomes; use --to paf for K")
        model = Model(k_way=k_way, **self._options)
        self._given |= {"algo": model.algo, "gap": str(model.gap), "overlap": model.overlap}
        genomes = getattr(anchors, "genomes", 2)
        if genomes > 2 and model.gap and self._options["gap_model"] is None:
            _log.log(
                NOTE,
                "gap costs are summed over all %d pairs of genomes, which is strict; "
                "--gap-model mean-of-pairs is as strict as for two",
                math.comb(genomes, 2),
            )
        find: Any = fragchain.chain_multi if k_way else fragchain.chain
        asked = {n: v for n, v in self._options.items() if v not in _UNSET or isinstance(v, float)}
        chains = find(
            anchors,
            backtrace=output.emit == "backtrace",
            threads=self._given["threads"],
            progress=partial(terminal.progress, "chaining"),
            **asked,
        )
        if not (k_way or model.overlap or anchors.mixed_units or output.emit == "support"):
            self._weigh_overlaps(chains, model)
        return chains

    def _weigh_overlaps(self, chains: Chains, model: Model) -> None:
        from fragchain.chainers.overlap_estimate import lost_to_overlaps

        lost, covered = lost_to_overlaps(chains) if model.top == 1 else (0, 0)
        if lost > _TOLERATED_LOSS * (lost + covered):
            can = _is_possible(self._options | {"overlap": True})
            _log.warning(
                "about %s bases (%.0f%%) are left out only because anchors overlap; add %s",
                f"{float(f'{lost:.2g}'):,.0f}",
                100 * lost / (lost + covered),
                "--overlap" if can else "--overlap and use --algo auto",
            )

    def _summarise(self, chains: Chains | MultiChains, terminal: Terminal) -> None:
        is_pairwise = isinstance(chains, fragchain.Chains) and not chains.anchors.mixed_units
        findings = []
        if is_pairwise and (self._turns or self._job.output.emit == "summary"):
            findings = self._job.findings(chains)  # type: ignore[arg-type]
        best = f"; best score {chains.scores.max():,.12g}" if len(chains) else ""
        used = f"{len(chains.members.anchor):,} of {count(len(chains.anchors), 'anchor')}"
        terminal.summarise(
            f"{count(len(chains), 'chain')} using {used}{best}; by {chains.algo}", *findings
        )


def _is_possible(options: dict[str, Any]) -> bool:
    try:
        Model(**options)
    except UsageError:
        return False
    return True

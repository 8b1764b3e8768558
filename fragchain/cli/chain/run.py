"""Carries out `fragchain chain`: reads the anchors, chains them, and reports on the result.

Pairwise anchors match a query with a target. K-way anchors have a position in each of K genomes.
Which kind the input holds is known only once it has been read.
"""

from __future__ import annotations

import logging
import math
from collections.abc import Iterable
from contextlib import nullcontext
from functools import partial
from typing import TYPE_CHECKING, Any

import fragchain
from fragchain.cli.common.job import Job
from fragchain.cli.common.parameters import ANCHOR_OPTIONS
from fragchain.cli.common.terminal import Terminal, format_count
from fragchain.errors import UsageError
from fragchain.model import Model
from fragchain.model.options import OUTPUTS
from fragchain.model.output import Output
from fragchain.native import allocator
from fragchain.native.pace import NOTE

if TYPE_CHECKING:
    from fragchain import Anchors, Chains, MultiAnchors, MultiChains
    from fragchain.readers.collecting.originals import Originals

#: These options are passed to the reader.
_READING_OPTIONS = (*ANCHOR_OPTIONS, "mumemto_lengths", "score", "shard", "threads")
#: These options name further files to read.
_SIDE_FILES = ("query_seqs", "target_seqs", "mumemto_lengths", "glocal_costs")
#: `fragchain.chain` and `fragchain.chain_multi` both take the shared options, and each has more.
_SHARED_OPTIONS = ("algo", "gap", "max_gap", "per", "top", "min_score", "min_anchors")
_PAIRWISE_OPTIONS = (*_SHARED_OPTIONS, "overlap", "ends", "along", "glocal_costs", "support")
_K_WAY_OPTIONS = (*_SHARED_OPTIONS, "gap_model", "engine")
#: The user is warned if overlaps between anchors cost more than this share of the coverage.
_TOLERATED_LOSS = 0.02
#: This much freed memory is kept for reuse. It holds the few blocks of input that are under way.
_MEMORY_KEPT = 64 << 20

_log = logging.getLogger(__name__)


class ChainRun:
    """Holds the checked options of one run of `fragchain chain`, and runs its stages."""

    def __init__(self, files: tuple[str, ...], given: dict[str, Any]) -> None:
        """Check the options before any input is read. `given` holds their values, by name."""
        emit = given["emit"]
        self._model_options = _choose_model_options(given)
        model = Model(k_way=None, events=emit == "events", **self._model_options)
        side_files = [given[name] for name in _SIDE_FILES]
        self._job = Job(files, side_files, given, formats=(*OUTPUTS, "input"))
        #: This names the algorithm that the options ask for, if the anchors turn out to fit it.
        self.solver = model.solver
        #: This is true if a chain may follow inversions and translocations.
        self._is_rearranged = model.solver in ("glocal", "tile")
        if given["min_event"] is not None and not self._is_rearranged and emit != "summary":
            raise UsageError("--min-event applies to events; use --emit events, or --algo glocal")

    def run(self, terminal: Terminal) -> None:
        """Read and chain the anchors, write all outputs, and show a summary on a terminal."""
        job, given = self._job, self._job.given
        allocator.keep_freed(_MEMORY_KEPT)
        with job.stats.time_stage("start"):
            from fragchain.readers.collecting.originals import Originals
            from fragchain.readers.glocal_costs import load_costs
            from fragchain.writers.render import render

            if path := given["glocal_costs"]:
                self._model_options["glocal_costs"] = load_costs(path, given["decimal_mark"])

        def compute() -> Chains | MultiChains:
            """Read the anchors, and return their chains."""
            with job.stats.time_stage("read"):
                anchors = self._read_anchors(originals, terminal)
            with job.stats.time_stage("chain"):
                return self._find_chains(anchors, terminal)

        def format_result(
            chains: Chains | MultiChains, output: Output
        ) -> Iterable[bytes | memoryview]:
            """Return the bytes to write: the chained records of the input, or new rows."""
            if originals:
                return originals.copy(chains.members.anchor)
            # These two paths are not read here. The header of a delta file names them.
            genome_paths = given["target_seqs"], given["query_seqs"]
            return render(job.make_sheet(chains, output, genome_paths), given["threads"])

        # --to input copies records unchanged, so `originals` has to remember the input. It is None
        # for other formats. The two functions above use it when `job.run` calls them.
        with Originals() if job.output.to == "input" else nullcontext() as originals:
            chains = job.run(terminal, compute, format_result)
        if terminal.is_interactive:
            self._show_summary(chains, terminal)

    def _read_anchors(
        self, originals: Originals | None, terminal: Terminal
    ) -> Anchors | MultiAnchors:
        """Read all input files, and return their anchors as one table.

        The alignments inside the anchors (CIGARs and indel lists) take time and memory, so they
        are kept only if an output needs them.
        """
        from fragchain.api.read_anchors import read_any

        output, given = self._job.output, self._job.given
        # On a terminal, the closing summary counts the events too.
        shows_events = output.emit in ("blocks", "events") or terminal.is_interactive
        needs_alignments = (
            output.to in ("paf", "chain", "delta")
            or output.emit == "summary"
            or self._job.plot is not None
            or (self._is_rearranged and shows_events)
        )
        return read_any(
            self._job.files,
            join=given["algo"] == "multi-k",
            originals=originals,
            alignments=needs_alignments,
            progress=terminal.show_reading,
            **{name: given[name] for name in _READING_OPTIONS},
        )

    def _find_chains(
        self, anchors: Anchors | MultiAnchors, terminal: Terminal
    ) -> Chains | MultiChains:
        """Check that the options suit this kind of anchors, and return the optimal chains."""
        terminal.show_progress("chaining")
        output, options = self._job.output, self._model_options
        k_way = not isinstance(anchors, fragchain.Anchors)
        if k_way and output.emit in ("blocks", "events", "summary"):
            raise UsageError(f"K-way chains have no {output.emit}; use --emit chains")
        if k_way and output.to not in ("tsv", "paf", "input"):
            raise UsageError(f"--to {output.to} holds two genomes; use --to paf for K")
        model = Model(k_way=k_way, **options)
        # --stats reports the values in force, with the defaults filled in.
        self._job.given.update(algo=model.algo, gap=str(model.gap), overlap=model.overlap)
        genomes = getattr(anchors, "genomes", 2)
        if genomes > 2 and model.gap and options["gap_model"] is None:
            _log.log(
                NOTE,
                "gap costs are summed over all %d pairs of genomes, which is strict; "
                "--gap-model mean-of-pairs is as strict as for two",
                math.comb(genomes, 2),
            )
        chain_anchors: Any = fragchain.chain_multi if k_way else fragchain.chain
        chains = chain_anchors(
            anchors,
            backtrace=output.emit == "backtrace",
            threads=self._job.given["threads"],
            progress=partial(terminal.show_progress, "chaining"),
            **{name: options[name] for name in (_K_WAY_OPTIONS if k_way else _PAIRWISE_OPTIONS)},
        )
        # The anchors of a translated search have mixed units: one side counts amino acids.
        can_add_overlap = not (k_way or model.overlap or anchors.mixed_units or options["support"])
        # Further chains from --top may hold the anchors that the best one left out.
        if can_add_overlap and model.top == 1:
            self._warn_if_overlaps_cost_coverage(chains)
        return chains

    def _warn_if_overlaps_cost_coverage(self, chains: Chains) -> None:
        """Suggest --overlap if the chains would cover notably more bases with it."""
        from fragchain.chainers.overlap_estimate import estimate_overlap_loss

        lost, covered = estimate_overlap_loss(chains)
        if lost > _TOLERATED_LOSS * (lost + covered):
            algo_allows_it = _is_valid_model(self._model_options | {"overlap": True})
            rounded = float(f"{lost:.2g}")  # An estimate deserves only two significant digits.
            _log.warning(
                "about %s bases (%.0f%%) are left out only because anchors overlap; add %s",
                f"{rounded:,.0f}",
                100 * lost / (lost + covered),
                "--overlap" if algo_allows_it else "--overlap and use --algo auto",
            )

    def _show_summary(self, chains: Chains | MultiChains, terminal: Terminal) -> None:
        """Show the number of chains and the best score, and where they apply, the events."""
        findings = []
        wants_findings = self._is_rearranged or self._job.output.emit == "summary"
        if (
            wants_findings
            and isinstance(chains, fragchain.Chains)
            and not chains.anchors.mixed_units
        ):
            findings = self._job.describe_findings(chains)
        best = f"; best score {chains.scores.max():,.12g}" if len(chains) else ""
        used = f"{len(chains.members.anchor):,} of {format_count(len(chains.anchors), 'anchor')}"
        terminal.summarise(
            f"{format_count(len(chains), 'chain')} using {used}{best}; by {chains.algo}", *findings
        )


def _choose_model_options(given: dict[str, Any]) -> dict[str, Any]:
    """Return the keywords for `Model` that the command's options amount to.

    Under --algo auto, --emit events asks for glocal with --overlap, which follows rearrangements.
    So does --emit summary, unless another option rules glocal out.
    """
    values = given | {"support": given["emit"] == "support"}
    options = {name: values[name] for name in (*_PAIRWISE_OPTIONS, *_K_WAY_OPTIONS)}
    if given["algo"] == "auto":
        glocal = options | {"algo": "glocal", "overlap": True}
        if given["emit"] == "events" or (given["emit"] == "summary" and _is_valid_model(glocal)):
            return glocal
    return options


def _is_valid_model(options: dict[str, Any]) -> bool:
    """Return True if `Model` accepts these keywords for pairwise anchors."""
    try:
        Model(**options)
    except UsageError:
        return False
    return True

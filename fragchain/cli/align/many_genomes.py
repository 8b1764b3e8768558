"""Aligns several genomes, and joins their outputs.

Most outputs are the rows of one genome after those of another. They are formatted where the genome
is aligned, and written in order. A table gains a column with the genome's name, and in the formats
of alignments that name goes before each query's. The variants and the core are written at the end.
"""

from __future__ import annotations

import re
import sys
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from itertools import count
from typing import TYPE_CHECKING, NamedTuple

from fragchain.api.alignment_result import GenomeAlignment
from fragchain.api.cohort_run import CohortRun, Send
from fragchain.cli.align import formatting
from fragchain.cli.align.formatting import BASE_LEVEL_FORMATS
from fragchain.cli.common.job import Job
from fragchain.cli.common.output_files import Pieces
from fragchain.cli.common.parameters import mark_as_file
from fragchain.cli.common.stats import Findings
from fragchain.cli.common.terminal import Terminal, format_count
from fragchain.differences.cohort.core import Core
from fragchain.differences.cohort.merging import merge_variants
from fragchain.model.output import Output
from fragchain.readers.sequences.genomes import Genome
from fragchain.tables.genome_alignment import AlignedBatch
from fragchain.tables.stored_sequences import Spool, open_store
from fragchain.writers import genome_names
from fragchain.writers.render import render

if TYPE_CHECKING:
    from fragchain.writers.plot.panels import Panel

#: These values of --emit are made from the calls of all genomes together.
_JOINT_EMITS = ("variants", "core")
#: This matches the line that opens a chain in a UCSC file, and captures all but its number.
_CHAIN_LINE = re.compile(rb"^(chain .* )\d+$", re.MULTILINE)


class _Rows(NamedTuple):
    """Carries some rows for one output."""

    output: int  #: This is an index into the job's outputs.
    text: bytes


class _Aligned(NamedTuple):
    """Carries what --stats and --plot need of one genome."""

    findings: Findings
    panel: Panel | None


def run(job: Job, terminal: Terminal, genomes: Mapping[str, Genome]) -> None:
    """Align the genomes to the first of the job's files, and write all that was asked for."""
    is_joint = any(output.emit in _JOINT_EMITS for output in job.outputs)
    with job.open_outputs(), open_store() as store:
        with job.stats.time_stage("align"):
            target, spool = mark_as_file(job.files[0]), Spool(store) if is_joint else None
            cohort = CohortRun(target, genomes, job.given["threads"], terminal.show_progress, spool)
            formatter, joiner = _Formatter(job, cohort.names[0]), _Joiner(job, terminal, cohort)
            shard = job.given["shard"]
            cohort.align(formatter.take_alignment, joiner.receive, formatter.take_batch, shard)
        job.finish(terminal, joiner.format_rest, joiner.draw, Findings.added(joiner.findings))
    terminal.summarise(format_count(len(genomes), "genome"))


class _Formatter:
    """Formats the rows of each genome, in the process that has aligned it."""

    def __init__(self, job: Job, first_genome: str) -> None:
        """Take the job, and the name of the genome whose rows come with the headers."""
        self._job, self._first_genome = job, first_genome
        self._has_had_batch = False

    def take_batch(self, batch: AlignedBatch, genome: str, send: Send) -> None:
        """Send the PAF, SAM and MAF of one batch."""
        is_first = genome == self._first_genome and not self._has_had_batch
        self._has_had_batch = True
        for index, output in enumerate(self._job.outputs):
            if output.to in BASE_LEVEL_FORMATS:
                named = genome_names.prefix_batch(batch, genome)
                pieces = formatting.format_batch(self._job, named, output, is_first)
                send(_Rows(index, b"".join(pieces)))

    def take_alignment(self, alignment: GenomeAlignment, send: Send) -> None:
        """Send one genome's rows for all the other outputs, and its part of the plot."""
        job, panel = self._job, None
        for index, output in enumerate(job.outputs):
            if output.to not in BASE_LEVEL_FORMATS and output.emit not in _JOINT_EMITS:
                send(_Rows(index, self._format_rows(alignment, output)))
        if job.plot:
            from fragchain.writers.plot.panels import make_genome_panel

            account = alignment.reading(job.output.min_event)
            panel = make_genome_panel(
                alignment, alignment.genome, job.plot, account.events, account.summary()
            )
        send(_Aligned(Findings.of(alignment), panel))

    def _format_rows(self, alignment: GenomeAlignment, output: Output) -> bytes:
        """Return the text of one genome for one output."""
        genome, is_table = alignment.genome, output.to in ("tsv", "bed")
        if not is_table:
            anchors = genome_names.prefix_queries(alignment.anchors, genome)
            alignment = replace(alignment, anchors=anchors)
        sheet = formatting.make_sheet(self._job, alignment, output, paths=("", ""))
        if is_table and output.emit not in ("callable", "genomes"):  # Those two have the column.
            sheet = genome_names.add_column(sheet, genome)
        if genome != self._first_genome:
            sheet = sheet._replace(header=b"")
        return b"".join(render(sheet))


class _Joiner:
    """Writes the rows of the genomes as they arrive, and keeps what can only be written last."""

    def __init__(self, job: Job, terminal: Terminal, cohort: CohortRun) -> None:
        """Start with nothing received."""
        self._job, self._terminal, self._cohort = job, terminal, cohort
        self.findings: list[Findings] = []
        self._panels: list[Panel] = []
        #: A BED file is sorted by the target, so its lines wait here.
        self._bed_lines: dict[Output, list[bytes]] = defaultdict(list)
        #: Each chain of a UCSC file needs a number of its own.
        self._chain_numbers = {output: count(1) for output in job.outputs}

    def receive(self, message: _Rows | _Aligned) -> None:
        """Write or keep what a `_Formatter` has sent."""
        if isinstance(message, _Aligned):
            self.findings.append(message.findings)
            self._panels += [message.panel] if message.panel else []
            return
        output, text = self._job.outputs[message.output], message.text
        if output.to == "bed":
            self._bed_lines[output] += text.splitlines(keepends=True)
            return
        if output.to == "chain":
            numbers = self._chain_numbers[output]
            text = _CHAIN_LINE.sub(lambda line: b"%b%d" % (line[1], next(numbers)), text)
        if output.path == "-" and sys.stdout and sys.stdout.isatty():
            self._terminal.show_writing("-")
        has_reader = self._job.writers[output]([text])
        if not has_reader and not self._job.has_side_outputs():
            raise BrokenPipeError  # Nobody wants the other genomes, so this ends the run.

    def format_rest(self, output: Output) -> Pieces:
        """Return what is left to write of one output once all genomes are aligned."""
        job, calls, target = self._job, self._cohort.calls, self._cohort.target
        if calls and output.emit == "variants":
            parts = merge_variants(calls, job.given["threads"])
            return formatting.format_variants(job, parts, output)
        if calls and output.emit == "core":
            core = Core(calls, target.name, job.given["core_share"], job.given["all_sites"])
            return formatting.format_core(job, core)
        names = (name.encode(errors="surrogateescape") for name in target.names)
        index_of = {name: index for index, name in enumerate(names)}

        def find_place(line: bytes) -> tuple[int, int, int]:
            """Return the index of the target in a line of BED, and its start and end."""
            name, start, end, _ = line.split(b"\t", 3)
            return index_of[name], int(start), int(end)

        return sorted(self._bed_lines[output], key=find_place)

    def draw(self) -> bytes:
        """Return the bytes of the picture of all genomes."""
        from fragchain.writers.plot.figure import draw_genomes

        assert self._job.plot
        return draw_genomes(self._panels, self._job.plot)

"""Gives the aligner's tests short ways to align two texts."""

from typing import NamedTuple

import pytest


class Block(NamedTuple):
    """A block has the fields of one PAF record that the aligner's tests look at."""

    qstart: int
    qend: int
    strand: str
    target: str
    tstart: int
    tend: int
    mapq: int
    cigar: str


@pytest.fixture
def paf_of(fragchain_run, tmp_path):
    """Return a function that aligns a query to a target, or to several by name, and gives PAF."""

    def paf_of(targets, query, *options):
        targets = targets if isinstance(targets, dict) else {"t": targets}
        (tmp_path / "t.fa").write_text("".join(f">{n}\n{bases}\n" for n, bases in targets.items()))
        outcome = fragchain_run("align", "t.fa", "-", *options, stdin=f">q\n{query}\n")
        assert outcome.status == 0, outcome.err
        return outcome.out

    return paf_of


@pytest.fixture
def blocks_of(paf_of):
    """Return a function that aligns as `paf_of` does, and gives a list of `Block`."""

    def read(line):
        _, _, qstart, qend, strand, target, _, tstart, tend, _, _, mapq, *tags = line.split("\t")
        cigar = next(tag.removeprefix("cg:Z:") for tag in tags if tag.startswith("cg:Z:"))
        return Block(
            int(qstart), int(qend), strand, target, int(tstart), int(tend), int(mapq), cigar
        )

    return lambda *arguments: [read(line) for line in paf_of(*arguments).splitlines()]

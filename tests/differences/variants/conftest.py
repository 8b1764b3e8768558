"""Runs `fragchain align --emit variants` on genomes that are given as strings."""

from pathlib import Path
from typing import NamedTuple

import pytest

from tests.twins.variants import assert_normal, read_vcf


class Called(NamedTuple):
    """What a run has called."""

    records: list
    callable: list  # Each is a target's name, a start and an end.
    err: str

    @property
    def alleles(self):
        return [(record.start, record.ref, record.alt) for record in self.records]


def write_fasta(path, sequences):
    """Write sequences that are given by name, and return the path."""
    Path(path).write_text("".join(f">{name}\n{bases}\n" for name, bases in sequences.items()))
    return path


@pytest.fixture
def call(fragchain_run):
    """Return a function that calls the variants of two genomes, and checks that they are normal."""

    def call(targets, queries):
        targets = {"t": targets} if isinstance(targets, str) else targets
        queries = {"q": queries} if isinstance(queries, str) else queries
        files = write_fasta("t.fa", targets), write_fasta("q.fa", queries)
        done = fragchain_run("align", *files, "--emit", "variants", "--write", "callable=seen.bed")
        assert done.status == 0, done.err
        records = read_vcf(done.out)
        assert_normal(records, targets)
        rows = (line.split("\t") for line in Path("seen.bed").read_text().splitlines())
        return Called(records, [(name, int(s), int(e)) for name, s, e, _ in rows], done.err)

    return call

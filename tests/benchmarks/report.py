"""Builds fragchain's commands, prints Markdown tables and checks scores, for all sections."""

import csv
import io
import sys
from pathlib import Path

from tests.benchmarks import inputs
from tests.benchmarks.processes import run

SMALL_INPUT = inputs.ROOT / "examples/hpylori.mums.gz"


def fragchain_job(options, *paths, command="chain"):
    """Return the job that runs a command of fragchain with options, given as one string."""
    return [[Path(sys.executable).with_name("fragchain"), command, *options.split(), *paths]]


def warm_up(*variants, path=SMALL_INPUT):
    """Run `chain` once with each string of options, so that no timed run has to compile."""
    for options in variants:
        run(fragchain_job(options, path))


def heading(*columns):
    """Print the heading of a table."""
    print("\n| " + " | ".join(columns) + " |\n" + "|---" * len(columns) + "|")


def row(*cells):
    """Print a row of a table."""
    print("| " + " | ".join(cells) + " |", flush=True)


def format_usage(result):
    """Return the time and memory of a result as one cell."""
    return f"{result.seconds:.2f} s, {result.megabytes:.0f} MB"


def format_growth(small, large):
    """Return three cells: the times of two results, and how many times as long the second took."""
    return (
        f"{small.seconds:.2f} s",
        f"{large.seconds:.2f} s",
        f"{large.seconds / small.seconds:.1f}",
    )


def read_table(result):
    """Return the table that a job wrote, as a list of dictionaries."""
    return list(csv.DictReader(io.StringIO(result.output), delimiter="\t"))


def require_equal(found, wanted):
    """Stop the benchmarks if two programs gave different answers."""
    if found != wanted:
        sys.exit(f"the scores differ: {found} against {wanted}")

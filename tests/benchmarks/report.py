"""What the sections of `make bench` share: our command, Markdown tables, and checks of scores."""

import csv
import io
import sys
from pathlib import Path

from tests.benchmarks import inputs
from tests.benchmarks.processes import run

SMALL = inputs.ROOT / "examples/hpylori.mums.gz"


def ours(options, *paths, command="chain"):
    return [[Path(sys.executable).with_name("fragchain"), command, *options.split(), *paths]]


def warm(*options, path=SMALL):
    for each in options:
        run(ours(each, path))


def heading(*columns):
    print("\n| " + " | ".join(columns) + " |\n" + "|---" * len(columns) + "|")


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def usage(result):
    return f"{result.seconds:.2f} s, {result.megabytes:.0f} MB"


def table_of(result):
    return list(csv.DictReader(io.StringIO(result.outputs[0]), delimiter="\t"))


def agree(found, wanted):
    if found != wanted:
        sys.exit(f"the scores differ: {found} against {wanted}")

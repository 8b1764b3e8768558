"""Times awkward inputs beside the *finder*, which is the program that made their anchors.

Chaining should take no longer than the finder did, or else say that it is slow and why.
"""

import subprocess
import sys
import time

from tests.benchmarks import inputs
from tests.benchmarks.report import (
    fragchain_job,
    heading,
    row,
)
from tests.twins.rearranged import CASES, COLINEAR_CASES

#: This table of glocal costs has all eight cases, and forbids jumps.
_NO_JUMP = "case\topen\tmismatch\tindel\n" + "".join(
    f"{case}\t{2 if case in COLINEAR_CASES else 100}\t0.05\t0.2\n" for case in CASES
)
#: A run is stopped after this many times the finder's time, but not before so many seconds.
_PATIENCE, _LEAST_LIMIT = 10, 15
_COMMANDS = (
    "chain",
    "chain -a gapcost --overlap",
    "chain --emit events",
    "chain --top all",
    "filter -1",
)


def _run_finders(*commands):
    """Run the finders, and return the files that they wrote and their total seconds."""
    files = [inputs.WORK / f"found{number}" for number in range(len(commands))]
    started = time.perf_counter()
    for command, path in zip(commands, files, strict=True):
        with path.open("wb") as out:
            subprocess.run(command, stdout=out, stderr=subprocess.DEVNULL, check=True)
    return files, time.perf_counter() - started


def _time_command(words, files, finder_seconds):
    """Return a cell with a command's time, its ratio to the finder's, and when it warned."""
    command, _, options = words.partition(" ")
    (arguments,) = fragchain_job(options, *files, command=command)
    limit, noted = max(_PATIENCE * finder_seconds, _LEAST_LIMIT), ""
    is_refused = False
    started = time.perf_counter()
    with subprocess.Popen(
        ["timeout", str(limit), *arguments],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
    ) as process:
        for line in process.stderr:
            is_refused |= b"the limit" in line
            if b"is slow" in line and not noted:
                noted = f"; note at {time.perf_counter() - started:.0f} s"
    seconds = time.perf_counter() - started
    if seconds >= limit:
        return f"stopped at {limit:.0f} s{noted}"
    if process.returncode and is_refused:
        return f"refused after {seconds:.1f} s"
    if process.returncode:
        sys.exit(f"fragchain {words} failed")
    ratio = f" ({seconds / finder_seconds:.2f})" if finder_seconds else ""
    return f"{seconds:.1f} s{ratio}{noted}"


def time_costly_options():
    """Print the times of the options that cost the most, on real genomes."""
    no_jump = inputs.save("no-jump.tsv", _NO_JUMP)
    k_way = "-a multi-k", "-a multi-k --gap-model mean-of-pairs"
    heading("input", "options of chain", "mummer", "fragchain")
    for name, genomes, length, variants in (
        ("four *S. aureus*", inputs.AUREUS[:4], 20, k_way),
        ("five *H. pylori*", inputs.PYLORI, 20, [f"{options} --top 3" for options in k_way]),
        ("*E. coli*, *Klebsiella*", ("ecoli", "klebsiella"), 14, ["--top all"]),
        ("the large input", ("ecoli", "klebsiella"), 12, [f"-a glocal --glocal-costs {no_jump}"]),
    ):
        target, *queries = map(inputs.genome, genomes)
        files, finder_seconds = _run_finders(
            *(inputs.mummer_command(target, query, length) for query in queries)
        )
        for options in variants:
            outcome = _time_command(f"chain {options}", files, finder_seconds)
            row(
                f"{name}, `-l {length}`",
                f"`{options.replace(str(no_jump), no_jump.name)}`",
                f"{finder_seconds:.1f} s",
                outcome,
            )
    deep = inputs.save("deep.nwk", "(" * 100_000 + "a" + ")" * 100_000 + ";\n")
    row("two trees 100,000 deep", "", "", _time_command("tree --emit chains", [deep, deep], 0))


def time_awkward_shapes():
    """Print the times of the usual commands on repeats, many contigs and overlapping reads."""
    human, reads = inputs.head_of("humanX", 2_000_000), inputs.pieces("G27", 20_000, 5000, 0.05)
    contigs = inputs.pieces("MGH78578", 100_000, 500, 0.01)
    heading("input", "lines", "finder", *(f"`{words}`" for words in _COMMANDS))
    for name, finder in (
        ("tandem array", inputs.mummer_command(*inputs.tandem_arrays(950), 14)),
        ("human against itself", inputs.mummer_command(human, human, 20)),
        ("100,000 contigs", inputs.mummer_command(inputs.genome("klebsiella"), contigs, 16)),
        ("all against all", ["minimap2", "-t", "2", "-x", "ava-ont", reads, reads]),
    ):
        files, finder_seconds = _run_finders(finder)
        lines = files[0].read_bytes().count(b"\n")
        outcomes = [_time_command(words, files, finder_seconds) for words in _COMMANDS]
        row(name, f"{lines:,}", f"{finder_seconds:.1f} s", *outcomes)

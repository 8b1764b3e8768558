"""Awkward inputs. Chaining should take no longer than finding the anchors did, or say why."""

import subprocess
import sys
import time

from tests.benchmarks import inputs
from tests.benchmarks.report import heading, ours, row

_NO_JUMP = "case\topen\tmismatch\tindel\n" + "".join(
    f"{one}{side}{other}\t{2 if one + side + other in ('+R+', '-L-') else 100}\t0.05\t0.2\n"
    for one in "+-"
    for side in "RL"
    for other in "+-"
)
_RUNS = (
    "chain",
    "chain -a gapcost --overlap",
    "chain --emit events",
    "chain --top all",
    "filter -1",
)


def _found(*commands):
    """The files that these finders write, and the seconds that they take together."""
    files = [inputs.WORK / f"found{number}" for number in range(len(commands))]
    started = time.perf_counter()
    for command, path in zip(commands, files, strict=True):
        with path.open("wb") as out:
            subprocess.run(command, stdout=out, stderr=subprocess.DEVNULL, check=True)
    return files, time.perf_counter() - started


def _outcome(words, files, finding):
    """The time, its ratio to the finder's, and when a note said that the run is slow."""
    command, _, options = words.partition(" ")
    limit, noted = max(3 * finding, 15), ""
    started = time.perf_counter()
    with subprocess.Popen(
        ["timeout", str(limit), *ours(options, *files, command=command)[0]],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
    ) as process:
        for line in process.stderr:
            if b"is slow" in line and not noted:
                noted = f"; note at {time.perf_counter() - started:.0f} s"
    seconds = time.perf_counter() - started
    if seconds >= limit:
        return f"stopped at {limit:.0f} s{noted}"
    if process.returncode:
        sys.exit(f"fragchain {words} failed")
    return f"{seconds:.1f} s ({seconds / finding:.2f}){noted}"


def cliffs():
    no_jump = inputs.kept("no-jump.tsv", _NO_JUMP)
    k_way = "-a multi-k", "-a multi-k --gap-model mean-of-pairs"
    heading("input", "options of chain", "mummer", "fragchain")
    for name, genomes, length, variants in (
        ("four *S. aureus*", inputs.AUREUS[:4], 20, k_way),
        ("five *H. pylori*", inputs.PYLORI, 20, [f"{options} --top 3" for options in k_way]),
        ("*E. coli*, *Klebsiella*", ("ecoli", "klebsiella"), 14, ["--top all"]),
        ("the large input", ("ecoli", "klebsiella"), 12, [f"-a glocal --glocal-costs {no_jump}"]),
    ):
        target, *queries = map(inputs.genome, genomes)
        files, finding = _found(*(inputs.mummer(target, query, length) for query in queries))
        for options in variants:
            outcome = _outcome(f"chain {options}", files, finding)
            row(
                f"{name}, `-l {length}`",
                f"`{options.replace(str(no_jump), no_jump.name)}`",
                f"{finding:.1f} s",
                outcome,
            )
    deep = inputs.kept("deep.nwk", "(" * 100_000 + "a" + ")" * 100_000 + ";\n")
    row("two trees 100,000 deep", "", "", _outcome("tree --emit chains", [deep, deep], 0))


def shapes():
    human, reads = inputs.head_of("humanX", 2_000_000), inputs.pieces("G27", 20_000, 5000, 0.05)
    contigs = inputs.pieces("MGH78578", 100_000, 500, 0.01)
    heading("input", "lines", "finder", *(f"`{words}`" for words in _RUNS))
    for name, finder in (
        ("tandem array", inputs.mummer(*inputs.tandem_arrays(950), 14)),
        ("human against itself", inputs.mummer(human, human, 20)),
        ("100,000 contigs", inputs.mummer(inputs.genome("klebsiella"), contigs, 16)),
        ("all against all", ["minimap2", "-t", "2", "-x", "ava-ont", reads, reads]),
    ):
        files, finding = _found(finder)
        lines = files[0].read_bytes().count(b"\n")
        outcomes = [_outcome(words, files, finding) for words in _RUNS]
        row(name, f"{lines:,}", f"{finding:.1f} s", *outcomes)

"""Awkward inputs. Chaining should take no longer than finding the anchors did, or say why."""

import subprocess
import time

from tests.benchmarks import inputs
from tests.benchmarks.processes import run
from tests.benchmarks.report import heading, ours, row

_NO_JUMP = "case\topen\tmismatch\tindel\n" + "".join(
    f"{one}{side}{other}\t{2 if one + side + other in ('+R+', '-L-') else 100}\t0.05\t0.2\n"
    for one in "+-"
    for side in "RL"
    for other in "+-"
)


def _stopped_or_done(command, limit):
    """The seconds taken, or None past the limit; and whether a note said that it is slow."""
    started = time.perf_counter()
    try:
        done = subprocess.run(
            command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, timeout=limit, check=True
        )
        return time.perf_counter() - started, b"is slow" in done.stderr
    except subprocess.TimeoutExpired as stopped:
        return None, b"is slow" in (stopped.stderr or b"")


def _row(name, command, finding):
    limit = max(2 * (finding or 0), 10)
    seconds, has_note = _stopped_or_done(command[0], limit)
    ours_took = f"{seconds:.1f} s" if seconds else f"stopped after {limit:.0f} s"
    ratio = "" if not finding else f"{seconds / finding:.1f}" if seconds else "over 2"
    row(name, ours_took, f"{finding:.1f} s" if finding else "", ratio, "yes" if has_note else "no")


def cliffs():
    costs = inputs.kept("no-jump.tsv", _NO_JUMP)
    heading("run", "fragchain", "mummer", "times as long", "note")
    for name, genomes, length, options in (
        ("multi-k, four *S. aureus*", inputs.AUREUS[:4], 20, "-a multi-k"),
        ("multi-k `--top 3`, five *H. pylori*", inputs.PYLORI, 20, "-a multi-k --top 3"),
        ("`--top all`, no gap cost, `-l 14`", ("ecoli", "klebsiella"), 14, "--top all"),
        (
            "glocal with no jump, large input",
            ("ecoli", "klebsiella"),
            12,
            f"-a glocal --glocal-costs {costs}",
        ),
    ):
        target, *queries = map(inputs.genome, genomes)
        files = [inputs.matches(target, query, length) for query in queries]
        mummer = f"mummer -maxmatch -b -c -F -L -l {length} $0 $1 > /dev/null 2>&1"
        finding = run([["sh", "-c", mummer, target, query] for query in queries]).seconds
        _row(name, ours(options, *files), finding)
    deep = inputs.kept("deep.nwk", "(" * 100_000 + "a" + ")" * 100_000 + ";\n")
    _row("two trees 100,000 deep", ours("--emit chains", deep, deep, command="tree"), None)

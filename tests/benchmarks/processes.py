"""Times whole processes."""

import subprocess
import tempfile
import time
from statistics import median
from typing import NamedTuple

ROUNDS = 5


class Result(NamedTuple):
    seconds: float
    megabytes: float  # peak resident memory, in 10^6 bytes
    outputs: list[str]
    rounds: tuple = ()  # the results that a median was taken of


def run(commands, env=None):
    """Run the commands one after another: their total time and their highest peak of memory."""
    seconds, peaks, outputs = 0.0, [], []
    for command in commands:
        with tempfile.NamedTemporaryFile("r") as usage, tempfile.TemporaryFile("w+") as out:
            started = time.perf_counter()
            timed = ["time", "-f", "%M", "-o", usage.name, *map(str, command)]
            subprocess.run(timed, stdout=out, check=True, env=env)
            seconds += time.perf_counter() - started
            peaks.append(int(usage.read()) * 1024 / 1e6)
            out.seek(0)
            outputs.append(out.read())
    return Result(seconds, max(peaks), outputs)


def side_by_side(*jobs, rounds=ROUNDS):
    """The median time and highest memory of each job. They take turns, so drift hits all alike."""
    results = [[run(job) for job in jobs] for _ in range(rounds)]
    return [
        Result(
            median(r.seconds for r in runs), max(r.megabytes for r in runs), runs[0].outputs, runs
        )
        for runs in zip(*results, strict=True)
    ]

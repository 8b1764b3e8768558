"""Times whole processes. A *job* is a list of commands, and a command is a list of arguments."""

import subprocess
import tempfile
import time
from statistics import median
from typing import NamedTuple


class Result(NamedTuple):
    """A result tells what a job took, and what it wrote."""

    seconds: float
    #: This is the peak of resident memory, in units of 10^6 bytes.
    megabytes: float
    #: Each command of the job has its standard output here.
    outputs: list[str]
    #: If this result is a median, these are the results of the single rounds.
    rounds: tuple = ()

    @property
    def output(self):
        """Return the standard output of a job that has one command."""
        (output,) = self.outputs
        return output


def run(job, env=None):
    """Run a job's commands one after another, and return their total time and highest memory."""
    seconds, peaks, outputs = 0.0, [], []
    for command in job:
        with tempfile.NamedTemporaryFile("r") as usage, tempfile.TemporaryFile("w+") as out:
            started = time.perf_counter()
            # GNU time writes the peak of memory, in KiB.
            timed = ["time", "-f", "%M", "-o", usage.name, *map(str, command)]
            subprocess.run(timed, stdout=out, check=True, env=env)
            seconds += time.perf_counter() - started
            peaks.append(int(usage.read()) * 1024 / 1e6)
            out.seek(0)
            outputs.append(out.read())
    return Result(seconds, max(peaks), outputs)


def side_by_side(*jobs, rounds=5):
    """Return each job's median time and highest memory over several rounds.

    The jobs take turns, so that a change in the machine's speed affects all of them alike.
    """
    results_by_round = [[run(job) for job in jobs] for _ in range(rounds)]
    return [
        Result(
            seconds=median(result.seconds for result in results),
            megabytes=max(result.megabytes for result in results),
            outputs=results[0].outputs,
            rounds=results,
        )
        for results in zip(*results_by_round, strict=True)
    ]

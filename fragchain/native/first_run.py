"""Lets a second process compile a command's later kernels, while the command compiles its first.

A run learns that it needs a kernel only when it calls it, so alone it would compile them one after
another. The table here is only a forecast: a wrong row costs time, and no more.

This module is imported before the options are checked, so it imports nothing heavy.
"""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from subprocess import Popen

_GLOCAL = "chainers.rearranged.contenders", "chainers.rearranged.members", "writers.render"
#: For a command, or an algorithm of `chain`, these modules hold the slow kernels that it needs
#: after it has read its input.
LATER_MODULES = {
    "hybrid": ("chainers.colinear.sweep", "writers.render", "chainers.colinear.members"),
    "gapcost": ("chainers.colinear.gapcost.linear", "writers.render", "chainers.colinear.members"),
    "glocal": _GLOCAL,
    "tile": ("chainers.rearranged.tile", "writers.render"),
    "multi-k": ("chainers.multi.cases", "writers.render"),
    "filter": ("chainers.filter.scan",),
    "align": (
        *_GLOCAL,
        "aligner.seeds.nearby",
        "aligner.evidence.copies",
        "aligner.finishing.junctions",
        "aligner.finishing.crowds",
    ),
}
#: Compiling makes millions of objects and frees few, so collecting garbage this often is enough.
_OBJECTS_PER_COLLECTION = 1_000_000

#: The worker is to compile the kernels of these modules. The list is emptied when it starts.
_planned: list[str] = []
_workers: list[Popen[bytes]] = []


def plan_worker(run: str, threads: int) -> None:
    """Allow a worker beside a run, named as in `LATER_MODULES`. Always call `stop_worker` later."""
    if threads > 1:
        _planned[:] = [f"fragchain.{module}" for module in LATER_MODULES.get(run, ())]


def start_planned_worker() -> None:
    """Start the planned worker, if there is one. The store calls this when it lacks a kernel."""
    if _planned:
        with suppress(OSError):  # If the system allows no more processes, the run compiles alone.
            _workers.append(start_worker("compile_modules", _planned))
        _planned.clear()


def stop_worker() -> None:
    """Kill the worker, and wait until it is gone."""
    for worker in _workers:
        worker.kill()
        worker.wait()
    _forget_worker()


def _forget_worker() -> None:
    """Drop the plan and the worker. A forked child does this, as both belong to its parent."""
    _planned.clear()
    _workers.clear()


os.register_at_fork(after_in_child=_forget_worker)


def start_worker(function: str, *arguments: Any) -> Popen[bytes]:
    """Start and return a process that calls this function of `jit/precompiling.py`.

    The worker has a session of its own, so Ctrl-C reaches only this process, which then stops it.
    It prints nothing: whoever needs a kernel that it failed on compiles it, and meets the error.
    """
    from subprocess import DEVNULL, Popen

    lines = [
        f"import gc, os, sys; sys.path[:] = {list(map(str, sys.path))}",
        f"gc.set_threshold({_OBJECTS_PER_COLLECTION})",
        f"from fragchain.native.jit.precompiling import {function}",
        f"{function}(*{arguments})",
        "os._exit(0)",  # A normal exit would free every object first.
    ]
    command = [sys.executable, "-c", "\n".join(lines)]
    return Popen(command, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL, start_new_session=True)

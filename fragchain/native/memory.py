"""Finds out how much memory this process may use."""

import math
import resource
from contextlib import suppress
from pathlib import Path

#: This gives the root folder of Linux's control groups, and the file that holds a group's limit.
#: The key is the controller in /proc/self/cgroup: empty in version 2, and "memory" in version 1.
_GROUP_LIMITS = {
    "": ("/sys/fs/cgroup", "memory.max"),
    "memory": ("/sys/fs/cgroup/memory", "memory.limit_in_bytes"),
}


def find_ulimit() -> float:
    """Return the bytes of memory that `ulimit` allows this process, which may be infinite."""
    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return min((limit for limit in limits if limit != resource.RLIM_INFINITY), default=math.inf)


def find_memory_at_hand() -> float:
    """Return the most bytes that this process could have, or infinity if that is not known.

    That is the least of `ulimit`, the limit of its container or batch job, and what the machine
    has free now, with its swap space and what the process holds already.
    """
    return min(find_ulimit(), _find_group_limit(), _find_machine_limit())


def _find_group_limit() -> float:
    """Return the lowest limit of this process's control groups, and of the groups around them."""
    limits = [math.inf]
    for line in _read_lines(Path("/proc/self/cgroup")):
        _, controllers, group = line.split(":", 2)
        if controllers in _GROUP_LIMITS:
            root, name = _GROUP_LIMITS[controllers]
            for folder in Path(group), *Path(group).parents:
                text = _read_lines(Path(f"{root}{folder}", name))
                limits += [int(value) for value in text if value.isdecimal()]
    return min(limits)


def _find_machine_limit() -> float:
    """Return the machine's free memory and swap space, with what this process holds."""
    lines = _read_lines(Path("/proc/meminfo")) + _read_lines(Path("/proc/self/status"))
    keys = "MemAvailable:", "SwapFree:", "RssAnon:"
    kilobytes = [int(line.split()[1]) for line in lines if line.startswith(keys)]
    return 1024 * sum(kilobytes) if len(kilobytes) == len(keys) else math.inf


def _read_lines(path: Path) -> list[str]:
    """Return the lines of a file, or none if the system does not have it."""
    with suppress(OSError):
        return path.read_text(errors="replace").splitlines()
    return []

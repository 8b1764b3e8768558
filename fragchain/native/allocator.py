"""Tells glibc's allocator how to treat freed memory. With any other C library, nothing happens."""

import ctypes
from contextlib import suppress

#: These are the numbers of M_ARENA_MAX, M_TRIM_THRESHOLD and M_MMAP_THRESHOLD in glibc's malloc.h.
_ARENA_MAX, _TRIM_THRESHOLD, _MMAP_THRESHOLD = -8, -1, -3
#: glibc reuses the memory of arrays up to this size if asked, and that is the most it allows.
_LARGEST_REUSED = 32 << 20
#: If asked, it keeps this much freed memory, which is more than one small genome needs.
_MOST_KEPT = 256 << 20


def share_among_threads() -> None:
    """Make all threads allocate from one pool, so that each can reuse what another has freed.

    Call this before any thread starts.
    """
    with suppress(AttributeError):
        ctypes.CDLL(None).mallopt(_ARENA_MAX, 1)


def keep_freed() -> None:
    """Keep freed memory for reuse, in a process that does one small job after another.

    New memory from the operating system costs a page fault for each 4 kB.
    """
    with suppress(AttributeError):
        set_option = ctypes.CDLL(None).mallopt
        set_option(_MMAP_THRESHOLD, _LARGEST_REUSED)
        set_option(_TRIM_THRESHOLD, _MOST_KEPT)


def release_freed() -> None:
    """Give freed memory back to the operating system.

    A large array always gets new memory, so the space of many small freed ones would lie idle.
    """
    with suppress(AttributeError):
        ctypes.CDLL(None).malloc_trim(0)

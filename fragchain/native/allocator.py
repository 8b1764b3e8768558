"""Tells glibc's allocator how to treat freed memory. With any other C library, nothing happens.

By default, glibc maps new memory for each large array, and unmaps it when the array is freed. Small
arrays come from a heap, whose free end is trimmed once it is long. New memory costs a page fault
for each 4 kB, so a job is faster if it reuses memory, and smaller if it gives it back.
"""

import ctypes
from contextlib import suppress

#: These are the numbers of the options in glibc's malloc.h, where their names start with M.
_ARENA_MAX, _TRIM_THRESHOLD, _MMAP_THRESHOLD, _MMAP_MAX = -8, -1, -3, -4
#: As the value of `_TRIM_THRESHOLD`, this means that memory is never given back.
_NEVER = -1
#: Arrays up to this size may come from the heap. That is the highest `_MMAP_THRESHOLD` allowed.
_LARGEST_REUSED = 32 << 20
#: An array is reused only if this many of its size fit into the memory that may be kept.
_ARRAYS_KEPT = 4


def share_among_threads() -> None:
    """Make all threads allocate from one pool, so that each can reuse what another has freed.

    Call this before any thread starts.
    """
    with suppress(AttributeError):
        ctypes.CDLL(None).mallopt(_ARENA_MAX, 1)


def keep_freed(most: int) -> None:
    """Keep up to `most` free bytes at the heap's end, for a series of jobs of a like size."""
    with suppress(AttributeError):
        set_option = ctypes.CDLL(None).mallopt
        set_option(_MMAP_THRESHOLD, min(most // _ARRAYS_KEPT, _LARGEST_REUSED))
        set_option(_TRIM_THRESHOLD, most)


def keep_all_freed() -> None:
    """Keep all freed memory for reuse, for a job that makes many arrays as long as its table.

    That saves up to half of the page faults, and raises the peak by some percent.
    """
    with suppress(AttributeError):
        set_option = ctypes.CDLL(None).mallopt
        set_option(_MMAP_MAX, 0)
        set_option(_TRIM_THRESHOLD, _NEVER)


def release_freed() -> None:
    """Give freed memory back to the operating system.

    A large array does not use the heap, so the space of many small freed ones would lie idle.
    """
    with suppress(AttributeError):
        ctypes.CDLL(None).malloc_trim(0)
